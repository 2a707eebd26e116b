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
    GetPydanticSchema,
    ValidationError,
)
from pydantic_core import core_schema

from caution.errors import InputError
from caution.errors import refuse as refuse
from caution.names import UnknownNameError, choose, quoted, unknown
from cyclonelab.io import units

T = TypeVar("T")


class Table(BaseModel):
    """A table of the case file."""

    model_config = ConfigDict(frozen=True, defer_build=True, extra="forbid")

    def given(self, *keys: str) -> list[str]:
        return [name for name in keys if getattr(self, name) is not None]


def key(meaning: str, example: Any, default: Any = None) -> Any:
    """Declare a key, with the words and the example that the schema and the messages show.

    A default that is a kind of `Table` stands for an empty one.
    """
    if isinstance(default, type) and issubclass(default, Table):
        return Field(
            default_factory=default.model_construct, description=meaning, examples=[example]
        )
    return Field(default, description=meaning, examples=[example])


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


def _before(change: Callable[[Any], Any], schema: Callable[[Any], Any]) -> GetPydanticSchema:
    """Return a change to a value before it is read, with the matching change to its JSON Schema."""
    return GetPydanticSchema(
        lambda source, inner: core_schema.no_info_before_validator_function(change, inner(source)),
        lambda core, inner: schema(inner(core)),
    )


def _with_units(kind: units.Kind) -> dict[str, Any]:
    bare = f"in {kind.si_unit}" if kind.si_unit else "a fraction"
    words = f"Units such as {', '.join(kind.usual_units)}; a bare number is {bare}."
    words += ' A gauge, such as "14 ga", may be given instead.' if kind.is_sheet else ""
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


def keyed_by(what: str, known: Collection[str], error: Unknown = unknown) -> GetPydanticSchema:
    def check(table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        return {_chosen(what, name, known, error): value for name, value in table.items()}

    def listed(schema: dict[str, Any]) -> dict[str, Any]:
        each = schema["additionalProperties"]
        keys = {name: {} if each is True else dict(each) for name in known}
        return schema | {"properties": keys, "additionalProperties": False}

    return _before(check, listed)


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


Span = Annotated[tuple[T, T], _before(_two_ends, _or_one), AfterValidator(_rising)]
OneOrMore = Annotated[list[T], Field(min_length=1), _before(_listed, _or_one)]
AnyNumberOf = Annotated[list[T], _before(_listed, _or_one)]

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Share = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Ratio = Annotated[Number, Field(ge=0, le=100)]  # only a dipleg's or a dustbin's may be 0
Count = Annotated[int, Field(strict=True, ge=1, le=1_000_000)]
Length = Annotated[float, quantity(units.LENGTH)]
Height = Annotated[float, quantity(units.HEIGHT)]
HeightOrZero = Annotated[float, quantity(units.HEIGHT_OR_ZERO)]
Thickness = Annotated[float, quantity(units.THICKNESS)]
Sheet = Annotated[float, quantity(units.SHEET)]
ParticleSize = Annotated[float, quantity(units.PARTICLE_SIZE)]
Velocity = Annotated[float, quantity(units.VELOCITY)]
MassFlux = Annotated[float, quantity(units.MASS_FLUX)]
Temperature = Annotated[float, quantity(units.TEMPERATURE)]
PressureDrop = Annotated[float, quantity(units.PRESSURE_DROP)]
Fraction = Annotated[float, quantity(units.FRACTION)]
DustDensity = Annotated[float, quantity(units.DUST_DENSITY)]
Flow = Annotated[units.Amount, amount(units.FLOW)]
Pressure = Annotated[units.Amount, amount(units.PRESSURE)]
Loading = Annotated[units.Amount, amount(units.LOADING)]

# The code and the plain words for each of pydantic's kinds of error.
_PLAIN_WORDS = {
    "missing": ("missing", "it is missing"),
    "extra_forbidden": ("unknown-key", "unknown key"),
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
    """Return the first fault as `table.key = value: remedy`."""
    error = invalid.errors()[0]
    place = ".".join(part for part in error["loc"] if isinstance(part, str))
    if not isinstance(error["input"], dict):
        place += f" = {quoted(error['input'])}"
    return f"{place}: {cause_of(error)}".removeprefix(": ")
