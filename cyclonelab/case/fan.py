"""The [fan] and [[ducts]] tables."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from cyclonelab.io import units
from cyclonelab.io.errors import about, quoted
from cyclonelab.io.fields import Length, Share, Table, Thickness, one_of, quantity
from cyclonelab.io.tables import read_table
from physics.ducts import ROUGHNESSES, Duct
from physics.fan import Fan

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


class FanTable(Table):
    efficiency: Annotated[float, quantity(units.SHARE)] = 0.65
    curve: list[Point] | None = None
    file: str | None = None
    density: Annotated[float, quantity(units.GAS_DENSITY)] = 1.2
    speed: Speed = 1.0

    @model_validator(mode="after")
    def _one_curve(self) -> Self:
        if len(given := self.given("curve", "file")) > 1:
            raise ValueError("give curve or file, not both")
        if not given and (strays := {"density", "speed"} & self.model_fields_set):
            raise ValueError(f"{min(strays)} belongs to a curve; give curve or file")
        return self

    def fan(self, folder: Path) -> Fan | None:
        if not self.given("curve", "file"):
            return None
        with about("[fan] file" if self.file else "[fan] curve"):
            points = sorted(_read_curve(folder / self.file) if self.file else self.curve or [])
            if len(points) < 2 or any(a[0] == b[0] for a, b in pairwise(points)):
                raise ValueError("give two or more pairs of flow and pressure, at different flows")
        flows, pressures = zip(*points, strict=True)
        return Fan(flows, pressures, self.density, self.speed)


def _read_curve(path: Path) -> list[tuple[float, float]]:
    """Return the one column of flows and the one of pressures, told apart by their units."""
    table, _ = read_table(path, [], everything=True)
    columns = []
    for kind, example in ((units.FAN_FLOW, "flow (m3/h)"), (units.FAN_PRESSURE, "pressure (Pa)")):
        found = {title: unit for title in table if (unit := _unit_of(str(title), kind))}
        if len(found) != 1:
            raise ValueError(
                f"{path.name} needs exactly one column of {kind.name}, with its unit in the "
                f"heading, as in {quoted(example)}; it has {', '.join(map(quoted, table))}"
            )
        [(title, unit)] = found.items()
        with about(f"column {quoted(title)}"):
            columns.append(
                table[title]
                .dropna()
                .map(lambda x, k=kind, u=unit: units.parse_quantity(f"{x} {u}", k))
            )
    return [
        (columns[0][line], columns[1][line])
        for line in columns[0].index.intersection(columns[1].index)
    ]


def _unit_of(title: str, kind: units.Kind) -> str | None:
    words = title.replace("_m3_", " m3/").replace("_", " ").split()
    for unit in filter(None, [units.split_heading(title)[1], *words[-1:]]):
        try:
            units.parse_quantity(f"1 {unit}", kind)
        except ValueError:
            continue
        return unit
    return None


def _right_angles(bends: Any) -> Any:
    return [90] * bends if type(bends) is int and 0 <= bends <= 1000 else bends


class DuctTable(Table):
    diameter: Length
    length: Annotated[float, quantity(units.DUCT_LENGTH)]
    roughness: Thickness | None = None
    material: Annotated[str, one_of("material", _MATERIALS)] | None = None
    bends: Annotated[list[Annotated[Share, Field(le=180)]], BeforeValidator(_right_angles)] = []
    loss_coefficient: Share = 0.0

    @model_validator(mode="after")
    def _one_wall(self) -> Self:
        if len(self.given("roughness", "material")) > 1:
            raise ValueError("give roughness or material, not both")
        if (self.roughness or 0) > self.diameter / 10:
            raise ValueError("the roughness is over a tenth of the diameter; check its unit")
        return self

    def duct(self) -> Duct:
        usual = ROUGHNESSES[_MATERIALS[self.material or "galvanised"]]
        roughness = usual if self.roughness is None else self.roughness
        return Duct(self.diameter, self.length, roughness, tuple(self.bends), self.loss_coefficient)
