"""What a wrong key or value may mean, and the lines to offer for it."""

import re
import tomllib
from contextlib import suppress
from difflib import SequenceMatcher
from typing import Any, NamedTuple

from pydantic import ValidationError

from caution.names import UnknownNameError, nearest
from cyclonelab.case.proofreading.conversions import RANGES, proper_key
from cyclonelab.case.proofreading.known_keys import Model, example, inner_tables, validate
from cyclonelab.case.proofreading.synonyms import MEANINGS, MOISTURE, synonyms
from cyclonelab.case.schema import Tables
from cyclonelab.case.stages import CycloneStage
from cyclonelab.case.tables.fan import DuctTable, FanTable
from cyclonelab.case.tables.filter import FilterTable
from cyclonelab.case.tables.optimize import StageRanges
from cyclonelab.case.tables.plant import OperatingPoint
from cyclonelab.case.tables.settings import plain_key
from cyclonelab.io.fields import reason_for, toml_line

_MAIN_TABLES = ("gas", "dust", "cyclone")
_OTHER_TABLES = ("optimize", "size", "emission", "cost", "fan")
# A pressure or a diameter in one of these is its own, and no stray key of the gas or the cyclone.
_WITH_OWN_QUANTITIES = (FanTable, DuctTable, FilterTable, OperatingPoint)
_UNITS_IN_KEYS = {unit.lower(): unit for unit in ("C", "F", "K", "Pa", "kPa", "Nm3/h", "mg/Nm3")}
_UNITS_IN_KEYS |= {"m3h": "m3/h", "m3s": "m3/s", "kgm3": "kg/m3", "gm3": "g/m3", "ms": "m/s"}
_UNITS_IN_KEYS |= {"percent": "%", "pct": "%"}


class Meant(NamedTuple):
    """A key that an unknown one may stand for; `table` is empty if it is in the same table."""

    table: str
    model: Model
    name: str
    words: str = ""

    @property
    def is_required(self) -> bool:
        return self.model.model_fields[self.name].is_required()


def accepts(model: Model, name: str, value: Any) -> bool:
    try:
        validate(model, name, value)
    except ValueError:
        return False
    return True


def is_slip(typed: str, name: str) -> bool:
    """Return whether a key is a misspelt or shortened name, and not another thing's.

    >>> is_slip("inlet_hight", "inlet_height"), is_slip("cone_angle", "vane_angle")
    (True, False)
    """
    own, words = typed[:100].split("_"), name.split("_")
    if len(own) == len(words):
        pairs = zip(own, words, strict=True)
        return all(b.startswith(a) or SequenceMatcher(None, a, b).ratio() >= 0.7 for a, b in pairs)
    return set(own) < set(words) or SequenceMatcher(None, typed[:100], name).ratio() >= 0.9


def restated(model: Model, typed: str, value: Any) -> tuple[str, Any]:
    """Return an unknown key and its value, with whatever the key says of the value moved to it."""
    name, value = _without_unit(model, typed, value)
    end, _, ranged = plain_key(name).partition("_")
    if end in ("min", "max") and ranged in RANGES and issubclass(model, StageRanges):
        low, high = example(model, ranged)
        span = [value, high] if end == "min" else [low, value]
        return ranged, span if accepts(model, ranged, span) else {}  # then the example is offered
    if plain_key(name) in MOISTURE and "humidity" in model.model_fields and str(value)[-1:] == "%":
        return name, f"{value} by volume"
    with suppress(TypeError):
        if "fraction" in str(name) and isinstance(value, list) and max(value, default=2) <= 1:
            return name, [100 * share for share in value]
    return name, value


def _without_unit(model: Model, typed: str, value: Any) -> tuple[str, Any]:
    """Move the unit from a key such as `flow_m3_h` to its number, which would else count as SI."""
    words = re.findall(r"[^\s_()\[\]-]+", str(typed)[:100])
    numbers = value if isinstance(value, list) else [value]
    if not all(type(number) in (int, float) for number in numbers):
        return typed, value
    for count in range(len(words) - 1, 0, -1):
        name, unit = "_".join(words[:count]), "/".join(w for w in words[count:] if w != "per")
        unit = _UNITS_IN_KEYS.get(unit.lower(), unit)
        each = [f"{number} {unit}" for number in numbers]
        stated = each if isinstance(value, list) else each[0]
        whole = re.sub(rf"^(min|max)_(?={'|'.join(RANGES)})", "", name)
        if any(accepts(m.model, m.name, stated) for m in meanings(model, whole, stated)):
            return name, stated
    return typed, value


