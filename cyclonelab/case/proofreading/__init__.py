"""Reading a case as people type it: what has one meaning is taken, and the rest is reported."""
