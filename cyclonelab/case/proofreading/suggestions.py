"""What a wrong key or value may mean, and the lines to offer for it."""

import re
from contextlib import suppress
from typing import Any, NamedTuple

from pydantic import ValidationError

from caution.errors import InputError
from caution.names import UnknownNameError, is_slip, loosely, nearest
from cyclonelab.case.file import unquoted
from cyclonelab.case.proofreading.conversions import RANGES, proper_key
from cyclonelab.case.proofreading.known_keys import Model, example, inner_tables, validate
from cyclonelab.case.proofreading.synonyms import MEANINGS, MOISTURE, synonyms
from cyclonelab.case.schema import Tables
from cyclonelab.case.stages import CycloneStage
from cyclonelab.case.tables.fan import DuctTable, FanTable
from cyclonelab.case.tables.filter import FilterTable
from cyclonelab.case.tables.optimize import StageRanges
from cyclonelab.case.tables.plant import OperatingPoint
from cyclonelab.case.tables.settings import SEVERAL_MEANINGS, meanings_of, plain_key
from cyclonelab.io import units
from cyclonelab.io.fields import cause_of, toml_line
from cyclonelab.io.headings import readings

_MAIN_TABLES = ("gas", "dust", "cyclone")
_OTHER_TABLES = ("optimize", "size", "emission", "cost", "fan")
# A pressure or a diameter in one of these is its own, and no stray key of the gas or the cyclone.
_WITH_OWN_QUANTITIES = (FanTable, DuctTable, FilterTable, OperatingPoint)
# One letter turns a formula, or a name such as propene or methanol, into another substance's.
_ANOTHER_GAS = re.compile(r"\d|^\w{1,3}$|(ol|[aeyio]ne|ide|ic|ous|gas|ium)\b")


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
    is_of_a_basis = re.search(r"(normal|standard|mass|molar).*flow", plain_key(name))
    if is_of_a_basis and not _states_a_basis(value):
        return name, {}  # as a flow, the same number would be an actual volume
    with suppress(TypeError):
        if "fraction" in str(name) and isinstance(value, list) and max(value, default=2) <= 1:
            return name, [100 * share for share in value]
    return name, value


def _states_a_basis(flow: Any) -> bool:
    with suppress(ValueError):
        amount = units.parse_amount(flow, units.FLOW)
        return bool(amount.form or amount.reference)
    return False


def _without_unit(model: Model, typed: str, value: Any) -> tuple[str, Any]:
    """Move the unit from a key such as `flow_m3_h` to its number, which would else count as SI."""
    numbers = value if isinstance(value, list) else [value]
    if not all(type(number) in (int, float) for number in numbers):
        return typed, value
    for name, unit, _ in readings(str(typed).replace("-", "_")):
        each = [f"{number} {unit}" for number in numbers]
        stated = each if isinstance(value, list) else each[0]
        whole = re.sub(rf"^(min|max)_(?={'|'.join(RANGES)})", "", name)
        if unit and any(accepts(m.model, m.name, stated) for m in meanings(model, whole, stated)):
            return name, stated
    return typed, value


def is_the_cone(name: str) -> bool:
    """Return whether a key may be the cone's height, whose number is never the total height's."""
    return name[:1] == "c" and (is_slip(name, "cone_height") or is_slip(name, "cone_length"))


def meanings(model: Model, typed: str, value: Any) -> list[Meant]:
    """Return what an unknown key may stand for: in its own table if it can, else in others."""
    name = plain_key(typed)
    listed = MEANINGS.get(name) or SEVERAL_MEANINGS.get(typed) or SEVERAL_MEANINGS.get(name, {})
    if is_the_cone(name):
        name, listed = "cone_height", {}
    if here := [
        Meant("", model, *item) for item in listed.items() if item[0] in model.model_fields
    ]:
        return here
    if (proper := proper_key(model, name)) in model.model_fields:
        return [Meant("", model, proper)]
    spellings = {key: key for key in model.model_fields} | synonyms(model)
    close = {spellings[n]: words for n, words in meanings_of(name, spellings).items()}
    near = [Meant("", model, *item) for item in close.items() if item[0] in model.model_fields]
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
        cause = cause_of(invalid.errors()[0])
        words = names_for(cause) if isinstance(cause, UnknownNameError) else {}
        fitting = (item for item in likely(value, cause) if accepts(model, name, item))
        return [(item, words.get(str(item), "")) for item in fitting]
    return [(value, "")]


def names_for(error: UnknownNameError) -> dict[str, str]:
    """Return what an unknown name may mean. One that is merely spelt alike names another thing."""
    typed = loosely(error.name)[:100]
    if error.what == "gas" and _ANOTHER_GAS.search(typed):
        return {new: "" for new in error.known if loosely(new) == typed.replace("0", "o")}  # "C02"
    if error.meanings and list(error.meanings) != nearest(error.name, error.known):
        return dict(error.meanings)  # these are known meanings
    # These names have several words, of which one may be typed alone or among others.
    others = dict.fromkeys(error.known if error.what in ("model", "objective") else (), "")
    each = (error.meanings or others).items()
    return {new: words for new, words in each if words or _is_respelt(typed, loosely(new))}


def _is_respelt(typed: str, name: str) -> bool:
    """Return whether a text is a slip of a name or of its first word, or has the name in it."""
    return is_slip(typed, name) or is_slip(typed, name.split()[0]) or f" {name} " in f" {typed} "


def likely(value: Any, cause: InputError) -> list[Any]:
    """Return what a wrong value may mean: itself without quotes, or what its error offers."""
    if isinstance(cause, UnknownNameError):
        if isinstance(value, list) and cause.name in value:
            return [[new if x == cause.name else x for x in value] for new in names_for(cause)]
        return list(names_for(cause)) if cause.name == value else []
    if cause.code == "reversed":
        return [value[::-1]]
    if cause.code == "wrong-type":
        return [] if repr(plain := unquoted(value)) == repr(value) else [plain]
    if cause.code == "no-unit" and cause.offers and isinstance(value, list):
        unit = cause.offers[0].partition(" ")[2]  # one unit for all, whichever number lacks it
        return [[x if isinstance(x, str) else f"{x} {unit}" for x in value]]
    return [] if isinstance(value, list | dict) else list(cause.offers)


def lines_for(meant: Meant, value: Any) -> tuple[list[str], list[Any]]:
    """Return the lines that put a value under another key, and the values that may be meant."""
    fitting, lines = values_for(meant.model, meant.name, value), []
    for item, words in fitting or [(example(meant.model, meant.name), "with your own value")]:
        words = ", ".join(filter(None, (meant.words, words)))
        line = toml_line(meant.name, value if item is None else item)
        line = f"`{line}`" if len(line) < 200 else f"{meant.name} as its name"
        lines.append(line + (meant.table and f" under [{meant.table}]") + (words and f" ({words})"))
    return lines, [item for item, _ in fitting]


def with_lines(table: dict[str, Any]) -> str:
    return f"with {' and '.join(f'`{toml_line(*pair)}`' for pair in table.items())}, for example"
