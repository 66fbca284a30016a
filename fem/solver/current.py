"""The current through a body, and its Joule heat, for a drive of unit strength."""

from copy import copy
from dataclasses import dataclass

import numpy as np

from fem.arrays import Array, Indices
from fem.solver import terms
from fem.solver.linear.iterative import conjugate_gradients, preconditioner
from fem.solver.recall import Recall
from fem.solver.spaces.space import Space


@dataclass(frozen=True)
class KnownCurrent:
    """A current whose density does not depend on the resistivity, as along a wire."""

    density_squared: Array | float

    def heat(self, resistivity: Array, tolerance: float) -> Array:
        strength = resistivity * np.sqrt(self.density_squared)
        return terms.joule_heating(1 / resistivity, np.asarray(strength)[None])

    def heat_change(self, resistivity: Array, shares: Array) -> Array:
        return self.heat(resistivity, 0.0) * shares

    def times(self, factor: float) -> "KnownCurrent":
        return KnownCurrent(factor**2 * self.density_squared)


class SolvedCurrent:
    """−∇·σ∇U = s, with the current `injected` at each node and U given on the `fixed` nodes.

    The matrix is factorised once, for the `resistivity` given here. That factorisation
    preconditions the solve for any other.
    """

    def __init__(
        self,
        space: Space,
        resistivity: Array,
        injected: Array,
        fixed: Indices,
        potentials: Array | float = 0.0,
    ) -> None:
        self._space, self._resistivity, self._fixed = space, resistivity, fixed
        self._is_factorised = True
        self._stiffness = stiffness = space.stiffness(1 / resistivity)
        self.solve = space.pencil(stiffness, stiffness, fixed)(0.0)
        """From a load to the potential, at the first resistivity and with 0 on the fixed nodes."""
        self._drive(injected, potentials)

    def driven(self, injected: Array, potentials: Array) -> "SolvedCurrent":
        """Another drive on the same nodes, which needs no new factorisation."""
        other = copy(self)
        other._drive(injected, potentials)
        return other

    def across(self, space: Space) -> "SolvedCurrent":
        """The same drive, through contacts of other conductances."""
        other = copy(self)
        other._space, other._recall, other._is_factorised = space, None, False
        return other

    def _drive(self, injected: Array, potentials: Array | float) -> None:
        self._recall = Recall() if self._space.iterates else None
        self._last_tolerance = 0.0
        held = np.zeros(self._space.size)
        held[self._fixed] = potentials
        self._injected, self._grounded = injected, not held.any()
        self._potential = held + self.solve(injected - self._stiffness @ held)
        if self._space.has_joints:
            # A good conductor behind a contact stands at a high potential, at which the matrix's
            # round-off leaks current. Fluxes conserve it, so correct once with those.
            leak = injected - self._space.conduct(1 / self._resistivity, self._potential)
            self._potential = self._potential + self.solve(leak)
        self._heat = self.joule(self._resistivity, self._potential)
        self._last = self._resistivity, self._heat
        self._heat_share = self._space.cells.weights * self._heat / (self.power or 1.0)

    @property
    def space(self) -> Space:
        """As the current sees it, which may differ from how the heat does."""
        return self._space

    @property
    def power(self) -> float:
        """At the first resistivity. For a current of 1 A, this is the resistance."""
        return float(self._space.cells.weights @ self._heat)

    def power_at(self, resistivity: Array) -> float:
        if np.ndim(ratio := resistivity / self._resistivity) == 0:
            return float(ratio * self.power)
        heat = self.joule(resistivity, self.potential(resistivity, 1e-8))
        return float(self._space.cells.weights @ heat)

    def heat_change(self, resistivity: Array, shares: Array) -> Array:
        """To first order, as the first `resistivity` grows by these shares of itself.

        The current shifts towards where it has grown least.
        """
        space, flow = self._space, self._space.gradient(self._potential) / resistivity
        shift = self.solve(space.divergence(space.cells.weights * shares * flow))
        return np.asarray(2 * np.sum(flow * space.gradient(shift), axis=0) - shares * self._heat)

    def times(self, factor: float) -> "SolvedCurrent":
        """The same paths for a multiple of the drive."""
        other = copy(self)
        other._injected, other._potential = factor * self._injected, factor * self._potential
        other._recall = self._recall and Recall()
        other._heat = factor**2 * self._heat
        other._last = self._resistivity, other._heat
        return other

    def potential(self, resistivity: Array, tolerance: float) -> Array:
        ratio = resistivity / self._resistivity
        if self._is_factorised and np.all(ratio == 1):
            return self._potential
        # A uniform change of resistivity only scales the solution, so start from there.
        scale = float(np.sum(self._heat_share * ratio)) or 1.0
        conductivity = 1 / resistivity
        guess = scale * self._potential if self._grounded else self._potential
        cycle = preconditioner(self.solve)
        potential = conjugate_gradients(
            lambda potential: self._space.conduct(conductivity, potential),
            lambda residual: scale * cycle(residual),
            self._injected,
            self._recall.guess(resistivity, guess) if self._recall else guess,
            tolerance,
        )
        if self._recall:
            self._recall.keep(resistivity, potential, tolerance)
        return potential

    def heat(self, resistivity: Array, tolerance: float) -> Array:
        """The current keeps its last paths until the resistivity has changed enough to move them.

        Those paths make the least heat, so the total is then wrong only to second order.
        """
        last_resistivity, last_heat = self._last
        ratio = resistivity / last_resistivity
        low, high = ratio.min(), ratio.max()
        moved = high / low - 1 if self._grounded else max(high - 1, 1 - low)
        settled = low > 0 and moved <= (10 if self._grounded else 0.1) * tolerance
        if settled and tolerance >= self._last_tolerance:
            return last_heat * ratio
        potential = self.potential(resistivity, tolerance)
        self._last = resistivity, self.joule(resistivity, potential)
        self._last_tolerance = tolerance if self._recall else 0.0
        return self._last[1]

    def joule(self, resistivity: Array, potential: Array) -> Array:
        """The heat in W/m³."""
        slope = self._space.gradient(potential)
        if (along := self._space.along_grain(slope)) is not slope:
            # The one slope that would make the same heat in an isotropic material.
            slope = np.sqrt(abs(np.sum(slope * along, axis=0)))[None]
        return terms.joule_heating(1 / resistivity, slope)


Current = KnownCurrent | SolvedCurrent
