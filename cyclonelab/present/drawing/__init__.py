"""One cyclone's outline, and the drawings, patterns and CFD case made from it."""
