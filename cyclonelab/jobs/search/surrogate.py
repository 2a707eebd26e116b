"""Models fitted to a table of the user's own runs, to search on in place of a correlation."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import doe
from caution import Caution
from caution.errors import InputError
from cyclonelab.case.case import Case
from cyclonelab.case.measured.table import Measurements
from cyclonelab.case.tables.settings import settings_of
from cyclonelab.io.columns import as_columns, column, column_scale
from cyclonelab.present.display import label_of
from cyclonelab.present.section import Section
from optimize.search import Search
from physics.arrays import Array, Values, batch_size, bisect, log_columns
from physics.cyclone.dimensions import ANY_DIMENSIONS, DIMENSIONS, MAY_BE_ZERO
from physics.cyclone.geometry import optional_dimensions
from physics.dust import Distribution
from physics.grade import GradeCurve, logistic_curve
from physics.operation import Operation
from physics.passage import settled
from physics.registry import CONDITIONS, Model, Models, spanned
from physics.stages import Line

OWN_RUNS = "own-runs"  # the name of the fitted models
_RATIOS = {name: f"{record.symbol}/D" for name, record in ANY_DIMENSIONS.items()}
FLOW = "flow per cyclone (m³/s)"
_MEDIAN = "median size (µm)"
DUTY = (
    FLOW,
    "temperature (K)",
    "pressure (Pa)",
    "dust density (kg/m³)",
    "loading (kg/kg)",
    _MEDIAN,
)
_SEPARATION = ("cut_size", "efficiency")
_VARIES = 1e-5  # relative; less is the rounding of a constant
_FOLLOWS = 1e-3  # in the logarithms; a condition that others give so closely is no input
_SAME_RUN = 1e-6  # in the logarithms
_OVERHANG = 0.25  # of a duty's range; farther out, the Stokes and Euler numbers stay constant
_ROUNDED = 0.02  # in the logarithms; the search needs a smooth minimum
_MOST_FOR_KRIGING = 600  # runs
_SLOPES = np.geomspace(1, 8, 25)  # of a grade curve
_LAPPLE = 2.0  # the slope of his curve
_NEXT_RUNS = 5
_TRACE = 1e-9  # keeps the logarithm of a loading of zero finite
_OFFSETS = {_RATIOS[name]: 1.0 for name in MAY_BE_ZERO}  # a short dipleg is nearly none


class _Runs(NamedTuple):
    """The runs that have one result, and that result in SI units."""

    operation: Operation
    seen: Array


@dataclass(frozen=True, eq=False)
class _Fitted:
    """A cut size or an Euler number, as its logarithm in the logarithms of the conditions."""

    surrogate: "doe.Surrogate | doe.SurrogateChoice"
    inputs: list[str]
    logs: Array
    targets: Array
    is_size: bool

    @classmethod
    def of(
        cls, runs: Operation, values: Array, inputs: list[str], seed: int, *, is_size: bool
    ) -> "_Fitted":
        logs, targets = _logs(runs, inputs), np.log(values / (_stokes_size(runs) if is_size else 1))
        points = logs if is_size else _with_throat(logs, runs)
        if len(logs) > _MOST_FOR_KRIGING:
            return cls(
                doe.choose_surrogate(points, targets, seed=seed), inputs, logs, targets, is_size
            )
        surrogate = doe.train_surrogate("gaussian-process", points, targets, seed=seed)
        return cls(surrogate, inputs, logs, targets, is_size)

    def __call__(self, operation: Operation, as_run: bool = False) -> Array:
        logs = _logs(operation, self.inputs)
        reach = np.where(np.isin(self.inputs, DUTY), _OVERHANG * np.ptp(self.logs, axis=0), np.inf)
        within = logs.clip(self.logs.min(axis=0) - reach, self.logs.max(axis=0) + reach)
        found = self.surrogate.predict(within if self.is_size else _with_throat(within, operation))
        if as_run:
            gaps = np.abs(logs[:, None] - self.logs).max(axis=2)
            found = np.where(gaps.min(axis=1) < _SAME_RUN, self.targets[gaps.argmin(axis=1)], found)
        return np.asarray(np.exp(found) * (_stokes_size(operation) if self.is_size else 1))

    @property
    def misses(self) -> Array:
        """Return each run's prediction when it was held out, divided by its own value."""
        return np.asarray(np.exp(self.surrogate.held_out - self.targets))


