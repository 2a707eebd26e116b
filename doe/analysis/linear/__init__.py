"""Solving a linear model: least squares, split plots and transforms of the response."""
