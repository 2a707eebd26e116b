"""The kinds of value that a case file holds, and how a wrong one is reported."""

import json
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)
from pydantic_core import core_schema

from caution.errors import InputError
from caution.errors import refuse as refuse
from caution.names import UnknownNameError, choose, quoted, unknown
from cyclonelab.io import units

T = TypeVar("T")


class Table(BaseModel):
    """A table of the case file; an unknown key is an error that names the nearest known one."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        for name in data if isinstance(data, dict) else ():
            if name not in cls.model_fields:
                raise unknown("key", name, cls.model_fields)
        return data

    def given(self, *keys: str) -> list[str]:
        return [name for name in keys if getattr(self, name) is not None]


def key(meaning: str, example: Any, default: Any = None, **more: Any) -> Any:
    """Declare a key, with the words and the example that the schema and the messages show."""
    more = more or {"default": default}
    return Field(description=meaning, examples=[example], **more)


def toml_line(name: str, value: Any) -> str:
    """Return a key and its value as they are typed.

    >>> print(toml_line("ratios", {"total_height": [3, 4.0]}), toml_line("flow", "2 m3/s"))
    ratios = { total_height = [3, 4] } flow = "2 m3/s"
    """

    def typed(item: Any) -> str:
        if isinstance(item, dict):
            return f"{{ {', '.join(toml_line(*pair) for pair in item.items())} }}"
        if isinstance(item, list | tuple):
            return f"[{', '.join(map(typed, item))}]"
        if isinstance(item, float):
            return f"{item:.12g}"
        return json.dumps(item, ensure_ascii=False, default=str)

    bare = re.fullmatch(r"[A-Za-z0-9_-]+", str(name))
    return f"{name if bare else typed(name)} = {typed(value)}"


@dataclass(frozen=True, eq=False)
class Reader:
    """A function that reads a value, and a function that gives that value's JSON Schema."""

    read: Callable[[Any], Any]
    schema: Callable[[], dict[str, Any]] = lambda: {"type": ["string", "number"]}

    def __get_pydantic_core_schema__(self, *_: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self.read)

    def __get_pydantic_json_schema__(self, *_: Any) -> dict[str, Any]:
        return self.schema()


@dataclass(frozen=True, eq=False)
class _Before:
    """A change to a value before it is read, and the matching change to its JSON Schema."""

    change: Callable[[Any], Any]
    schema: Callable[[dict[str, Any]], dict[str, Any]]

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_before_validator_function(self.change, handler(source))

    def __get_pydantic_json_schema__(self, inner: Any, handler: Any) -> dict[str, Any]:
        return self.schema(handler(inner))


def _with_units(kind: units.Kind) -> dict[str, Any]:
    bare = f"in {kind.si_unit}" if kind.si_unit else "a fraction"
    words = f"Units such as {', '.join(kind.usual_units)}; a bare number is {bare}."
    return {"type": ["string", "number"], "units": words}


def quantity(kind: units.Kind) -> Reader:
    return Reader(partial(units.parse_quantity, kind=kind), partial(_with_units, kind))


def amount(kind: units.Kind) -> Reader:
    return Reader(partial(units.parse_amount, kind=kind), partial(_with_units, kind))


Unknown = Callable[[str, object, Collection[str]], UnknownNameError]


def _chosen(what: str, name: object, known: Collection[str], error: Unknown) -> str:
    try:
        return choose(what, name, known)
    except UnknownNameError:
        raise error(what, name, known) from None


def one_of(what: str, known: Collection[str], error: Unknown = unknown) -> Reader:
    return Reader(lambda name: _chosen(what, name, known, error), lambda: {"enum": list(known)})


