"""Choosing the runs of an experiment: designs, blocks, added runs and the power of their tests."""
