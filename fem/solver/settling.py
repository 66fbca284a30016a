"""The steady state of a body with laws of the user's own, which may have kinks or run away.

Newton's method would cycle between kinks, and would as gladly find a state that is unstable. So
this only moves the way the heat pushes, never far at once, and tests the state that it ends on.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from fem.arrays import Array
from fem.errors import SolveError
from fem.solver.body import Signals
from fem.solver.laws import LawError, RanAway
from fem.solver.linear.direct import Solver
from fem.solver.system import System, Tangent

_MOST_ITERATIONS, _MOST_TRIALS, _MEMORY = 150, 30, 4
_FIRST_STRIDE_K = 50.0
"""No step is longer than this, or than the rise so far."""
_BEYOND_ANY_SOLID_K = 1e5
_SLOW = 0.3
"""A step that is more than this share of the last one calls for a new tangent."""
_STABILITY_STEPS = 12

_Net: TypeAlias = Callable[[Array], Array]


class _Unphysical(SolveError):
    """Below absolute zero, or where a property is not positive."""


def settle(system: System, signals: Signals, tolerance: float) -> Array:
    """The rise at which no node gains heat, reached from the starting temperature."""

    def net_at(state: Array) -> Array:
        if not system.is_physical(state):
            raise _Unphysical(
                "The temperature left the range in which the properties are positive."
            )
        return system.evaluate(state, signals, tolerance / 100).net

    state = _first_guess(system, signals)
    net, mixer, sizes = net_at(state), _Mixer(), list[float]()
    tangent, stale = Tangent(system, state, signals), False
    properties_vary = any(body.tangent_varies for body in system.bodies.values())
    for _ in range(_MOST_ITERATIONS):
        if stale or tangent.is_outdated(state, signals):
            tangent = Tangent(system, state, signals)
        solve = tangent.solver(0.0, signals)
        step, rise = solve(net), float(abs(state).max())
        sizes.append(float(abs(step).max()))
        if sizes[-1] <= tolerance * max(rise, 1e-3):
            if _is_unstable(net_at, solve, state + step):
                raise RanAway
            return np.asarray(state + step)
        if state.max() > _BEYOND_ANY_SOLID_K:
            raise RanAway
        stale = properties_vary and len(sizes) > 1 and sizes[-1] > _SLOW * sizes[-2]
        # With drift, the heat itself is no guide to which way it pushes. Its effect is.
        push_of: Solver = solve if tangent.drifts else np.asarray
        try:
            direction = mixer.improved(state, step, step if tangent.drifts else net)
            stride = max(_FIRST_STRIDE_K, rise)
            state, net = _along(net_at, push_of, state, net, direction, stride)
        except (LawError, SolveError):
            if step.max() > 10 * max(rise, sizes[0]):  # it overflowed on its way up
                raise RanAway from None
            raise
    raise SolveError(f"The iteration did not settle in {_MOST_ITERATIONS} steps.")


def _first_guess(system: System, signals: Signals) -> Array:
    """Held temperatures are spread smoothly, since a law may have no value in their undershoot."""
    state = system.held_at(rest := np.zeros(system.size), signals)
    if not state.any():
        return state
    bodies = system.bodies.items()
    conducted = np.concatenate(
        [body.stiffness @ state[system.parts[name]] for name, body in bodies]
    )
    return np.asarray(state - Tangent(system, rest, signals).solver(0.0, signals)(conducted))


class _Mixer:
    """Anderson's acceleration, where it too points the way the heat pushes."""

    def __init__(self) -> None:
        self._targets: list[Array] = []
        self._steps: list[Array] = []

    def improved(self, state: Array, step: Array, push: Array) -> Array:
        self._targets = [*self._targets[-_MEMORY:], state + step]
        self._steps = [*self._steps[-_MEMORY:], step]
        mix = np.linalg.lstsq(np.diff(self._steps, axis=0).T, step)[0]
        direction = step - mix @ np.diff(self._targets, axis=0)
        if direction @ push > 0.1 * abs(step @ push):
            return np.asarray(direction)
        self._targets, self._steps = self._targets[-1:], self._steps[-1:]
        return step


def _along(
    net_at: _Net, push_of: Solver, state: Array, net: Array, direction: Array, stride: float
) -> tuple[Array, Array]:
    """A state along the direction at which the heat pushes much less, and its net heat."""
    push, furthest = float(direction @ push_of(net)), stride / float(abs(direction).max())
    share, short, beyond = min(1.0, furthest), 0.0, np.inf
    failure: Exception | None = None
    for _ in range(_MOST_TRIALS):
        try:
            found = net_at(trial := state + share * direction)
        except (LawError, SolveError) as error:
            failure, beyond = error, share
            if share < 1e-4 * min(1.0, furthest):
                break
        else:
            left = float(direction @ push_of(found))
            if push <= 0 or abs(left) <= push / 2:
                return trial, found
            if left < 0:
                beyond = share
            elif failure or (beyond == np.inf and (left < push or share == furthest)):
                return trial, found
            else:
                short = share
        share = min(2 * share, furthest) if beyond == np.inf else (short + beyond) / 2
    raise failure or SolveError("The heat jumps at some temperature, so no state balances it.")


def _is_unstable(net_at: _Net, solve: Solver, state: Array) -> bool:
    """Whether some small warming adds more heat than it takes to keep it up."""
    net, nudge = net_at(state), 1e-5 * max(float(abs(state).max()), 10.0)

    def added_by(warming: Array) -> Array:
        size = nudge / abs(warming).max()
        return np.asarray((net_at(state + size * warming) - net) / size)

    # Each node is measured by its own response, or a poor conductor would hide a good one.
    scales = abs(solve(np.ones(len(state))))
    if not scales.any():
        return False
    free = scales > 0

    def fed_back(shares: Array) -> Array:
        return np.asarray(shares + solve(added_by(scales * shares)) / np.where(free, scales, 1))

    try:
        gain, shares = _most_fed(fed_back, free.astype(float))
        # At a kink the gain is not linear, and may mislead. The heat itself has the last word.
        return gain >= 1 and float(shares @ fed_back(shares)) > float(shares @ shares)
    except (LawError, SolveError):  # the state is at the edge of a law's range
        return False


def _most_fed(feed: Solver, first: Array) -> tuple[float, Array]:
    """The greatest real eigenvalue of `feed`, and its vector, by Arnoldi's method."""
    vectors, products = [first / np.linalg.norm(first)], np.zeros((_STABILITY_STEPS + 1,) * 2)
    for count in range(1, _STABILITY_STEPS + 1):
        fed, known = feed(vectors[-1]), np.array(vectors)
        products[:count, count - 1] = known @ fed
        fed = fed - products[:count, count - 1] @ known
        products[count, count - 1] = rest = np.linalg.norm(fed)
        if rest < 1e-4:
            break
        vectors.append(fed / rest)
    gains, mixes = np.linalg.eig(products[:count, :count])
    best = np.where(abs(gains.imag) < 1e-6, gains.real, -np.inf).argmax()
    vector = mixes[:, best].real @ known
    return float(gains[best].real), vector * np.sign(vector[abs(vector).argmax()])
