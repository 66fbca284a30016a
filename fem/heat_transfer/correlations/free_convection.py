"""Convection in a still fluid."""

import numpy as np

from fem.heat_transfer.correlations.arguments import Values
from fem.heat_transfer.correlations.correlation import NOTES, Limit, correlation

_MORGAN = ((0.675, 0.058), (1.02, 0.148), (0.850, 0.188), (0.480, 0.250), (0.125, 0.333))

_W_PER_KCAL_PER_HOUR = 1.163
_ROOM_DIAMETERS_M, _ROOM_EXCESSES_K = (0.025, 0.076, 0.111), (28, 56, 83, 111)
_ROOM_KCAL = ((11, 12.2, 13.3, 14.7), (10, 11, 12.1, 13.3), (9.5, 10.5, 11.5, 12.8))
_HELD = "The table's nearest edge is used."


@correlation(
    "Nu = (0.6 + 0.387 Ra^⅙ / (1 + (0.559/Pr)^(9/16))^(8/27))²",
    "Bausseron 2014, eq. 2.91",
    Limit("Ra", high=1e12),
)
def churchill_chu(Ra: Values, Pr: Values) -> Values:
    """A horizontal cylinder in a still fluid, on its diameter."""
    from ht import Nu_horizontal_cylinder_Churchill_Chu

    return np.asarray(Nu_horizontal_cylinder_Churchill_Chu(Pr=Pr, Gr=Ra / Pr))


@correlation(
    "Nu = C Ra^n; (C, n) = " + ", ".join(map(str, _MORGAN)) + ", changing where the curves cross",
    "Morgan's constants, as in the ht library",
    Limit("Ra", 1e-10, 1e12),
)
def morgan(Ra: Values) -> Values:
    """A horizontal cylinder in a still fluid, on its diameter."""
    # ht's function takes no arrays, and jumps between bands, which a solver cannot follow.
    return np.asarray(np.max([C * np.power(Ra, n) for C, n in _MORGAN], axis=0))


@correlation(
    "Nu = max(0.54 Ra^¼, 0.14 Ra^⅓)",
    "Bausseron 2014, eqs. 2.98 and 2.99, joined where they cross",
    Limit("Ra", 1e5, 1e10),
)
def plate_facing_up(Ra: Values) -> Values:
    """A hot plate facing up, or a cold one facing down."""
    return np.asarray(np.maximum(0.54 * np.power(Ra, 1 / 4), 0.14 * np.cbrt(Ra)))


@correlation("Nu = 0.27 Ra^¼", "Bausseron 2014, eq. 2.100", Limit("Ra", 1e5, 1e10))
def plate_facing_down(Ra: Values) -> Values:
    """A hot plate facing down, or a cold one facing up."""
    return np.asarray(0.27 * np.power(Ra, 1 / 4))


@correlation(
    "Nu = 0.68 + 0.67 Ra^¼ / (1 + (0.492/Pr)^(9/16))^(4/9)",
    "Bausseron 2014, eq. 2.101",
    Limit("Ra", high=1e9),
)
def vertical_plate(Ra: Values, Pr: Values) -> Values:
    """A plate facing sideways, on its height: Churchill and Chu's laminar form."""
    return np.asarray(0.68 + 0.67 * np.power(Ra, 1 / 4) / (1 + (0.492 / Pr) ** (9 / 16)) ** (4 / 9))


@correlation(
    "h from a table of 3 diameters by 4 excesses, interpolated linearly",
    f"{NOTES}, which misprints the unit kcal/(h·m²·K)",
    Limit("diameter_m", 0.025, 0.111, meaning=_HELD),
    Limit("excess_K", 28, 111, meaning=_HELD),
    gives="h_W_per_m2K",
)
def pipe_in_room(diameter_m: Values, excess_K: Values) -> Values:
    """A bare pipe in a room: convection and radiation together."""
    weights = (np.interp(diameter_m, _ROOM_DIAMETERS_M, row) for row in np.eye(len(_ROOM_KCAL)))
    rows = (np.interp(excess_K, _ROOM_EXCESSES_K, row) for row in _ROOM_KCAL)
    kcal = sum(weight * row for weight, row in zip(weights, rows, strict=True))
    return np.asarray(_W_PER_KCAL_PER_HOUR * kcal)
