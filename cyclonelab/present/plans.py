"""What a design can tell, in words and tables."""

import pandas as pd

from cyclonelab.present.section import Section

_MOST_ROWS = 40


def aliasing_section(aliases: pd.DataFrame) -> Section:
    """Describe what a design confounds, among main effects and two-factor interactions."""
    strength = aliases["correlation"].abs()
    whole = aliases[strength > 0.999]
    sentences = [f"{term} = {other}" for term, other, _ in whole.head(_MOST_ROWS).to_numpy()]
    if len(whole) > _MOST_ROWS:
        sentences.append(f"And {len(whole) - _MOST_ROWS} more.")
    if len(partial := strength[strength <= 0.999]):
        sentences.append(
            f"{len(partial)} pairs are partly aliased, with |r| up to {partial.max():.2f}."
        )
    return Section(
        "Aliasing", sentences or ["None among main effects and two-factor interactions."]
    )
