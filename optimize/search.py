"""The search for cyclones: a design space, its duties, models and constraints as one problem."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import chain
from operator import methodcaller
from typing import NamedTuple

import numpy as np

from optimize.constraints import Constraints, Excesses, against_plugging, on_outlets, wide_passages
from optimize.problem import TOLERANCE, Constraint, Kind, LogProblem, Outcome
from optimize.space import Space
from physics.arrays import Array, Values, as_row
from physics.line_quantities import dust_outlet_area
from physics.operation import Duty
from physics.passage import Passage, settled
from physics.practice import believable, needed_width
from physics.rating import rate_designs
from physics.registry import Models
from physics.stages import Line, staged


class Effort(NamedTuple):
    """The size of the front, and of NSGA-II's run."""

    designs: int
    population: int
    generations: int


class OperatingPoint(NamedTuple):
    """A duty, with the limits in its own actual volumes. The case's own duty has no name."""

    duty: Duty
    constraints: Constraints
    name: str = ""


class Rated(NamedTuple):
    """A batch's quantities at one operating point, with the duty that any fan settles on."""

    duty: Duty
    values: dict[str, Array]


@dataclass(frozen=True)
class Search:
    """A design must hold at every point; its worst figure among points and models counts.

    A constraint in `allowed` may be broken by so much, and by infinity it is dropped. Those in
    `yielding` are allowed as well if no design can keep them.
    """

    space: Space
    points: tuple[OperatingPoint, ...]
    models: Models
    by_cost: bool = False  # the second objective is the annual cost, not the pressure drop
    refine: bool = True  # whether SQP refines NSGA-II's front
    allowed: Mapping[Constraint, float] = field(default_factory=dict)
    yielding: Mapping[Constraint, float] = field(default_factory=dict)
    service: str | None = None  # what the cyclones are for, if the case says so
    unchosen: frozenset[Constraint] = frozenset()  # defaults that yield as preferred rules do

    @property
    def duties(self) -> tuple[Duty, ...]:
        return tuple(point.duty for point in self.points)

    @property
    def constraints(self) -> Constraints:
        return self.points[0].constraints

    @cached_property
    def problem(self) -> LogProblem:
        return LogProblem(self.space.variables, lambda x: self.outcome(self.space.design(x)))

    def allowing(self, more: Mapping[Constraint, float]) -> "Search":
        return replace(self, allowed={**self.allowed, **more})

    def limited(self, change: Callable[[Constraints], Constraints]) -> "Search":
        """Return the search with its limits changed alike at every operating point."""
        points = (point._replace(constraints=change(point.constraints)) for point in self.points)
        return replace(self, points=tuple(points))

    def of_stage(self, index: int, excesses: Excesses) -> Excesses:
        if len(self.space.cyclones) == 1:
            return excesses
        return ((replace(each, stage=index), g) for each, g in excesses)

    def on_shapes(self, design: Line) -> Excesses:
        for index, part in self.space.cyclones.items():
            geometry = design.cyclone_stages[index].geometry
            yield from self.of_stage(index, self.constraints.on_shape(geometry))
            if part.tubes:
                yield from self.of_stage(index, against_plugging(geometry))
            if "narrow-passage" in self.constraints.preferred:
                least = self._needed_widths[index]
                yield from self.of_stage(index, wide_passages(geometry, least, Kind.WARNING))

    @cached_property
    def _needed_widths(self) -> dict[int, float]:
        return {
            index: max(float(np.max(needed_width(duty.dust, index))) for duty in self.duties)
            for index in self.space.cyclones
        }

    def _solids_flux(
        self, design: Line, duty: Duty, index: int, rated: Mapping[str, Array]
    ) -> Values:
        """Return a stage's solids flux; far below its limit, that of all the dust that enters.

        The latter is never smaller, and needs no rating of its own.
        """
        stage, most = design.cyclone_stages[index], self.space.cyclones[index].max_solids_flux
        if not most or duty.dust.loading is None:
            return 0.0
        loading = rated.get(staged(index, "loading"), duty.dust.loading)
        entering = loading * duty.flow / dust_outlet_area(stage, duty)
        if not np.any(is_near := entering > 0.9 * most):
            return entering
        name = self.space.name_of(index, "solids_flux")
        caught = rate_designs(design, duty, self.models.best, [name], check=False)[name]
        return np.where(is_near, caught, entering)

    def on_flows(
        self,
        design: Line,
        duty: Duty,
        limits: Constraints,
        rated: Mapping[str, Array] | None = None,
    ) -> Excesses:
        """Return the limits on the flows of gas and solids, for a duty that is settled."""
        for index, part in self.space.cyclones.items():
            operation = design.cyclone_stages[index].under(duty)
            models = self.models.each(methodcaller("at_stage", index))
            low, high = part.inlet_velocity
            low = 0.0 if part.turns_down and limits is not self.constraints else low
            yield from self.of_stage(index, limits.on_duty(operation, models, (low, high)))
            flux = self._solids_flux(design, duty, index, rated or {})
            yield from self.of_stage(index, on_outlets(part, operation.finder_velocity, flux))
        yield from limits.on_flow(duty)

    def outcome(self, design: Line) -> Outcome:
        self.duties[0].dust.require_sizes("a search for the highest efficiency")
        passing = [f"penetration:{model.key}" for model in self.models.efficiency]
        drops = [f"pressure_drop:{model.key}" for model in self.models.pressure_drop]
        costs = ["annual_cost"] if self.by_cost else drops
        each, excesses = self.rated(design, [*passing, *costs])
        paying = each[:1] if self.by_cost else each  # a year is spent at the nominal duty
        return Outcome(
            [point.values[name] for point in each for name in passing],
            [point.values[name] for point in paying for name in costs],
            excesses,
        )

    def rated(
        self, design: Line, wanted: Sequence[str], compared: Models | None = None
    ) -> tuple[list[Rated], list[tuple[Constraint, Values]]]:
        """Return some quantities at each operating point, and every constraint with its g."""
        each = [self._at(point, design, wanted, compared) for point in self.points]
        excesses = chain(self.on_shapes(design), *(excesses for _, excesses in each))
        return [rated for rated, _ in each], [
            (replace(rule, yields=True) if rule in self.unchosen else rule, excess - allowance)
            for rule, excess in excesses
            if (allowance := self.allowed.get(rule, 0.0)) < np.inf
        ]

    def _at(
        self, point: OperatingPoint, design: Line, wanted: Sequence[str], compared: Models | None
    ) -> tuple[Rated, list[tuple[Constraint, Values]]]:
        limits, models = point.constraints, self.models
        duty = settled(design, point.duty, models)
        checks: dict[str, Callable[[Values], Excesses]] = {}
        escaping = {}  # each limited penetration, and the efficiency of the cyclones in it
        for model in models.efficiency:
            if limits.min_efficiency or limits.max_outlet_concentration or limits.emissions:
                escaping[f"penetration:{model.key}"] = f"cyclone_efficiency:{model.key}"
            if limits.max_cut_size:
                cut_size = duty.dust.as_stated("cut_size")
                checks[f"{cut_size}:{model.key}"] = partial(limits.on_cut_size, duty=duty)
            if limits.min_cyclone_efficiency:
                checks[f"cyclone_efficiency:{model.key}"] = limits.on_cyclone_efficiency
        for drop in models.pressure_drop:
            checks[f"pressure_drop:{drop.key}"] = limits.on_pressure_drop
        has_fixed_flow = point.duty.fan and not point.duty.is_driven
        fan = ["system_pressure_drop", "fan_pressure"] if has_fixed_flow else []

        names = [
            *escaping,
            *(escaping.values() if design.filter else ()),
            *checks,
            *limits.fines,
            *wanted,
            *fan,
        ]
        parts = self.space.cyclones.items()
        names += [staged(i, "loading") for i, part in parts if i and part.max_solids_flux]
        rated = rate_designs(design, duty, models, names, compared, check=False)
        excesses = [*self.on_flows(design, duty, limits, rated)]
        if self.service and point.duty.is_driven and any(m.best for m in models.pressure_drop):
            likely = self.on_flows(design, self._likely(design, duty), limits, rated)
            upper = {rule: g for rule, g in likely if rule.threshold and rule.threshold.upper}
            excesses = [(rule, upper.get(rule, g)) for rule, g in excesses]
        for name, of_cyclones in escaping.items():
            past_cyclones = 1 - rated[of_cyclones] if design.filter else rated[name]
            excesses += limits.on_penetration(believable(rated[name], past_cyclones), duty)
        excesses += limits.on_emissions({name: rated[name] for name in limits.fines})
        excesses += [each for name, check in checks.items() for each in check(rated[name])]
        if fan:
            short = np.log(rated["system_pressure_drop"] / rated["fan_pressure"])
            excesses.append((Constraint(Kind.FAN, "pressure", "the fan gives the pressure"), short))
        if point.name:
            excesses = [(replace(each, point=point.name), g) for each, g in excesses]
        return Rated(duty, rated), excesses

    def _likely(self, design: Line, duty: Duty) -> Duty:
        """Return a driven duty at the best estimate's flow, which is above the cautious one.

        One step from there is nearly exact, so a tenth is added to it in place of more steps.
        """
        assert duty.fan
        needed = Passage(design, duty, self.models.best).system_pressure_drop()
        square = as_row(needed / duty.flow**2)
        flow = duty.fan.meets(square, 0 * square, duty.gas.density) * duty.fan.share
        return duty.at_flow(flow + 0.1 * (flow - duty.flow))

    def broken(self, design: Line) -> dict[Constraint, float]:
        """Return the constraints that one design breaks, and by how much."""
        excesses = ((each, float(np.max(g))) for each, g in self.outcome(design).excesses)
        return {each: excess for each, excess in excesses if excess > 10 * TOLERANCE}

    def design_at(self, points: Array) -> Line:
        values = self.problem.values(points)
        whole = {v.name: values[v.name].round() for v in self.space.variables if v.whole}
        return self.space.design(values | whole)

    def objectives(self, design: Line) -> tuple[Array, Array]:
        """Return the objectives: the efficiency, and the pressure drop or the annual cost."""
        penetrations, costs, _ = self.outcome(design)
        worst = [np.max(np.broadcast_arrays(*rows), axis=0) for rows in (penetrations, costs)]
        return 1 - worst[0], worst[1]

    def performance(self, design: Line) -> tuple[Array, Array]:
        """Return the worst efficiency and pressure drop among the duties and models."""
        return (replace(self, by_cost=False) if self.by_cost else self).objectives(design)
