"""A case's limits, as a rating checks them."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from cyclonelab.case.stages import Stages
from cyclonelab.case.tables.optimize import OptimizeTable
from cyclonelab.io import units
from optimize.constraints import Constraints
from optimize.space import Range
from physics.dust import Dust

# Each key's quantity, and what it measures.
_OF_LINE = {
    "min_efficiency": ("efficiency", units.FRACTION),
    "min_cyclone_efficiency": ("cyclone_efficiency", units.FRACTION),
    "max_outlet_concentration": ("outlet_concentration", units.LOADING),
    "max_pressure_drop": ("pressure_drop", units.PRESSURE_DROP),
    "min_flow": ("flow", units.FLOW),
    "min_duct_velocity": ("duct_velocity", units.VELOCITY),
}
_BASIS_IN_WORDS = re.compile(r"[ ,(]*\b(dry|wet)\b( ?(basis|gas)\b)?\)?", re.IGNORECASE)


class Stated(NamedTuple):
    """A limit in SI, with its number and unit as typed, in which it is answered."""

    quantity: str
    value: float
    typed: tuple[float, str] | None = None
    points: Mapping[str, float] | None = None  # its value wherever it holds; by default, everywhere
    kind: str | None = None  # "min" or "max", if the quantity alone does not tell
    bare_unit: str = ""  # the typed unit without its basis, if that has one


def _typed(text: object, kind: units.Kind) -> tuple[float, str] | None:
    number, unit = units.split_quantity(text, kind)
    return (number, unit) if unit else None


def stated_limits(
    each: Mapping[str, Constraints],
    table: OptimizeTable,
    stages: Stages,
    data: dict[str, Any],
    basis: str,
    dust: Dust,
) -> dict[str, Stated]:
    """Return each limit by its key, from the constraints at each operating point."""
    found, typed = {}, data.get("optimize", {})
    if most := each["nominal"].max_emission:
        number, unit = units.split_quantity(data["emission"]["limit"], units.LOADING)
        quantity = "emission_rate" if each["nominal"].emission_is_rate else "emission"
        bare = ""
        if quantity == "emission":
            bare = _BASIS_IN_WORDS.sub("", unit).strip() or "kg/Nm3"
            unit = f"{bare} ({basis})"
        # A limit per actual volume is another one per normal volume in each point's gas.
        points = {name: limits.max_emission or most for name, limits in each.items()}
        found["[emission] limit"] = Stated(quantity, most, (number, unit), points, bare_unit=bare)
    for key, (quantity, kind) in _OF_LINE.items():
        if getattr(table, key):
            points = {name: getattr(limits, key) for name, limits in each.items()}
            found[key] = Stated(quantity, points["nominal"], _typed(typed[key], kind), points)
    if most := table.max_cut_size:
        size = _typed(typed["max_cut_size"], units.PARTICLE_SIZE)
        if size and dust.aerodynamic:
            size = size[0], f"{size[1]} aerodynamic"
        found["max_cut_size"] = Stated(dust.as_stated("cut_size"), most, size)
    for index in range(len(stages.tables)):
        own = data["stages"][index].get("optimize", {}) if stages.numbered else {}
        place = f" in stage {index + 1}" if stages.numbered else ""
        if cyclones := stages.cyclones.get(index):
            if table.max_height:
                name, text = stages.name_of(index, "total_height"), typed["max_height"]
                found[f"max_height{place}"] = Stated(
                    name, table.max_height, _typed(text, units.HEIGHT)
                )
            key, span, texts = (
                "inlet_velocity",
                cyclones.optimize.over(table).inlet_velocity,
                typed | own,
            )
        else:
            ranges = stages.filters[index].optimize if own else table.filter
            key, span, texts = "face_velocity", ranges.face_velocity, own or typed.get("filter")
        for word, end in (
            _ends(stages.name_of(index, key), span, texts[key]).items() if span else ()
        ):
            # A search holds a filter's face velocity at the case's own duty alone.
            found[f"{word} {key}{place}"] = (
                end if cyclones else end._replace(points={"nominal": end.value})
            )
    return found


def _ends(quantity: str, span: Range, texts: Any) -> dict[str, Stated]:
    low, high = texts if isinstance(texts, list | tuple) else (texts, texts)
    return {
        "minimum": Stated(quantity, span[0], _typed(low, units.VELOCITY), kind="min"),
        "maximum": Stated(quantity, span[1], _typed(high, units.VELOCITY), kind="max"),
    }