@dataclass(frozen=True, eq=False)
class OwnRuns:
    """The fits to a table of runs, by their result.

    That of the efficiency is of the cut size with which a curve of `_slope` gives it.
    """

    notes: list[str]
    cautions: list[Caution]
    _case: Case
    _runs: dict[str, _Runs]
    _fits: dict[str, _Fitted]
    _slope: float
    sampled: Operation
    _inputs: list[str]
    _table: Measurements

    @cached_property
    def models(self) -> Models:
        """Return the case's models, with the fits in place of those that the runs give."""
        return self._models(as_run=False)

    @cached_property
    def as_run(self) -> Models:
        """Return the same models, but a design that was run has exactly its run's results."""
        return self._models(as_run=True)

    def _models(self, as_run: bool) -> Models:
        fits, models = self._fits, self._case.models
        # A cut size does not depend on the dust's sizes, but one inferred from an efficiency does.
        names = [n for n in _conditions(self.sampled) if "efficiency" in fits or n != _MEDIAN]
        ranges = spanned(self.sampled, [*names, "inlet velocity (m/s)"], 1.001)

        def curve(operation: Operation) -> GradeCurve:
            sizes = [fits[name](operation, as_run) for name in _SEPARATION if name in fits]
            return replace(logistic_curve(sizes[-1], self._slope), known_cut_size=sizes[0])

        def euler_number(operation: Operation) -> Values:
            return fits["pressure_drop"](operation, as_run)

        inlets = (self.sampled.geometry.inlet,)
        own: Model[Any] = Model(
            OWN_RUNS,
            curve,
            "The user's runs",
            "learned",
            "",
            ranges,
            inlets,
            is_correlation=False,
        )
        return Models(
            (own,) if fits.keys() & _SEPARATION else models.efficiency,
            (replace(own, function=euler_number),)
            if "pressure_drop" in fits
            else models.pressure_drop,
        )

    @property
    def choices(self) -> "dict[str, doe.Surrogate | doe.SurrogateChoice]":
        choices = {column(name): fit.surrogate for name, fit in self._fits.items()}
        if "pressure_drop" in self._fits and self._table.has_euler_number:
            choices["euler_number"] = self._fits["pressure_drop"].surrogate
        return choices

    @cached_property
    def checks(self) -> dict[str, tuple[Array, Array]]:
        """Return each response as observed, and as predicted with that run held out."""
        checks = {}
        for name, fit in self._fits.items():
            operation, seen = self._runs[name]
            held_out = seen * fit.misses
            if name == "efficiency":
                sizes = np.exp(fit.surrogate.held_out) * _stokes_size(operation)
                held_out = 1 - _penetration(sizes, self._slope, operation.dust.distribution)
            checks[column(name)] = column_scale(name) * seen, column_scale(name) * held_out
            if name == "pressure_drop" and self._table.has_euler_number:
                checks["euler_number"] = np.exp(fit.targets), np.exp(fit.surrogate.held_out)
        return checks

    def next_runs(self, designs: Line, search: Search, first: int) -> pd.DataFrame:
        """Return the recommended design, then those of the front farthest from any run."""
        duty = settled(designs, search.duties[0], search.models)
        known = _logs(self.sampled, self._inputs)
        front = np.broadcast_to(
            _logs(designs.cyclones.under(duty), self._inputs), (batch_size(designs), known.shape[1])
        )
        known, front, rows = known / np.ptp(known, axis=0), front / np.ptp(known, axis=0), [first]
        while len(rows) < min(_NEXT_RUNS, len(front)):
            gaps = np.linalg.norm(front[:, None] - np.vstack([known, front[rows]]), axis=2).min(
                axis=1
            )
            rows.append(int(gaps.argmax()))
        settings = {
            n: v for n, v in settings_of(designs, duty).items() if n in self._table.settings
        }
        values = designs.cyclones.described(duty.flow) | settings
        table = as_columns(values, len(front)).iloc[sorted(set(rows))]
        table.insert(0, "row", table.index + 1)
        # Beside a column of pressure drops, a table's Euler numbers would not be read.
        results = [
            n for n in self.checks if n != "pressure_drop_pa" or "euler_number" not in self.checks
        ]
        return table.assign(**dict.fromkeys(results, np.nan))

    @property
    def errors(self) -> dict[str, float]:
        """Return the root mean square error on held-out runs; relative, but for efficiency."""
        misses = {
            name: fit - seen if name == "efficiency" else fit / seen - 1
            for name, (seen, fit) in self.checks.items()
        }
        return {name: float(np.sqrt(np.mean(miss**2))) for name, miss in misses.items()}

    def section(self) -> Section:
        sentences = [
            f"{label_of(name)}: a {self.choices[name].kind} model of {len(self.checks[name][0])} "
            f"runs, with a cross-validation error of {100 * error:.2g} "
            f"{'percentage points' if name == 'efficiency' else '%'} (root mean square)."
            for name, error in self.errors.items()
        ]
        sentences.append(
            "The front lies at the edge of the tested region, where the error is larger. To "
            "confirm it, carry out the runs in next_runs.csv."
        )
        return Section("Surrogate models", [*sentences, *self.notes], pictures=["surrogates.png"])


