"""A vendor's quotation, as a stage or under [cyclone]."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

import cyclonelab.case as on_demand
from caution import Caution, assumption
from cyclonelab.case.tables.cyclone import CycloneTable
from cyclonelab.case.tables.gas import volume_flow
from cyclonelab.case.tables.settings import other_names
from cyclonelab.io import units
from cyclonelab.io.errors import InputError, about
from cyclonelab.io.fields import (
    DustDensity,
    Flow,
    Number,
    ParticleSize,
    PressureDrop,
    Reader,
    Table,
    key,
    quantity,
)
from cyclonelab.io.units import Amount
from physics.operation import Duty
from physics.vendor import USUAL_SLOPE, Quoted

CLAIMS = ("kind", "grade_efficiency", "cut_size", "slope", "pressure_drop", "quoted_at")
OTHER_NAMES = other_names(
    grade_efficiency="grade_curve efficiency_curve fractional_efficiency",
    cut_size="d50 cut_diameter cut_point",
    pressure_drop="dp pressure_loss",
)
_MOST_POINTS = 1000
Points = tuple[tuple[float, float], ...]  # sizes in m, and the fractions collected


def _points(pairs: Sequence[Any]) -> Points:
    """Read pairs of a size and an efficiency. Bare efficiencies are all per cent, or fractions."""
    if not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs):
        raise InputError("give pairs of a size and an efficiency", "wrong-type")
    sizes = [units.parse_quantity(size, units.PARTICLE_SIZE) for size, _ in pairs]
    typed = [units.split_quantity(share, units.FRACTION) for _, share in pairs]
    if {unit for _, unit in typed} - {"", "%"}:
        raise InputError("give each efficiency in % or as a fraction", "wrong-type")
    bare = [number for number, unit in typed if not unit]
    is_per_cent = any(number > 1 for number in bare)
    has_signs = len(bare) < len(typed)
    if not is_per_cent and has_signs and any(bare):
        raise InputError("some efficiencies have a % sign; give it to all of them", "ambiguous")
    if is_per_cent and (max(bare) < 2 or any(0 < number < 1 for number in bare)):
        raise InputError("per cent and fractions may be mixed; give each a % sign", "ambiguous")
    shares = [number / 100 if unit or is_per_cent else number for number, unit in typed]
    return _rising(sizes, shares)


def _rising(sizes: Sequence[float], shares: Sequence[float]) -> Points:
    if not 2 <= len(sizes) <= _MOST_POINTS:
        raise InputError(f"give 2 to {_MOST_POINTS} points, or else a cut_size", "invalid")
    points = tuple(sorted(zip(sizes, shares, strict=True)))
    if not all(0 <= share <= 1 for share in shares):
        raise InputError("an efficiency must lie between 0 and 100 %", "out-of-range")
    for (size, share), (larger, its_share) in pairwise(points):
        if size == larger:
            raise InputError(f"the size {1e6 * size:g} µm is given twice", "conflict")
        if its_share < share:
            raise InputError(
                f"the efficiency falls from {100 * share:g} % at {1e6 * size:g} µm to "
                f"{100 * its_share:g} % at {1e6 * larger:g} µm; it must rise with the size",
                "invalid",
            )
    if not any(0 < share < 1 for share in shares):
        raise InputError("give at least one efficiency between 0 and 100 %", "invalid")
    if 0 < points[0][1] == points[1][1]:
        raise InputError("the two finest sizes have one efficiency; add a finer size", "invalid")
    return points


def _read_points(path: Path) -> tuple[Points, list[Caution]]:
    table = on_demand.read_columns(path, None)
    sizes, shares = table.holding("size"), table.holding("efficiency")
    with about(path.name):
        if len(sizes) != 1 or len(shares) != 1:
            text = 'needs one column of sizes and one of efficiencies, as in "size (µm)" and'
            raise InputError(f'{text} "efficiency (%)"', "missing")
        if "aerodynamic" in sizes[0].meaning.traits:
            text = 'for aerodynamic sizes, head the column "size (µm)", and write'
            raise InputError(f'{text} `quoted_at.dust_density = "1000 kg/m3"`', "invalid")
        known = np.isfinite(sizes[0].values + shares[0].values)
        points = _rising(sizes[0].values[known].tolist(), shares[0].values[known].tolist())
    return points, table.cautions


def _points_or_file(value: Any) -> Points | str:
    if isinstance(value, dict):
        value = list(value.items())
    if not isinstance(value, str | list | tuple):
        raise InputError("give pairs of a size and an efficiency, or a file", "wrong-type")
    return value if isinstance(value, str) else _points(value)


class QuotedAt(Table):
    flow: Flow | None = key("The quoted flow through one unit.", "15000 m3/h")
    gas_density: Annotated[float, quantity(units.GAS_DENSITY)] | None = key(
        "The quoted density of the gas.", "1.2 kg/m3"
    )
    viscosity: Annotated[float, quantity(units.VISCOSITY)] | None = key(
        "The quoted viscosity of the gas.", "18.1 uPa s"
    )
    dust_density: DustDensity | None = key("The quoted particle density.", "2700 kg/m3")


class VendorTable(CycloneTable):
    """Any dimensions serve only to set our own estimate beside the vendor's figures."""

    grade_efficiency: (
        Annotated[Points | str, Reader(_points_or_file, lambda: {"type": ["array", "string"]})]
        | None
    ) = key(
        "The vendor's grade curve: pairs of size and efficiency, or a file with those columns.",
        [["2 um", "22 %"], ["5 um", "62 %"], ["10 um", "87 %"]],
    )
    cut_size: ParticleSize | None = key("The vendor's cut size, in place of a curve.", "4.5 um")
    slope: Annotated[Number, Field(ge=0.5, le=20)] | None = key(
        "The exponent m in efficiency = 1/(1 + (cut_size/d)^m); 2 by default.", 2.5
    )
    pressure_drop: PressureDrop = key("The vendor's pressure drop.", "1200 Pa", ...)
    quoted_at: QuotedAt = key(
        "The conditions of the quotation, for one unit; each is by default the case's.",
        {"flow": "15000 m3/h"},
        QuotedAt,
    )

    @model_validator(mode="after")
    def _one_curve(self) -> Self:
        if len(given := self.given("grade_efficiency", "cut_size")) != 1:
            code = "conflict" if given else "missing"
            raise InputError("give either the vendor's grade_efficiency or its cut_size", code)
        if self.slope and not self.cut_size:
            raise InputError("slope applies only to a cut_size; remove it", "conflict")
        if self.inlet_velocity:
            raise InputError("a vendor's unit takes [gas] flow, not an inlet_velocity", "conflict")
        return self

    def points(self, folder: Path) -> tuple[Points, list[Caution]]:
        """Return the quoted points, and any cautions about their file."""
        if not isinstance(curve := self.grade_efficiency, str):
            return curve or ((float(self.cut_size or 0), 0.5),), []
        with about("grade_efficiency"):
            return _read_points(folder / curve.replace("\\", "/"))

    def quoted(self, points: Points, nominal: Duty) -> Quoted:
        at, gas = self.quoted_at, nominal.gas
        density = at.gas_density or float(gas.density)
        flow = float(volume_flow(at.flow, gas) if at.flow else nominal.flow / (self.count or 1))
        if at.flow and at.flow != Amount(at.flow.value):  # by mass or by normal volume
            flow *= float(gas.density) / density
        sizes, shares = zip(*points, strict=True)
        return Quoted(
            sizes,
            shares,
            self.slope or USUAL_SLOPE,
            self.pressure_drop,
            flow,
            density,
            at.viscosity or float(gas.viscosity),
            at.dust_density or float(nominal.dust.density),
        )

    def notes(self) -> Iterator[Caution]:
        if lacking := [name.replace("_", " ") for name, value in self.quoted_at if not value]:
            text = (
                "The vendor's figures are taken to hold at the case's nominal conditions "
                f"({', '.join(lacking)}). Give quoted_at if they are for others."
            )
            yield assumption("quoted-at-nominal", text)
        if self.cut_size and not self.slope:
            text = f"The vendor's grade curve is taken as logistic, of slope {USUAL_SLOPE:g}."
            yield assumption("usual-slope", text)
        text = (
            "The vendor's sizes are taken as physical diameters. At other conditions, its figures "
            "are scaled at a constant Stokes number and Euler number, with no effect of loading."
        )
        yield assumption("vendor-scaled", text)
