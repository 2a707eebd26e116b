"""The step before validation: whatever has only one meaning is put under the proper keys.

What cannot be converted is left as it is, for the validation to report.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from caution.errors import Fault
from cyclonelab.case.proofreading.known_keys import (
    LISTS,
    Model,
    Place,
    fault_in,
    inner_tables,
    tables_in,
)
from cyclonelab.case.proofreading.synonyms import synonyms
from cyclonelab.case.schema import Tables
from cyclonelab.case.tables.cyclone import WITH_RATIOS, CycloneTable
from cyclonelab.case.tables.doe import DoeTable
from cyclonelab.case.tables.dust import DustTable
from cyclonelab.case.tables.fan import FanTable
from cyclonelab.case.tables.gas import GasTable
from cyclonelab.case.tables.optimize import StageRanges
from cyclonelab.case.tables.settings import plain_key, proper_setting
from cyclonelab.io import units
from cyclonelab.io.dusts.options import MAX_CLASSES
from cyclonelab.io.fields import toml_line
from physics.cyclone.families import FAMILIES, Family, family_named

Keys = dict[str, Any]
Found = Iterator[tuple[str, str, str]]  # the key, the code and the reason of each fault
RANGES = ("diameter", "count", "inlet_velocity")
FAN_PRESSURES = ("pressure", "static_pressure", "total_pressure")
_REPLACES = {"cone_height": "total_height", "relative_humidity": "humidity", "d50": "median"}
_NAMING_SETTINGS = ("ratios", "factors", "stock", "tolerances", "change")


def make_proper(data: Keys) -> list[Fault]:
    """Change a case's tables in place, and return a fault for whatever is given twice."""
    faults, cones = [], []
    for place, table, model in tables_in(data):
        found = _rename(table, partial(proper_key, model))
        if model is Tables:  # a single table will do for a list of one
            data |= {name: [data[name]] for name in LISTS if isinstance(data.get(name), dict)}
        for name in _NAMING_SETTINGS:
            if name in model.model_fields and isinstance(value := table.get(name), dict):
                found += _rename(value, proper_setting)
            elif name in model.model_fields and isinstance(value, list | str):
                names = [value] if isinstance(value, str) else value
                table[name] = [proper_setting(item) for item in names]
        for kinds, convert in _CONVERSIONS:
            found += convert(table) if issubclass(model, kinds) else ()
        faults += [fault_in(place, *each) for each in found]
        cones += [(place, table)] if issubclass(model, StageRanges | DoeTable) else []
    for place, table in cones:
        _vary_cone(table, _cyclone_for(data, place), place == ("doe",))
    return faults


def proper_key(model: Model, name: str) -> str:
    """Return the key that a name stands for in a table, or else the name."""
    plain = plain_key(name)
    return plain if plain in model.model_fields else synonyms(model).get(plain, name)


def _rename(table: Keys, proper: Callable[[str], str]) -> list[tuple[str, str, str]]:
    typed, faults, items = dict[str, str](), [], list(table.items())
    table.clear()
    for name, value in items:
        if (first := typed.setdefault(new := proper(name), name)) != name:
            faults.append((new, "conflict", f"{first} and {name} are the same key; keep one"))
        table.setdefault(new, value)
    return faults


def _move(table: Keys, old: str, new: str, value: Any) -> Found:
    del table[old]
    if new in table:
        yield new, "conflict", f"{old} and {new} are the same key; keep one"
    table.setdefault(new, value)


def _velocity_of_gas(data: Keys) -> Found:
    """An inlet velocity beside the gas is the cyclone's, where there is only one."""
    gas = data.get("gas")
    cyclones = [table for _, table, model in tables_in(data) if issubclass(model, CycloneTable)]
    if isinstance(gas, dict) and "inlet_velocity" in gas and len(cyclones) == 1:
        if "inlet_velocity" in cyclones[0]:
            yield "gas", "conflict", "inlet_velocity is in [gas] and with the cyclone; keep one"
        cyclones[0]["inlet_velocity"] = gas.pop("inlet_velocity")


