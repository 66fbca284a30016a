"""Bodies joined by thermal resistances, as one symmetric system."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from fem.arrays import Array
from fem.materials.laws import ABSOLUTE_ZERO_C
from fem.solver.body import TIME, HeatedBody, Signals
from fem.solver.laws import Slopes, differ
from fem.solver.linear.direct import Solver
from fem.solver.linear.iterative import Iterative, roughly
from fem.solver.spaces.space import MeshSpace

PERFECT_CONTACT = 1e-6
"""K/W. The least resistance of a link: 100 W across it leave a step of 0.1 mK."""


@dataclass(frozen=True)
class Link:
    """A heat flow of (T̄₁ − T̄₂)/R between the means over two bodies' patches.

    `resistance` is R in K/W, or the name of its signal.
    """

    first: tuple[str, Array]
    second: tuple[str, Array]
    resistance: float | str = 0.0


class Evaluation(NamedTuple):
    stored: Array
    net: Array
    flows: Array
    """Joule heat and loss to the air, in W: (2, bodies)."""


class System:
    """A state is the bodies' rises end to end. All the bodies start at one temperature."""

    def __init__(self, bodies: Mapping[str, HeatedBody], links: Sequence[Link] = ()) -> None:
        self.bodies, self.links = bodies, links
        ends = list(accumulate((body.space.size for body in bodies.values()), initial=0))
        self.size = ends[-1]
        self.parts = {name: slice(*ends[i : i + 2]) for i, name in enumerate(bodies)}
        self.linear = all(body.linear for body in bodies.values())
        self.unruly = any(body.unruly for body in bodies.values())
        self.jumps = np.zeros((len(links), self.size))
        """For each link, the row that gives T̄₁ − T̄₂ from a state."""
        for row, link in zip(self.jumps, links, strict=True):
            row += self.spread(*link.first) - self.spread(*link.second)

    def frozen(self, temperature: float, hs: Sequence[float], resistances: Array) -> "System":
        """A linear system: the resistivities of one temperature, an h a body, and an R a link."""
        bodies = {
            name: replace(
                body,
                medium=body.medium.frozen(temperature),
                coolings=[replace(cooling, h=h) for cooling in body.coolings],
                currents=[current.times(1.0) for current in body.currents],
            )
            for (name, body), h in zip(self.bodies.items(), hs, strict=True)
        }
        links = [
            replace(link, resistance=R)
            for link, R in zip(self.links, resistances.tolist(), strict=True)
        ]
        return System(bodies, links)

    def spread(self, body: str, vector: Array) -> Array:
        """One body's vector, at the size of a state."""
        whole = np.zeros(self.size)
        whole[self.parts[body]] = vector
        return whole

    def resistances(self, signals: Signals) -> Array:
        given = [link.resistance for link in self.links]
        return np.maximum([signals[r] if isinstance(r, str) else r for r in given], PERFECT_CONTACT)

    def held_at(self, state: Array, signals: Signals) -> Array:
        """The state, with the held nodes at their temperatures."""
        state = state.copy()
        for name, body in self.bodies.items():
            for held in body.held:
                state[self.parts[name]][held.nodes] = held.temperature(signals[TIME]) - body.start_C
        return state

    def evaluate(self, state: Array, signals: Signals, tolerance: float) -> Evaluation:
        balances = [
            body.balance(state[self.parts[name]], signals, tolerance)
            for name, body in self.bodies.items()
        ]
        stored, net, joule, lost = zip(*balances, strict=True)
        through_links = (self.jumps @ state / self.resistances(signals)) @ self.jumps
        return Evaluation(
            np.concatenate(stored), np.concatenate(net) - through_links, np.array([joule, lost])
        )

    def is_physical(self, state: Array) -> bool:
        """Above absolute zero, and with positive properties."""
        for name, body in self.bodies.items():
            temperature = body.start_C + body.space.cells.at(state[self.parts[name]])
            if not np.all((temperature > ABSOLUTE_ZERO_C) & (temperature < 1e9)):
                return False
            if np.any(body.medium.conductivity(temperature) <= 0):
                return False
            if body.currents and np.any(body.medium.resistivity(temperature) <= 0):
                return False
        return True

    def largest_by_body(self, state: Array) -> Array:
        starts = [part.start for part in self.parts.values()]
        return np.asarray(np.maximum.reduceat(np.abs(state), starts))

    def heat_stored(self, state: Array) -> float:
        return sum(body.heat_stored(state[self.parts[name]]) for name, body in self.bodies.items())


