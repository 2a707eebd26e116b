"""Size distributions from the files that instruments and people write."""
