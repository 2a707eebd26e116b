"""The search for cyclones: a design space, its duties, models and constraints as one problem."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from operator import methodcaller
from typing import NamedTuple

import numpy as np

from optimize.constraints import Constraints, Excesses
from optimize.problem import Outcome, Problem
from optimize.space import Space
from physics.arrays import Array, Values
from physics.operation import Duty
from physics.passage import settled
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
    by_cost: bool = False  # the second objective is the annual cost, not the pressure drop

    @cached_property
    def problem(self) -> Problem:
        firm = frozenset(name for name, _ in self._on_shapes(self.space.sample))
        return Problem(self.space.variables, lambda x: self.outcome(self.space.design(x)), firm)

    @cached_property
    def _quantities(self) -> list[str]:
        kinds = ["penetration", *["cut_size"] * bool(self.constraints.max_cut_size)]
        kinds += ["cyclone_efficiency"] * bool(self.constraints.min_cyclone_efficiency)
        names = [f"{kind}:{model.key}" for kind in kinds for model in self.models.efficiency]
        names += [f"pressure_drop:{model.key}" for model in self.models.pressure_drop]
        return names + ["annual_cost"] * self.by_cost

    def _of_stage(self, index: int, excesses: Excesses) -> Excesses:
        place = f" in stage {index + 1}" if len(self.space.cyclones) > 1 else ""
        return ((name + place, excess) for name, excess in excesses)

    def _on_shapes(self, design: Line) -> Excesses:
        for index, part in self.space.cyclones.items():
            geometry = design.cyclone_stages[index].geometry
            yield from self._of_stage(index, self.constraints.on_shape(geometry, part.waived))

    def on_heights(self, design: Line) -> Excesses:
        for index in self.space.cyclones:
            geometry = design.cyclone_stages[index].geometry
            yield from self._of_stage(index, self.constraints.on_height(geometry))

    def on_flows(self, design: Line, duty: Duty) -> Excesses:
        """Return the limits on the velocities and the flow, for a duty that is settled."""
        for index, part in self.space.cyclones.items():
            operation = design.cyclone_stages[index].under(duty)
            models = self.models.each(methodcaller("at_stage", index))
            limits = self.constraints.on_duty(operation, models, part.inlet_velocity)
            yield from self._of_stage(index, limits)
        yield from self.constraints.on_flow(duty)

    def outcome(self, design: Line) -> Outcome:
        penetrations: list[Values] = []
        costs: list[Values] = []
        excesses = [*self._on_shapes(design), *self.on_heights(design)]
        for given, label in zip(self.duties, self.labels, strict=True):
            duty = settled(design, given, self.models)
            short = ["system_pressure_drop", "fan_pressure"] * bool(
                given.fan and not given.is_driven
            )
            rated = rate_designs(design, duty, self.models, self._quantities + short)
            penetrations += [rated[name] for name in rated if name.startswith("penetration")]
            if not self.by_cost:
                costs += [rated[name] for name in rated if name.startswith("pressure_drop")]
            elif not costs:  # a year is spent at the nominal duty
                costs = [rated["annual_cost"]]
            limits = chain(
                self.on_flows(design, duty), self.constraints.on_performance(rated, duty)
            )
            excesses += [(name + label, excess) for name, excess in limits]
        return Outcome(penetrations, costs, excesses)

    def design_at(self, points: Array) -> Line:
        values = self.problem.values(points)
        whole = {v.name: values[v.name].round() for v in self.space.variables if v.whole}
        return self.space.design(values | whole)

    def objectives(self, design: Line) -> tuple[Array, Array]:
        """Return the efficiency, and the pressure drop or annual cost, that the search goes by."""
        penetrations, costs, _ = self.outcome(design)
        worst = [np.max(np.broadcast_arrays(*rows), axis=0) for rows in (penetrations, costs)]
        return 1 - worst[0], worst[1]

    def performance(self, design: Line) -> tuple[Array, Array]:
        """Return the worst efficiency and pressure drop among the duties and models."""
        return (replace(self, by_cost=False) if self.by_cost else self).objectives(design)
