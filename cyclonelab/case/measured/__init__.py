"""Tables of measurements, stack tests and designs, read as settings and results."""