class Tangent:
    """A system linearised about a state, which keeps its recent factorisations.

    The `adjoint` one has its drift reversed, for finding what a quantity depends on.
    """

    def __init__(
        self, system: System, state: Array, signals: Signals, *, adjoint: bool = False
    ) -> None:
        self._system = system
        self._masses, self._pencils, self._conductances = [], [], []
        self._slopes = self._slopes_at(state, signals)
        for name, body in system.bodies.items():
            stiffness, mass, conductance = body.linearised(state[system.parts[name]], signals)
            self._conductances.append(conductance)
            self._masses.append(mass)
            drifts = []
            for law, (cooling, drift) in zip(body.laws, self._slopes.get(name, ()), strict=False):
                stiffness = stiffness + law.where.mass(cooling)
                drifts += [] if drift is None else [law.drift_matrix(drift)]
            if drifts:
                assert isinstance(body.space, MeshSpace)
                skew = sum(each.T if adjoint else each for each in drifts)
                self._pencils.append(body.space.pencil(stiffness, mass, body.fixed, skew))
            else:
                self._pencils.append(body.space.pencil(stiffness, mass, body.fixed))
        self._factorised = lru_cache(maxsize=24 if system.size < 20_000 else 3)(self._factorise)

    @property
    def drifts(self) -> bool:
        return any(each.drift is not None for own in self._slopes.values() for each in own)

    def is_outdated(self, state: Array, signals: Signals) -> bool:
        """Whether the user's own laws now have other slopes.

        A tangent that is too steep takes short steps, which would pass for convergence.
        """
        return any(
            differ(then.cooling, now.cooling) or differ(then.drift, now.drift)
            for name, slopes in self._slopes_at(state, signals).items()
            for then, now in zip(self._slopes[name], slopes, strict=True)
        )

    def _slopes_at(self, state: Array, signals: Signals) -> dict[str, list[Slopes]]:
        system = self._system
        unruly = ((name, body) for name, body in system.bodies.items() if body.unruly)
        return {name: body.slopes(state[system.parts[name]], signals) for name, body in unruly}

    def mass(self, state: Array) -> Array:
        return self._by_body([mass.__matmul__ for mass in self._masses], state)

    def losses(self, state: Array) -> list[float]:
        """Each body's further loss to the air, for a further rise."""
        parts = self._system.parts.values()
        return [float(h @ state[part]) for h, part in zip(self._conductances, parts, strict=True)]

    def solver(self, shift: float, signals: Signals) -> Solver:
        return self.linked_solver(shift, self._system.resistances(signals))

    def rough_solver(self, shift: float, signals: Signals) -> Solver:
        """For the steps of an iteration. Links would magnify its error, so they get the exact."""
        if not self.iterates(shift):
            return self.solver(shift, signals)
        return partial(self._by_body, [roughly(solve) for solve in self._factorised(shift)[0]])

    def iterates(self, shift: float) -> bool:
        """Whether `rough_solver` is less than exact."""
        solvers = self._factorised(shift)[0]
        return not self._system.links and any(isinstance(each, Iterative) for each in solvers)

    def linked_solver(self, shift: float, resistances: Array) -> Solver:
        """Solves (K + shift · M) x = b. The links enter by Woodbury's identity."""
        solvers, responses = self._factorised(shift)
        jumps = self._system.jumps
        weights = np.linalg.inv(np.diag(resistances) + jumps @ responses)

        def solve(load: Array) -> Array:
            unlinked = self._by_body(solvers, load)
            linked: Array = unlinked - responses @ (weights @ (jumps @ unlinked))
            return linked

        return solve

    def _factorise(self, shift: float) -> tuple[list[Solver], Array]:
        solvers = [pencil(shift) for pencil in self._pencils]
        jumps = self._system.jumps
        return solvers, self._by_body(solvers, jumps.T) if jumps.size else jumps.T

    def _by_body(self, operators: Sequence[Callable[[Array], Array]], vector: Array) -> Array:
        parts = self._system.parts.values()
        return np.concatenate([f(vector[part]) for f, part in zip(operators, parts, strict=True)])
