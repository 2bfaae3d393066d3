"""Other solvers, run on the same models."""