def keyed_by(what: str, known: Collection[str], error: Unknown = unknown) -> _Before:
    def check(table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        return {_chosen(what, name, known, error): value for name, value in table.items()}

    def listed(schema: dict[str, Any]) -> dict[str, Any]:
        each = schema["additionalProperties"]
        keys = {name: {} if each is True else dict(each) for name in known}
        return schema | {"properties": keys, "additionalProperties": False}

    return _Before(check, listed)


def _or_one(schema: dict[str, Any]) -> dict[str, Any]:
    item = schema.get("items") or schema["prefixItems"][0]
    listed = {name: part for name, part in schema.items() if name != "prefixItems"}
    return {"anyOf": [item, listed | {"items": item}]}


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _two_ends(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return value, value
    if len(value) != 2:
        raise ValueError("give [low, high], or one value to fix it")
    return value


def _rising(span: Any) -> Any:
    if span[0] > span[1]:
        raise InputError("give [low, high], with the lower value first", "reversed")
    return span


Span = Annotated[tuple[T, T], _Before(_two_ends, _or_one), AfterValidator(_rising)]
OneOrMore = Annotated[list[T], Field(min_length=1), _Before(_listed, _or_one)]
AnyNumberOf = Annotated[list[T], _Before(_listed, _or_one)]

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Share = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Ratio = Annotated[Number, Field(ge=1e-3, le=100)]
Count = Annotated[int, Field(strict=True, ge=1, le=1_000_000)]
Length = Annotated[float, quantity(units.LENGTH)]
Height = Annotated[float, quantity(units.HEIGHT)]
Thickness = Annotated[float, quantity(units.THICKNESS)]
ParticleSize = Annotated[float, quantity(units.PARTICLE_SIZE)]
Velocity = Annotated[float, quantity(units.VELOCITY)]
Temperature = Annotated[float, quantity(units.TEMPERATURE)]
PressureDrop = Annotated[float, quantity(units.PRESSURE_DROP)]
Angle = Annotated[float, Reader(units.parse_angle)]
Fraction = Annotated[float, quantity(units.FRACTION)]
DustDensity = Annotated[float, quantity(units.DUST_DENSITY)]
Flow = Annotated[units.Amount, amount(units.FLOW)]
Pressure = Annotated[units.Amount, amount(units.PRESSURE)]
Loading = Annotated[units.Amount, amount(units.LOADING)]

# The code and the plain words for each of pydantic's kinds of error.
_PLAIN_WORDS = {
    "missing": ("missing", "is missing; add it"),
    "model_type": ("wrong-type", "should be a table of keys"),
    "dict_type": ("wrong-type", "should be a table of keys"),
    "int_type": ("wrong-type", "should be a whole number, without quotes"),
    "float_type": ("wrong-type", "should be a plain number, without quotes or a unit"),
    "list_type": ("wrong-type", "should be a list"),
    "too_short": ("invalid", "should not be empty"),
}


def cause_of(error: Any) -> InputError:
    """Return one of pydantic's errors as one of ours, in plain words."""
    if isinstance(cause := error.get("ctx", {}).get("error"), ValueError):
        return cause if isinstance(cause, InputError) else InputError(str(cause), "invalid")
    is_bound = error["type"].startswith(("greater_than", "less_than"))
    own = "out-of-range" if is_bound else "invalid", error["msg"].removeprefix("Input ")
    code, reason = _PLAIN_WORDS.get(error["type"], own)
    return InputError(reason, code)


def describe(invalid: ValidationError) -> str:
    """Return the first fault as `[table] key = value: remedy`."""
    error = invalid.errors()[0]
    path, reason = [part for part in error["loc"] if isinstance(part, str)], str(cause_of(error))
    if not path:
        return reason
    if error["type"] == "missing" and len(path) > 1:
        return f"[{'.'.join(path[:-1])}] {path[-1]} {reason}"
    if isinstance(error["input"], dict) or len(path) == 1:
        return f"[{'.'.join(path)}]{'' if error['type'] == 'missing' else ':'} {reason}"
    return f"[{'.'.join(path[:-1])}] {path[-1]} = {quoted(error['input'])}: {reason}"
