"""The cyclone's dimensions, the standard shapes, and the rules that they keep."""
