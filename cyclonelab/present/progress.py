"""Moved to `terminal`."""

from cyclonelab.present.terminal import track as track
