"""Moved to `doe.analysis.optimum.region`."""

from doe.analysis.optimum.region import is_within, known_settings, shared_settings

__all__ = ["is_within", "known_settings", "shared_settings"]
