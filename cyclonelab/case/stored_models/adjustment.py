"""A calibrated model as it is stored, and its fit to its points.

`calibrate` fits it first, and a case fits it again if the model has changed since.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

import doe  # loads SciPy only once there is something to fit
from caution import Caution
from caution.names import choose
from cyclonelab.case.stored_models.bypass import fit_bypass
from cyclonelab.case.stored_models.points import (
    FARTHEST,
    MEASURING_ERRORS,
    WORST_FACTOR,
    Points,
    Quantity,
    logs,
)
from cyclonelab.io.columns import column, column_scale
from cyclonelab.io.fields import Number, Positive, Share, Span, Table, keyed_by
from cyclonelab.io.frames import pd
from physics.arrays import Array, bisect
from physics.calibrated import (
    Measured,
    with_cut_size_factor,
    with_measurements,
    with_pressure_drop_factor,
)
from physics.registry import CONDITIONS, Model, registered

_WORST_MISS = 0.3  # beyond the spread between laboratories
_TREND = 0.2  # in logarithms; fitted values that differ by less are repeats of one test
_UNCHANGED = 1e-6  # in logarithms; another machine's rounding stays below this


class Near(Table):
    """Where `consensus` was measured, and the share of its interval that is left there."""

    quantity: Quantity
    ranges: Annotated[dict[str, Span[Share]], keyed_by("condition", CONDITIONS)]
    left: Annotated[Positive, Field(le=1)] = 1.0


class Adjustment(Table):
    """One calibrated model. `factor` scales its cut size or its pressure drop."""

    model: str
    factor: Positive = 1.0
    bypass: Annotated[Number, Field(ge=0, lt=1)] | None = None  # since format 4
    constants: dict[str, Number] = {}
    ranges: Annotated[dict[str, Span[Number]], keyed_by("condition", CONDITIONS)] = {}
    near: Near | None = None  # since format 2
    fit: dict[str, Any] = {}  # for people: the intervals and errors
    points: Points | None = None  # since format 3

    def base(self, kind: str) -> Model[Any]:
        return registered(kind)[choose("model", self.model, registered(kind))]

    def applied(self, kind: str, base: Model[Any] | None = None) -> Model[Any]:
        """Return the calibrated model; `base` stands in for the registered one."""
        base = base or self.base(kind)
        constants = {
            choose("constant", key, base.constants): v for key, v in self.constants.items()
        }
        if self.near and base.is_default:
            measured = Measured(self.near.quantity, self.near.ranges, self.near.left)
            return replace(
                with_measurements(base, self.factor, measured, self.bypass), status="calibrated"
            )
        return replace(
            with_cut_size_factor(base, self.factor, self.bypass or 0.0)
            if kind == "efficiency"
            else with_pressure_drop_factor(base, self.factor),
            status="calibrated",
            constants={**base.constants, **constants},
            ranges={**base.ranges, **self.ranges},
        )

    def without_narrowing(self) -> "Adjustment":
        near = self.near and self.near.model_copy(update={"left": 1.0})
        return self.model_copy(update={"near": near})

    def absurdities(self, kind: str) -> list[Caution]:
        """Return a warning if the fit is too poor, or too far from the model, to be believed."""
        is_far = not 1 / WORST_FACTOR <= self.factor <= WORST_FACTOR
        signs, r_squared = {f"it needs a factor of {self.factor:.3g}": is_far}, np.nan
        if points := self.points:
            kind, fitted, measured = (
                points.quantity,
                np.array(points.fitted),
                np.array(points.measured),
            )
            if np.ptp(measured):
                r_squared = float(1 - np.mean((fitted - measured) ** 2) / np.var(measured))
            # Repeats of one test have no trend to explain, so their R² is about zero at best.
            varied = np.ptp(logs(kind, fitted)) > _TREND
            signs[f"its R² is negative ({r_squared:.2g})"] = bool(varied and r_squared < 0)
            # Near zero, a grade efficiency's relative error means nothing.
            miss = np.median(np.abs(fitted - measured) / (1 if points.size else measured))
            signs[f"its median error is {100 * miss:.0f} %"] = miss > _WORST_MISS
            if points.outlet_median:
                miss = np.median(np.abs(np.expm1(points.median_misses(self.applied("efficiency")))))
                signs[f"it misses the outlet d50 by {100 * miss:.0f} %"] = miss > _WORST_MISS
        if not (reasons := ", and ".join(sign for sign, shown in signs.items() if shown)):
            return []
        remedy = (
            "Check the units in the table, and the dust and flow in the case, before you use it."
        )
        noun = kind.replace("_", " ")
        text = f"The fit of {self.model} to the {noun} is not credible: {reasons}. {remedy}"
        figures = {"r_squared": r_squared, "factor": self.factor}
        return [Caution("absurd-fit", text, remedy, figures=figures, subject=kind)]

    def is_current(self, kind: str) -> bool:
        """Return whether the model still gives the fitted values that are stored."""
        if not (points := self.points):
            return True
        now, then = points.rated(self.applied(kind)), np.array(points.fitted)
        moved = logs(points.quantity, now) - logs(points.quantity, then)
        return bool(np.all(np.abs(moved) < _UNCHANGED))

    def fitted(self, kind: str) -> tuple["Adjustment", "doe.CurveFit"]:
        """Return the adjustment that fits the points best, and the fit in its column's unit."""
        points = self.points
        assert points
        scale = column_scale(points.quantity)
        own = {**self.base(kind).constants, **self.constants, "factor": self.factor, "bypass": 0.0}
        start = {name: own[name] for name in (choose("constant", n, own) for n in points.free)}

        def trial(
            factor: float = self.factor, bypass: float | None = self.bypass, **constants: float
        ) -> Adjustment:
            changes = {"factor": factor, "bypass": bypass, "constants": self.constants | constants}
            return self.model_copy(update=changes)

        def predict(**values: float) -> Array:
            return scale * points.rated(trial(**values).applied(kind))

        observed = scale * np.array(points.measured)
        if points.size and list(start) == ["factor"]:  # a curve's flat ends can trap the solver
            trials = np.geomspace(1 / FARTHEST, FARTHEST, 17)
            start["factor"] = min(trials, key=lambda f: np.sum((predict(factor=f) - observed) ** 2))
        if "bypass" in start:
            fit = fit_bypass(points, lambda **values: trial(**values).applied(kind))
        elif len(observed) == 1 and list(start) == ["factor"]:
            fit = _through_point(predict, observed.item())
        else:
            fit = doe.fit_curve(predict, observed, start)
        best = trial(**fit.values)
        changes: dict[str, Any] = {
            "points": points.model_copy(
                update={"fitted": (predict(**fit.values) / scale).tolist()}
            ),
            "fit": _record(points.quantity, fit),
        }
        if self.near:
            model = best.without_narrowing().applied(kind)
            changes["near"] = self.near.model_copy(update={"left": _left(points, fit, model)})
        return best.model_copy(update=changes), fit


