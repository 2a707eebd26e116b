"""What a fit estimates, with intervals: its coefficients and its predictions."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy import stats

from doe.analysis.inference.diagnostics import inflation
from doe.analysis.linear.least_squares import LeastSquares, t_quantile
from doe.analysis.linear.transform import Transform
from doe.coding import column_label


def coefficient_table(fit: LeastSquares) -> pd.DataFrame:
    """Return the coefficients in real units and, as `coded_*`, for factors of -1 to +1."""
    weights = fit.coding.to_real(fit.columns)
    real = fit.estimates(np.array(list(weights.values())))
    real.insert(0, "term", [column_label(column, fit.coding.logs) for column in weights])
    coded = fit.estimates(np.eye(len(fit.columns)))
    df = fit.error_df(np.eye(len(coded)))
    coded["p"] = 2 * stats.t.sf((coded["estimate"] / coded["std_error"]).abs(), df)
    coded = coded.add_prefix("coded_").assign(vif=inflation(fit.plain))
    positions = {column: row for row, column in enumerate(fit.columns)}
    coded = coded.reindex([positions.get(column, -1) for column in weights])
    return real.join(coded.reset_index(drop=True))


def polynomial(coefficients: pd.DataFrame, coded: bool, digits: int) -> str:
    """Return the right side of a model's equation."""
    rows = coefficients.dropna(subset="coded_estimate") if coded else coefficients
    values = rows["coded_estimate" if coded else "estimate"].tolist()
    rest = zip(rows["term"].iloc[1:], values[1:], strict=True)
    return f"{values[0]:.{digits}g}{_added(rest, digits)}"


def power_law(fit: LeastSquares, digits: int) -> str | None:
    """Return the right side of a model of ln(y) as a product of powers, if it has that form.

    The terms that hold no logarithm stay together in one exponential.
    """
    logs, weights = fit.coding.logs, fit.coding.to_real(fit.columns)
    values = {column: float(weight @ fit.coded) for column, weight in weights.items()}
    powers, rest = [f"{np.exp(values.pop(())):.{digits}g}"], []
    for column, value in values.items():
        name, power, _ = column[0]
        if len(column) == power == 1 and name in logs:
            base = name if name.isidentifier() else f"({name})"
            powers.append(f"{base}^{value:.{digits}g}")
        elif value and (power == 0 or any(name in logs for name, *_ in column)):
            return None
        elif value:
            rest.append((column_label(column), value))
    if len(powers) == 1:
        return None
    if rest:
        (term, value), *others = rest
        powers.append(f"exp({value:.{digits}g} {term}{_added(others, digits)})")
    return " × ".join(powers)


def _added(terms: Iterable[tuple[str, float]], digits: int) -> str:
    return "".join(f" {'-' if x < 0 else '+'} {abs(x):.{digits}g} {term}" for term, x in terms if x)


def prediction_table(
    fit: LeastSquares, points: pd.DataFrame, scale: Transform | None
) -> pd.DataFrame:
    """Return the mean and a new run at each point, in the response's own units."""
    rows = fit.rows(points)
    table = fit.estimates(rows)
    margin = t_quantile(fit.error_df(rows)) * np.hypot(table["std_error"], fit.run_deviation)
    table["run_low"], table["run_high"] = table["estimate"] - margin, table["estimate"] + margin
    if scale:
        ends = table.columns.drop("std_error")
        table[ends] = scale.undo(table[ends].to_numpy())
        table["std_error"] *= scale.unit * (table["estimate"] / scale.unit) ** (1 - scale.power)
    return table
