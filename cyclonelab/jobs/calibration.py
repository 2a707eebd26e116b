"""`calibrate`: a model fitted to the user's own measurements."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from cyclonelab.case.case import Case, CaseLike, load_case
from cyclonelab.case.measurements import Measurements, read_measurements
from cyclonelab.case.model_files import CALIBRATION_FORMAT, CALIBRATION_VERSION, Adjustment, Near
from cyclonelab.io.columns import Units, column, column_scale
from cyclonelab.io.errors import about, choose
from cyclonelab.io.tables import ReadOptions, TableLike
from cyclonelab.io.write import csv_bytes, json_text, write_file
from cyclonelab.jobs.result import Result, as_cautions
from cyclonelab.present import plots
from cyclonelab.present.display import figure, figures
from cyclonelab.present.section import Section
from doe.nonlinear import CurveFit, fit_curve
from physics.arrays import Array
from physics.caution import Caution, distinct
from physics.rating import rate_designs
from physics.registry import Model, Models, registered, spanned

_REFITTED = ("modified-lapple", "ytucut")  # these get new constants; all others a factor
_RECORDED = ("a/D", "b/D", "De/D", "diameter (m)", "inlet velocity (m/s)", "dust density (kg/m³)")
_REACH = 1.05  # a calibration is trusted this far beyond its points
_WORST_MISS, _WORST_FACTOR = 0.3, 3.0  # beyond the spread between laboratories
_NEAR = (*_RECORDED, "H/D", "temperature (K)", "loading (kg/kg)")
# Judgement: half the 90 % interval of the bias in a plant's measurement, in logarithms.
_MEASURING_ERRORS = {"cut_size": 0.15, "efficiency": 0.25, "pressure_drop": 0.08}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Calibration(Result):
    """`fits` holds a `doe.CurveFit` for each measured column, such as `cut_size_um`."""

    fits: dict[str, CurveFit]
    _adjustments: dict[str, Adjustment]
    _settings: list[str]

    def to_dict(self) -> dict[str, Any]:
        return self._content() | self._warned

    def write(self, path: str | os.PathLike[str]) -> Path:
        """Write the file that a case can name as its model."""
        return write_file(Path(path), json_text(self._content()).encode())

    def _content(self) -> dict[str, Any]:
        narrows = any(adjustment.near for adjustment in self._adjustments.values())
        return {
            "format": CALIBRATION_FORMAT,
            # Without consensus, the file is one that the first release reads too.
            "format_version": CALIBRATION_VERSION if narrows else 1,
            "version": version("cyclonelab"),
            **{
                kind: adjustment.model_dump(exclude=None if adjustment.near else {"near"})
                for kind, adjustment in self._adjustments.items()
            },
        }

    def sections(self, units: Units) -> list[Section]:
        sections = []
        for (name, fit), adjustment in zip(
            self.fits.items(), self._adjustments.values(), strict=True
        ):
            errors = ", ".join(
                f"{key.replace('_', ' ')} {100 * e:+.1f} %"
                for key, e in fit.error_distribution.items()
            )
            sentences = [
                f"{len(fit.observed)} points. R² {figure(fit.r_squared) or 'is undefined'}, "
                f"residual standard deviation {figure(fit.rmse)}.",
                "Low and high bound the 95 % interval.",
                f"Errors on these same points: {errors}.",
            ]
            if len(fit.observed) == 1:
                sentences = ["One point, which the model now meets exactly."]
            if adjustment.near:
                sentences.append(
                    f"Near the measured conditions, the 90 % interval shrinks to "
                    f"{100 * adjustment.near.left:.0f} % of its width."
                )
            title = f"{adjustment.model}, fitted to {name}"
            sections.append(
                Section(title, sentences, figures(fit.constants.reset_index().dropna(axis=1), 5))
            )
        advice = [
            f"From the table: {', '.join(self._settings) or 'no setting'}; the rest from the case.",
            f"Under [models], set {' and '.join(self._adjustments)} to the path of the saved "
            "calibration.json.",
        ]
        return [*sections, Section("Use", advice)]

    _occasional = ("cut_size_um.png", "efficiency.png", "pressure_drop_pa.png")

    def _files(self, units: Units) -> dict[str, bytes]:
        files = {"calibration.json": json_text(self._content()).encode()}
        for name, fit in self.fits.items():
            points = pd.DataFrame({"measured": fit.observed, "fitted": fit.fitted})
            files[f"{name}.csv"] = csv_bytes(points.assign(relative_error=fit.relative_errors))
            files[f"{name}.png"] = plots.picture(
                partial(plots.draw_fit, fit, name), size=(10, 4.4), grid=(1, 2)
            )
        return files


def calibrate(
    case: CaseLike,
    table: TableLike,
    *,
    efficiency: str | None = None,
    pressure_drop: str | None = None,
    constants: Sequence[str] = (),
    sheet: str | None = None,
    decimal: str | None = None,
) -> Calibration:
    """Fit models to a table of cut sizes, overall efficiencies or pressure drops.

    Each row is the case with the table's settings. The models are those named, or else the case's
    first. `modified-lapple` and `ytucut` get new constants, and any other a scale factor;
    `constants` chooses among an efficiency model's own and "factor".
    """
    case, measured = load_case(case), read_measurements(table, ReadOptions(sheet, decimal))
    if case.has_filter or len(case.stages.tables) > 1:
        raise ValueError(
            "calibrate fits one stage of cyclones; remove [filter] or the other stages"
        )
    wanted = {"efficiency": efficiency, "pressure_drop": pressure_drop}
    columns = {"efficiency": ("cut_size", "efficiency"), "pressure_drop": ("pressure_drop",)}
    fits, adjustments, warnings = {}, {}, list(measured.cautions)
    for kind, results in columns.items():
        found = [name for name in results if name in measured.values]
        if not found and wanted[kind]:
            raise ValueError(
                f"fitting {wanted[kind]} needs a column {' or '.join(map(column, results))}"
            )
        if found:
            model, rows = _base(case, kind, wanted[kind]), measured.having(found[0])
            with about(f"fitting {model.name} to {found[0]}"):
                free = _free(model, constants if kind == "efficiency" else ())
                fits[column(found[0])], adjustments[kind] = _fit(
                    case, rows, kind, found[0], model, free
                )
            warnings += rows.cautions + as_cautions(fits[column(found[0])].doubts)
            warnings += _absurdities(model.name, found[0], fits[column(found[0])])
            if len(found) > 1:
                text = "Cut sizes are given, so the efficiencies are not used."
                warnings.append(Caution("ignored-column", text, "Give only one of them.", "note"))
    return Calibration(
        fits=fits,
        cautions=distinct(warnings),
        _adjustments=adjustments,
        _settings=measured.settings,
    )


def _absurdities(name: str, result: str, fit: CurveFit) -> list[Caution]:
    """Return a warning if the fit is too poor, or too far from the model, to be believed."""
    factor, miss = fit.values.get("factor", 1.0), float(np.median(np.abs(fit.relative_errors)))
    # Repeats of one setting have no trend to explain, so their R² is about zero at best.
    varied = np.ptp(fit.fitted) > 1e-6 * np.max(fit.fitted)
    signs = {
        f"it is worse than a constant (R² {fit.r_squared:.2g})": varied and fit.r_squared < 0,
        f"it misses a typical point by {100 * miss:.0f} %": miss > _WORST_MISS,
        f"it needs a factor of {factor:.3g}": not 1 / _WORST_FACTOR <= factor <= _WORST_FACTOR,
    }
    if not (found := [sign for sign, shown in signs.items() if shown]):
        return []
    remedy = "Check the table's units, and the case's dust and flow, before you use it."
    text = (
        f"The fit of {name} to {column(result)} is not credible: {', and '.join(found)}. {remedy}"
    )
    figures = {"r_squared": fit.r_squared, "factor": factor}
    return [Caution("absurd-fit", text, remedy, figures=figures, subject=result)]


def _base(case: Case, kind: str, name: str | None) -> Model[Any]:
    inlet, vanes = case.shape.inlet_type, bool(case.shape.vanes)
    known = {n: m for n, m in registered(kind).items() if m.computes(inlet, vanes)}
    own = {model.name: model for model in getattr(case.models.best, kind)}
    # A calibration is named after its model, which is then fitted afresh.
    first = max((n for n in known if next(iter(own)).startswith(n)), key=len)
    name = choose(f"{kind} model to calibrate", name or first, known)
    model: Model[Any] = own.get(name, known[name])  # the case's own has the case's constants
    return model


def _free(model: Model[Any], names: Sequence[str]) -> dict[str, float]:
    start = {**model.constants, "factor": 1.0}
    names = names or (list(model.constants) if model.name in _REFITTED else ["factor"])
    return {name: start[name] for name in (choose("constant", text, start) for text in names)}


def _fit(
    case: Case,
    rows: Measurements,
    kind: str,
    result: str,
    model: Model[Any],
    start: dict[str, float],
) -> tuple[CurveFit, Adjustment]:
    design, duty = rows.plant(case)
    scale = column_scale(result)

    operation, observed = design.cyclones.under(duty), scale * rows.values[result]
    near = None
    if model.name == "consensus":
        names = (*_NEAR, *["median size (µm)"] * (result == "efficiency"))
        near = Near.model_validate(
            {"quantity": result, "ranges": spanned(operation, names, _REACH), "left": 1.0}
        )

    def adjusted(factor: float = 1.0, **constants: float) -> Adjustment:
        merged = {**model.constants, **constants}
        return Adjustment.model_construct(
            model=model.name, factor=factor, constants=merged, near=near
        )

    def rated(adjustment: Adjustment, *ends: str) -> list[Array]:
        trial = (adjustment.applied(kind),)
        names = [f"{result}:{model.key}{end}" for end in ends]
        values = rate_designs(design, duty, Models(trial, trial), names)
        return [np.broadcast_to(scale * values[name], len(observed)) for name in names]

    def predict(**values: float) -> Array:
        return rated(adjusted(**values), "")[0]

    single = len(observed) == 1 and list(start) == ["factor"]
    fit = (
        _through_point(predict, observed.item()) if single else fit_curve(predict, observed, start)
    )
    if near:
        left = _left(result, fit, *rated(adjusted(**fit.values), "_low", "_high"))
        near = near.model_copy(update={"left": left})
    record = {
        "measured": column(result),
        "points": len(fit.observed),
        "r_squared": fit.r_squared,
        "constants": fit.constants.reset_index().to_dict("records"),
        "relative_errors": fit.error_distribution,
    }
    details = {"ranges": spanned(operation, _RECORDED, _REACH), "fit": record}
    return fit, adjusted(**fit.values).model_copy(update=details)


def _through_point(predict: Callable[..., Array], observed: float) -> CurveFit:
    """Return the factor that meets a single point, which leaves nothing to judge its error by."""

    def miss(log_factor: float) -> float:
        return float(predict(factor=np.exp(log_factor))[0] - observed)

    if miss(-4) * miss(4) > 0:
        raise ValueError(
            f"no factor brings the model to {observed:g}; check the value and its unit"
        )
    factor = np.exp(brentq(miss, -4, 4, xtol=1e-13))
    row = {"estimate": factor} | dict.fromkeys(("std_error", "low", "high"), np.nan)
    constants = pd.DataFrame(row, index=pd.Index(["factor"], name="constant"))
    return CurveFit(constants, np.array([observed]), predict(factor=factor))


def _left(result: str, fit: CurveFit, low: Array, high: Array) -> float:
    """Return the share of the interval that is left beside the measurements' error and misfit."""

    def logs(values: Array) -> Array:
        return np.asarray(
            np.log(np.maximum(1 - values, 1e-9) if result == "efficiency" else values)
        )

    before = np.mean(np.abs(logs(high) - logs(low))) / 2
    misfit = 1.645 * np.sqrt(np.mean((logs(fit.fitted) - logs(fit.observed)) ** 2))
    error = np.hypot(_MEASURING_ERRORS[result], misfit)
    return float(error / np.hypot(error, before))
