"""How far a result is from the exact solution of its model."""
