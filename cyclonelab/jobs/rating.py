"""`rate`: the performance of the case's own design."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from caution import Caution, at_points
from caution.names import unknown
from cyclonelab import jobs, present
from cyclonelab.case.case import Case, CaseLike, load_for
from cyclonelab.io.columns import Units
from cyclonelab.io.errors import about
from cyclonelab.io.frames import pd
from cyclonelab.io.write import csv_bytes, json_text
from cyclonelab.jobs.limits import (
    check_counts,
    check_fan,
    check_limits,
    check_rules,
    performance_in,
)
from cyclonelab.jobs.predictions import Points, conditions, predictions
from cyclonelab.jobs.result import Result, provenance
from cyclonelab.jobs.tables import (
    drops_out,
    grade_table,
    rating_columns,
    rating_table,
    stream_table,
)
from cyclonelab.present import design as parts
from cyclonelab.present import trust
from cyclonelab.present.performance import NOMINAL, Claim, Performance, RuleCheck, in_stage
from cyclonelab.present.rating_summary import RatingSummary
from cyclonelab.present.section import Section
from physics import correlations
from physics.arrays import Array
from physics.operation import Duty
from physics.registry import Models
from physics.stages import Design, Line, vendor_stages
from physics.validity import doubts


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Rating(Result):
    """The predicted performance of one design, as returned by `rate` and `pick`.

    Print it for the summary. `rating["fan_power_w"]` reads any entry of `values`. Unless stated
    otherwise, the figures are for the nominal operating point.

    Attributes
    ----------
    efficiency : float
        The overall collection efficiency, as a fraction. It needs a size distribution.
    cut_size_um : float
        The particle size that is collected with 50 % efficiency, in µm.
    pressure_drop_pa : float
        The pressure drop of all stages, without any ducts, in Pa.
    values : dict
        Every column of `rating.csv`. Each name ends in its unit.
    by_model : DataFrame
        The efficiency, cut size and pressure drop by each model, one model to a row.
    operating_points : DataFrame
        The rating at each operating point, one point to a row.
    limits : list of dict
        Each limit of the case, and whether the best estimate and its bound meet it.
    streams : DataFrame
        For each size class, the mass fraction of the feed that each stage collects, and that
        escapes.
    scatter : Scatter or None
        The variation within the case's [tolerances], if it has any.
    warnings : list of str
        The text of each warning.
    cautions : list of physics.Caution
        The same warnings, with their codes and remedies.
    case : Case
        The case that was rated. `case.write(path)` saves it.
    """

    case: Case
    values: dict[str, Any]
    compared_models: Models
    _sizes_um: Sequence[float] = ()
    _all_models: bool = False
    _claims: Sequence[Claim] = ()
    _occasional = ("streams.csv", "fan.png", "stage_*_drawing.svg")
    _title = "Performance"
    _command: str = "rate"
    _origin: Case | None = None  # what the user asked, if `case` was made from it

    def __getitem__(self, name: str) -> Any:
        if name not in self.values:
            raise unknown("column", name, self.values)
        return self.values[name]

    @property
    def design(self) -> Design:
        return self.case.design

    @property
    def duty(self) -> Duty:
        return self.case.duty

    @property
    def efficiency(self) -> float:
        self.duty.dust.require_sizes("an efficiency")
        return float(self.values["efficiency"])

    @property
    def cut_size_um(self) -> float:
        return float(self.values["cut_size_um"])

    @property
    def pressure_drop_pa(self) -> float:
        return float(self.values["pressure_drop_pa"])

    @property
    def by_model(self) -> pd.DataFrame:
        """Return each compared model's efficiency, cut size and pressure drop."""
        return parts.by_model(self.values, self.compared_models)

    def grade(self, sizes_um: ArrayLike) -> pd.DataFrame:
        """Return the grade efficiency at some particle sizes.

        Parameters
        ----------
        sizes_um : array_like
            Physical particle diameters, in µm.

        Returns
        -------
        DataFrame
            `size_um`, the `efficiency` as a fraction, and a column for each compared model. If
            the case chooses several models, `efficiency` is the lowest of them.
        """
        sizes = particle_sizes(sizes_um)
        return grade_table(self.case.line, self.duty, self.case.models, self.compared_models, sizes)

    @cached_property
    def operating_points(self) -> pd.DataFrame:
        """Return the design's rating at the case's own duty, and at each operating point."""
        line, models = self.case.line, self.case.models
        tables = {name: rating_table(line, duty, models) for name, duty in self.case.duties.items()}
        return pd.concat(tables, names=["point"]).droplevel(1)

    @cached_property
    def scatter(self) -> jobs.tolerances.Scatter | None:
        """Return the range of the performance within the case's [tolerances], if it has any."""
        if not self.case.data.get("tolerances") or self.case.models.are_slow:
            return None
        return jobs.tolerances.scatter(self.case.with_design(self.values))

    @cached_property
    def streams(self) -> pd.DataFrame:
        """Return each catch and the outlet, by size class and as shares of the feed."""
        return stream_table(self.case.line, self.duty, self.case.models)

    @cached_property
    def limits(self) -> list[dict[str, Any]]:
        """Return whether the best estimate, and its bound, meet each limit."""
        return check_limits(self.case, self.case.limits, self._points)

    @cached_property
    def _points(self) -> Points:
        return predictions(self.case, self.case.line)[0]

    @cached_property
    def _rules(self) -> list[RuleCheck]:
        return check_rules(self.case)

    @cached_property
    def _drops_out(self) -> bool:
        line, models = self.case.line, self.case.models.best
        return any(drops_out(line, duty, models).any() for duty in self.case.duties.values())

    def to_dict(self) -> dict[str, Any]:
        data = dict(self.values)
        if len(self._sizes_um):
            grade = self.grade(self._sizes_um)
            data["sizes_um"] = grade.pop("size_um").tolist()
            data |= {f"grade_{name}": grade[name].tolist() for name in grade}
        return data | self.plant_figures() | {**self._warned, "notes": self.case.notes}

    def plant_figures(self) -> dict[str, Any]:
        """Return the limits', tolerances' and operating points' part of the JSON."""
        data: dict[str, Any] = {"limits": self.limits} if self.limits else {}
        if quoted := vendor_stages(self.case.line):
            data["vendor"] = [self._quotation(index) for index in quoted]
        if self._rules:
            broken = {rule.name + in_stage(rule.stage): rule.broken_at for rule in self._rules}
            data["constraints_broken_at"] = broken
        data |= {"tolerances": self.scatter.to_dict()} if self.scatter else {}
        if len(self.case.duties) > 1:
            data["operating_points"] = self.operating_points.to_dict("index")
        return data

    def _quotation(self, index: int) -> dict[str, Any]:
        """Return which figures are a vendor's, for what conditions, and our own estimate."""
        own = vendor_stages(self.case.line)[index].quoted
        return {
            "stage": index + 1,
            "source": "vendor",
            "quoted_at": {
                "flow_m3_s": own.flow,
                "gas_density_kg_m3": own.gas_density,
                "viscosity_pa_s": own.viscosity,
                "dust_density_kg_m3": own.dust_density,
            },
            "our_estimate": {
                claim.column: {
                    "vendor": claim.vendor,
                    "estimate": claim.estimate,
                    "interval": claim.interval,
                    "inside": claim.is_inside,
                }
                for claim in self._claims
                if claim.stage in (index, None)
            },
        }

    def performance(self, units: Units) -> Performance:
        """Return the figures, limits and rules at each operating point, for a summary."""
        points, limits = self._points, self.limits
        shown = performance_in(self.case, points, units, limits, self._drops_out, self._rules)
        if self.case.stages.vendors and not self.case.has_cyclones:  # no bound or rule then applies
            return replace(shown, confidence=None, service=None)
        return shown

    def first_screen(self, units: Units) -> list[Section]:
        if self._all_models or len(self._sizes_um):
            return super().first_screen(units)
        return summary_of(self, units).first_screen(self._title)

    def sections(self, units: Units) -> list[Section]:
        grade = self.grade(self._sizes_um) if len(self._sizes_um) else None
        return summary_of(self, units).sections(self._title, self._all_models, grade)

    def data_sheet(self, units: Units) -> list[Section]:
        case, best = self.case, self.case.models.best
        points = {name: conditions(case.line, duty, best) for name, duty in case.duties.items()}
        shown = self.performance(units)
        return present.datasheet.data_sheet(case.line, self.values, shown, points, best)

    def pictures(self, units: Units) -> dict[str, bytes]:
        shown = self.performance(units)
        return jobs.pictures.rating_pictures(self.case, self.values, self.compared_models, shown)

    def _files(self, units: Units) -> dict[str, bytes]:
        record = provenance(self._command, self._origin or self.case)
        pictures = self.pictures(units)
        has_streams = self.case.line.numbered and self.duty.dust.has_sizes
        return {
            "rating.csv": csv_bytes(pd.DataFrame([self.values])),
            **({"streams.csv": csv_bytes(self.streams)} if has_streams else {}),
            **pictures,
            "report.html": present.page.report(
                "Rating",
                self.sections(units),
                self.warnings,
                pictures,
                record,
                sheet=self.data_sheet(units),
            ),
            "run.json": json_text(record | self._warned).encode(),
        }

    # These remain for programs that were written against earlier releases.

    def headline(self, units: Units) -> str:
        return f"{parts.headline(self.values, units, self.performance(units))}."

    def unmet(self, units: Units) -> list[str]:
        return trust.unmet(self.performance(units))

    def answer(
        self, title: str, values: Mapping[str, Any], units: Units, *more: str, table: bool = True
    ) -> Section:
        return summary_of(self, units).answer(title, values, *more, table=table)

    def at_nominal(self, section: Section) -> Section:
        return summary_of(self, "si").at_nominal(section)

    def line_sections(self, units: Units) -> list[Section]:
        return summary_of(self, units).line_sections()

    def plant_sections(self, units: Units) -> list[Section]:
        return self.line_sections(units) + summary_of(self, units).case_sections()

    def design_sections(self, units: Units) -> list[Section]:
        return summary_of(self, units).design_sections()

    def drawings(self, units: Units, form: str, signed: str = "") -> dict[str, bytes]:
        return jobs.pictures.line_drawings(self.case.line, units, form, signed)


