"""Calibrations and weights, which a case names by their path."""
