"""The single fiber: its solver, and networks that stand in for it."""
