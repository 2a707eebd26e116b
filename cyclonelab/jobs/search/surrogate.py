"""Models fitted to a table of the user's own runs, to search on in place of a correlation."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

import doe
from caution import Caution
from caution.errors import about
from cyclonelab.case.case import Case
from cyclonelab.case.measured.table import Measurements
from cyclonelab.case.tables.settings import settings_of
from cyclonelab.io.columns import as_columns, column, column_scale
from cyclonelab.present.display import figures, label_of
from cyclonelab.present.section import Section
from optimize.search import Search
from physics.arrays import Array, as_row, batch_size, bisect, log_columns
from physics.cyclone.dimensions import ANY_DIMENSIONS, DIMENSIONS, MAY_BE_ZERO, OPTIONAL_DIMENSIONS
from physics.cyclone.geometry import optional_dimensions
from physics.grade import logistic_curve
from physics.operation import Operation
from physics.passage import settled
from physics.registry import CONDITIONS, Model, Models, spanned
from physics.stages import Line

_RATIOS = {name: f"{record.symbol}/D" for name, record in ANY_DIMENSIONS.items()}
_DUTY = (
    "flow per cyclone (m³/s)",
    "temperature (K)",
    "pressure (Pa)",
    "dust density (kg/m³)",
    "loading (kg/kg)",
    "median size (µm)",
)
_VARIES = 1e-5  # relative; less is the rounding of a constant
_NEXT_RUNS = 5
_TRACE = 1e-9  # keeps the logarithm of a loading of zero finite
_OFFSETS = {_RATIOS[name]: 1.0 for name in MAY_BE_ZERO}  # a short dipleg is nearly none


@dataclass(frozen=True, eq=False)
class OwnRuns:
    """`checks` holds each response as observed and as predicted with that run held out."""

    models: Models
    choices: dict[str, "doe.SurrogateChoice"]
    checks: dict[str, tuple[Array, Array]]
    notes: list[str]
    cautions: list[Caution]
    _sampled: Operation
    _inputs: list[str]
    _settings: list[str]  # the table's own columns

    def confine(self, search: Search, stated: bool) -> Search:
        """Return the search within the sampled region. Ratios that were `stated` narrow it."""
        space, geometry = search.space.first, self._sampled.geometry
        ranges, lengths = dict(space.ranges), dict[str, Any]()
        optional = optional_dimensions(geometry)
        if lacking := set(ranges) & set(OPTIONAL_DIMENSIONS) - set(optional):
            raise ValueError(f"[optimize] has a range for {min(lacking)}, which the runs lack")
        for name in ("diameter", *space.shape.dimensions, *optional):
            values = as_row(geometry.diameter if name == "diameter" else geometry.ratio(name))
            low, high = values.min(), values.max()
            if not _varies(values):
                ranges[name] = (low, low)
            elif name != "diameter" and not _varies(getattr(geometry, name)):
                lengths[name] = as_row(getattr(geometry, name))[0]
                ranges.pop(name, None)
            elif name != "diameter" and not stated:
                ranges[name] = (low, high)
            elif name in ranges:
                ranges[name] = (max(low, ranges[name][0]), min(high, ranges[name][1]))
                if ranges[name][0] > ranges[name][1]:
                    raise ValueError(
                        f"[optimize] {name} lies outside the runs' {low:.4g} to {high:.4g}"
                    )
        space = replace(space, ranges=ranges, shape=space.shape.changed({}, lengths), tubes=False)
        if not space.variables:
            raise ValueError("the runs vary no dimension, so there is no geometry to search")
        return replace(search, space=search.space.with_part(0, space)).limited(
            lambda limits: replace(limits, rule_sets=(*limits.rule_sets, "model-range"))
        )

    def next_runs(self, designs: Line, search: Search, first: int) -> pd.DataFrame:
        """Return the recommended design, then those of the front farthest from any run."""
        duty = settled(designs, search.duties[0], search.models)
        known = _logs(self._sampled, self._inputs)
        front = np.broadcast_to(
            _logs(designs.cyclones.under(duty), self._inputs), (batch_size(designs), known.shape[1])
        )
        known, front, rows = known / np.ptp(known, axis=0), front / np.ptp(known, axis=0), [first]
        while len(rows) < min(_NEXT_RUNS, len(front)):
            gaps = np.linalg.norm(front[:, None] - np.vstack([known, front[rows]]), axis=2).min(
                axis=1
            )
            rows.append(int(gaps.argmax()))
        settings = {n: v for n, v in settings_of(designs, duty).items() if n in self._settings}
        values = designs.cyclones.described(duty.flow) | settings
        table = as_columns(values, len(front)).iloc[sorted(set(rows))]
        table.insert(0, "row", table.index + 1)
        return table.assign(**dict.fromkeys(self.checks, np.nan))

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
        table = pd.DataFrame({name: choice.errors for name, choice in self.choices.items()})
        table = table.rename_axis("Cross-validation error of the logarithm").reset_index()
        return Section(
            "Surrogate models", [*sentences, *self.notes], figures(table, 2), ["surrogates.png"]
        )


def _varies(values: Any) -> bool:
    return bool(np.ptp(values) > _VARIES * np.max(values))


def _logs(operation: Operation, inputs: list[str]) -> Array:
    values = (CONDITIONS[name](operation) + _OFFSETS.get(name, _TRACE) for name in inputs)
    return np.atleast_2d(log_columns(values))


def fit_runs(case: Case, measured: Measurements, seed: int) -> OwnRuns:
    """Fit the Euler number, and the cut size with which Lapple's curve gives each efficiency.

    Both are nearly power laws, so in logarithms few runs go a long way.
    """
    if list(case.stages.cyclones) != [0]:
        raise ValueError("--runs needs a case whose first stage is its only stage of cyclones")
    if "grade_efficiency" in measured.values and "cut_size" not in measured.values:
        raise ValueError(
            "--runs takes overall efficiencies or cut sizes, and this table holds grade curves; "
            "fit them with 'cyclonelab calibrate', and name its file under [models]"
        )
    separation = next(
        (name for name in ("efficiency", "cut_size") if name in measured.values), None
    )
    results = [name for name in (separation, "pressure_drop") if name in measured.values and name]
    rows = measured.having(*results)
    if rows.values.empty:
        raise ValueError(f"no run has every setting and {' and '.join(results)}")
    design, duty = rows.plant(case)
    sampled, sizes = design.cyclones.under(duty), duty.dust.distribution
    dimensions = (*DIMENSIONS, *optional_dimensions(sampled.geometry))
    conditions = ["diameter (m)", *(_RATIOS[name] for name in dimensions), *_DUTY]
    if design.cyclones.geometry.inlet == "axial":
        conditions.append("turns")
    inputs = [name for name in conditions if _varies(CONDITIONS[name](sampled))]
    if not inputs:
        raise ValueError("the runs all have the same settings")
    # A cut size does not depend on the dust's sizes, but one inferred from an efficiency does.
    bounded = [
        name
        for name in (*conditions, "inlet velocity (m/s)")
        if separation == "efficiency" or "median" not in name
    ]
    ranges = spanned(sampled, bounded, 1.001)

    def efficiency_at(cut_size: Array) -> Array:
        return 1 - logistic_curve(cut_size).overall_penetration(sizes)

    def cut_size_for(efficiency: Array) -> Array:
        return bisect(lambda cut_size: efficiency - efficiency_at(cut_size), 1e-10, 1.0)

    choices, checks, models, logs = {}, {}, case.models, _logs(sampled, inputs)
    for result in results:
        seen = rows.values[result].to_numpy()
        target = seen / sampled.velocity_head if result == "pressure_drop" else seen
        if result == "efficiency":
            target = cut_size_for(seen.clip(1e-4, 1 - 1e-7))
        with about(result):
            choice = choices[column(result)] = doe.choose_surrogate(logs, np.log(target), seed=seed)
        held_out = np.exp(choice.held_out)
        held_out = efficiency_at(held_out) if result == "efficiency" else held_out * seen / target
        scale = column_scale(result)
        checks[column(result)] = scale * seen, scale * held_out
        model = Model(
            "own-runs",
            _function(choice, inputs, result),
            "The user's runs",
            "learned",
            "",
            ranges,
            (design.cyclones.geometry.inlet,),
            is_correlation=False,
        )
        models = replace(
            models, **{"pressure_drop" if result == "pressure_drop" else "efficiency": (model,)}
        )
    notes = [f"Inputs: {', '.join(inputs)}."]
    warnings = measured.cautions + rows.cautions
    weakest = np.linalg.svd((logs - logs.mean(0)) / logs.std(0), compute_uv=False).min()
    if weakest < 0.1 * len(logs) ** 0.5 and _varies(sampled.inlet_velocity):
        warnings.append(
            Caution(
                "collinear-runs",
                "Some settings are correlated in the runs, so the search may recommend a design "
                "that is far from any run.",
                "Add runs that vary those settings independently.",
            )
        )
    if separation:
        notes.append("Cut size and efficiency are related by Lapple's grade efficiency curve.")
    if len(results) < 2:
        notes.append(
            "The table has either the separation or the pressure drop. The case's models give the "
            "other."
        )
    return OwnRuns(models, choices, checks, notes, warnings, sampled, inputs, rows.settings)


def _function(
    choice: "doe.SurrogateChoice", inputs: list[str], result: str
) -> Callable[[Operation], Any]:
    def predict(operation: Operation) -> Any:
        value = np.exp(choice.predict(_logs(operation, inputs)))
        return value if result == "pressure_drop" else logistic_curve(value)

    return predict
