"""A case's [rounding] table applied to its own cyclones, and a note of what that changed."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from caution import Caution
from caution.names import joined
from cyclonelab.case.case import Case
from cyclonelab.io.columns import column
from cyclonelab.io.errors import InfeasibleError
from cyclonelab.present.display import noun_of
from optimize.nearest import Misses, nearest_lengths
from physics.cyclone.geometry import Geometry
from physics.stages import unstaged

_EFFECTS = ("inlet_velocity", "pressure_drop", "cut_size")
_UNCHANGED = 1e-9


def with_step(case: Case, step: str | float | None) -> Case:
    """Return the case with a step in place of that of its [rounding] table, if one is given."""
    return case if step is None else case.replace(rounding={"step": step})


def require_rounding(case: Case) -> None:
    if not case.rounding.step and not case.rounding.stock:
        raise ValueError('[rounding] is missing; add step = "10 mm", for example')
    if strays := set(case.rounding.stock) - {unstaged(name)[1] for name in case.stages.lengths}:
        raise ValueError(f"[rounding.stock] {min(strays)} is not a dimension of this cyclone")


def on_steps(
    case: Case,
    indices: Iterable[int],
    misses: Callable[[Geometry], Misses] | None = None,
    built: Iterable[str] = (),
) -> Case:
    """Return the case with some stages rounded, apart from the dimensions that are `built`."""
    table, changes = case.rounding, {}
    if not table.step and not table.stock:
        return case
    require_rounding(case)
    for index in indices:
        shape, diameter = case.stages.shapes[index], case.stages.cyclones[index].diameter
        if diameter is None:
            continue
        lengths = nearest_lengths(shape, diameter, table.step, table.stock, misses, built)
        if lengths is None:
            raise InfeasibleError(
                "Rounding leaves no sound cyclone of this shape. Use a smaller step or more stock "
                "sizes in [rounding]."
            )
        own = shape.at(diameter)
        if any(abs(size - getattr(own, n)) > _UNCHANGED * size for n, size in lengths.items()):
            stated = {name: f"{size:.12g} m" for name, size in lengths.items()}
            changes[index] = stated | {"ratios": None}
    return case.with_stages(changes) if changes else case


def rounding_notes(
    case: Case, before: Mapping[str, Any], after: Mapping[str, Any]
) -> list[Caution]:
    """Return a note of what rounding changed between two ratings' values, if anything."""

    def change(name: str) -> float:
        return float(after[column(name)] / before[column(name)] - 1) if before[column(name)] else 0

    def in_words(name: str) -> str:
        stage, plain = unstaged(name)
        which = "" if stage is None else f" of stage {stage + 1}"
        return f"the {noun_of(plain)}{which} by {100 * change(name):+.2g} %"

    if not (moved := [name for name in case.stages.lengths if abs(change(name)) > _UNCHANGED]):
        return []
    largest = sorted(moved, key=lambda name: -abs(change(name)))[:3]
    effects = [n for n in _EFFECTS if column(n) in after and abs(change(n)) >= 1e-4]
    step = case.data["rounding"].get("step")
    sizes = ["stock sizes"] if case.rounding.stock else []
    sizes += [f"steps of {step}{'' if isinstance(step, str) else ' m'}"] if step else []
    text = (
        f"Rounding to {' and '.join(sizes)} changed {len(moved)} of the dimensions, most of all "
        f"{joined(map(in_words, largest))}."
    )
    text += f" That changed {joined(map(in_words, effects))}." if effects else ""
    columns = [column(name) for name in (*moved, *effects, "efficiency") if column(name) in after]
    figures = {name: {"before": before[name], "after": after[name]} for name in columns}
    return [Caution("rounded", text, "Use a smaller step to change less.", "note", figures)]
