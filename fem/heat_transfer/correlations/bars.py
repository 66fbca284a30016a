"""Bars that are not round, across a flow."""

from collections.abc import Mapping
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from fem.heat_transfer.correlations.arguments import Values
from fem.heat_transfer.correlations.correlation import NOTES, Limit, correlation

# By shape, rising bands of (lowest Re, highest Re, C, m). Where two overlap, the upper is used.
_Bands = Mapping[str, list[tuple[float, float, float, float]]]
_IN_GAS: _Bands = {
    "square": [(2500, 8000, 0.160, 0.699), (5000, 1e5, 0.092, 0.675)],
    "square-on-corner": [(2500, 7500, 0.261, 0.624), (5000, 1e5, 0.222, 0.588)],
    "hexagon": [(5000, 1e5, 0.138, 0.638)],
    "hexagon-turned": [(5000, 19500, 0.144, 0.638), (19500, 1e5, 0.035, 0.782)],
    "ellipse-along": [(2500, 15000, 0.224, 0.612)],
    "ellipse-across": [(3000, 15000, 0.085, 0.804)],
    "plate-across": [(4000, 15000, 0.205, 0.731)],
}
_IN_ANY_FLUID: _Bands = {
    "square": [(2500, 8000, 0.180, 0.699), (5000, 1e5, 0.104, 0.675)],
    "square-on-corner": [(5000, 1e5, 0.25, 0.588)],
    "hexagon": [(5000, 1e5, 0.156, 0.638)],
    "hexagon-turned": [(5000, 19500, 0.162, 0.638), (19500, 1e5, 0.0395, 0.782)],
    "ellipse-along": [(2500, 15000, 0.25, 0.612)],
    "ellipse-across": [(3000, 15000, 0.096, 0.804)],
    "plate-across": [(4000, 15000, 0.232, 0.731)],
}
_PR_EXPONENT = 0.35
# Rounding the printed constants can part two bands by this share.
_AGREEMENT = 0.02


def _limits(table: _Bands) -> list[Limit]:
    return [Limit("Re", bands[0][0], bands[-1][1], shape) for shape, bands in table.items()]


def _constants(table: _Bands) -> str:
    return "(C, m) = " + "; ".join(
        f"{shape} " + ", ".join(f"({C:g}, {m:g}) from Re {low:g}" for low, _, C, m in bands)
        for shape, bands in table.items()
    )


def _by_shape(law: str, table: _Bands) -> dict[str, str]:
    return {shape: f"{law}; {_constants({shape: bands})}" for shape, bands in table.items()}


def _disagreements(table: _Bands, inputs: Mapping[str, Any]) -> list[str]:
    Re, Pr = map(np.ravel, np.broadcast_arrays(inputs["Re"], inputs.get("Pr", 1.0)))
    doubts = []
    for bands in pairwise(table[inputs["shape"]]):
        (first, end, *_), (start, last, *_) = bands
        lower, upper = (C * Re**m * Pr**_PR_EXPONENT for *_, C, m in bands)
        shared = (start <= Re) & (Re <= end)
        if (points := np.flatnonzero(shared & (abs(lower - upper) > _AGREEMENT * upper))).size:
            i, more = points[0], f" (and {points.size - 1} more)" if points.size > 1 else ""
            doubts.append(
                f"at Re = {Re[i]:g}{more} two published bands disagree: Nu = {lower[i]:.4g} by "
                f"that for Re {first:g} to {end:g}, and {upper[i]:.4g} by that for Re {start:g} "
                f"to {last:g}. The second is used."
            )
    return doubts


def _power_law(table: _Bands, shape: str, Re: Values) -> Values:
    low, _, C, m = np.transpose(table[shape])
    band = np.searchsorted(low[1:], Re, side="right")
    return np.asarray(C[band] * Re ** m[band])


@correlation(
    f"Nu = C Re^m; {_constants(_IN_GAS)}",
    f"{NOTES}, first table of bars; the shapes' names are recalled",
    *_limits(_IN_GAS),
    doubts=partial(_disagreements, _IN_GAS),
    formula_by_shape=_by_shape("Nu = C Re^m", _IN_GAS),
)
def bar_in_gas(shape: str, Re: Values) -> Values:
    """A bar across a flow of air or a like gas, on its equivalent diameter."""
    return _power_law(_IN_GAS, shape, Re)


@correlation(
    f"Nu = C Re^m Pr^0.35; {_constants(_IN_ANY_FLUID)}",
    f"{NOTES}, second table of bars; shapes named by the first table's exponents, "
    "and two rows that match none left out",
    *_limits(_IN_ANY_FLUID),
    doubts=partial(_disagreements, _IN_ANY_FLUID),
    formula_by_shape=_by_shape("Nu = C Re^m Pr^0.35", _IN_ANY_FLUID),
)
def bar(shape: str, Re: Values, Pr: Values) -> Values:
    """A bar across a flow, on its equivalent diameter."""
    return np.asarray(_power_law(_IN_ANY_FLUID, shape, Re) * Pr**_PR_EXPONENT)


@correlation(
    "Nu = 0.102 Re^0.675 Pr^⅓",
    "Bausseron 2014, eq. 2.102; the range is that of the square bar with this exponent",
    Limit("Re", 5000, 1e5),
)
def rectangular_bar(Re: Values, Pr: Values) -> Values:
    """A bar that meets the flow with a face, on that face's height."""
    return np.asarray(0.102 * np.power(Re, 0.675) * np.cbrt(Pr))
