"""A linear system as a few dozen independent modes."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag, eigh

from fem.arrays import Array
from fem.conduction.body import STEADY
from fem.conduction.reduction import krylov_basis
from fem.conduction.system import System
from fem.conduction.timeline import Lag, Timeline


def reducible(system: System, timeline: Timeline) -> bool:
    """Whether the coefficients are constant and every load is a pattern times a signal."""
    return (
        system.linear
        and not any(body.held or body.source for body in system.bodies.values())
        and not any(isinstance(link.resistance, str) for link in system.links)
        and all(lag.pace is None for lag in timeline.lags.values())
    )


@dataclass(frozen=True)
class Modes:
    """x′ = −rates · x + Σ gains[signal] · signal, and the state is `shapes @ x`."""

    rates: Array
    shapes: Array
    gains: Mapping[str, Array]
    direct_flows: Mapping[str, Array]
    """By signal: the flows, (2, bodies), that a unit of it causes at no rise."""
    losses: Array
    """Each body's loss for a unit of each mode."""

    def with_lag(self, name: str, lag: Lag) -> "Modes":
        """Append a lag's states as modes, by partial fractions of the cascade."""
        # Coinciding rates would divide by zero; moving one by a millionth changes nothing.
        close = np.isclose(self.rates[:, None], lag.rates, rtol=1e-7, atol=0).any(axis=0)
        lag_rates = lag.rates * np.where(close, 1 + 1e-6, 1)
        coupling = np.outer(self.gains[name], lag.weights) / (self.rates[:, None] - lag_rates)
        gains = {
            signal: np.r_[gain, np.zeros_like(lag_rates)]
            for signal, gain in self.gains.items()
            if signal != name
        }
        through_lag = np.r_[-coupling @ lag_rates, lag_rates]
        gains[lag.follows] = gains.get(lag.follows, 0.0) + through_lag
        return Modes(
            np.r_[self.rates, lag_rates],
            np.hstack([self.shapes, self.shapes @ coupling]),
            gains,
            self.direct_flows,
            np.hstack([self.losses, self.losses @ coupling]),
        )


def find_modes(system: System, shifts: Array) -> Modes:
    """Reduce each body on its own, link them, and diagonalise."""
    loads, direct_flows, cooled = _loads(system)
    bases, stiffnesses, masses = [], [], []
    for name, body in system.bodies.items():
        stiffness = body.stiffness
        for cooling in body.coolings:
            assert not callable(cooling.h)
            stiffness = stiffness + cooling.surface.mass(cooling.h)
        patterns = [load[system.parts[name]] for load in (*loads.values(), *system.jumps)]
        basis = krylov_basis(body.space, stiffness, body.mass, patterns, shifts)
        bases.append(basis)
        stiffnesses.append(basis.T @ (stiffness @ basis))
        masses.append(basis.T @ (body.mass @ basis))
    basis, mass = block_diag(*bases), block_diag(*masses)
    jumps = system.jumps @ basis
    stiffness = block_diag(*stiffnesses) + jumps.T / system.resistances({}) @ jumps

    # Solving for time constants keeps the slow modes accurate, however stiff the fast ones.
    time_constants, vectors = eigh(mass, stiffness + shifts[0] * mass)
    time_constants = np.maximum(time_constants, 1e-15 * time_constants[-1])
    shapes = basis @ vectors
    return Modes(
        np.maximum(1 / time_constants - shifts[0], 0),
        shapes,
        {signal: load @ shapes / time_constants for signal, load in loads.items()},
        direct_flows,
        cooled @ shapes,
    )


def _loads(system: System) -> tuple[dict[str, Array], dict[str, Array], Array]:
    """Nodal loads and direct flows by signal, and each body's loss for a unit of each rise."""
    loads: dict[str, Array] = {}
    flows: dict[str, Array] = {}
    cooled = np.zeros((len(system.bodies), system.size))
    for number, (name, body) in enumerate(system.bodies.items()):
        terms = [(signal, load, (0, 0)) for signal, load in body.heatings.items()]
        terms.append((body.joule_signal, body.joule_load, (1, 0)))
        for cooling in body.coolings:
            assert not callable(cooling.h)
            conductance = cooling.surface.load(cooling.h)
            cooled[number, system.parts[name]] += conductance
            if isinstance(cooling.ambient, str):
                terms.append((cooling.ambient, conductance, (0, -1)))
            else:
                terms.append((STEADY, cooling.ambient * conductance, (0, -1)))
        for signal, load, counts_as in terms:
            loads.setdefault(signal, np.zeros(system.size))[system.parts[name]] += load
            flow = flows.setdefault(signal, np.zeros((2, len(system.bodies))))
            flow[:, number] += np.multiply(counts_as, load.sum())
    return loads, flows, cooled
