"""The steady state, by quasi-Newton steps with Anderson's acceleration."""

import numpy as np

from fem.arrays import Array
from fem.errors import SolveError
from fem.solver.body import STEADY, TIME, Signals
from fem.solver.settling import settle
from fem.solver.system import System, Tangent

_MOST_ITERATIONS = 100
_MEMORY = 4
_LEAD = 2e-2
"""The error left in the potential, as a share of the temperature's last step."""

NO_STEADY_STATE = (
    "No steady state was found: the heat made may grow faster with temperature than the heat lost "
    "(thermal runaway). Solve it in time to see."
)


def solve_steady(system: System, signals: Signals | None = None, tolerance: float = 1e-9) -> Array:
    """The rise at which no node gains heat."""
    signals = {STEADY: 1.0, TIME: 0.0, **(signals or {})}
    if system.unruly:
        return settle(system, signals, tolerance)
    state = system.held_at(np.zeros(system.size), signals)
    targets: list[Array] = []
    steps: list[Array] = []
    tangent_varies = any(body.tangent_varies for body in system.bodies.values())
    moved = 1.0
    for iteration in range(_MOST_ITERATIONS):
        if iteration == 0 or tangent_varies:
            tangent = Tangent(system, state, signals)
            solve = (tangent.solver if system.linear else tangent.rough_solver)(0.0, signals)
        # Where solves are dear, the potential need only keep ahead of the temperature.
        accuracy = max(tolerance / 10, _LEAD * moved * tangent.iterates(0.0))
        step = solve(system.evaluate(state, signals, accuracy).net)
        target = state + step
        if not system.is_physical(target):
            break
        moved = min(np.abs(step).max() / max(np.abs(target).max(), 1e-3), 1.0)
        if system.linear or max(moved, accuracy) <= tolerance:
            return target
        targets, steps = [*targets[-_MEMORY:], target], [*steps[-_MEMORY:], step]
        mix = np.linalg.lstsq(np.diff(steps, axis=0).T, step)[0]
        accelerated = target - mix @ np.diff(targets, axis=0)
        state = accelerated if system.is_physical(accelerated) else target
    raise SolveError(NO_STEADY_STATE)
