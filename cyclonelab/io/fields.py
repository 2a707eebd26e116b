"""The kinds of value that a case file holds, and how a wrong one is reported."""

from collections.abc import Callable, Collection
from functools import partial
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationError,
    model_validator,
)

from cyclonelab.io import units
from cyclonelab.io.errors import choose, quoted, unknown

T = TypeVar("T")


class Table(BaseModel):
    """A table of the case file; an unknown key is an error that names the nearest known one."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                raise unknown("key", key, cls.model_fields)
        return data

    def given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]


def quantity(kind: units.Kind) -> PlainValidator:
    return PlainValidator(partial(units.parse_quantity, kind=kind))


def amount(kind: units.Kind) -> PlainValidator:
    return PlainValidator(partial(units.parse_amount, kind=kind))


def one_of(what: str, known: Collection[str]) -> PlainValidator:
    return PlainValidator(lambda name: choose(what, name, known))


def keyed_by(what: str, known: Collection[str]) -> BeforeValidator:
    def check(table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        return {choose(what, key, known): value for key, value in table.items()}

    return BeforeValidator(check)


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
        raise ValueError("give [low, high], with the lower value first")
    return span


Span = Annotated[tuple[T, T], BeforeValidator(_two_ends), AfterValidator(_rising)]
OneOrMore = Annotated[list[T], BeforeValidator(_listed), Field(min_length=1)]
AnyNumberOf = Annotated[list[T], BeforeValidator(_listed)]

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
Angle = Annotated[float, PlainValidator(units.parse_angle)]
Fraction = Annotated[float, quantity(units.FRACTION)]
DustDensity = Annotated[float, quantity(units.DUST_DENSITY)]
Flow = Annotated[units.Amount, amount(units.FLOW)]
Pressure = Annotated[units.Amount, amount(units.PRESSURE)]
Loading = Annotated[units.Amount, amount(units.LOADING)]

_LISTED = ("stages", "ducts")
_PLAIN_WORDS: dict[str, Callable[[Any], str]] = {
    "missing": lambda _: "is missing; add it",
    "value_error": lambda error: str(error["ctx"]["error"]),
    "model_type": lambda _: "should be a table of keys",
    "dict_type": lambda _: "should be a table of keys",
    "int_type": lambda _: "should be a whole number, without quotes",
    "float_type": lambda _: "should be a plain number, without quotes or a unit",
    "list_type": lambda error: (
        f"write it as [[{error['loc'][0]}]], with double brackets"
        if len(error["loc"]) == 1
        else "should be a list"
    ),
    "too_short": lambda _: "should not be empty",
}


def describe(invalid: ValidationError) -> str:
    """Return the first fault as `[table] key = value: remedy`."""
    error = invalid.errors()[0]
    path = [part for part in error["loc"] if isinstance(part, str) and not part.startswith("kind ")]
    if len(error["loc"]) > 1 and isinstance(place := error["loc"][1], int) and path[0] in _LISTED:
        path[0] += f" {place + 1}"
    wording = _PLAIN_WORDS.get(error["type"])
    reason = wording(error) if wording else error["msg"].removeprefix("Input ")
    if not path:
        return reason
    if error["type"] == "missing" and len(path) > 1:
        return f"[{'.'.join(path[:-1])}] {path[-1]} {reason}"
    if isinstance(error["input"], dict) or len(path) == 1:
        return f"[{'.'.join(path)}]{'' if error['type'] == 'missing' else ':'} {reason}"
    return f"[{'.'.join(path[:-1])}] {path[-1]} = {quoted(error['input'])}: {reason}"
