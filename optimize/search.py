"""The search for cyclones: a design space, its duties, models and constraints as one problem."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from optimize.constraints import Constraints
from optimize.problem import Outcome, Problem
from optimize.space import Space
from physics.arrays import Array, Values
from physics.operation import Duty
from physics.rating import rate_designs
from physics.registry import Models
from physics.stages import Line


class Effort(NamedTuple):
    """The size of the front, and of NSGA-II's run."""

    designs: int
    population: int
    generations: int


@dataclass(frozen=True)
class Search:
    """A design must hold under every duty; its worst figure among duties and models counts."""

    space: Space
    duties: tuple[Duty, ...]
    models: Models
    constraints: Constraints
    labels: tuple[str, ...] = ("",)  # one for each duty, added to its constraints' names

    @cached_property
    def problem(self) -> Problem:
        with np.errstate(all="ignore"):
            sample = self.space.design({}).cyclones.geometry
        firm = frozenset(name for name, _ in self.constraints.on_shape(sample))
        return Problem(self.space.variables, lambda x: self.outcome(self.space.design(x)), firm)

    @cached_property
    def _quantities(self) -> list[str]:
        kinds = ["penetration", *["cut_size"] * bool(self.constraints.max_cut_size)]
        kinds += ["cyclone_efficiency"] * bool(self.constraints.min_cyclone_efficiency)
        names = [f"{kind}:{model.key}" for kind in kinds for model in self.models.efficiency]
        return names + [f"pressure_drop:{model.key}" for model in self.models.pressure_drop]

    def outcome(self, design: Line) -> Outcome:
        penetrations: list[Values] = []
        pressure_drops: list[Values] = []
        excesses = [
            *self.constraints.on_shape(design.cyclones.geometry),
            *self.constraints.on_height(design.cyclones.geometry),
        ]
        for duty, label in zip(self.duties, self.labels, strict=True):
            rated = rate_designs(design, duty, self.models, self._quantities)
            operation = design.cyclones.under(duty)
            penetrations += [rated[name] for name in rated if name.startswith("penetration")]
            pressure_drops += [rated[name] for name in rated if name.startswith("pressure_drop")]
            limits = chain(
                self.constraints.on_duty(operation, self.models),
                self.constraints.on_performance(rated, duty.dust.loading),
            )
            excesses += [(name + label, excess) for name, excess in limits]
        return Outcome(penetrations, pressure_drops, excesses)

    def design_at(self, points: Array) -> Line:
        values = self.problem.values(points)
        if "count" in values:
            values["count"] = values["count"].round()
        return self.space.design(values)

    def performance(self, design: Line) -> tuple[Array, Array]:
        """Return the efficiency and the pressure drop that the search goes by."""
        penetrations, pressure_drops, _ = self.outcome(design)
        worst = [
            np.max(np.broadcast_arrays(*rows), axis=0) for rows in (penetrations, pressure_drops)
        ]
        return 1 - worst[0], worst[1]
