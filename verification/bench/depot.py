"""The library's depot case, from its sizes to both contacts' rises, by railtherm and NGSolve."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from fem import Case, load_case, simulate
from verification.bench.measure import (
    NGSOLVE,
    OURS,
    Answer,
    Measure,
    Race,
    Trial,
    against_ngsolve,
    has_ngsolve,
    timed,
)
from verification.checks.runs import DEPOT, TIMES_S

ACCURACY_PERCENT = 0.1
EXPECTED = np.array([[54.789, 90.244, 80.860], [70.194, 47.831, 32.651]])
"""The wire's and the strip's, in K. railtherm at level 3 and a tolerance of 2e-6 agrees to 0.0004 K
with NGSolve at order 4, with 6,191 unknowns and 384 steps."""

_ERROR_IS = "the worst at 120, 600 and 1200 s, as a share of each contact's converged rise"
_OURS = ((2, 0, 2e-3), (3, 0, 1e-2), (3, 0, 2e-3), (3, 0, 2e-4), (2, 1, 2e-4), (2, 2, 2e-4))
"""Order, level and tolerance."""
_THEIRS = (
    ((3, 20, 2, 2), (2, 2.2, 0.25, 2)),
    ((2, 7, 2, 3), (3, 5, 0.5, 2)),
    ((2, 7, 1, 3), (4, 7, 1, 2)),
    ((3, 5, 1, 1), (3, 5, 1, 1)),
    ((4, 5, 0.5, 6), (4, 5, 0.25, 6)),
)
"""For the wire and for the strip: order, ratio, first cell and cuts of time. The first three were
among the quickest to reach the accuracy in a search of each body."""


def by_elements(case: Case) -> Answer:
    """The whole of `simulate`, with its histories, peaks and energy balance."""
    result = simulate(case, fields=False)
    history, names = result.history, ("wire_contact_C", "strip_contact_C")
    found = np.array([np.interp(TIMES_S, history["time_s"], history[name]) for name in names])
    return Answer(result.unknowns, found - case.start_C)


def _ours(case: Case) -> Iterator[Trial]:
    for order, level, tolerance in _OURS:
        values = {"solver.order": order, "solver.level": level, "solver.tolerance": tolerance}
        settings = f"order {order}, level {level}, tolerance {tolerance:g}"
        yield timed(OURS, settings, partial(by_elements, case.with_values(values)), EXPECTED)


def _theirs(case: Case) -> Iterator[Trial]:
    from verification.bench.ngsolve_depot import Plan, depot_rises
    from verification.bench.ngsolve_runs import NgsolveSettings

    for bodies, banded, reduced in product(_THEIRS, (False, True), (False, True)):
        wire, strip = (
            Plan(NgsolveSettings(order, ratio, first, banded), cuts, reduced)
            for order, ratio, first, cuts in bodies
        )
        settings, solve = f"wire {wire}; strip {strip}", partial(depot_rises, case, wire, strip)
        yield timed(NGSOLVE, settings, solve, EXPECTED, every_second=False)


def measure() -> Iterator[Measure | Race]:
    case = load_case(DEPOT)
    trials = [*_ours(case), *(_theirs(case) if has_ngsolve() else ())]
    race = Race(ACCURACY_PERCENT, _ERROR_IS, trials)
    yield race
    yield from against_ngsolve(race, at_most=0.5)
