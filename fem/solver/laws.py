"""Heat that follows the temperature by a law of the user's own, and its slopes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from fem.arrays import Array, Sparse
from fem.errors import InputError, SolveError
from fem.solver import terms
from fem.solver.spaces.quadrature import Quadrature

NUDGE_K = 1e-4
"""Slopes are differences over this much. They only guide an iteration, so it may be rough."""
_MOST_CHANGE, _NEGLIGIBLE = 0.25, 1e-3


class LawError(InputError):
    """A law has no value at some temperatures. An iteration that strayed there may step back."""


class RanAway(SolveError):
    """The heat made grows faster with the temperature than the heat lost."""


class Slopes(NamedTuple):
    """How much less heat a law gives as the temperature changes, at each of its points.

    Attributes:
        cooling: For each kelvin. It is never negative: where the heat grows with the temperature
            the iteration must follow it, so that it cannot settle on a state that would run away.
        drift: The other parts, which have a gradient of the temperature or of the test function.
    """

    cooling: Array
    drift: Array | None = None


class Law(Protocol):
    @property
    def where(self) -> Quadrature: ...

    def load(self, temperature_C: Array, time: float) -> Array:
        """The nodal heat, from the nodal temperature."""

    def slopes(self, temperature_C: Array, time: float) -> Slopes: ...

    def drift_matrix(self, drift: Array) -> Sparse: ...


@dataclass(frozen=True)
class LocalHeat:
    """A density of heat that depends on the temperature at its own point, and on the time.

    `least_cooling` takes the same two. It keeps the steps short where the slope is flat.
    """

    where: Quadrature
    density: Callable[[Array, float], Array]
    least_cooling: Callable[[Array, float], Array] | None = None

    def load(self, temperature_C: Array, time: float) -> Array:
        return self.where.load(terms.source(self.density(self.where.at(temperature_C), time)))

    def slopes(self, temperature_C: Array, time: float) -> Slopes:
        T = self.where.at(temperature_C)
        cooling = (self.density(T, time) - self.density(T + NUDGE_K, time)) / NUDGE_K
        return Slopes(np.maximum(cooling, self.least_cooling(T, time) if self.least_cooling else 0))

    def drift_matrix(self, drift: Array) -> Sparse:
        raise AssertionError("Heat that is local has no drift.")


def differ(before: Array | None, now: Array | None) -> bool:
    """Whether a tangent that was made with some coefficients would mislead with the new ones."""
    if before is None or now is None:
        return before is not now
    larger = np.maximum(abs(before), abs(now))
    allowed = _MOST_CHANGE * larger + _NEGLIGIBLE * larger.max(initial=0)
    return bool(np.any(abs(now - before) > allowed))
