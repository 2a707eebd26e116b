"""`optimize`: from a case to a cross-checked Pareto front."""
