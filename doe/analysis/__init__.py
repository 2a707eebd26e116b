"""Analysing runs: linear and nonlinear fits, their ANOVA and checks, and the best settings."""
