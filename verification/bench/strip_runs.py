"""The reference strip without its wire, by our elements and by finite differences."""

from dataclasses import replace
from time import perf_counter

import numpy as np
from scipy import sparse

from fem import Case
from fem.arrays import Array
from fem.solver.krylov import krylov_shifts, project_bodies
from fem.solver.modal_path import integrate_modes
from fem.solver.modes import find_modes
from fem.solver.span import read_off
from fem.solver.system import System
from fem.standstill import drive
from fem.standstill.air import air_around
from fem.standstill.geometry import Geometry
from fem.standstill.strip import plane_strips
from verification.bench.race import Answer
from verification.bench.step_response import krylov_basis, strip_response, superposed
from verification.checks.runs import TIMES_S
from verification.finite_differences.euler import BackwardEuler
from verification.finite_differences.model import strip_piece
from verification.finite_differences.network import factorised
from verification.finite_differences.spacing import plan


def by_elements(case: Case) -> Answer:
    """The steps of `simulate`, on the strip alone."""
    timeline, part = drive.timeline(case), plane_strips(case, Geometry.of(case))
    side, body = part.sides[case.leading_touch], part.bodies["strip"]
    patch, h = side.patch[1], air_around(case).strip
    heatings = {
        drive.CONTACT_POWER: (1 - case.contact.wire_fraction) * patch,
        drive.PARTITION: -patch,
    }
    coolings = [replace(cooling, h=h) for cooling in body.coolings]
    system = System({"strip": replace(body, heatings=heatings, coolings=coolings)})
    shifts = krylov_shifts(*timeline.scales, case.solver.tolerance)
    modes = find_modes(system, project_bodies(system, shifts), shifts[0], timeline.lags)
    (span,) = integrate_modes(modes, timeline)
    rises = read_off(span, side.probes["strip_contact_C"][1][None])[0] @ span.weights(span.times)
    return Answer(system.size, np.interp(TIMES_S, span.times, rises))


class DifferenceStrip:
    def __init__(self, case: Case) -> None:
        self._case, self._timeline = case, drive.timeline(case)
        spacing, self.times = plan(case)
        self._piece = strip_piece(case, spacing, air_around(case).strip)
        assert self._piece.grid is not None
        self._probe = self._piece.grid.nearest(case.contact.offset, 0)

    def march(self, steps: int | None = None) -> tuple[Array, Array]:
        """The contact's rise after each backward Euler step, and the clock as each ended."""
        timeline, times = self._timeline, self.times[1:][:steps]
        signals = dict(zip(timeline.names, timeline.named_over(times), strict=True))
        powers = (1 - self._case.contact.wire_fraction) * signals[drive.CONTACT_POWER]
        powers -= timeline.lagged_over(drive.PARTITION, times)
        euler = BackwardEuler({"strip": self._piece.body})
        rise: Array = np.zeros(euler.size)
        rows = []
        for n, step in enumerate(np.diff(times, prepend=0)):
            now = {name: values[n] for name, values in signals.items()}
            found = euler.advance(rise, step, now, powers[n] * self._piece.patch)
            assert found is not None  # a linear step needs no iteration
            rise = found[0]
            rows.append((self._probe @ rise, perf_counter()))
        rises, clock = np.array(rows).T
        return rises, clock

    def stepped(self) -> Answer:
        return Answer(len(self._probe), np.interp(TIMES_S, self.times[1:], self.march()[0]))

    def exact_in_time(self) -> Answer:
        """What the grid gives with ever shorter steps, for the price of a few."""
        body, rest = self._piece.body, np.zeros_like(self._probe)
        stiffness = body.matrix(rest, {}, np.inf)
        mass = sparse.diags_array(body.stored(rest + 1))
        loads = np.c_[self._piece.patch, body.joule(rest, {drive.CURRENT_SQUARED: 1.0})]
        basis = krylov_basis(lambda s: factorised(stiffness + s * mass), mass, loads, [0.02], 10)
        reduced = (basis.T @ each for each in (stiffness @ basis, mass @ basis, loads, self._probe))
        response = strip_response(self._case, *reduced)
        return Answer(len(rest), superposed(self._case, response)[list(TIMES_S)])


def by_differences(case: Case) -> Answer:
    return DifferenceStrip(case).stepped()
