"""Running a design through a simulator, with a record from which it can resume."""
