"""What a calibration changed, and how well it fits."""

import numpy as np

from cyclonelab.io.columns import Units, column
from cyclonelab.present.display import figure, figures, label_of, with_unit
from cyclonelab.present.section import Cells, Section
from doe.analysis.nonlinear import CurveFit

_HEADINGS = ["Constant", "Estimate", "Standard error", "95 % interval"]


def comparison(name: str, fit: CurveFit, before: np.ndarray, units: Units) -> str:
    """Compare a measured column with what the model predicted before its calibration."""
    measured, predicted = (
        with_unit(name, float(np.mean(v)), units) for v in (fit.observed, before)
    )
    mean = "mean " if len(fit.observed) > 1 else ""
    return (
        f"The {mean}measured {label_of(name).lower()} is {measured}; "
        f"the uncalibrated model predicts {predicted}."
    )


def change(name: str, fit: CurveFit) -> str:
    """Say what the calibration changes in the model."""
    scaled = "pressure drop" if name == column("pressure_drop") else "cut size"
    changes = []
    if constants := [constant for constant in fit.values if constant not in ("factor", "bypass")]:
        plural = "s" if len(constants) > 1 else ""
        changes.append(f"refits the model's constant{plural} ({', '.join(constants)})")
    if "factor" in fit.values:
        changes.append(f"multiplies the predicted {scaled} by {fit.values['factor']:#.3g}")
    if "bypass" in fit.values:
        changes.append(f"adds a bypass of {100 * fit.values['bypass']:.1f} % of the dust")
    is_exact = len(fit.observed) == 1 and np.allclose(fit.fitted, fit.observed)
    exact = ", which reproduces the measurement" if is_exact else ""
    return f"The calibration {' and '.join(changes)}{exact}."


def goodness_of_fit(name: str, fit: CurveFit, units: Units) -> Section:
    """Return the statistics and the constants of a fit to several points."""
    if name.endswith("efficiency"):
        scatter = f"{100 * fit.rmse:.2g} percentage points"
        largest = 100 * np.abs(fit.fitted - fit.observed).max()
        errors = f"largest error at these points is {largest:.2g} percentage points"
    else:
        scatter = with_unit(name, float(f"{fit.rmse:.2g}"), units)
        least, most = (100 * fit.error_distribution[end] for end in ("least", "largest"))
        errors = f"errors at these points range from {least:+.1f} % to {most:+.1f} %"
    sentences = [f"The calibrated model's {errors}."]
    if "bypass" not in fit.values:  # whose fit is not one of the efficiency alone
        sentences.insert(
            0,
            f"For the {len(fit.observed)} points, R² is {figure(fit.r_squared) or 'undefined'} "
            f"and the residual standard deviation is {scatter}.",
        )
    rows = [
        (constant, estimate, error, f"{low} to {high}" if high else "")
        for constant, estimate, error, low, high in figures(fit.constants).itertuples()
    ]
    return Section(f"Goodness of fit: {label_of(name).lower()}", sentences, Cells(_HEADINGS, rows))
