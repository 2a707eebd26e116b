"""What a design can tell, in words and tables."""

import pandas as pd

from cyclonelab.present.section import Section
from doe.sensitivity import Power

_MOST_ROWS = 40


def aliasing_section(aliases: pd.DataFrame) -> Section:
    """Describe what a design confounds, among main effects and two-factor interactions."""
    strength = aliases["correlation"].abs()
    whole = aliases[strength > 0.999]
    sentences = [
        f"{term} = {'-' * (sign < 0)}{other}"
        for term, other, sign in whole.head(_MOST_ROWS).to_numpy()
    ]
    if len(whole) > _MOST_ROWS:
        sentences.append(f"And {len(whole) - _MOST_ROWS} more.")
    if len(partial := strength[strength <= 0.999]):
        sentences.append(
            f"{len(partial)} pairs are partly aliased, with |r| up to {partial.max():.2f}."
        )
    return Section(
        "Aliasing", sentences or ["None among main effects and two-factor interactions."]
    )


def power_section(power: Power, split_plot: bool) -> Section:
    """Say how likely the tests are to find an effect. Terms that fare alike share a row."""
    terms = power.terms
    if terms["power"].isna().all():
        return Section(
            "Power",
            [
                f"The {power.model} model leaves no runs over to measure the noise, so only "
                "effects that stand far out will show. Replicates or centre points give it tests."
            ],
        )
    low, high = (f"{100 * chance:.0f} %" for chance in terms["power"].agg(["min", "max"]))
    sentences = [
        f"An effect of {power.effect:g} σ is found with a chance of "
        f"{low if low == high else f'{low} to {high}'}, in the {power.model} model at "
        f"α = {power.alpha:g}.",
        "An effect is the change from low to high, and σ the scatter between repeated runs."
        + " Whole plots are taken to scatter by a further σ." * split_plot,
    ]
    shown = pd.DataFrame(
        {
            "error df": terms["error_df"].astype(str),
            "power": terms["power"].map(lambda x: f"{100 * x:.0f} %" if x == x else "no test"),
            "80 % power at": terms["detectable"].map(lambda x: f"{x:.2g} σ" if x == x else ""),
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
