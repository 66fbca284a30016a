"""Mean Nusselt numbers in a still fluid. Bare formulas: Ra ≥ 0 is the caller's to ensure."""

import numpy as np

from fem.arrays import Array


def horizontal_cylinder(Ra: float | Array, Pr: float | Array) -> Array:
    """Churchill–Chu on the diameter, for Ra ≤ 1e12 (Bausseron 2014, eq. 2.91)."""
    from ht import Nu_horizontal_cylinder_Churchill_Chu

    return np.asarray(Nu_horizontal_cylinder_Churchill_Chu(Pr=Pr, Gr=Ra / Pr))


def hot_plate_facing_up(Ra: float | Array) -> Array:
    """For 1e5 < Ra < 1e10 (Bausseron 2014, eqs. 2.98 and 2.99), joined where they cross."""
    return np.asarray(np.maximum(0.54 * np.power(Ra, 1 / 4), 0.14 * np.cbrt(Ra)))


def hot_plate_facing_down(Ra: float | Array) -> Array:
    """For 1e5 < Ra < 1e10 (Bausseron 2014, eq. 2.100)."""
    return np.asarray(0.27 * np.power(Ra, 1 / 4))


def vertical_plate(Ra: float | Array, Pr: float | Array) -> Array:
    """Churchill–Chu's laminar form on the height, for Ra ≤ 1e9 (Bausseron 2014, eq. 2.101)."""
    return np.asarray(0.68 + 0.67 * np.power(Ra, 1 / 4) / (1 + (0.492 / Pr) ** (9 / 16)) ** (4 / 9))