def _humidity(gas: Keys) -> Found:
    if "relative_humidity" in gas:
        value = gas["relative_humidity"]
        if type(value) in (int, float):
            value = f"{100 * value if value < 1 else value:g} %" if value != 1 else value
        yield from _move(gas, "relative_humidity", "humidity", re.sub("%$", "% RH", str(value)))


def _sizes(dust: Keys) -> Found:
    percentiles = "d10" in dust or "d90" in dust
    if "d50" in dust and "gsd" in dust and not percentiles:
        yield from _move(dust, "d50", "median", dust["d50"])
    elif "median" in dust and "gsd" not in dust and percentiles:
        yield from _move(dust, "median", "d50", dust["median"])
    if isinstance(sizes := dust.get("sizes"), list):
        with suppress(ValueError):
            microns = [round(1e6 * units.parse_quantity(s, units.PARTICLE_SIZE), 9) for s in sizes]
            if all(isinstance(size, str) for size in sizes):
                yield from _move(dust, "sizes", "sizes_um", microns)


def _cumulative(dust: Keys) -> Found:
    """Take a curve as pairs of size and share, and its shares with their per cent signs."""
    curve = dust.get("cumulative")
    curve = [list(pair) for pair in curve.items()] if isinstance(curve, dict) else curve
    if not isinstance(curve, list) or not 0 < len(curve) <= MAX_CLASSES:
        return
    is_paired = all(isinstance(pair, list) and len(pair) == 2 for pair in curve)
    if is_paired and not {"sizes", "sizes_um"} & set(dust):
        sizes, curve = map(list, zip(*curve, strict=True))
        if all(type(size) in (int, float) for size in sizes):
            lines = f"`{toml_line('sizes_um', sizes)}` and `{toml_line('cumulative', curve)}`"
            yield "cumulative", "no-unit", f"cumulative has sizes without a unit. Write {lines}."
        dust |= {"sizes" if isinstance(sizes[0], str) else "sizes_um": sizes, "cumulative": curve}
    with suppress(ValueError):
        shares = [float(text[:-1]) for text in curve if isinstance(text, str) and text[-1:] == "%"]
        if len(shares) == len(curve) and max(shares) > 1:
            dust["cumulative"] = shares


def _ranges(table: Keys) -> Found:
    for name in RANGES:
        if {f"min_{name}", f"max_{name}"} <= set(table):
            span = [table[f"min_{name}"], table.pop(f"max_{name}")]
            yield from _move(table, f"min_{name}", name, span)


def _fan_lists(fan: Keys) -> Found:
    flows, given = fan.get("flow"), [name for name in FAN_PRESSURES if name in fan]
    if isinstance(flows, list) and len(given) == 1 and isinstance(fan[given[0]], list):
        pressures = fan.pop(given[0])
        if len(flows) != len(pressures):
            text = f"flow has {len(flows)} values and {given[0]} {len(pressures)}; give as many"
            yield "flow", "invalid", text
        yield from _move(fan, "flow", "curve", [[*p] for p in zip(flows, pressures, strict=False)])


def _ratio_keys(table: Keys) -> Found:
    for name in list(table):
        base = str(proper_setting(name)).removesuffix("_ratio")
        is_ratio = str(name).endswith("_ratio") and base in WITH_RATIOS
        if is_ratio and isinstance(ratios := table.setdefault("ratios", {}), dict):
            if base in ratios:
                yield name, "conflict", f"{name} is also in ratios; keep one"
            ratios[base] = table.pop(name)


def _stated(cyclone: Keys, name: str, as_ratio: bool) -> float:
    """Return a height as a ratio or in m, or raise KeyError if the table does not settle it."""

    def diameter() -> float:
        return units.parse_quantity(cyclone["diameter"], units.LENGTH)

    if name in cyclone:
        length = units.parse_quantity(cyclone[name], units.HEIGHT)
        return length / diameter() if as_ratio else length
    if name in cyclone.get("ratios", {}):
        ratio = units.parse_quantity(cyclone["ratios"][name], units.NUMBER_ALONE)
    elif isinstance(family := FAMILIES[cyclone["family"]], Family):
        ratio = float(family.lengths(1.0, 0.0)[name])
    else:
        raise KeyError(name)
    return ratio if as_ratio else ratio * diameter()


