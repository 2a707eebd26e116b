"""Choosing settings: desirability, the region to search, rankings and Taguchi's ratios."""
