"""A fit as plain data, for the JSON."""

from typing import Any

import pandas as pd

from doe.analysis.model.regression import Fit
from doe.terms import CURVATURE, label

_MEASURES = (
    "r_squared",
    "adjusted_r_squared",
    "predicted_r_squared",
    "rmse",
    "mean_relative_deviation",
    "max_relative_deviation",
)


def fit_data(fit: Fit, points: pd.DataFrame | None, descend: bool) -> dict[str, Any]:
    best = fit.box_cox
    data: dict[str, Any] = {
        "model": fit.model,
        "anova": fit.anova.to_dict("records"),
        "sums_of_squares": fit.sums_of_squares,
        "coefficients": fit.coefficients.to_dict("records"),
        "equation": fit.equation(digits=10),
        **{name: getattr(fit, name) for name in _MEASURES},
        "active_terms": [label(term) for term in fit.active_terms],
        "dropped": [{"term": term, "p": p} for term, p in fit.dropped.items()],
        "transform": fit.transform and {"lambda": fit.transform.power, "unit": fit.transform.unit},
        "log": fit.log,
        "box_cox": best and {"lambda": best.power, "low": best.low, "high": best.high},
        "comparisons": fit.comparisons.to_dict("records"),
        **_surface_data(fit, descend),
    }
    if point := fit.stationary_point:
        data["stationary_point"] = point.location
        data["stationary_kind"], data["stationary_value"] = point.kind, point.value
    elif fit.model == "quadratic" or CURVATURE in fit.terms:
        data["stationary_point"] = None
    if fit.lenth is not None:
        data["lenth"] = fit.lenth.to_dict("records")
    if points is not None:
        predicted = fit.predict(points)
        predicted["estimable"] = predicted["estimate"].notna()
        data["predictions"] = predicted.to_dict("records")
    return data


def _surface_data(fit: Fit, descend: bool) -> dict[str, Any]:
    data: dict[str, Any] = dict.fromkeys(
        ["coded_unit", "steepest_ascent", "eigenvalues", "eigenvectors", "path"]
    )
    if (surface := fit.surface) is None:
        return data
    data["coded_unit"] = surface.unit.to_dict()
    if ascent := surface.steepest_ascent:
        data["steepest_ascent"] = {name: ascent.get(name, 0.0) for name in fit.numeric_factors}
    if (axes := surface.canonical) is not None:
        data["eigenvalues"], data["eigenvectors"] = axes.index.tolist(), axes.to_dict("records")
    if (path := fit.path(descend=descend)) is not None:
        data["path"] = [
            {"distance": distance, "estimate": row.pop(fit.response), "settings": row}
            for distance, row in path.to_dict("index").items()
        ]
    return data