def varies(values: Any) -> bool:
    return bool(np.ptp(values) > _VARIES * np.max(values))


def _logs(operation: Operation, inputs: list[str]) -> Array:
    values = (CONDITIONS[name](operation) + _OFFSETS.get(name, _TRACE) for name in inputs)
    return np.atleast_2d(log_columns(values))


def _with_throat(logs: Array, operation: Operation) -> Array:
    """Add the narrower of the vortex finder and any lip, which sets the pressure drop."""
    geometry = operation.geometry
    if "finder_lip_diameter" not in optional_dimensions(geometry):
        return logs
    pipe, lip = (np.log(geometry.ratio(n)) for n in ("finder_diameter", "finder_lip_diameter"))
    throat = -_ROUNDED * np.logaddexp(-pipe / _ROUNDED, -lip / _ROUNDED)
    return np.column_stack(np.broadcast_arrays(*logs.T, np.ravel(throat)))


def _stokes_size(operation: Operation) -> Values:
    """Return the particle size whose Stokes number is one, without slip."""
    inertia = operation.dust.density * operation.inlet_velocity
    return np.sqrt(18 * operation.gas.viscosity * operation.geometry.diameter / inertia)


def _penetration(cut_size: Array, slope: float, sizes: Distribution) -> Array:
    return logistic_curve(cut_size, slope).overall_penetration(sizes)


def _conditions(runs: Operation) -> list[str]:
    dimensions = (*DIMENSIONS, *optional_dimensions(runs.geometry))
    turns = ["turns"] if runs.geometry.inlet == "axial" else []
    return [*(_RATIOS[name] for name in dimensions), *turns, "diameter (m)", *DUTY]


def _independent(runs: Operation, conditions: list[str]) -> list[str]:
    """Return the conditions that vary, but for those that follow from the ones before.

    At one inlet velocity the flow follows from the inlet, and must not get a share of its effect.
    """
    kept: list[str] = []
    for name in (name for name in conditions if varies(CONDITIONS[name](runs))):
        logs = _logs(runs, [*kept, name])
        logs = logs - logs.mean(axis=0)
        rest = logs[:, -1] - logs[:, :-1] @ np.linalg.lstsq(logs[:, :-1], logs[:, -1])[0]
        if rest.std() > min(_FOLLOWS, logs[:, -1].std() / 10):
            kept.append(name)
    return kept


def _are_enough(runs: Operation, inputs: list[str]) -> bool:
    if _independent(runs, inputs) != inputs:
        return False
    return len(np.unique(_logs(runs, inputs).round(9), axis=0)) >= len(inputs) + 2


def _slope_between(cut_size: _Fitted, efficiency: _Runs) -> float:
    """Return the slope of the grade curve that best turns the cut sizes into the efficiencies."""
    sizes, dust = cut_size(efficiency.operation), efficiency.operation.dust.distribution
    misses = [1 - _penetration(sizes, slope, dust) - efficiency.seen for slope in _SLOPES]
    return float(_SLOPES[np.abs(misses).mean(axis=1).argmin()])