def meanings(model: Model, typed: str, value: Any) -> list[Meant]:
    """Return what an unknown key may stand for: in its own table if it can, else in others."""
    name = plain_key(typed)
    listed = MEANINGS.get(typed) or MEANINGS.get(name, {})
    if here := [
        Meant("", model, *item) for item in listed.items() if item[0] in model.model_fields
    ]:
        return here
    if (proper := proper_key(model, name)) in model.model_fields:
        return [Meant("", model, proper)]
    spellings = {key: key for key in model.model_fields} | synonyms(model)
    close = dict.fromkeys(spellings[n] for n in nearest(name, spellings) if is_slip(name, n))
    near = [Meant("", model, each) for each in close if each in model.model_fields]
    if model is Tables and isinstance(value, dict):
        return near
    fitting = [each for each in near if values_for(model, each.name, value)]
    for tables in () if issubclass(model, _WITH_OWN_QUANTITIES) else (_MAIN_TABLES, _OTHER_TABLES):
        found = [each for table in tables for each in _in_table(table, model, name, listed)]
        if found := [each for each in found if values_for(each.model, each.name, value)]:
            # A required key first: it is the likelier one to have been meant.
            found.sort(key=lambda each: not each.is_required)
            return [each for each in fitting if each.name.endswith(f"_{name}")] + found
    return fitting or ([] if model is Tables and not isinstance(value, list) else near)


def _in_table(table: str, source: Model, name: str, listed: dict[str, str]) -> list[Meant]:
    model, found = inner_tables(Tables)[table], []
    if model is source or (table == "cyclone" and source is CycloneStage):
        return []
    for new, words in ({proper_key(model, name): ""} | listed).items():
        if field := model.model_fields.get(new):
            about = (field.description or "").rstrip(".")
            found.append(Meant(table, model, new, words or about[:1].lower() + about[1:]))
    return found


def values_for(model: Model, name: str, value: Any) -> list[tuple[Any, str]]:
    """Return a value if a key accepts it, or else what it may mean, with any words on each."""
    try:
        validate(model, name, value)
    except ValidationError as invalid:
        error = invalid.errors()[0]
        cause = error.get("ctx", {}).get("error")
        if isinstance(cause, UnknownNameError) and cause.name == value:
            return list(cause.meanings.items())
        each = likely(value, reason_for(error))
        return [(item, "") for item in each if accepts(model, name, item)]
    return [(value, "")]


def likely(value: Any, reason: str) -> list[Any]:
    """Return what a wrong value may mean: itself without quotes, or with a unit from `reason`."""
    if "lower value first" in reason:
        return [value[::-1]]
    if isinstance(value, list) and len(value) <= 50:
        if unit := re.search(r'Did you mean "\S+ ([^"]+)"', reason):
            return [[x if isinstance(x, str) else f"{x} {unit[1]}" for x in value]]
        mended = [(likely(x, reason) or [x])[0] for x in value]
        return [mended] if "without quotes" in reason and mended != value else []
    if isinstance(value, float) and "whole number" in reason:
        return [int(value)] if value.is_integer() else []
    if isinstance(value, str) and re.search("without quotes|a list", reason) and len(value) < 40:
        with suppress(ValueError):
            return [tomllib.loads(f"value = {value.replace(',', '.')}")["value"]]
    if "such as" in reason or not isinstance(value, str | int | float):
        return []
    return [text for text in re.findall(r'"(-?\d[^"]*)"', reason) if text != value]


def lines_for(meant: Meant, value: Any) -> tuple[list[str], Any]:
    """Return the lines that put a value under another key, and the value of the first."""
    fitting = values_for(meant.model, meant.name, value)
    each = fitting or [(example(meant.model, meant.name), "with your own value")]
    lines = []
    for item, words in each:
        line = toml_line(meant.name, value if item is None else item)
        line = f"`{line}`" if len(line) < 200 else f"{meant.name} as its name"
        words = ", ".join(filter(None, (meant.words, words)))
        lines.append(line + (meant.table and f" under [{meant.table}]") + (words and f" ({words})"))
    return lines, each[0][0]


def offering(text: str, name: str, values: list[Any], is_example: bool = False) -> str:
    if not values:
        return text
    lines = " or ".join(f"`{toml_line(name, value)}`" for value in values)
    stop = "" if text.endswith((".", "?")) else "."
    return f"{text}{stop} Write {lines}{', for example' if is_example else ''}."


def with_lines(table: dict[str, Any]) -> str:
    return f"with {' and '.join(f'`{toml_line(*pair)}`' for pair in table.items())}, for example"


def without_list(error: UnknownNameError) -> str:
    """Return an error's text, with the list of all names only if none is close."""
    return str(error).partition(" Choose from: ")[0] if error.meanings else str(error)
