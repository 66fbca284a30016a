"""The finite-difference schemes of Bausseron's thesis (2014), with their misprints corrected.

They check the finite elements, so they share the inputs and the result but no discretisation.
"""

from verification.finite_differences.run import simulate

__all__ = ["simulate"]
