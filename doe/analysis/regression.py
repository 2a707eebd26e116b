"""Moved to `doe.analysis.model.regression`."""

from doe.analysis.model.regression import Fit

__all__ = ["Fit"]
