"""Code verification: the solvers against answers that are known without them."""
