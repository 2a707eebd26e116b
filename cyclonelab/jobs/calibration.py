"""`calibrate`: a model fitted to the user's own measurements."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from caution import Caution, distinct
from caution.errors import about
from caution.names import choose, joined
from cyclonelab.case.case import Case, CaseLike, load_case
from cyclonelab.case.measured.table import Measurements, read_measurements
from cyclonelab.case.stored_models.adjustment import Adjustment, Near
from cyclonelab.case.stored_models.loading import (
    CALIBRATION_FORMAT,
    CALIBRATION_VERSION,
    StoredModel,
)
from cyclonelab.case.stored_models.points import Points
from cyclonelab.io.columns import Units, column, column_scale
from cyclonelab.io.tables import ReadOptions, TableLike
from cyclonelab.io.text import files_of
from cyclonelab.io.write import csv_bytes, json_text, write_file
from cyclonelab.jobs.diagnosis import diagnose
from cyclonelab.jobs.result import Result
from cyclonelab.present import plots
from cyclonelab.present.calibration import change, comparison, goodness_of_fit
from cyclonelab.present.diagnosis import Diagnosis
from cyclonelab.present.display import figure, noun_of, with_unit
from cyclonelab.present.section import Section
from doe.analysis.nonlinear import CurveFit
from physics.arrays import Array, take
from physics.cyclone.dimensions import OPTIONAL_DIMENSIONS
from physics.operation import Operation
from physics.registry import CONDITIONS, Model, registered, spanned

_RESULTS = {
    "efficiency": ("cut_size", "grade_efficiency", "efficiency"),
    "pressure_drop": ("pressure_drop",),
}
_REFITTED = ("modified-lapple", "ytucut")  # these get new constants; all others a factor
_RECORDED = ("a/D", "b/D", "De/D", "diameter (m)", "inlet velocity (m/s)", "dust density (kg/m³)")
_REACH = 1.05  # a calibration is trusted this far beyond its points
_NEAR = (*_RECORDED, "H/D", "temperature (K)", "loading (kg/kg)")
# Judgement: a test is far below its estimate if twice the dust escapes, or ten points more.
_FAR_RATIO, _FAR_GAP = 2.0, 0.1
_LASTING_RATIO, _LASTING_GAP = 3, 0.2  # from these on, the file keeps that doubt
_USUAL_CAUSES = (
    "The usual causes are air leaking in at the dust outlet, a full hopper, a holed vortex "
    "finder, or dust that is finer than the case states."
)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Calibration(Result):
    """Models that `calibrate` has fitted to measurements.

    Attributes
    ----------
    fits : dict of str to doe.CurveFit
        The fit for each measured quantity, under its column name: `cut_size_um`, `efficiency`,
        `grade_efficiency` or `pressure_drop_pa`. Efficiencies are fractions. With an outlet d50,
        the efficiency's `values` are the `factor` and the `bypass`.
    warnings : list of str
        Reasons to doubt the measurements or the fits.
    """

    fits: dict[str, CurveFit]
    _adjustments: dict[str, Adjustment]
    _settings: list[str]
    _before: dict[str, Array]  # what each model gave at the points before it was fitted
    _unfitted: Model[Any]  # the first model, which is that of any grade curve
    _diagnosis: Diagnosis | None  # of a test of the overall efficiency
    _doubts: list[Caution]  # which the file keeps

    def to_dict(self) -> dict[str, Any]:
        diagnosis = {"diagnosis": self._diagnosis.record()} if self._diagnosis else {}
        return self._content() | diagnosis | self._warned

    def write(self, path: str | os.PathLike[str]) -> Path:
        """Write the calibration file, which a case can then name under `[models]`.

        Parameters
        ----------
        path : str or path
            The JSON file to write. It must not be an input file of this calibration.

        Returns
        -------
        Path
            The file that was written.
        """
        return write_file(Path(path), json_text(self._content()).encode(), self._inputs)

    def _content(self) -> dict[str, Any]:
        keys = "code", "text", "remedy", "figures"
        doubts = [{key: getattr(each, key) for key in keys} for each in self._doubts]
        # Release 0.3.0 may read any file that it understands whole.
        is_new = doubts or any(
            one.bypass is not None
            or (one.points and one.points.geometry.given(*OPTIONAL_DIMENSIONS))
            for one in self._adjustments.values()
        )
        return {
            "format": CALIBRATION_FORMAT,
            "format_version": CALIBRATION_VERSION if is_new else 3,
            "version": version("cyclonelab"),
            **({"doubts": doubts} if doubts else {}),
            **{kind: one.model_dump(exclude_none=True) for kind, one in self._adjustments.items()},
        }

    def sections(self, units: Units) -> list[Section]:
        findings, statistics = [], []
        if (test := self._diagnosis) and (
            test.bypass is not None or test.air_ingress or (self._doubts and test.cause != "none")
        ):
            findings.append(test.section(units))
        for (name, fit), (kind, adjustment) in zip(
            self.fits.items(), self._adjustments.items(), strict=True
        ):
            sentences = [self._comparison(name, adjustment, units), change(name, fit)]
            if (near := adjustment.near) and not self._doubts:
                sentences.append(
                    f"Near the test conditions, the 90 % interval of the {noun_of(near.quantity)} "
                    f"narrows to {100 * near.left:.0f} % of its former width."
                )
            model = adjustment.model
            method = f"blended correlations ({model})" if adjustment.near else model
            title = f"Calibration of the {noun_of(kind)} model"
            findings.append(Section(title, [*sentences, f"Method: {method}."]))
            if len(fit.observed) > 1:
                statistics.append(goodness_of_fit(name, fit, units))
        conditions = "The test conditions are taken from the case file."
        if self._settings:
            given = joined(map(noun_of, self._settings)) + (" are" if self._settings[1:] else " is")
            conditions = (
                f"The {given} taken from the measurements, and the other test conditions from "
                "the case file."
            )
        use = (
            f"In the case file, set {' and '.join(self._adjustments)} under [models] to the path "
            "of calibration.json."
        )
        if self._doubts:
            use += " The file keeps its warnings, and does not narrow any interval."
        closing = [
            Section("Test conditions", [conditions]),
            Section("Using the calibration", [use]),
        ]
        return [*findings, *statistics, *closing]

    def _comparison(self, name: str, adjustment: Adjustment, units: Units) -> str:
        if name != "grade_efficiency":
            return comparison(name, self.fits[name], self._before[name], units)
        after, before = (
            with_unit("cut_size_um", 1e6 * float(np.mean(m(_tested(adjustment)).cut_size)), units)
            for m in (adjustment.applied("efficiency"), self._unfitted)
        )
        mean = "mean " if _curves(adjustment).max() > 1 else ""
        return (
            f"The measured grade efficiencies give a {mean}cut size of {after}; "
            f"the uncalibrated model predicts {before}."
        )

    _occasional = tuple(f"{column(name)}.png" for names in _RESULTS.values() for name in names)

    def _files(self, units: Units) -> dict[str, bytes]:
        files = {"calibration.json": json_text(self._content()).encode()}
        for name, fit in self.fits.items():
            points = pd.DataFrame({"measured": fit.observed, "fitted": fit.fitted})
            draw = partial(plots.draw_fit, fit, name, units)
            if name == "grade_efficiency":
                adjustment = self._adjustments["efficiency"]
                assert adjustment.points
                points.insert(0, "size_um", 1e6 * np.array(adjustment.points.size))
                points.insert(0, "curve", _curves(adjustment))
                draw = partial(plots.draw_grade_fit, points, self._lines(adjustment, points))
            files[f"{name}.csv"] = csv_bytes(points.assign(relative_error=fit.relative_errors))
            files[f"{name}.png"] = plots.picture(draw, size=(10, 4.4), grid=(1, 2))
        return files

    def _lines(self, adjustment: Adjustment, points: pd.DataFrame) -> pd.DataFrame:
        """Return each curve at many sizes, by the model before and after the fit."""
        sizes = np.geomspace(points["size_um"].min() / 2, points["size_um"].max() * 1.5, 80)
        models = {"before": self._unfitted, "fitted": adjustment.applied("efficiency")}
        lines = []
        for row, curve in points["curve"].drop_duplicates().items():
            at = take(_tested(adjustment), np.array([row]))
            passing = {n: m(at).penetration(1e-6 * sizes[:, None]) for n, m in models.items()}
            line = pd.DataFrame({name: 1 - np.ravel(values) for name, values in passing.items()})
            label = f"{np.ravel(at.inlet_velocity)[0]:.3g} m/s"
            lines.append(line.assign(size_um=sizes, curve=curve, label=label))
        return pd.concat(lines)


def _tested(adjustment: Adjustment) -> Operation:
    assert adjustment.points
    return adjustment.points.operation()


def _curves(adjustment: Adjustment) -> np.ndarray:
    """Return each point's curve, counted from 1: the points of one curve share their conditions."""
    assert adjustment.points
    at, count = _tested(adjustment), len(adjustment.points.measured)
    table = pd.DataFrame({name: np.broadcast_to(of(at), count) for name, of in CONDITIONS.items()})
    return np.asarray(table.groupby(list(table), sort=False, dropna=False).ngroup() + 1)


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
    """Calibrate the efficiency and pressure drop models against your own measurements.

    `modified-lapple` and `ytucut` get new constants. Any other model gets a factor on its cut size
    or pressure drop. The fit is by ordinary least squares. If an overall efficiency comes with the
    median size of the escaping dust, `outlet d50`, any model gets a factor and a bypass, and the
    result says which fault the test points to.

    Parameters
    ----------
    case : Case, str, path or dict
        The cyclone that was tested, with any test conditions that the table does not give.
    table : DataFrame, str or path
        The measurements, one in each row: cut sizes, overall efficiencies, grade efficiencies or
        pressure drops, and the settings that differ from the case. The headings give the units.
        A stack test may give the outlet dust or the emission in place of the efficiency.
    efficiency, pressure_drop : str, optional
        The names of the models to calibrate. The default is the case's first model of each kind.
    constants : sequence of str, optional
        Which of the efficiency model's constants to fit. "factor" is a factor on its cut size.
    sheet : str, optional
        The sheet to read, if a workbook has several.
    decimal : {"point", "comma"}, optional
        The file's decimal separator, if its numbers are ambiguous.

    Returns
    -------
    Calibration
        The fits. Its `write` method stores them in a file that a case can name as its model.

    Raises
    ------
    ValueError
        If the table has no measured result, or too few points for the constants.

    Examples
    --------
    >>> case = {
    ...     "gas": {"name": "air", "temperature": "20 C", "pressure": "1 atm", "flow": "450 m3/h"},
    ...     "dust": {"density": "1500 kg/m3", "median": "10 um", "gsd": 2.5},
    ...     "cyclone": {"family": "stairmand-he", "diameter": "290 mm"},
    ... }
    >>> tests = pd.DataFrame({"inlet velocity (m/s)": [10, 20], "pressure drop (Pa)": [420, 1690]})
    >>> calibration = calibrate(case, tests, pressure_drop="shepherd-lapple")
    >>> round(calibration.fits["pressure_drop_pa"].values["factor"], 2)
    1.1
    """
    case = load_case(case)
    case.stages.require_dimensions("calibrate", case.stages.vendors)
    if case.has_filter or len(case.stages.tables) > 1:
        raise ValueError(
            "only a single stage of cyclones can be calibrated; remove the filter and any other "
            "stages from the case"
        )
    measured = read_measurements(table, ReadOptions(sheet, decimal), case, diagnosing=True)
    wanted = {"efficiency": efficiency, "pressure_drop": pressure_drop}
    fits, adjustments, before, warnings = {}, {}, {}, list(measured.cautions)
    models, doubts, diagnosis = [], list[Caution](), None
    for kind, results in _RESULTS.items():
        found = [name for name in results if name in measured.values]
        if not found and wanted[kind]:
            raise ValueError(
                f"fitting {wanted[kind]} needs a column {' or '.join(map(column, results))}"
            )
        if found:
            model, rows = _base(case, kind, wanted[kind]), measured.having(found[0])
            name = column(found[0])
            models.append(model)
            with about(f"fitting {model.name} to the {noun_of(found[0])}"):
                has_median = found[0] == "efficiency" and rows.values.filter(
                    ["outlet_median"]
                ).notna().any(axis=None)
                free = _free(model, constants if kind == "efficiency" else (), bool(has_median))
                start, before[name] = _unfitted(case, rows, found[0], model, free)
                low = _shortfall(rows, found[0], model.name, before[name])
                try:
                    adjustments[kind], fits[name] = start.fitted(kind)
                except ValueError as error:
                    raise ValueError(". ".join([str(error), *(c.text for c in low)])) from None
            warnings += rows.cautions + fits[name].doubts
            doubts += low + adjustments[kind].absurdities(kind)
            if kind == "efficiency":  # a doubt about the dust's sizes goes into the fit
                warnings += [c for c in case.input_cautions if c not in case.models.cautions]
            if len(found) > 1:
                text = "The table has both cut sizes and efficiencies. Only the cut sizes are used."
                warnings.append(Caution("ignored-column", text, "Give only one of them.", "note"))
    if "efficiency" in fits:
        drop = column("pressure_drop")
        ratio = float(np.mean(fits[drop].observed / before[drop])) if drop in fits else None
        others = [each for each in doubts if each.code != "far-below-estimate"]
        rows, fitted = measured.having("efficiency"), adjustments["efficiency"]
        diagnosis = diagnose(case, rows, fitted, before["efficiency"], ratio, others != doubts)
        if fault := diagnosis.doubts():  # it explains the shortfall
            doubts = fault + others
    warnings += doubts
    doubts = [each for each in doubts if _lasts(each)]
    if doubts:
        adjustments = {kind: one.without_narrowing() for kind, one in adjustments.items()}
    return Calibration(
        fits=fits,
        cautions=distinct(warnings),
        _diagnosis=diagnosis,
        _doubts=doubts,
        _adjustments=adjustments,
        _settings=measured.settings,
        _before=before,
        _unfitted=models[0],
        _inputs=case.inputs | files_of(table),
    )