def summary_of(rating: Rating, units: Units) -> RatingSummary:
    """Return what `present` needs to lay out a rating."""
    case = rating.case
    return RatingSummary(
        values=rating.values,
        shown=rating.performance(units),
        models=case.models,
        compared=rating.compared_models,
        duty=case.duty,
        is_driven=case.duties[NOMINAL].is_driven,
        is_numbered=case.line.numbered,
        assumptions=case.notes,
        scatter=rating.scatter.section(units) if rating.scatter else None,
        claims=rating._claims,  # noqa: SLF001
    )


def rate(case: CaseLike, sizes_um: Sequence[float] = (), *, all_models: bool = False) -> Rating:
    """Predict the efficiency, cut size and pressure drop of the design in a case.

    Parameters
    ----------
    case : Case, path or dict
        A loaded case, the path of a case file, or its tables as a dict.
    sizes_um : sequence of float, optional
        Particle sizes, in µm, at which the summary also gives the grade efficiency.
    all_models : bool, default False
        Whether to compare every model that applies to the inlet, instead of the usual few.

    Returns
    -------
    Rating
        The performance, with its intervals and warnings.

    Raises
    ------
    ValueError
        If the case is incomplete or impossible.
    InfeasibleError
        If a fan sets the flow, and its curve does not cross the system curve exactly once.

    Examples
    --------
    >>> case = {
    ...     "gas": {"name": "air", "temperature": "20 degC", "flow": "1500 m3/h"},
    ...     "dust": {"density": "2000 kg/m3", "median": "10 um", "gsd": 2.5},
    ...     "cyclone": {"family": "stairmand-he", "diameter": "500 mm"},
    ... }
    >>> rating = rate(case)
    >>> round(rating.efficiency, 2), round(rating.cut_size_um, 1), round(rating.pressure_drop_pa)
    (0.88, 2.5, 845)
    """
    case = load_for("rate", case)
    compared = case.shown_models | case.beside(Models.fitting) if all_models else case.shown_models
    if case.models.are_slow:
        _solve_flows(case)
    of_plant = check_fan(case) + check_counts(case)
    columns = rating_columns(case.line, case.duty, case.models, compared)
    at_each_point = cautions_at_each_point(case.line, case.duties, case.models)
    claims, of_bids = jobs.claims.check_claims(case) if case.stages.vendors else ([], [])
    return Rating(
        case=case,
        values={name: values.item() for name, values in columns.items()},
        cautions=of_plant + of_bids + case.cautions + at_each_point,
        compared_models=compared,
        _inputs=case.inputs,
        _all_models=all_models,
        _claims=claims,
        _sizes_um=particle_sizes(sizes_um).tolist(),
    )


def _solve_flows(case: Case) -> None:
    """Solve the flows of all stages and operating points together, unless one is refused."""
    for name, duty in case.duties.items():
        with about(f"[operating_points.{name}]") if name != NOMINAL else nullcontext():
            for operation, _ in correlations.cfd.operations(case.line, duty, case.models):
                correlations.cfd.require_turbulent(operation)
    correlations.cfd.solve_ahead((case.line, duty, case.models) for duty in case.duties.values())


def particle_sizes(sizes_um: ArrayLike) -> Array:
    sizes = np.array(sizes_um, dtype=float, ndmin=1)
    if wrong := [size for size in sizes if not 1e-4 <= size <= 1e6]:
        raise ValueError(f"sizes: {wrong[0]:g} is not a particle size; give a positive size in µm")
    return sizes


def cautions_at_each_point(line: Line, duties: dict[str, Duty], models: Models) -> list[Caution]:
    return at_points({name: doubts(line, duty, models) for name, duty in duties.items()})