def _record(quantity: str, fit: "doe.CurveFit") -> dict[str, Any]:
    return {
        "measured": column(quantity),
        "points": len(fit.observed),
        "r_squared": fit.r_squared,
        "constants": fit.constants.reset_index().to_dict("records"),
        "relative_errors": fit.error_distribution,
    }


def _through_point(predict: Callable[..., Array], observed: float) -> "doe.CurveFit":
    """Return the factor that meets a single point, which leaves nothing to judge its error by."""
    low, high = (predict(factor=end).item() - observed for end in (1 / FARTHEST, FARTHEST))
    if not low * high <= 0:
        raise ValueError(
            f"no calibration factor makes the model predict {observed:g}; check the value "
            "and its unit"
        )

    def rising(factor: Array) -> Array:
        return np.asarray((predict(factor=factor.item()) - observed) * np.sign(high - low))

    factor = bisect(rising, 1 / FARTHEST, FARTHEST).item()
    row = {"estimate": factor} | dict.fromkeys(("std_error", "low", "high"), np.nan)
    constants = pd.DataFrame(row, index=pd.Index(["factor"], name="constant"))
    return doe.CurveFit(constants, np.array([observed]), predict(factor=factor))


def _left(points: Points, fit: "doe.CurveFit", model: Model[Any]) -> float:
    """Return the share of the interval that is left beside the measurements' error and misfit."""
    misses = logs(points.quantity, fit.fitted) - logs(points.quantity, fit.observed)
    misfit = np.sqrt(np.mean(misses**2))
    if points.size:  # a curve tells of the cut size, so its misfit is put as an error in that
        factor = fit.constants.iloc[0]
        misfit = np.nan_to_num(factor["std_error"] / factor["estimate"]) * np.sqrt(len(misses))
        points = points.model_copy(update={"quantity": "cut_size", "size": None})
    low, high = (logs(points.quantity, points.rated(model, end)) for end in ("_low", "_high"))
    error = np.hypot(MEASURING_ERRORS[points.quantity], 1.645 * misfit)
    return float(error / np.hypot(error, np.mean(np.abs(high - low)) / 2))
