"""Moved to `doe.analysis.linear.transform`."""

from doe.analysis.linear.transform import BoxCox

__all__ = ["BoxCox"]
