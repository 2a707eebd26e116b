"""The [doe] table."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

import doe
from caution.names import quoted
from cyclonelab.case.tables.cyclone import NOT_ZERO
from cyclonelab.case.tables.settings import (
    OF_CYCLONES,
    SETTINGS,
    rivals,
    unknown_setting,
    with_stages,
)
from cyclonelab.io import units
from cyclonelab.io.errors import InputError, about
from cyclonelab.io.fields import (
    AnyNumberOf,
    Count,
    Fraction,
    OneOrMore,
    Positive,
    Ratio,
    Table,
    key,
    keyed_by,
    one_of,
)
from physics.arrays import Values
from physics.cyclone.dimensions import ANY_DIMENSIONS, MAY_BE_ZERO
from physics.quantities import Quantity
from physics.stages import Line, no_dimensions, separators

_PAPER_FACTORS = ("inlet_height", "inlet_width", "finder_diameter")
_ROUND_FACTORS = ("inlet_diameter", "finder_diameter", "total_height")
_CELL_FACTORS = ("diameter", "finder_diameter", "turns")
_FILTER_FACTORS = ("fiber_diameter", "packing", "face_velocity")


def _names_as_table(factors: Any) -> Any:
    """Read a list of names as those factors at the default spread, with dimensions as ratios."""
    if not isinstance(factors, list) or not all(isinstance(name, str) for name in factors):
        return factors
    return dict.fromkeys(
        f"{name}_ratio" if Quantity.named(name).base in ANY_DIMENSIONS else name for name in factors
    )


def _goal(goal: Any) -> Any:
    numbers = goal if isinstance(goal, list) else [goal]
    if goal not in ("max", "min") and not all(type(x) in (int, float) for x in numbers):
        raise ValueError('give "max", "min", or plain numbers in the unit of the column')
    return goal


def _star(star: Any) -> Any:
    if type(star) not in (str, int, float):
        raise ValueError('give a name such as "orthogonal", or a number such as 1.5')
    return star


class DoeTable(Table):
    factors: Annotated[
        dict[str, Any],
        keyed_by("factor", with_stages(SETTINGS), unknown_setting),
        BeforeValidator(_names_as_table),
    ] = key(
        "What to vary: a list of names, or a table of ranges, levels or spreads.",
        {"finder_diameter_ratio": [0.4, 0.6]},
        {},
    )
    ratios: Annotated[
        dict[str, list[Ratio]], keyed_by("dimension", ANY_DIMENSIONS, unknown_setting), NOT_ZERO
    ] = key(
        "Dimensions to vary as ratios to the diameter, each with its range or levels.",
        {"finder_diameter": [0.4, 0.6]},
        {},
    )
    spread: Fraction = key(
        "How far a factor without a range varies around the case's own value.", "5 %", 0.05
    )
    hold: Annotated[str, one_of("quantity to hold", ("flow", "inlet_velocity"))] = key(
        "Whether the flow or the inlet velocity stays the same in every run.", "flow", "flow"
    )
    responses: OneOrMore[str] | None = key("The columns of the rating to analyse.", ["efficiency"])
    model: str | None = key(
        "The model to fit: linear, interaction, quadratic or factorial.", "quadratic"
    )
    terms: list[str] = key("The terms of the model, such as A, A:B and A^2.", ["A", "A:B"], [])
    order: Count | None = key("The highest order of interaction.", 2)
    categorical: AnyNumberOf[str] = key(
        "The numeric factors to treat as categorical.", ["count"], []
    )
    transform: str | None = key("The transformation of the responses: log or box-cox.", "log")
    reduce: Annotated[bool, Field(strict=True)] = key(
        "Whether to drop the terms that are not significant at 5 %.", True, False
    )
    goals: dict[str, Annotated[Any, AfterValidator(_goal)]] = key(
        "Each response's goal: max, min, a target, or limits in its column's unit.",
        {"efficiency": "max"},
        {},
    )
    weights: dict[str, Positive] = key(
        "The relative importance of each response's goal.", {"efficiency": 2}, {}
    )
    design: str = key(
        "The kind of design, such as factorial, box-behnken or latin-hypercube.",
        "factorial",
        "factorial",
    )
    levels: Count | None = key("The number of levels of each factor that is given as a range.", 3)
    runs: Annotated[int, Field(strict=True)] | None = key(
        "The number of runs, before replicates and added centre points.", 16
    )
    resolution: Count | None = key("The minimum resolution of a fractional design.", 4)
    generators: str | None = key(
        "The generators of a fractional design, one for each factor.", "a b c abc"
    )
    star: Annotated[str | float, BeforeValidator(_star)] = key(
        "A composite design's star points: inscribed, faced, circumscribed, "
        "rotatable, orthogonal, or their distance from the centre in coded units.",
        "faced",
        "inscribed",
    )
    centre_points: Annotated[int, Field(strict=True)] | None = key(
        "The number of runs at the centre of the ranges.", 3
    )
    replicates: Count = key("How many times the whole design is run.", 2, 1)
    blocks: Count = key("The number of blocks into which the runs are split.", 2, 1)
    whole_plot: OneOrMore[str] | None = key(
        "The factors that are hard to change, for a split plot.", ["temperature"]
    )

    def plan(self, seed: int) -> "doe.Plan":
        names = [part.name for part in fields(doe.Plan) if part.name in type(self).model_fields]
        options = {name: getattr(self, name) for name in names}
        options["whole_plot"] = tuple(self.whole_plot or ())
        return doe.Plan(**options, seed=seed)

    def responses_of(self, line: Line, has_sizes: bool = True) -> list[str]:
        usual = [
            "efficiency",
            "pressure_drop",
            "cut_size" if separators(line) else "most_penetrating_size",
        ]
        return self.responses or (usual if has_sizes else usual[1:])

    def levels_of(self, own: Mapping[str, Values]) -> dict[str, list[float]]:
        """Return each factor's low and high values, or all its levels, in SI units."""
        given = self.factors | {f"{name}_ratio": span for name, span in self.ratios.items()}
        usual = _CELL_FACTORS if "turns" in own else _PAPER_FACTORS
        usual = _ROUND_FACTORS if "inlet_diameter" in own else usual
        usual = usual if "diameter" in own else _FILTER_FACTORS
        if "count" in own and "diameter" not in own:  # a vendor's unit
            of_shape = [name for name in given if name in OF_CYCLONES and name != "count"]
            if of_shape or not given:
                raise no_dimensions("an experiment on the shape")
        given = given or _names_as_table(list(usual))
        for first, second in rivals(given):
            text = f"[doe] {first} and {second} are not independent; vary only one"
            raise InputError(text, "conflict")
        levels = {}
        for name, value in given.items():
            with about(f"[doe.factors] {name}" + ("" if value is None else f" = {quoted(value)}")):
                levels[name] = self._values(name, value, own)
        return levels

    def _values(self, name: str, value: Any, own: Mapping[str, Values]) -> list[float]:
        base = Quantity.named(name).base
        if isinstance(value, list):
            values = [units.parse_quantity(item, SETTINGS[base]) for item in value]
        elif value is not None and not str(value).strip().endswith("%"):
            raise ValueError('give [low, high], a list of levels, or a spread such as "10 %"')
        elif name not in own or (base.removesuffix("_ratio") in MAY_BE_ZERO and not own[name]):
            raise ValueError("the case gives it no value to vary around; give [low, high]")
        else:
            spread = self.spread if value is None else units.parse_quantity(value, units.FRACTION)
            values = [float(own[name]) * (1 - spread), float(own[name]) * (1 + spread)]
        if base == "count" and any(count != round(count) for count in values):
            raise ValueError("give whole numbers, as in count = [1, 3]")
        if name == "gsd" and min(values, default=2) < 1:
            raise ValueError("must stay at 1 or above")
        return values
