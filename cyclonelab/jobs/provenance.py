"""Moved to `result`."""

from cyclonelab.jobs.result import provenance as provenance
