"""Mean Nusselt numbers across a flow. Bare formulas: Re ≥ 0 is the caller's to ensure."""

import numpy as np

from fem.arrays import Array

# Hilpert's bands end at Re = 4, 40, 4e3, 4e4 and 4e5. The fourth is Bausseron 2014, eq. 2.93;
# the others are recalled from the usual table.
_C = np.array([0.989, 0.911, 0.683, 0.193, 0.027])
_M = np.array([0.330, 0.385, 0.466, 0.618, 0.805])
_CROSSINGS = (_C[:-1] / _C[1:]) ** (1 / np.diff(_M))


def hilpert_cylinder(Re: float | Array, Pr: float | Array) -> Array:
    """C Reᵐ Pr^⅓ on the diameter. Bands change where their curves cross, so Nu has no jump."""
    band = np.searchsorted(_CROSSINGS, Re)
    return np.asarray(_C[band] * Re ** _M[band] * np.cbrt(Pr))


def rectangular_bar(Re: float | Array, Pr: float | Array) -> Array:
    """A bar that meets the flow with a face, on that face's height (Bausseron 2014, eq. 2.102)."""
    return np.asarray(0.102 * np.power(Re, 0.675) * np.cbrt(Pr))
