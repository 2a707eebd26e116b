"""The [operating_points], [tolerances], [size] and [rounding] tables."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from pydantic import Field, field_validator

from caution.errors import Fault, refuse
from caution.names import quoted
from cyclonelab.case.tables.emission import Part
from cyclonelab.case.tables.fan import Speed
from cyclonelab.case.tables.gas import Composition, volume_flow
from cyclonelab.case.tables.settings import SETTINGS, TABLE, unknown_setting, with_stages
from cyclonelab.io import units
from cyclonelab.io.errors import about
from cyclonelab.io.fields import (
    Count,
    DustDensity,
    Fraction,
    Height,
    Loading,
    OneOrMore,
    ParticleSize,
    Pressure,
    PressureDrop,
    Table,
    Temperature,
    Velocity,
    key,
    keyed_by,
    quantity,
)
from physics.arrays import Values
from physics.cyclone.dimensions import ANY_DIMENSIONS
from physics.operation import Duty
from physics.stages import unstaged

LENGTHS = ("diameter", *ANY_DIMENSIONS)
_TOLERANCED = ["dimensions", *(n for n in SETTINGS if n != "count" and not TABLE[n].follows)]


def _per_cent(value: object) -> float | None:
    if not str(value).strip().endswith("%"):
        return None
    number, unit = units.split_quantity(value, units.FRACTION)
    if unit.strip() != "%":  # wt% is an amount
        return None
    if not 0 < number < 1e4:
        raise ValueError("give a positive percentage")
    return number / 100


class OperatingPoint(Table):
    """What differs from the case. The flow may be a percentage of the case's."""

    flow: Any = key("A flow, or a percentage of the case's.", "70 %")
    count: Count | None = key("The cyclones in service; the others are shut off.", 1)
    fan_speed: Speed | None = key("The fan speed divided by the speed of its curve.", "80 %")
    temperature: Temperature | None = key("The gas temperature at this point.", "120 C")
    pressure: Pressure | None = key("The gas pressure at this point.", "1 atm")
    loading: Loading | None = key("The dust loading at this point.", "10 g/m3")
    median: ParticleSize | None = key("The mass median size at this point.", "8 um")
    dust_density: DustDensity | None = key("The particle density at this point.", "2000 kg/m3")
    composition: Composition | None = key(
        "The mole fractions at this point.", {"N2": 0.74, "CO2": 0.12, "H2O": 0.08, "O2": 0.06}
    )
    moisture: Part | None = key("Water by volume, for the basis of the emission.", "12 %")
    oxygen: Part | None = key("Oxygen in the dry gas, for the basis of the emission.", "9 %")

    @field_validator("flow")
    @classmethod
    def _share_or_amount(cls, flow: object) -> float | units.Amount:
        return _per_cent(flow) or units.parse_amount(flow, units.FLOW)


def require_installed(
    points: Mapping[str, OperatingPoint], installed: Sequence[tuple[float, float]]
) -> None:
    """Refuse a point's count that is unclear or too high, given each stage's range of counts."""
    banks = [span for span in installed if span[1] > 1]
    are_trains = len({end for span in banks for end in span}) == 1
    most, faults = max((high for _, high in installed), default=0), []
    for name, point in points.items():
        if not point.count:
            continue
        start, place = f"[operating_points.{name}] count = {point.count}", (name, "count")
        if len(banks) > 1 and not are_trains:
            text = (
                f"{start}: several stages may have different numbers in parallel, so it is unclear "
                "which are shut off. Give those stages one fixed count, or rate this point as a "
                "case of its own"
            )
            faults.append(Fault("conflict", text, ("operating_points", *place)))
        elif point.count > most:
            text = f"{start}: more cyclones cannot be in service than the {most:g} installed"
            faults.append(Fault("conflict", text, ("operating_points", *place)))
    refuse(faults)


Tolerances = Annotated[
    dict[str, Any], keyed_by("quantity", with_stages(_TOLERANCED), unknown_setting)
]


def half_widths(
    tolerances: Tolerances, own: Mapping[str, Values], lengths: Sequence[str], duty: Duty
) -> dict[str, float]:
    given = dict(tolerances)
    if every := given.pop("dimensions", None):
        given = {name: every for name in lengths if own[name]} | given
    if missing := [name for name in given if name not in own]:
        raise ValueError(f"[tolerances] {missing[0]}: the case has no such value to vary around")
    return {name: _half_width(name, given[name], float(own[name]), duty) for name in given}


def _half_width(name: str, tolerance: object, value: float, duty: Duty) -> float:
    """Return how far a quantity may stray either way, from a percentage or an amount."""
    with about(f"[tolerances] {name} = {quoted(tolerance)}"):
        kind = SETTINGS[unstaged(name)[1]]
        if share := _per_cent(tolerance):
            width = share * value
        else:
            number, unit = units.split_quantity(tolerance, kind)
            if not unit and kind.si_unit:
                raise ValueError(f'give a percentage, or an amount with its unit: "{number:g} %"')
            # A difference, so that 10 °C is not 283 K.
            low, high = (
                units.convert(x, unit, kind) if unit else units.Amount(x) for x in (0, number)
            )
            width = high.value - low.value
            if kind is units.FLOW:
                width = float(volume_flow(high, duty.gas))
            elif kind is units.LOADING:
                width = float(high.per_actual_volume(duty.gas, duty.flow))
        if not 0 < width < value - (name == "gsd"):
            raise ValueError(
                f"must be positive and less than {value - (name == 'gsd'):.4g} {kind.si_unit}"
            )
    return width


class SizeTable(Table):
    stage: Count | None = key("Which stage to size, counted from 1.", 1)
    cut_size: ParticleSize | None = key("The cut size to reach.", "5 um")
    efficiency: Fraction | None = key("The efficiency to reach.", "85 %")
    pressure_drop: PressureDrop | None = key("The pressure drop to reach.", "1200 Pa")
    inlet_velocity: Velocity | None = key("The inlet velocity to reach.", "15 m/s")


class RoundingTable(Table):
    step: Annotated[float, quantity(units.THICKNESS), Field(ge=1e-4)] | None = key(
        "Round dimensions to multiples of this.", "10 mm"
    )
    stock: Annotated[
        dict[str, OneOrMore[Height]], keyed_by("dimension", LENGTHS, unknown_setting)
    ] = key(
        "The available stock sizes of each dimension.",
        {"finder_diameter": ["400 mm", "500 mm"]},
        {},
    )
