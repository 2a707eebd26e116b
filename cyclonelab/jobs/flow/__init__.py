"""`flow`: a case's cyclones by the axisymmetric flow model, with its fields."""
