"""Whether a fitted model holds: each check that fails says what to do about it."""

from itertools import combinations, combinations_with_replacement

import numpy as np
import pandas as pd

from doe.choosing import Layout
from doe.doubt import Doubt
from doe.fitting import named_rows
from doe.reduction import SIGNIFICANT
from doe.regression import Fit
from doe.terms import Term, label, precedence

_MOST_INFLATION = 10
_MOST_CELLS = 5_000_000  # of the columns that are tried as overlooked terms


def model_doubts(fit: Fit) -> list[Doubt]:
    """Return the checks that fail. Those that rest on noise are not made on a formula's runs."""
    noisy = [_curvature, _lack_of_fit, _outliers, _scale, _overlooked, _confounded]
    found = (check(fit) for check in [*([] if fit.noiseless else noisy), _collinear])
    return [Doubt(code, f"{text} {remedy}", remedy) for code, text, remedy in filter(None, found)]


def prediction_doubts(fit: Fit, points: pd.DataFrame | None) -> list[Doubt]:
    if points is None:
        return []
    predicted, found = fit.predict(points), []
    if predicted["extrapolated"].any():
        text = "A prediction lies outside the range of the runs."
        found.append(Doubt("extrapolated", text, "Confirm it with a run."))
    if predicted["estimate"].isna().any():
        remedy = "Make a run there, or leave out the interaction."
        text = f"A prediction of {fit.response} is not estimable from these runs. {remedy}"
        found.append(Doubt("not-predicted", text, remedy))
    return found


def twins(fit: Fit) -> dict[Term, list[Term]]:
    """Return, for the terms that matter, the unfitted two-factor interactions that equal them."""
    layout = Layout(fit.runs[fit.factors], fit.factors, fit.numeric_factors, None)
    if not layout.two_level or len(fit.factors) ** 2 * len(fit.runs) > _MOST_CELLS:
        return {}
    active = [term for term in fit.active_terms if all(power == 1 for _, power in term)]
    pairs: list[Term] = [((a, 1), (b, 1)) for a, b in combinations(fit.factors, 2)]
    pairs = sorted(set(pairs) - set(fit.terms), key=precedence)
    same = np.abs(layout.directions(active).T @ layout.directions(pairs)) > 1 - 1e-8
    found = zip(active, same, strict=True)
    return {term: [pairs[i] for i in np.flatnonzero(row)] for term, row in found if row.any()}


def _confounded(fit: Fit) -> Doubt | None:
    if any(doubt.code == "aliased" for doubt in fit.doubts) or not (found := twins(fit)):
        return None
    chains = [
        f"{label(term)} from {' or '.join(map(label, others[:3]))}{' or more' * (len(others) > 3)}"
        for term, others in list(found.items())[:5]
    ]
    return Doubt(
        "confounded",
        f"For {fit.response}, these runs cannot tell {'; '.join(chains)}.",
        "Add a fold-over, unless you can rule those interactions out.",
    )


def _curvature(fit: Fit) -> Doubt | None:
    if not fit.curvature_p < SIGNIFICANT:
        return None
    return Doubt(
        "curvature",
        f"The centre points show that {fit.response} is curved (p = {fit.curvature_p:.2g}), but "
        "not in which factor, so predictions between the levels are unsure.",
        "Add star points.",
    )


def _lack_of_fit(fit: Fit) -> Doubt | None:
    if fit.misses_curvature or not fit.lack_of_fit_p < SIGNIFICANT:
        return None
    return Doubt(
        "lack-of-fit",
        f"The model misses {fit.response} by more than repeated runs differ (lack of fit, "
        f"p = {fit.lack_of_fit_p:.2g}).",
        "Add terms, or transform the response.",
    )


def _outliers(fit: Fit) -> Doubt | None:
    far = fit.influence[fit.influence["outlier"]]
    if far.empty:
        return None
    worst = max(far["studentized"], key=abs)
    return Doubt(
        "outlier",
        f"{fit.response} has {'an outlier' if len(far) == 1 else 'outliers'} at "
        f"{named_rows(far.index)} (studentised residual {'up to ' * (len(far) > 1)}{worst:.3g}).",
        "Check the entry, or repeat the run.",
    )


def _scale(fit: Fit) -> Doubt | None:
    # Over a narrow range every power is nearly a straight line.
    if fit.transform or not 0 < 3 * fit.measured.min() < fit.measured.max() or np.isnan(fit.rmse):
        return None
    best = fit.box_cox
    if best is None or fit.residual_df < 5 or best.low <= 1 <= best.high:
        return None
    return Doubt(
        "transform",
        f"The model suits a power of {fit.response} better than {fit.response} itself (Box-Cox "
        f"λ = {best.power:.2f}, from {best.low:.2f} to {best.high:.2f}).",
        f"Try the {'log' if best.low <= 0 <= best.high else 'box-cox'} transform.",
    )


def _overlooked(fit: Fit) -> Doubt | None:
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
    return Doubt(
        "overlooked",
        f"{' or '.join(best[:4])} seems to affect {fit.response} (p = {np.nanmin(ps):.2g}), but "
        "is not in the model.",
        f"Add {best[0]} to the terms.",
    )


def _collinear(fit: Fit) -> Doubt | None:
    high = fit.coefficients[fit.coefficients["vif"] > _MOST_INFLATION]
    if high.empty:
        return None
    names = ", ".join(high["term"].head(6)) + (" and others" if len(high) > 6 else "")
    return Doubt(
        "collinear",
        f"The runs barely tell {names} from the other terms (VIF up to {high['vif'].max():.3g}), "
        "so those coefficients are unsure.",
        "Fit fewer terms, or add runs that vary the factors separately.",
    )