def _lasts(doubt: Caution) -> bool:
    """A moderate shortfall may well be the model's own error, which a calibration is there for."""
    if doubt.code != "far-below-estimate":
        return True
    gap = doubt.figures["estimate"] - doubt.figures["measured"]
    return bool(doubt.figures["ratio"] >= _LASTING_RATIO or gap >= _LASTING_GAP)


def _shortfall(rows: Measurements, result: str, name: str, estimates: Array) -> list[Caution]:
    """Return a warning if an efficiency is so far below the estimate that a fault is likely."""
    if result != "efficiency":
        return []
    measured = rows.values[result].to_numpy()
    excess = (1 - measured) / np.maximum(1 - estimates, 1e-9)
    far = (excess >= _FAR_RATIO) | (estimates - measured >= _FAR_GAP)
    if not far.any():
        return []
    worst = int(np.argmax(np.where(far, excess, 0)))
    where = f" on line {rows.values.index[worst]}" if len(measured) > 1 else ""
    found = {"measured": measured[worst], "estimate": estimates[worst], "ratio": excess[worst]}
    own, other = (with_unit(result, found[key], "si") for key in ("measured", "estimate"))
    remedy = "Rule these out first, because a fault would distort every calibrated prediction."
    text = (
        f"The measured efficiency{where}, {own}, is far below the {other} that {name} estimates: "
        f"{figure(float(f'{excess[worst]:.2g}'))} times as much dust escapes. {_USUAL_CAUSES} "
        f"{remedy}"
    )
    return [Caution("far-below-estimate", text, remedy, figures=found, subject=result)]