def _fit_each(
    runs: dict[str, _Runs], inputs: list[str], seed: int
) -> tuple[dict[str, _Fitted], float]:
    """Return the fit of each result, and the slope of the grade curve."""
    fits, slope = {}, _LAPPLE
    if "cut_size" in runs:
        fits["cut_size"] = _Fitted.of(*runs["cut_size"], inputs, seed, is_size=True)
    if "efficiency" in runs:
        if fits:
            slope = _slope_between(fits["cut_size"], runs["efficiency"])
        operation, seen = runs["efficiency"]
        passing, dust = 1 - seen.clip(1e-4, 1 - 1e-7), operation.dust.distribution
        sizes = bisect(lambda size: _penetration(size, slope, dust) - passing, 1e-10, 1.0)
        fits["efficiency"] = _Fitted.of(operation, sizes, inputs, seed, is_size=True)
    if "pressure_drop" in runs:
        operation, seen = runs["pressure_drop"]
        numbers = seen / operation.velocity_head
        fits["pressure_drop"] = _Fitted.of(operation, numbers, inputs, seed, is_size=False)
    return fits, slope


def _operation(rows: Measurements, case: Case) -> Operation:
    design, duty = rows.plant(case)
    return design.cyclones.under(duty)


def fit_runs(case: Case, measured: Measurements, seed: int) -> OwnRuns:
    """Fit the cut size, the efficiency and the pressure drop, each to the runs that have it.

    They are fitted as Stokes and Euler numbers. Those are nearly power laws, so in logarithms few
    runs go a long way, and they carry over to another flow, size or gas.
    """
    if list(case.stages.cyclones) != [0]:
        raise ValueError("--runs needs a case whose first stage is its only stage of cyclones")
    if "grade_efficiency" in measured.values and "cut_size" not in measured.values:
        raise ValueError(
            "--runs takes overall efficiencies or cut sizes, and this table holds grade curves; "
            "fit them with 'cyclonelab calibrate', and name its file under [models]"
        )
    given = [name for name in (*_SEPARATION, "pressure_drop") if name in measured.values]
    tables = {n: rows for n in given if not (rows := measured.having(n)).values.empty}
    if not tables:
        raise ValueError(f"no run has every setting and {' or '.join(given)}")
    every = pd.concat(rows.values[measured.settings] for rows in tables.values())
    sampled = _operation(Measurements(every.drop_duplicates(), []), case)
    if not (inputs := _independent(sampled, _conditions(sampled))):
        raise ValueError("the runs all have the same settings")
    runs = {n: _Runs(_operation(r, case), r.values[n].to_numpy()) for n, r in tables.items()}
    runs = {name: each for name, each in runs.items() if _are_enough(each.operation, inputs)}
    needed = f"at least {len(inputs) + 2} different runs, which vary {', '.join(inputs)}"
    if not runs:
        raise InputError(f"the runs are too few; give {needed}", "too-few-runs")
    warnings = [*measured.cautions, *(each for rows in tables.values() for each in rows.cautions)]
    for name in (name for name in given if name not in runs):
        remedy = f"Give it for {needed}."
        text = f"Too few runs have the {name.replace('_', ' ')}, so it is not fitted. {remedy}"
        warnings.append(Caution("too-few-runs", text, remedy, subject=name))
    fits, slope = _fit_each(runs, inputs, seed)
    notes = [f"Inputs: {', '.join(inputs)}.", *_what_is_assumed(fits)]
    warnings += _collinear(sampled)
    return OwnRuns(notes, warnings, case, runs, fits, slope, sampled, inputs, measured)


def _what_is_assumed(fits: dict[str, _Fitted]) -> list[str]:
    separations, notes = len(fits.keys() & _SEPARATION), []
    if separations == 1:
        notes.append("Cut size and efficiency are related by Lapple's grade efficiency curve.")
    if not separations or "pressure_drop" not in fits:
        notes.append(
            "The table has either the separation or the pressure drop. The case's models give the "
            "other."
        )
    return notes


def _collinear(runs: Operation) -> list[Caution]:
    varied = [name for name in _conditions(runs) if varies(CONDITIONS[name](runs))]
    logs = _logs(runs, varied)
    weakest = np.linalg.svd((logs - logs.mean(0)) / logs.std(0), compute_uv=False).min()
    if weakest >= 0.1 * len(logs) ** 0.5 or not varies(runs.inlet_velocity):
        return []
    text = (
        "Some settings are correlated in the runs, so the search may recommend a design that is "
        "far from any run."
    )
    return [Caution("collinear-runs", text, "Add runs that vary those settings independently.")]
