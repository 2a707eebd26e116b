"""What an experiment found, in plain words: the active terms, and the model's adequacy."""

from collections.abc import Mapping, Sequence
from typing import Any

from caution import Caution
from caution.names import joined
from cyclonelab.present.display import figure
from doe.analysis.linear.transform import Transform
from doe.analysis.model.regression import Fit
from doe.arguments import named_rows
from doe.terms import CURVATURE, Term, label

_MOST_NAMED = 6
_POOR = 0.5  # a predicted R²
_CLOSE = 0.99  # the R² of a polynomial that can stand in for a formula
_FAULTS = {
    "near-level": "a level may be mistyped",
    "failure-code": "some results look like a code for a failed run",
    "curvature": "the centre points show curvature, which it cannot assign to a factor",
    "lack-of-fit": "its lack of fit is significant",
    "outlier": "the residual is unusually large at {outliers}",
    "transform": "a transformed response would fit better",
    "overlooked": "it leaves out a term that appears to be significant",
    "collinear": "its terms are strongly correlated",
    "not-estimable": "it cannot predict the combinations that were not run",
}


def in_words(items: Sequence[str], last: str = "and") -> str:
    """Join names for use in a sentence, and shorten a long list.

    >>> in_words(["A", "B", "C"]), in_words(list("ABCDEFGH"), "or")
    ('A, B and C', 'A, B, C, D, E, F or 2 more')
    """
    if len(items) > _MOST_NAMED + 1:
        items = [*items[:_MOST_NAMED], f"{len(items) - _MOST_NAMED} more"]
    return joined(items, last)


def settings_text(values: Mapping[Any, Any], digits: int = 6) -> str:
    return ", ".join(f"{name} = {figure(value, digits)}" for name, value in values.items())


def outliers(fit: Fit) -> str:
    return named_rows(fit.influence.index[fit.influence["outlier"]])


def finding(fit: Fit, cautions: Sequence[Caution]) -> list[str]:
    """Return what the response depends on, then how far to trust that."""
    details = [*_directions(fit), *_idle(fit), *_blocks(fit), _verdict(fit, cautions)]
    return [*_power_law(fit), _what_matters(fit), " ".join(details)]


def _power_law(fit: Fit) -> list[str]:
    if not set(fit.log) & set(fit.used_factors):
        return []
    if fit.transform != Transform(0.0):
        return [f"For a power law, fit the logarithm of {fit.response} too: add it to --log."]
    if (law := fit.equation(digits=4)).startswith(f"{fit.label} ="):
        return [
            f"The exponents of {fit.response} vary with the settings in this model. For a single "
            "power law, use --model linear."
        ]
    rows = fit.coefficients.set_index("term")[["low", "high"]].dropna()
    ends = {name: rows.loc[term] for name in fit.log if (term := f"ln({name})") in rows.index}
    spans = [f"{figure(low)} to {figure(high)} for {name}" for name, (low, high) in ends.items()]
    intervals = f"The exponents' 95 % confidence intervals are {'; '.join(spans)}."
    return [f"The fitted power law is {law}", *([intervals] if spans else [])]


def _share(share: float) -> str:
    return "under 1 %" if share < 0.005 else f"{min(100 * share, 100):.0f} %"


def _term(term: Term) -> str:
    if term == CURVATURE:
        return "curvature"
    if len(term) == 1 and term[0][1] == 2:
        return f"the quadratic term {label(term)}"
    return f"the interaction {label(term)}" if len(term) > 1 else label(term)


def _with_share(fit: Fit, term: Term, of_what: str = "") -> str:
    return f"{_term(term)} ({_share(fit.shares[term])}{of_what})"


def _what_matters(fit: Fit) -> str:
    if not fit.active_terms:
        term = next((term for term in fit.shares if term in fit.p_values), None)
        largest = f"; the largest is {_with_share(fit, term, ' of its variance')}" if term else ""
        size = "significant" if fit.is_tested else "notable"
        return f"No term has a {size} effect on {fit.response}{largest}."
    first, *others = fit.active_terms
    parts = [_with_share(fit, first, " of its variance"), *(_with_share(fit, t) for t in others)]
    depends = "seems to depend" if fit.residual_df == 0 and not fit.is_tested else "depends"
    return f"{fit.response} {depends} on {in_words(parts)}."


def _directions(fit: Fit) -> list[str]:
    slopes = (fit.surface and fit.surface.steepest_ascent) or {}
    alone = [term[0][0] for term in fit.active_terms if len(term) == 1 and term[0][1] == 1]
    moves = {
        "rises": [name for name in alone if slopes.get(name, 0) > 0],
        "falls": [name for name in alone if slopes.get(name, 0) < 0],
    }
    parts = [
        f"{verb} as {in_words(names)} increase{'' if names[1:] else 's'}"
        for verb, names in moves.items()
        if names
    ]
    opening = "It" if len(alone) == len(fit.active_terms) else "At the centre of the design, it"
    sentences = [f"{opening} {', and '.join(parts)}."] if parts else []
    for name in [name for name in alone if name not in fit.numeric_factors][:_MOST_NAMED]:
        pairs = fit.comparisons[fit.comparisons["factor"] == name]
        levels = fit.runs[name].nunique()
        if len(pairs) == levels * (levels - 1) // 2:
            widest = pairs.loc[pairs["difference"].idxmax()]
            high, low = figure(widest["first"], 6), figure(widest["second"], 6)
            sentences.append(f"On average it is highest at {name} = {high}, and lowest at {low}.")
    return sentences


def _idle(fit: Fit) -> list[str]:
    active = {name for term in fit.active_terms for name, _ in term}
    untested = {name for term, p in fit.p_values.items() if p != p for name, _ in term}
    untested = (untested - active) if fit.is_tested else set()
    idle = [name for name in fit.used_factors if name not in active | untested]
    dropped = [name for name in fit.factors if name in fit.dropped and name not in idle]
    sentences = []
    if active and (names := in_words([*idle, *dropped], "or")):
        size = "no significant" if fit.is_tested else "little or no"
        sentences.append(f"There is {size} effect of {names}.")
    if untested:
        sentences.append(f"{in_words([n for n in fit.factors if n in untested])} cannot be tested.")
    return sentences


def _blocks(fit: Fit) -> list[str]:
    share = fit.shares.get(((fit.block or "", 1),), 0)
    sentence = f"The model allows for differences between blocks ({_share(share)} of the variance)."
    return [sentence] if share > 0.1 else []


def _verdict(fit: Fit, cautions: Sequence[Caution]) -> str:
    explains = f"{min(100 * fit.r_squared, 100):.1f} % of the variance"
    if faults := [_FAULTS[caution.code] for caution in cautions if caution.code in _FAULTS]:
        reasons = "; ".join(faults).format(outliers=outliers(fit))
        return f"The model may be inadequate: {reasons}."
    if fit.residual_df == 0 or (fit.lenth is not None and not fit.noiseless):
        return "There are too few residual degrees of freedom to check the model."
    if fit.noiseless:
        quality = "a close" if fit.r_squared >= _CLOSE else "only a rough"
        return f"The fitted polynomial is {quality} approximation: it explains {explains}."
    if not fit.active_terms:
        return "No effect can be distinguished from the experimental error."
    if fit.predicted_r_squared < _POOR:
        return (
            f"The model passes the diagnostic checks and explains {explains}, but predicts new "
            "runs poorly (its predicted R² is low)."
        )
    return f"The model explains {explains} and passes the diagnostic checks."