def _written(height: float, as_ratio: bool) -> float | str:
    return round(height, 12) if as_ratio else f"{height:.12g} m"


def _cone(cyclone: Keys) -> Found:
    """The cone's height gives the total height from the barrel's, or the other way round."""
    with suppress(KeyError, ValueError):  # the barrel's may be the family's
        cyclone["family"] = family_named(cyclone["family"])
    with suppress(KeyError, ValueError, TypeError):
        as_ratio = "cone_height" not in cyclone
        holder = cyclone["ratios"] if as_ratio else cyclone
        if "cone_height" not in holder:
            return
        given = {*cyclone, *cyclone.get("ratios", ())}
        cone = _stated(cyclone, "cone_height", as_ratio)
        if "total_height" not in given:
            total = _stated(cyclone, "barrel_height", as_ratio) + cone
            holder["total_height"] = _written(total, as_ratio)
        elif "barrel_height" not in given:
            barrel = _stated(cyclone, "total_height", as_ratio) - cone
            if barrel > 0:
                holder["barrel_height"] = _written(barrel, as_ratio)
            else:
                text = "cone_height must be less than total_height, which includes the barrel"
                yield "cone_height", "out-of-range", text
        else:
            total = _stated(cyclone, "barrel_height", as_ratio) + cone
            if abs(total / _stated(cyclone, "total_height", as_ratio) - 1) > 0.002:
                line = toml_line("total_height", _written(total, as_ratio))
                text = f"barrel_height and cone_height add up to {line}; keep two of the three"
                yield "cone_height", "conflict", text
        del holder["cone_height"]


def _cyclone_for(data: Keys, place: Place) -> Any:
    return data["stages"][place[1]] if place[0] == "stages" else data.get("cyclone")


def _vary_cone(table: Keys, cyclone: Any, is_experiment: bool) -> None:
    """While the barrel stays as it is, a range of the cone is a range of the total height."""
    if isinstance(change := table.get("change"), list):
        table["change"] = ["total_height" if name == "cone_height" else name for name in change]
    holders = [table[name] for name in ("ratios", "factors") if isinstance(table.get(name), dict)]
    varied = {str(name).removesuffix("_ratio") for holder in holders for name in holder}
    for holder in [] if {"barrel_height", "total_height"} & varied else holders:
        for name in {"cone_height", "cone_height_ratio"} & set(holder):
            as_ratio = holder is table.get("ratios") or name.endswith("_ratio")
            kind = units.NUMBER_ALONE if as_ratio else units.HEIGHT
            with suppress(KeyError, ValueError, TypeError):
                # A new diameter would change a barrel that is stated in the other terms.
                scaled = "diameter" in varied or not is_experiment
                if scaled and as_ratio == ("barrel_height" in cyclone):
                    continue
                barrel = _stated(cyclone, "barrel_height", as_ratio)
                given = holder[name] if isinstance(holder[name], list) else [holder[name]] * 2
                cones = [units.parse_quantity(cone, kind) for cone in given]
                holder[name.replace("cone", "total")] = [
                    _written(barrel + cone, as_ratio) for cone in cones
                ]
                del holder[name]


_CONVERSIONS: tuple[tuple[Any, Callable[[Keys], Found]], ...] = (
    (Tables, _velocity_of_gas),
    (GasTable, _humidity),
    (DustTable, _cumulative),
    (DustTable, _sizes),
    (StageRanges, _ranges),
    (FanTable, _fan_lists),
    (CycloneTable | StageRanges, _ratio_keys),
    (CycloneTable, _cone),
)


def merged(table: str, old: Any, changes: Mapping[str, Any]) -> Keys:
    """Return a table with some keys changed, under any of their names; None removes a key."""
    model = inner_tables(Tables).get(table)
    outdated = {proper_key(model, name) if model else proper_setting(name) for name in changes}
    outdated |= {_REPLACES[name] for name in outdated & set(_REPLACES)}
    kept = (
        {}
        if isinstance(old, list)
        else {n: v for n, v in old.items() if n not in outdated - set(changes)}
    )
    return {name: value for name, value in {**kept, **changes}.items() if value is not None}
