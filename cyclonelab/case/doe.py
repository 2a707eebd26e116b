"""The [doe] table."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

import doe
from cyclonelab.case.settings import SETTINGS, with_stages
from cyclonelab.io import units
from cyclonelab.io.errors import about, quoted
from cyclonelab.io.fields import (
    AnyNumberOf,
    Count,
    Fraction,
    OneOrMore,
    Positive,
    Ratio,
    Table,
    keyed_by,
    one_of,
)
from physics.arrays import Values
from physics.families import ANY_DIMENSIONS
from physics.stages import Line, unstaged

_PAPER_FACTORS = ("inlet_height", "inlet_width", "finder_diameter")
_ROUND_FACTORS = ("inlet_diameter", "finder_diameter", "total_height")
_CELL_FACTORS = ("diameter", "finder_diameter", "turns")
_FILTER_FACTORS = ("fiber_diameter", "packing", "face_velocity")


def _names_as_table(factors: Any) -> Any:
    """Read a list of names as those factors at the default spread, with dimensions as ratios."""
    if not isinstance(factors, list) or not all(isinstance(name, str) for name in factors):
        return factors
    return {
        f"{name}_ratio" if unstaged(name)[1] in ANY_DIMENSIONS else name: None for name in factors
    }


def _goal(goal: Any) -> Any:
    numbers = goal if isinstance(goal, list) else [goal]
    if goal not in ("max", "min") and not all(type(x) in (int, float) for x in numbers):
        raise ValueError('give "max", "min", or plain numbers in the unit of the column')
    return goal


class DoeTable(Table):
    factors: Annotated[
        dict[str, Any], keyed_by("factor", with_stages(SETTINGS)), BeforeValidator(_names_as_table)
    ] = {}
    ratios: Annotated[dict[str, list[Ratio]], keyed_by("dimension", ANY_DIMENSIONS)] = {}
    spread: Fraction = 0.05
    hold: Annotated[str, one_of("quantity to hold", ("flow", "inlet_velocity"))] = "flow"
    responses: OneOrMore[str] | None = None
    model: str | None = None
    terms: list[str] = []
    order: Count | None = None
    categorical: AnyNumberOf[str] = []
    transform: str | None = None
    reduce: Annotated[bool, Field(strict=True)] = False
    goals: dict[str, Annotated[Any, AfterValidator(_goal)]] = {}
    weights: dict[str, Positive] = {}
    design: str = "factorial"
    levels: Count | None = None
    runs: Annotated[int, Field(strict=True)] | None = None
    resolution: Count | None = None
    generators: str | None = None
    star: str = "inscribed"
    centre_points: Annotated[int, Field(strict=True)] | None = None
    replicates: Count = 1
    blocks: Count = 1
    whole_plot: OneOrMore[str] | None = None

    def plan(self, seed: int) -> "doe.Plan":
        names = [part.name for part in fields(doe.Plan) if part.name != "seed"]
        options = {name: getattr(self, name) for name in names}
        options["whole_plot"] = tuple(self.whole_plot or ())
        return doe.Plan(**options, seed=seed)

    def responses_of(self, line: Line) -> list[str]:
        usual = [
            "efficiency",
            "pressure_drop",
            "cut_size" if line.has_cyclones else "most_penetrating_size",
        ]
        return self.responses or usual

    def levels_of(self, own: Mapping[str, Values]) -> dict[str, list[float]]:
        """Return each factor's low and high values, or all its levels, in SI units."""
        given = self.factors | {f"{name}_ratio": span for name, span in self.ratios.items()}
        usual = _CELL_FACTORS if "turns" in own else _PAPER_FACTORS
        usual = _ROUND_FACTORS if "inlet_diameter" in own else usual
        usual = usual if "diameter" in own else _FILTER_FACTORS
        given = given or _names_as_table(list(usual))
        rivals = [("flow", "inlet_velocity"), ("face_velocity", "filter_area")]
        rivals += [(name, f"{name}_ratio") for name in ANY_DIMENSIONS]
        for first, second in rivals:
            if first in given and second in given:
                raise ValueError(f"[doe] {first} and {second} fix each other; vary only one")
        levels = {}
        for name, value in given.items():
            with about(f"[doe.factors] {name}" + ("" if value is None else f" = {quoted(value)}")):
                levels[name] = self._values(name, value, own)
        return levels

    def _values(self, name: str, value: Any, own: Mapping[str, Values]) -> list[float]:
        if isinstance(value, list):
            values = [units.parse_quantity(item, SETTINGS[unstaged(name)[1]]) for item in value]
        elif value is not None and not str(value).strip().endswith("%"):
            raise ValueError('give [low, high], a list of levels, or a spread such as "10 %"')
        elif name not in own:
            raise ValueError("the case gives it no value to vary around; give [low, high]")
        else:
            spread = self.spread if value is None else units.parse_quantity(value, units.FRACTION)
            values = [float(own[name]) * (1 - spread), float(own[name]) * (1 + spread)]
        if name.endswith("count") and any(count != round(count) for count in values):
            raise ValueError("give whole numbers, as in count = [1, 3]")
        if name == "gsd" and min(values, default=2) <= 1:
            raise ValueError("must stay above 1")
        return values
