"""Running a model through a chain to a file or a solver, and back."""
