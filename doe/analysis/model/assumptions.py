"""Model adequacy checks. Each check that fails says what to do about it."""

from itertools import combinations, combinations_with_replacement

import numpy as np
import pandas as pd

from caution import Caution
from doe.analysis.inference.reduction import SIGNIFICANT
from doe.analysis.model.fitting import with_remedy
from doe.analysis.model.regression import Fit
from doe.arguments import named_rows
from doe.default_model import Layout
from doe.terms import Term, label, precedence

_MOST_INFLATION = 10
_MOST_CELLS = 5_000_000  # of the columns that are tried as overlooked terms


def model_doubts(fit: Fit) -> list[Caution]:
    """Check the adequacy of a fitted model.

    The checks are for curvature, lack of fit, outliers, a better transformation, and omitted,
    aliased or collinear terms. Only collinearity is checked in a `noiseless` fit.

    Parameters
    ----------
    fit : Fit
        The model to check.

    Returns
    -------
    list of Caution
        One for each check that fails, with its `code`, `text` and `remedy`.
    """
    noisy = [_curvature, _lack_of_fit, _outliers, _scale, _overlooked, _confounded]
    found = (check(fit) for check in [*([] if fit.noiseless else noisy), _collinear])
    return [caution for caution in found if caution is not None]


def prediction_doubts(fit: Fit, points: pd.DataFrame | None) -> list[Caution]:
    if points is None:
        return []
    predicted, found = fit.predict(points), []
    if predicted["extrapolated"].any():
        text = "A prediction lies outside the range of the runs."
        found.append(Caution("extrapolated", text, "Confirm it with a run."))
    if predicted["estimate"].isna().any():
        text = f"A prediction of {fit.response} is not estimable from these runs."
        remedy = "Make a run there, or leave out the interaction."
        found.append(with_remedy("not-predicted", text, remedy))
    return found


def twins(fit: Fit) -> dict[Term, list[Term]]:
    """Return, for each active term, its aliases among the unfitted two-factor interactions."""
    layout = Layout(fit.runs[fit.factors], fit.factors, fit.numeric_factors, None)
    if not layout.two_level or len(fit.factors) ** 2 * len(fit.runs) > _MOST_CELLS:
        return {}
    active = [term for term in fit.active_terms if all(power == 1 for _, power in term)]
    pairs: list[Term] = [((a, 1), (b, 1)) for a, b in combinations(fit.factors, 2)]
    pairs = sorted(set(pairs) - set(fit.terms), key=precedence)
    same = np.abs(layout.directions(active).T @ layout.directions(pairs)) > 1 - 1e-8
    found = zip(active, same, strict=True)
    return {term: [pairs[i] for i in np.flatnonzero(row)] for term, row in found if row.any()}


def _confounded(fit: Fit) -> Caution | None:
    if any(caution.code == "aliased" for caution in fit.doubts) or not (found := twins(fit)):
        return None
    chains = [
        f"{label(term)} is aliased with {', '.join(map(label, others[:3]))}"
        + (" and others" if len(others) > 3 else "")
        for term, others in list(found.items())[:5]
    ]
    return with_remedy(
        "confounded",
        f"Some effects on {fit.response} may be due to interactions: {'; '.join(chains)}.",
        "Add a fold-over, unless you can rule those interactions out.",
    )


def _curvature(fit: Fit) -> Caution | None:
    if not fit.curvature_p < SIGNIFICANT:
        return None
    return with_remedy(
        "curvature",
        f"The centre points show curvature in {fit.response} (p = {fit.curvature_p:.2g}), but "
        "not which factor causes it, so predictions between the levels are unreliable.",
        "Add star points.",
    )


def _lack_of_fit(fit: Fit) -> Caution | None:
    if fit.misses_curvature or not fit.lack_of_fit_p < SIGNIFICANT:
        return None
    return with_remedy(
        "lack-of-fit",
        f"The model of {fit.response} has a significant lack of fit (p = {fit.lack_of_fit_p:.2g}): "
        "its residuals are larger than the differences between replicates.",
        "Add terms, or transform the response.",
    )


def _outliers(fit: Fit) -> Caution | None:
    far = fit.influence[fit.influence["outlier"]]
    if far.empty:
        return None
    worst = max(far["studentized"], key=abs)
    what, up_to = ("an outlier", "") if len(far) == 1 else ("outliers", "up to ")
    return with_remedy(
        "outlier",
        f"{fit.response} has {what} at {named_rows(far.index)} "
        f"(studentised residual {up_to}{worst:.3g}).",
        "Check the recorded value, or repeat the run.",
    )


def _scale(fit: Fit) -> Caution | None:
    # Over a narrow range every power is nearly a straight line.
    if fit.transform or not 0 < 3 * fit.measured.min() < fit.measured.max() or np.isnan(fit.rmse):
        return None
    best = fit.box_cox
    if best is None or fit.residual_df < 5 or best.low <= 1 <= best.high:
        return None
    return with_remedy(
        "transform",
        f"A transformation of {fit.response} would fit better (Box-Cox λ = {best.power:.2f}, 95 % "
        f"confidence interval {best.low:.2f} to {best.high:.2f}).",
        f"Try the {'log' if best.low <= 0 <= best.high else 'box-cox'} transformation.",
    )


def _overlooked(fit: Fit) -> Caution | None:
    """Try each second-order term that a model of main effects leaves in its error."""
    names = fit.numeric_factors
    if fit.model != "linear" or fit.residual_df < 3 or np.isnan(fit.rmse) or fit.is_split_plot:
        return None
    terms: list[Term] = [
        ((first, 2),) if first == second else ((first, 1), (second, 1))
        for first, second in combinations_with_replacement(names, 2)
        if first != second or first not in fit.centre_factors
    ]
    if not 0 < len(terms) < 1000 or len(terms) * len(fit.runs) > _MOST_CELLS:
        return None
    terms.sort(key=precedence)
    ps = fit.p_if_added(terms)
    tries = len({f"{p:.6e}" for p in ps[np.isfinite(ps)]})  # aliases are one try
    if not tries or np.nanmin(ps) * tries >= SIGNIFICANT:
        return None
    best = [label(term) for term, p in zip(terms, ps, strict=True) if p <= 1.000001 * np.nanmin(ps)]
    return with_remedy(
        "overlooked",
        f"{' or '.join(best[:4])} seems to affect {fit.response} (p = {np.nanmin(ps):.2g}), but "
        "is not in the model.",
        f"Add {best[0]} to the terms.",
    )


def _collinear(fit: Fit) -> Caution | None:
    high = fit.coefficients[fit.coefficients["vif"] > _MOST_INFLATION]
    if high.empty:
        return None
    names = ", ".join(high["term"].head(6)) + (" and others" if len(high) > 6 else "")
    return with_remedy(
        "collinear",
        f"There is strong multicollinearity in {names} (variance inflation factor, VIF, up to "
        f"{high['vif'].max():.3g}), so those coefficients are poorly estimated.",
        "Fit fewer terms, or add runs that vary the factors independently.",
    )
