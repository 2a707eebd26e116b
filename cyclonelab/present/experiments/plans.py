"""A design's power and aliases, in words and tables."""

import pandas as pd

from cyclonelab.present.section import Section
from doe.design.power import Power

_MOST_ROWS = 40


def aliasing_section(aliases: pd.DataFrame | None) -> Section:
    """Describe what a design confounds, among main effects and two-factor interactions."""
    if aliases is None:
        return Section("Aliasing", ["The design is too large for its aliases to be listed."])
    strength = aliases["correlation"].abs()
    whole = aliases[strength > 0.999]
    pairs = whole.head(_MOST_ROWS).to_numpy()
    sentences = [f"{term} = {'-' if sign < 0 else ''}{other}" for term, other, sign in pairs]
    if len(whole) > _MOST_ROWS:
        sentences.append(f"There are {len(whole) - _MOST_ROWS} more such pairs.")
    if len(partial := strength[strength <= 0.999]):
        sentences.append(
            f"{len(partial)} pairs of terms are partially aliased, with correlations of up to "
            f"{partial.max():.2f}."
        )
    none = "No main effects or two-factor interactions are aliased with each other."
    return Section("Aliasing", sentences or [none])


def power_section(power: Power, split_plot: bool) -> Section:
    """Say how likely the tests are to find an effect. Terms of equal power share a row."""
    terms = power.terms
    if terms["power"].isna().all():
        sentence = (
            f"The {power.model} model leaves no degrees of freedom for error, so only very large "
            "effects can be detected. Add replicates or centre points to allow F tests."
        )
        return Section("Power", [sentence])
    low, high = (f"{100 * chance:.0f} %" for chance in terms["power"].agg(["min", "max"]))
    sentences = [
        f"The probability of detecting an effect of {power.effect:g} σ is "
        f"{low if low == high else f'{low} to {high}'}, in the {power.model} model at "
        f"α = {power.alpha:g}.",
        "An effect is the change in the response from a factor's low level to its high level, "
        "and σ is the standard deviation of replicate runs.",
    ]
    if split_plot:
        sentences[-1] += " The whole-plot standard deviation is assumed to equal σ."
    shown = pd.DataFrame(
        {
            "error df": terms["error_df"].astype(str),
            "power": terms["power"].map(lambda x: f"{100 * x:.0f} %" if x == x else "no test"),
            "effect for 80 % power": terms["detectable"].map(
                lambda x: f"{x:.2g} σ" if x == x else ""
            ),
        }
    )
    alike = terms["term"].groupby([shown[name] for name in shown], sort=False).agg(_some)
    table = alike.reset_index()[["term", *shown]]
    return Section("Power", sentences, table.head(_MOST_ROWS))


def _some(terms: pd.Series) -> str:
    names = terms.tolist()
    if len(names) == 1 or len(", ".join(names)) <= 45:
        return ", ".join(names)
    return f"{names[0]} and {len(names) - 1} more"