def _base(case: Case, kind: str, name: str | None) -> Model[Any]:
    inlet, vanes = case.shape.inlet_type, bool(case.shape.vanes)
    known = {n: m for n, m in registered(kind).items() if m.computes(inlet, vanes)}
    own = {model.name: model for model in getattr(case.models.best, kind)}
    first = next(iter(own.values()))
    if first.is_slow and not name:
        raise ValueError(f"{first.name} has no constants to fit; calibrate consensus instead")
    usual = first.base if isinstance(first, StoredModel) else first.name  # it is fitted afresh
    name = choose(f"{kind} model to calibrate", name or usual, known)
    model: Model[Any] = own.get(name, known[name])  # the case's own has the case's constants
    return model


def _free(model: Model[Any], names: Sequence[str], has_median: bool) -> tuple[str, ...]:
    if has_median:
        if set(names) - {"factor", "bypass"}:
            raise ValueError(
                "with an outlet d50, a factor and a bypass are fitted; remove that column to fit "
                "other constants"
            )
        return "factor", "bypass"
    names = names or (list(model.constants) if model.name in _REFITTED else ["factor"])
    known = [*model.constants, "factor"]
    return tuple(dict.fromkeys(choose("constant", text, known) for text in names))


def _unfitted(
    case: Case, rows: Measurements, result: str, model: Model[Any], free: tuple[str, ...]
) -> tuple[Adjustment, Array]:
    """Return the uncalibrated model with its points, and its predictions in the column's unit."""
    if rows.values.empty:
        raise ValueError(
            "no row has both this result and all the settings; fill in the empty cells"
        )
    design, duty = rows.plant(case)
    operation, near = design.cyclones.under(duty), None
    if result == "efficiency":
        operation.dust.require_sizes("an efficiency")
    size = rows.values["size"].tolist() if result == "grade_efficiency" else None
    medians = (
        [d if d > 0 else None for d in rows.values["outlet_median"]] if "bypass" in free else None
    )
    points = Points.of(operation, result, rows.values[result].to_numpy(), free, size, medians)
    if model.is_default:
        names = (*_NEAR, "median size (µm)") if result == "efficiency" else _NEAR
        narrowed = "cut_size" if size else points.quantity
        near = Near(quantity=narrowed, ranges=spanned(operation, names, _REACH))
    start = Adjustment(
        model=model.name,
        constants=dict(model.constants),
        ranges=spanned(operation, _RECORDED, _REACH),
        near=near,
        points=points,
    )
    return start, column_scale(result) * points.rated(model)
