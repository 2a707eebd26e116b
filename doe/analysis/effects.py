"""Moved to `doe.analysis.model.effects`."""

from doe.analysis.model.effects import (
    MOST_DRAWN,
    at_centre,
    effect_sizes,
    fitted_means,
    sample,
    strongest_pairs,
)

__all__ = ["MOST_DRAWN", "at_centre", "effect_sizes", "fitted_means", "sample", "strongest_pairs"]
