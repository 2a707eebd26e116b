"""Surrogates: training models of a response on runs, and choosing one by cross-validation."""
