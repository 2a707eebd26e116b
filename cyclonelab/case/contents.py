"""The physical objects that a case's tables describe: its duties, stages, models and limits."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

import cyclonelab.case as on_demand
from caution import Caution, assumptions, at_points, without_assumptions
from caution.errors import faults_of, refusal, refuse
from cyclonelab.case.duty import BY_MASS, DataSheet
from cyclonelab.case.limits import Stated, stated_limits
from cyclonelab.case.schema import Tables
from cyclonelab.case.service import Assumed, assumed_keys, service_notes
from cyclonelab.case.stages import Stages
from cyclonelab.case.tables.cyclone import NO_DIAMETER, require_buildable
from cyclonelab.case.tables.doe import DoeTable
from cyclonelab.case.tables.emission import EmissionTable, Permit
from cyclonelab.case.tables.fan import StatedFan
from cyclonelab.case.tables.models import best_models
from cyclonelab.case.tables.optimize import MOST_UNASKED
from cyclonelab.case.tables.plant import RoundingTable, SizeTable, half_widths, require_installed
from cyclonelab.case.tables.settings import settings_of
from cyclonelab.io.dusts.options import Reading
from cyclonelab.io.errors import about
from cyclonelab.io.units import Amount
from physics import correlations
from physics.arrays import Values
from physics.cyclone.dimensions import Inlet
from physics.cyclone.geometry import Shape
from physics.dust import Distribution
from physics.gas import Gas
from physics.operation import Duty
from physics.passage import settled
from physics.registry import Models, by_stage
from physics.stages import Design, Line

if TYPE_CHECKING:
    from optimize.search import Effort, Search

Purpose: TypeAlias = Literal["rate", "optimize", "size", "doe"] | None  # the command to come


@dataclass(frozen=True, repr=False)
class Contents:
    """What a case describes. Each part is built when it is first asked for."""

    name: str
    data: dict[str, Any]
    _folder: Path
    _tables: Tables
    _fitted: Models | None = None  # surrogates of the user's runs, in place of [models]

    @cached_property
    def _sizes(self) -> Reading[Distribution]:
        return self._tables.dust.read(self._folder)

    @cached_property
    def _emission(self) -> EmissionTable | None:
        table, outlet = self._tables.emission, self._tables.optimize.max_outlet_concentration
        if table is None and outlet and outlet.reference:  # its basis then gives the column
            return EmissionTable(dry=outlet.reference.dry)
        return table

    @cached_property
    def _permit(self) -> Permit | None:
        with about("[emission]"):
            table = self._emission
            return table.permit(self._tables.gas.mole_fractions) if table else None

    @property
    def emission_basis(self) -> str:
        return self._permit.words if self._permit else ""

    @cached_property
    def _fan(self) -> StatedFan:
        return self._tables.fan.fan(self._folder)

    @cached_property
    def _flow_by_velocity(self) -> float | None:
        """Return the flow in m³/s that an inlet velocity gives, in the cyclones as stated."""
        for index, table in self.stages.cyclones.items():
            if table.inlet_velocity and table.diameter:
                with self.stages.about(index):
                    stage = table.stage({})
                return float(table.inlet_velocity * stage.geometry.inlet_area * stage.count)
        return None

    @cached_property
    def _sheet(self) -> DataSheet:
        tables = self._tables
        plant = {
            "fan_efficiency": tables.fan.efficiency,
            "ducts": tuple(table.duct() for table in tables.ducts),
            "fan": self._fan.fan,
            "permit": self._permit and self._permit.basis,
            "prices": tables.cost.prices() if tables.cost else None,
            "_diplegs": bool(tables.optimize.practice and tables.optimize.practice.diplegs),
        }
        moisture = tables.emission.moisture if tables.emission else None
        gas = tables.gas
        if flow := self._flow_by_velocity:
            gas = gas.model_copy(update={"flow": Amount(flow)})
        return DataSheet(gas, tables.dust, self._sizes.distribution, plant, moisture)

    @cached_property
    def duty(self) -> Duty:
        """Return the gas, dust and flow in SI units; with a fan, at the operating point."""
        duty = self.duties["nominal"]
        if not (duty.is_driven and self.is_sized):
            return duty
        return duty.at_flow(np.ravel(settled(self.line, duty, self.models).flow)[0])

    @cached_property
    def duties(self) -> dict[str, Duty]:
        """Return the case's own duty, and each operating point's, before a fan settles them."""
        points = self._tables.operating_points
        if "nominal" in points:
            raise ValueError(
                '[operating_points] "nominal" is reserved for the design conditions; choose '
                "another name"
            )
        if any(
            table.inlet_velocity and not table.diameter for table in self.stages.cyclones.values()
        ):
            raise refusal(NO_DIAMETER)
        duties = {"nominal": self._sheet.duty({})}
        faults = []
        for name, point in points.items():
            try:
                with about(f"[operating_points.{name}]"):
                    duties[name] = self._sheet.duty_at(point, self._emission)
            except ValueError as error:
                faults += [f._replace(place=("operating_points", name)) for f in faults_of(error)]
        refuse(faults)
        return duties

    @cached_property
    def stages(self) -> Stages:
        nominal = partial(getattr, self, "_duty_as_stated")
        return replace(self._tables.line(), folder=self._folder, nominal=nominal)

    @property
    def _installed(self) -> dict[int, int]:
        """Return the stated number in parallel, of each stage that has one."""
        each = enumerate(self.stages.tables)
        return {i: table.count or 1 for i, table in each if hasattr(table, "count")}

    def _require_installed(self, searched: Mapping[int, tuple[float, float]]) -> None:
        each = [searched.get(index, (count, count)) for index, count in self._installed.items()]
        require_installed(self._tables.operating_points, each)

    def _points_within(self, changes: Mapping[int, Mapping[str, Any]]) -> dict[str, Any]:
        """Return the operating points that must change, if the stages get fewer cyclones."""
        counts = (changes.get(i, {}).get("count") or own for i, own in self._installed.items())
        most, points = max(counts, default=1), self._tables.operating_points
        if not any("count" in keys for keys in changes.values()):
            return {}
        return {
            name: self.data["operating_points"][name] | {"count": most}
            for name, point in points.items()
            if point.count and point.count > most
        }

    @property
    def has_cyclones(self) -> bool:
        return bool(self.stages.cyclones)

    @property
    def has_filter(self) -> bool:
        return bool(self.stages.filters)

    @property
    def shape(self) -> Shape:
        """Return the shape of the first stage of cyclones."""
        return next(iter(self.stages.shapes.values()), Shape())

    @property
    def is_sized(self) -> bool:
        return all(table.diameter for table in self.stages.cyclones.values())

    @cached_property
    def line(self) -> Line:
        """Return the case's own stages."""
        line = self.stages.vary({}, self.duties["nominal"])[0]
        for index, stage in line.cyclone_stages.items():
            with self.stages.about(index):
                require_buildable(stage.geometry)
        return line

    @cached_property
    def design(self) -> Design:
        """Return the case's first cyclones, and its first filter; `line` has every stage."""
        return Design.of(self.line)

    def vary(self, settings: Mapping[str, Values]) -> tuple[Line, Duty]:
        """Return a batch of lines and duties around the case's."""
        line, duty = self._varied(settings)
        if duty.is_driven and self.models.are_slow:
            correlations.cfd.solve_ahead([(line, duty, self.models)])
        return line, settled(line, duty, self.models)

    def _varied(self, settings: Mapping[str, Values]) -> tuple[Line, Duty]:
        """Return that batch before any fan's flow is found, which with `cfd` takes long."""
        return self.stages.vary(settings, self._sheet.duty(settings))

    @cached_property
    def models(self) -> Models:
        table, each = self._tables.models, dict[int, Models]()
        made: dict[str, Models] = {}  # stages alike share their models, and so their columns
        for index, shape in self.stages.shapes.items():
            with self.stages.about(index):
                best = best_models(table, self.stages.cyclones[index].models, shape, self._folder)
            each[index] = made.setdefault(repr([m.identity for m in best.every]), best)
        if not each:
            return Models((), ())
        if len(made) > 1:
            best = by_stage([each.get(index) for index in range(len(self.stages.tables))])
        service = self._tables.optimize.practice
        usual = service.confidence if service else None
        return self._fitted or table.headline(best if len(made) > 1 else each[min(each)], usual)

    def beside(self, others: Callable[[Inlet, bool], Models]) -> Models:
        """Return the chosen models, and some others that fit the inlet."""
        own = self.models | self.models.best
        # The columns of consensus hold the interval of the headline, so they follow a calibration.
        own |= own.best.each(lambda m: replace(m, name="consensus") if m.is_default else m)
        if not self.has_cyclones:
            return own
        fitting = others(self.shape.inlet_type, bool(self.shape.vanes))
        for shape in self.stages.shapes.values():
            fitting = fitting.for_inlet(shape.inlet_type, bool(shape.vanes))
        return own | fitting

    @cached_property
    def compared_models(self) -> Models:
        """Return the chosen models and those that cross-check them."""
        return self.beside(Models.standard)

    @cached_property
    def shown_models(self) -> Models:
        """Return the compared models, those made for plants, and those that give an interval."""
        others = self.beside(Models.for_plants) | self.beside(Models.with_interval)
        return self.compared_models | others

    @property
    def confidence(self) -> float | None:
        return self._tables.models.confidence or self.assumed_confidence

    @property
    def service(self) -> str | None:
        return self._tables.optimize.service

    @cached_property
    def assumed(self) -> Assumed:
        """Return the keys of [optimize] that the service sets, for each stage of cyclones."""
        return assumed_keys(self._tables.optimize, self.stages, self._duty_as_stated)

    @property
    def _duty_as_stated(self) -> Duty:
        """Return the case's own duty, at any flow if that is still to be found."""
        return self.duties["nominal"] if self.states_flow or self._fan.fan else self.unit_duty

    @property
    def assumed_confidence(self) -> float | None:
        """Return the service's confidence, if the case states none and a model has an interval."""
        service = self._tables.optimize.practice
        if not service or self._tables.models.confidence:
            return None
        return service.confidence if any(model.best for model in self.models.every) else None

    @property
    def service_notes(self) -> list[str]:
        if not self.service:
            return []
        table, duty = self._tables.optimize, self._duty_as_stated
        return list(service_notes(table, self.assumed, duty, self.assumed_confidence))

    @property
    def limits(self) -> dict[str, Stated]:
        table, permit = self._tables.optimize, self._permit
        each = {name: table.limits(d, permit) for name, d in self.duties.items()}
        dust = self.duties["nominal"].dust
        return stated_limits(
            each, table, self.stages, self.data, self.emission_basis, dust, self.assumed
        )

    @property
    def rule_sets(self) -> list[str]:
        """Return the rule sets that [optimize] constraints names, or else the service's."""
        table = self._tables.optimize
        is_tangential = any(shape.inlet_type != "axial" for shape in self.stages.shapes.values())
        if table.constraints is None and table.practice and is_tangential:
            return list(table.practice.constraints)
        return list(table.constraints or ())

    @property
    def notes(self) -> list[str]:
        tables = self._tables
        notes = assumptions(tables.gas.notes()) + self._sizes.notes + tables.dust.notes()
        loadings = [tables.dust.loading, *(p.loading for p in tables.operating_points.values())]
        notes += [BY_MASS.text] if any(each and each.is_share for each in loadings) else []
        notes += assumptions(self._sheet.notes())
        notes += assumptions(n for table in self.stages.cyclones.values() for n in table.notes())
        notes += assumptions(self.stages.vendor_notes())
        notes += assumptions(self._fan.cautions)
        notes += assumptions(tables.cost.notes() if tables.cost else [])
        return list(dict.fromkeys(notes + self.service_notes))

    @property
    def cautions(self) -> list[Caution]:
        gas, points = self._tables.gas, self._tables.operating_points
        own = {name: gas.of_composition(point.composition) for name, point in points.items()}
        each = {name: own.get(name, gas).cautions(duty.gas) for name, duty in self.duties.items()}
        found = at_points(each) + self.input_cautions
        if service := self._tables.optimize.practice:
            found += service.advice
        if self._tables.tolerances and self.models.are_slow:
            text, remedy = (
                "[tolerances] would need thousands of CFD solutions.",
                "Use the consensus model for a tolerance analysis.",
            )
            found.append(Caution("tolerances-left-out", f"{text} {remedy}", remedy, "note"))
        return found

    @property
    def input_cautions(self) -> list[Caution]:
        """Return the cautions that hold for any design and gas: those of the files and prices."""
        costs = self._tables.cost.cautions() if self._tables.cost else []
        fan = without_assumptions(self._fan.cautions)
        return self._sizes.cautions + self.models.cautions + costs + fan

    def applicable(self, cautions: Iterable[Caution]) -> list[Caution]:
        """Return the cautions without those that do not apply in the case's service."""
        service = self._tables.optimize.practice
        ignored = set(service.ignored) - set(self.rule_sets) if service else ()
        return [caution for caution in cautions if caution.code not in ignored]

    def gas_cautions(self, gas: Gas) -> list[Caution]:
        return self._tables.gas.cautions(gas)

    @property
    def _resolution(self) -> float:
        """Return that of [models.constants.cfd]; of the stages' own, the finest."""
        usual = self._tables.models.resolution or 1.0
        own = (stage.models and stage.models.resolution for stage in self.stages.cyclones.values())
        return max((each or usual for each in own), default=usual)

    def require_quick_models(self) -> None:
        if self.models.are_slow:
            raise ValueError(
                "cfd takes seconds for each design, which is too slow for a full search, sizing or "
                "rounding. To optimize on it in few runs, use 'cyclonelab optimize --budget 30', "
                "or budget=30 in Python"
            )

    @cached_property
    def search(self) -> "Search":
        self.require_quick_models()
        table = self._tables.optimize
        search = on_demand.search_for(
            table, self.stages, self.duties, self.models, self._permit, self.assumed
        )
        counts = {index: part.ranges["count"] for index, part in search.space.cyclones.items()}
        if self.leaves_size_open:  # the search may yet free the count
            counts = dict.fromkeys(counts, (1, self.most_cyclones))
        self._require_installed(counts)
        return search

    @property
    def search_effort(self) -> "Effort":
        table = self._tables.optimize
        return on_demand.Effort(table.designs, table.population, table.generations)

    @property
    def leaves_size_open(self) -> bool:
        stages = self.stages.cyclones.values()
        tables = self._tables.optimize, *stages, *(stage.optimize for stage in stages)
        return self.most_cyclones > 1 and not any(t.given("count", "diameter") for t in tables)

    @property
    def most_cyclones(self) -> int:
        """Return how many cyclones a search may put in parallel without being asked to."""
        service = self._tables.optimize.practice
        if not service or self.shape.inlet_type == "axial":
            return MOST_UNASKED
        return service.most_cyclones or 1

    @property
    def states_ratios(self) -> bool:
        return self._tables.optimize.ratios is not None

    @property
    def size_targets(self) -> SizeTable:
        return self._tables.size

    @property
    def states_flow(self) -> bool:
        by_velocity = (t.inlet_velocity and t.diameter for t in self.stages.cyclones.values())
        return self._tables.gas.flow is not None or any(by_velocity)

    @property
    def unit_duty(self) -> Duty:
        """Return the gas and dust at 1 m³/s, for a case whose flow is still to be found."""
        return self._sheet.duty_of(self._tables.gas.gas(), Amount(1.0))

    @property
    def tolerances(self) -> dict[str, float]:
        """Return how far each toleranced quantity may stray either way."""
        own = settings_of(self.line, self.duty)
        return half_widths(self._tables.tolerances, own, self.stages.lengths, self.duty)

    @property
    def rounding(self) -> RoundingTable:
        return self._tables.rounding

    @property
    def experiment(self) -> DoeTable:
        return self._tables.doe
