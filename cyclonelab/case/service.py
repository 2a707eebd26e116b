"""The keys that a case's service sets, because the case itself does not."""

from collections.abc import Iterator, Mapping
from typing import Any

from cyclonelab.case.stages import Stages
from cyclonelab.case.tables.optimize import STAGE_LIMITS, OptimizeTable, including
from cyclonelab.case.tables.services import PROVEN_RATIOS
from optimize.constraints import RULES_IN_WORDS
from physics.cyclone.dimensions import ANY_DIMENSIONS
from physics.operation import Duty

Assumed = Mapping[int, Mapping[str, Any]]  # keys of [optimize] in SI units, by the stage's index


def assumed_keys(table: OptimizeTable, stages: Stages, duty: Duty) -> Assumed:
    """Return the service's value of each key that a stage of cyclones leaves open."""
    if not (service := table.practice):
        return {index: {} for index in stages.cyclones}
    each = {}
    for index, own in stages.cyclones.items():
        stated, shape = own.optimize.over(table), stages.shapes[index]
        keys: dict[str, Any] = {name: getattr(service, name) for name in STAGE_LIMITS}
        if index > min(stages.cyclones):
            keys |= service.later_stages
        if duty.dust.loading is None or not duty.dust.has_sizes:
            del keys["max_solids_flux"]
        if shape.inlet_type != "axial":  # a bank of cells has other proportions, and many cells
            with stages.about(index):
                built = [own.stage({}).geometry] if own.diameter else []
            keys["ratios"] = {
                name: including(PROVEN_RATIOS[name], [geometry.ratio(name) for geometry in built])
                for name in shape.dimensions
            }
            is_free = table.objective == "cost" and not own.count
            if "count" in stated.change if stated.change else is_free:
                most = max(service.most_cyclones or 1, own.count or 1)
                keys["count"] = (1 if service.most_cyclones else most, most)
        each[index] = {name: value for name, value in keys.items() if not stated.given(name)}
    return each


def service_notes(
    table: OptimizeTable, assumed: Assumed, duty: Duty, confidence: float | None
) -> Iterator[str]:
    """Yield what the service assumed; `confidence` is given only if the service set it."""
    if not (service := table.practice):
        return
    yield (
        f'The service "{table.service}" sets the following defaults. They are rules of thumb, '
        "recalled from practice and unchecked, and the key named with each one overrides it."
    )
    start = "By the service's rules of thumb"
    for index, keys in assumed.items():
        place = f" in stage {index + 1}" if len(assumed) > 1 else ""
        if phrases := [f"{_in_words(name, value)} ({name})" for name, value in keys.items()]:
            yield f"{start}{place}, {'; '.join(phrases)}."
    phrases = []
    if table.constraints is None:
        rules = ", and ".join(RULES_IN_WORDS[name] for name in service.constraints)
        phrases.append(f"with a tangential inlet, {rules} (constraints)")
    if duty.is_driven and not table.min_flow:
        share = f"{100 * service.kept_flow:g} %"
        phrases.append(f"a new design keeps {share} of the fan's present flow (min_flow)")
    if confidence:
        phrases.append(f"the limits are met with {100 * confidence:g} % confidence (confidence)")
    if phrases:
        yield f"{start}, {'; '.join(phrases)}."
    if service.diplegs:
        bulk = "[dust] bulk_density" if duty.dust.bulk_density else "half the particle density"
        yield (
            "The solids height in a dipleg is the pressure drop of its stage and of those before "
            f"it, divided by g and by the bulk density, which is taken as {bulk}. This balance is "
            "unchecked. Aerated solids are lighter and stand higher, and a valve adds its own loss."
        )
    if duty.dust.loading is None:
        yield "The solids flux through the dust outlet is not checked, since [dust] has no loading."


def _in_words(key: str, value: Any) -> str:
    if key == "ratios":
        spans = (f"{ANY_DIMENSIONS[n].symbol}/D {a:.3g} to {b:.3g}" for n, (a, b) in value.items())
        return f"a new design has {', '.join(spans)}"
    return {
        "inlet_velocity": "the inlet velocity is at most {0[1]:g} m/s, and at the design flow at "
        "least {0[0]:g} m/s",
        "max_outlet_velocity": "the velocity in the vortex finder is at most {:g} m/s",
        "max_solids_flux": "the solids flux through the dust outlet is at most {:g} kg/(m² s)",
        "count": "the number of cyclones is at most {0[1]:g}",
    }[key].format(value)
