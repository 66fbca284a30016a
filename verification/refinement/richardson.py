"""Observed order, Richardson extrapolation and the grid convergence index.

The procedure is that of Celik et al., J. Fluids Eng. 130 (2008) 078001.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import exp, expm1, isfinite, log, log1p
from typing import Any, Literal

from scipy.optimize import brentq

from fem.display.charts import Chart, Charts, Curve
from fem.display.shown import Plotted
from fem.display.tables import Table
from fem.errors import InputError

SAFETY_FACTOR = 1.25
UNORDERED_SAFETY_FACTOR = 3.0  # Roache's, for when no order can be relied on
_POINT_SAFETY_FACTOR = 5.0
SLOWEST_ORDER = 0.5
_SLOW_ORDER = 0.75
"""An order below this is often still falling from level to level."""
_ELECTRODE_ORDER = 1.0
_ROUND_OFF = 1e-13
_LEAST_ORDER = 1e-6

Behaviour = Literal["monotonic", "oscillatory", "divergent", "converged", "undetermined"]


@dataclass(frozen=True)
class Convergence(Plotted):
    """One quantity on a series of grids, finest first. The finest three decide.

    Attributes:
        sizes, values: The cell sizes, and the quantity on each, in the units they were given in.
        behaviour: `monotonic`, `oscillatory`, `divergent` or `converged`; `undetermined` from two
            grids.
        order: The observed order. None where none can be read.
        extrapolated: The value at zero size. None where the values point to none.
        uncertainty: Of the finest value, in its unit. None if it cannot be found.
        trusted_order: The order behind the uncertainty, where a scheme's own limit was applied.
        unrefined: The part of the uncertainty that no finer level lessens.
        doubt: Why it has no uncertainty, where the values alone might seem to give one.
    """

    sizes: tuple[float, ...]
    values: tuple[float, ...]
    behaviour: Behaviour
    order: float | None = None
    extrapolated: float | None = None
    uncertainty: float | None = None
    trusted_order: float | None = None
    unrefined: float = 0.0
    doubt: str = ""

    @property
    def gci(self) -> float | None:
        """The uncertainty as a share of the finest value."""
        if self.uncertainty is None or self.values[0] == 0:
            return None
        return self.uncertainty / abs(self.values[0])

    def to_dict(self) -> dict[str, Any]:
        return {
            "values": list(self.values),
            "behaviour": self.behaviour,
            "order": self.order,
            "trusted_order": self.trusted_order or self.order,
            "extrapolated": self.extrapolated,
            "uncertainty": self.uncertainty,
            "gci_percent": None if self.gci is None else 100 * self.gci,
            **({"doubt": self.doubt} if self.doubt else {}),
        }

    def _headline(self) -> str:
        return self.behaviour

    def _facts(self) -> dict[str, Any]:
        return {"value": self.values[0], **self._members("uncertainty", "extrapolated", "order")}

    def _tables(self) -> dict[str, Table]:
        return {"grids": {"size": self.sizes, "value": self.values}}

    def _charts(self) -> Charts:
        return {"value": self._chart("Value")}

    def _chart(self, name: str) -> Chart:
        curve = Curve(self.behaviour, self.sizes, self.values, "o-")
        return Chart("Cell size", name, [curve], {"extrapolated": self.extrapolated})

    def _row(self) -> dict[str, Any]:
        return {"behaviour": self.behaviour, **self._facts()}


def extrapolate(
    sizes: Sequence[float], values: Sequence[float], *, noise: float = 0.0
) -> Convergence:
    """Find the observed order, the value at zero size and the uncertainty, after Celik.

    Args:
        sizes: Three or more cell sizes, in any order and any one unit.
        values: The quantity on each grid.
        noise: A change within this, in the values' unit, counts as none.
    """
    if len(sizes) != len(values) or len(sizes) < 3:
        raise InputError("A grid study needs a value on each of three grids or more.")
    if not all(map(isfinite, (*sizes, *values))) or min(sizes) <= 0:
        raise InputError("A grid study needs finite values and positive sizes.")
    h, f = zip(*sorted(zip(map(float, sizes), map(float, values), strict=True)), strict=True)
    if any(coarse < fine * (1 + 1e-6) for fine, coarse in pairwise(h)):
        raise InputError("Two grids have the same size. Give each grid once.")

    fine_change, coarse_change = f[1] - f[0], f[2] - f[1]
    if abs(fine_change) <= max(noise, _ROUND_OFF * abs(f[0])):
        return Convergence(h, f, "converged", None, f[0], abs(fine_change))
    order = _order(log(h[1] / h[0]), log(h[2] / h[1]), fine_change, coarse_change)
    if order is None:
        return Convergence(h, f, "divergent")
    shrink = exp(-order * log(h[1] / h[0]))
    error = fine_change * shrink / (1 - shrink)
    behaviour: Behaviour = (
        "monotonic" if (fine_change > 0) == (coarse_change > 0) else "oscillatory"
    )
    if behaviour == "oscillatory" and not min(f[:3]) <= f[0] - error <= max(f[:3]):
        # Celik's formula takes the changes to add up, and so leaves a slow oscillation.
        return Convergence(h, f, behaviour, uncertainty=UNORDERED_SAFETY_FACTOR * _range(f) / 2)
    return Convergence(h, f, behaviour, order, f[0] - error, SAFETY_FACTOR * abs(error))


def from_two(
    sizes: Sequence[float], values: Sequence[float], *others: float, noise: float
) -> Convergence:
    """From two grids, finest first. No order shows, so that of an electrode's edge is assumed.

    `others` are further answers, no better than the finest, in case the two agree by luck.
    `noise` is the solvers' round-off.
    """
    change = max(abs(value - values[0]) for value in (*values, *others)) + noise
    error = change / ((sizes[1] / sizes[0]) ** _ELECTRODE_ORDER - 1)
    bar = UNORDERED_SAFETY_FACTOR * error
    return Convergence(
        tuple(sizes), tuple(values), "undetermined", None, None, bar, _ELECTRODE_ORDER
    )


def at_a_point(study: Convergence, degree: int) -> Convergence:
    """For a probe, whose place in its cell changes from grid to grid, and its error with it.

    Any one change can then be small by luck, so each counts, shrunk as fast as elements of this
    `degree` allow. A field's value is bounded, so it has a bar even if the changes grow.
    """
    (h1, h2, h3), (f1, f2, f3) = study.sizes[:3], study.values[:3]
    if study.uncertainty is None:
        return replace(study, uncertainty=UNORDERED_SAFETY_FACTOR * _range(study.values))
    errors = (abs(f - f1) * (h1 / h) ** (degree + 1) for h, f in ((h2, f2), (h3, f3)))
    return replace(study, uncertainty=max(study.uncertainty, _POINT_SAFETY_FACTOR * max(errors)))


def ragged(study: Convergence) -> Convergence:
    """For a contact that ends inside a facet, at a place that changes from grid to grid.

    As at a point, any one change can be small by luck, and the contact's edge holds the order to 1.
    """
    (h1, h2, h3), (f1, f2, f3) = study.sizes[:3], study.values[:3]
    errors = (abs(f - f1) * (h1 / h) ** _ELECTRODE_ORDER for h, f in ((h2, f2), (h3, f3)))
    bar = max(study.uncertainty or 0.0, _POINT_SAFETY_FACTOR * max(errors))
    return study if study.uncertainty is None else replace(study, uncertainty=bar)


def held_to(study: Convergence, highest_order: float) -> Convergence:
    """With an uncertainty that counts on no faster convergence than `highest_order`.

    A higher observed order is a passing one, with a slower error under it. And a last change
    smaller than twice that order would leave is luck, so it counts as that much. An
    oscillation, or an order too low to be a scheme's, gives no limit.
    """
    (h1, h2, h3), (f1, f2, f3) = study.sizes[:3], study.values[:3]
    fine_gain, coarse_gain = (h2 / h1) ** (2 * highest_order), (h3 / h2) ** (2 * highest_order)
    least_change = abs(f3 - f2) * (1 - 1 / fine_gain) / (coarse_gain - 1)
    observed = highest_order if study.behaviour == "converged" else study.order or SLOWEST_ORDER
    order = min(observed, highest_order)
    if study.behaviour != "monotonic":
        # Changes of opposite signs do not add up, however slowly they shrink.
        order = max(order, SLOWEST_ORDER)
    error = max(abs(f2 - f1), least_change) / ((h2 / h1) ** order - 1)
    orderly = study.behaviour == "monotonic" and order >= _SLOW_ORDER
    safety = SAFETY_FACTOR if orderly else UNORDERED_SAFETY_FACTOR
    held = replace(study, uncertainty=safety * error, trusted_order=order)
    if study.behaviour == "oscillatory":
        return replace(held, order=None, extrapolated=None)
    return replace(held, extrapolated=None) if order < SLOWEST_ORDER else held


def _range(values: Sequence[float]) -> float:
    return max(values[:3]) - min(values[:3])


def _order(fine: float, coarse: float, fine_change: float, coarse_change: float) -> float | None:
    """The root of r₂₁ᵖ (r₃₂ᵖ − s)/(r₂₁ᵖ − s) = |ε₃₂/ε₂₁|, given ln r₂₁ and ln r₃₂.

    Celik iterates on it, which can overflow. It rises with p, so we bracket it, in logarithms.
    """
    if coarse_change == 0:
        return None
    monotonic = (fine_change > 0) == (coarse_change > 0)

    def remainder(x: float) -> float:
        return log(-expm1(-x)) if monotonic else log1p(exp(-x))

    def excess(p: float) -> float:
        predicted = p * coarse + remainder(p * coarse) - remainder(p * fine)
        return predicted - log(abs(coarse_change)) + log(abs(fine_change))

    if excess(_LEAST_ORDER) >= 0:
        return None
    high = 1.0
    while excess(high) < 0:
        high *= 2
    return float(brentq(excess, _LEAST_ORDER, high, xtol=1e-13))
