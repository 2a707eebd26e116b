"""The [fan] and [[ducts]] tables."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from caution import Caution
from cyclonelab.io import fans, tables, units
from cyclonelab.io.errors import InputError, about
from cyclonelab.io.fields import Length, Positive, Share, Table, Thickness, key, one_of, quantity
from cyclonelab.io.numbers import DECIMALS
from physics.plant.ducts import ROUGHNESSES, Duct
from physics.plant.fan import Curve, Fan

Point = tuple[
    Annotated[float, quantity(units.FAN_FLOW)], Annotated[float, quantity(units.FAN_PRESSURE)]
]
Speed = Annotated[float, quantity(units.COEFFICIENT), Field(ge=0.1, le=3)]

_MATERIALS = {name: name for name in ROUGHNESSES} | {
    "galvanized": "galvanised",
    "galvanised steel": "galvanised",
    "galvanized steel": "galvanised",
    "spiral": "galvanised",
    "pvc": "plastic",
    "flex": "hose",
    "flexible": "hose",
    "flex hose": "hose",
    "flexible hose": "hose",
}


def _without_rpm(speed: Any) -> Any:
    return fans.stated_speed(f"{speed} rpm") or speed if isinstance(speed, str) else speed


class StatedFan(NamedTuple):
    fan: Fan | None
    cautions: list[Caution]


class FanTable(Table):
    efficiency: Annotated[float, quantity(units.SHARE)] = key(
        "The fan efficiency, as air power divided by shaft power; if stated, it is used "
        "instead of a file's power column.",
        "70 %",
        0.65,
    )
    curve: list[Point] | None = key(
        "Pairs of flow and static pressure, joined by straight lines.",
        [["0 m3/h", "3500 Pa"], ["8000 m3/h", "3000 Pa"], ["14000 m3/h", "1000 Pa"]],
    )
    file: str | None = key(
        "A table of flow and pressure, and perhaps power, with units in its headings.", "fan.csv"
    )
    sheet: str | None = key("The sheet of the workbook that holds the curve.", "Curve")
    decimal: Annotated[str, one_of("decimal mark", DECIMALS)] | None = key(
        "The file's decimal mark, where its numbers do not show it.", "comma"
    )
    rpm: Annotated[Positive, BeforeValidator(_without_rpm)] | None = key(
        "The speed of the curve to take from a file that has several.", 2900
    )
    density: Annotated[float, quantity(units.GAS_DENSITY)] = key(
        "The density of the gas for which the curve is given.", "1.2 kg/m3", 1.2
    )
    speed: Speed = key("The running speed divided by the curve's speed.", 1.1, 1.0)

    @model_validator(mode="before")
    @classmethod
    def _few_points(cls, data: Any) -> Any:
        curve = data.get("curve") if isinstance(data, dict) else None
        if isinstance(curve, list) and len(curve) > fans.MOST_POINTS:
            raise ValueError(f"curve has more than the limit of {fans.MOST_POINTS:,} points")
        return data

    @model_validator(mode="after")
    def _one_curve(self) -> Self:
        if len(given := self.given("curve", "file")) > 1:
            raise InputError("give curve or file, not both", "conflict")
        if not self.file and (strays := self.given("sheet", "decimal", "rpm")):
            reason = f"{strays[0]} says how to read a file; give file, or remove it"
            raise InputError(reason, "conflict")
        if not given and (unused := {"density", "speed"} & self.model_fields_set):
            raise ValueError(f"{min(unused)} applies only to a fan curve; give curve or file")
        return self

    def fan(self, folder: Path) -> StatedFan:
        if not self.given("curve", "file"):
            return StatedFan(None, [])
        with about(f"[fan] file: {self.file}" if self.file else "[fan] curve"):
            curve, cautions = Curve(tuple(sorted(self.curve or ()))), list[Caution]()
            if self.file:
                path, options = folder / self.file, tables.ReadOptions(self.sheet, self.decimal)
                with_power = "efficiency" not in self.model_fields_set
                curve, cautions = fans.read_fan(path, options, self.rpm, self.density, with_power)
            points, powers, shares = curve
            if len(points) < 2 or any(a[0] == b[0] for a, b in pairwise(points)):
                raise ValueError("give two or more pairs of flow and pressure, at different flows")
        flows, pressures = zip(*points, strict=True)
        fan = Fan(flows, pressures, self.density, self.speed, powers=powers, efficiencies=shares)
        return StatedFan(fan, cautions)


def _right_angles(bends: Any) -> Any:
    return [90] * bends if type(bends) is int and 0 <= bends <= 1000 else bends


class DuctTable(Table):
    diameter: Length = key("The duct's inside diameter.", "450 mm", ...)
    length: Annotated[float, quantity(units.DUCT_LENGTH)] = key("The duct's length.", "25 m", ...)
    roughness: Thickness | None = key("The wall's roughness, in place of a material.", "0.15 mm")
    material: Annotated[str, one_of("material", _MATERIALS)] | None = key(
        "The wall's material, which sets its roughness; galvanised by default.", "steel"
    )
    bends: Annotated[list[Annotated[Share, Field(le=180)]], BeforeValidator(_right_angles)] = key(
        "The number of 90° bends, or a list of angles in degrees.", [90, 45], []
    )
    loss_coefficient: Share = key("Any further loss, in velocity heads.", 1.5, 0.0)

    @model_validator(mode="after")
    def _one_wall(self) -> Self:
        if len(self.given("roughness", "material")) > 1:
            raise InputError("give roughness or material, not both", "conflict")
        if (self.roughness or 0) > self.diameter / 10:
            raise ValueError("the roughness is over a tenth of the diameter; check its unit")
        return self

    def duct(self) -> Duct:
        usual = ROUGHNESSES[_MATERIALS[self.material or "galvanised"]]
        roughness = usual if self.roughness is None else self.roughness
        return Duct(self.diameter, self.length, roughness, tuple(self.bends), self.loss_coefficient)
