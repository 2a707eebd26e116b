"""A case's limits, as a rating checks them."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from cyclonelab.case.service import Assumed
from cyclonelab.case.stages import Stages
from cyclonelab.case.tables.optimize import STAGE_LIMITS, OptimizeTable
from cyclonelab.io import units
from optimize.constraints import Constraints
from optimize.space import Range
from physics.dust import Dust
from physics.plant.emission import LIMIT_KEYS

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
    service: str = ""  # the service whose rule of thumb it is, if the case does not state it


def _typed(text: object, kind: units.Kind) -> tuple[float, str] | None:
    if text is None:
        return None
    number, unit = units.split_quantity(text, kind)
    return (number, unit) if unit else None


def stated_limits(
    each: Mapping[str, Constraints],
    table: OptimizeTable,
    stages: Stages,
    data: dict[str, Any],
    basis: str,
    dust: Dust,
    assumed: Assumed,
) -> dict[str, Stated]:
    """Return each limit by its key, from the constraints at each operating point."""
    found, typed = {}, data.get("optimize", {})
    for quantity, permitted in each["nominal"].emissions.items():
        key, bare = LIMIT_KEYS[quantity], ""
        number, unit = units.split_quantity(data["emission"][key.split()[1]], units.LOADING)
        if not quantity.endswith("_rate"):
            bare = _BASIS_IN_WORDS.sub("", unit).strip() or "kg/Nm3"
            unit = f"{bare} ({basis})"
        # A limit per actual volume is another one per normal volume in each point's gas.
        points = {name: limits.emissions[quantity] for name, limits in each.items()}
        found[key] = Stated(quantity, permitted, (number, unit), points, bare_unit=bare)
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
            ranges = cyclones.optimize.over(table).model_copy(update=assumed[index])
            for key in ranges.given(*STAGE_LIMITS):
                (quantity, kind), text = STAGE_LIMITS[key], (typed | own).get(key)
                ends = _ends(key, stages.name_of(index, quantity), getattr(ranges, key), text, kind)
                for name, end in ends.items():
                    if key in assumed[index]:  # a plant may be turned down below its least velocity
                        at = {"nominal": end.value} if end.kind == "min" else None
                        found[name + place] = end._replace(service=table.service or "", points=at)
                    else:
                        found[name + place] = end
        elif (mat := stages.filters.get(index)) and (
            span := (mat.optimize if own else table.filter).face_velocity
        ):
            key, text = "face_velocity", (own or typed["filter"])["face_velocity"]
            ends = _ends(key, stages.name_of(index, key), span, text, units.VELOCITY)
            for name, end in ends.items():  # a search holds it at the case's own duty alone
                found[name + place] = end._replace(points={"nominal": end.value})
    return found


def _ends(
    key: str, quantity: str, limit: Range | float, texts: Any, kind: units.Kind
) -> dict[str, Stated]:
    """Return both ends of a range, or else one upper limit."""
    if not isinstance(limit, tuple):
        return {key: Stated(quantity, limit, _typed(texts, kind), kind="max")}
    low, high = texts if isinstance(texts, list | tuple) else (texts, texts)
    return {
        f"minimum {key}": Stated(quantity, limit[0], _typed(low, kind), kind="min"),
        f"maximum {key}": Stated(quantity, limit[1], _typed(high, kind), kind="max"),
    }
