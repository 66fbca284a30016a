"""The reference strip alone, from its sizes to its history, by each method."""

from collections.abc import Iterator
from functools import partial
from time import perf_counter

import numpy as np

from fem import Case, load_case
from fem.solver.threads import one_thread
from verification.bench.measure import Measure, rounded
from verification.bench.race import NGSOLVE, OURS, Race, Trial, against_ngsolve, has_ngsolve, timed
from verification.bench.strip_runs import DifferenceStrip, by_differences, by_elements
from verification.checks.reference import STRIP_RISES_K
from verification.examples import REFERENCE

ACCURACY_PERCENT = 0.1
EXPECTED = np.array(STRIP_RISES_K)
GRADED, THESIS = "Graded differences", "The thesis's grid"
TIMED_STEPS = 20

_ERROR_IS = "the worst at 120, 600 and 1200 s, as a share of the contact's converged rise"
_OURS = ((1, 1, 1e-2), (1, 3, 1e-2), (2, 0, 1e-2), (2, 1, 1e-2), (2, 1, 2e-4), (2, 2, 2e-4))
"""Order, level and tolerance."""
_THEIRS = ((2, 2.2, 0.25), (3, 6, 0.5), (3, 5, 1), (3, 3.5, 1), (4, 6, 1))
"""Order, ratio and first cell. The third was the quickest to reach the accuracy in a search."""
_STEPS = {"growing steps": ((4, 10.0), (6, 40.0), (6, 160.0)), "1 s steps": ((1200, 1.0),)}


def _ours(case: Case) -> Iterator[Trial]:
    for order, level, tolerance in _OURS:
        values = {"solver.order": order, "solver.level": level, "solver.tolerance": tolerance}
        settings = f"order {order}, level {level}, tolerance {tolerance:g}"
        yield timed(OURS, settings, partial(by_elements, case.with_values(values)), EXPECTED)


def _theirs(case: Case) -> Iterator[Trial]:
    from verification.bench.ngsolve_runs import NgsolveSettings, reduced_strip, stepped_strip

    leanest = [NgsolveSettings(*_THEIRS[2], banded=banded) for banded in (False, True)]
    for settings in [*(NgsolveSettings(*mesh) for mesh in _THEIRS), leanest[1]]:
        solve = partial(reduced_strip, case, settings)
        yield timed(NGSOLVE, f"{settings}, reduced basis", solve, EXPECTED)
    for settings in leanest:
        for name, runs in _STEPS.items():
            solve, dense = partial(stepped_strip, case, settings, runs), len(runs) == 1
            yield timed(NGSOLVE, f"{settings}, {name}", solve, EXPECTED, every_second=dense)


def _graded(case: Case) -> Iterator[Trial]:
    for level in range(4):
        chosen = case.with_values({"solver.method": "fd", "solver.level": level})
        yield timed(GRADED, f"level {level}", partial(by_differences, chosen), EXPECTED)


def thesis_trial(case: Case, whole: bool) -> Trial:
    case = case.with_values({"solver.method": "fd", "solver.grid": "thesis"})
    if whole:
        return timed(THESIS, "1 s steps", partial(by_differences, case), EXPECTED)
    with one_thread():
        started = perf_counter()
        strip = DifferenceStrip(case)
        clock, steps = strip.march(TIMED_STEPS)[1], len(strip.times) - 1
        # The first step holds the factorisations. Noise only adds, so the quickest is scaled.
        seconds = clock[0] - started + (steps - 1) * np.diff(clock).min()
        answer = strip.exact_in_time()
    settings = f"1 s steps, scaled from {TIMED_STEPS} to {steps}; error of the grid alone"
    error = answer.error_percent(EXPECTED)
    return Trial(THESIS, settings, answer.unknowns, error, float(seconds), scaled=True)


def measure(*, whole_grid: bool = False) -> Iterator[Measure | Race]:
    case = load_case(REFERENCE)
    trials = [*_ours(case), *(_theirs(case) if has_ngsolve() else ()), *_graded(case)]
    thesis = thesis_trial(case, whole_grid)
    race = Race(ACCURACY_PERCENT, _ERROR_IS, [*trials, thesis])
    yield race
    yield from against_ngsolve(race, at_most=0.5)
    yield race.time_of(GRADED, "graded_s")
    scaled, ours = ", scaled" * thesis.scaled, race.best(OURS)
    missed = f"never reaches {ACCURACY_PERCENT:g} %: it is {rounded(thesis.error_percent, 2)} % out"
    note = "" if race.best(THESIS) else f"{THESIS} {missed}."
    yield Measure("thesis_s", f"{THESIS}{scaled}", thesis.seconds, "s", note=note)
    ratio = thesis.seconds / ours.seconds if ours else None
    yield Measure("thesis_ratio", f"{THESIS} against railtherm{scaled}", ratio, "×", at_least=1000)
