"""One module for each table of a case file."""
