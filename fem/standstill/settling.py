"""Solving as many cycles as it takes for their peaks to stop rising."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fem.arrays import Array
from fem.errors import SolveError
from fem.io.series import Series
from fem.standstill.case.case import MOST_OUTPUT_TIMES, Case
from fem.standstill.case.cycles import tiled, too_long

_NOISE, _LEFT = 0.5, 3.0
"""In tolerances: a gain that may be the solver's, and what may be left to gain. A tolerance is a
share of the body's own rise, or of the wire's if that is greater."""


def has_settled(case: Case, history: Mapping[str, Array]) -> bool:
    """Whether the cycles that a whole run left out would add nothing.

    Each body is read at the end of three cycles, an eighth of the run apart. If its gains shrink as
    a geometric series, their sum is what is left.
    """
    if not (cycle := case.current.cycle) or not cycle.skipped_s:
        return True
    apart = max(cycle.count // 8, 1)
    ends = [cycle.end_of(cycle.count - back * apart) for back in (2, 1, 0)]
    for conductor in case.conductors:
        hottest = history[f"{conductor.name}_hottest_C"]
        peak_C = float(max(hottest.max(), history["wire_hottest_C"].max()))
        unit = case.solver.tolerance * max(peak_C - case.start_C, 1e-3)
        before, last = np.diff(np.interp(ends, history["time_s"], hottest))
        left = last**2 / (before - last) if before > last else np.inf
        if last > _NOISE * unit and left > _LEFT * unit:
            return False
    return True


def lengthened(case: Case) -> Case:
    """With twice the cycles, or all of them. A variant keeps its own contact."""
    supply, cycle = case.current, case.current.cycle
    assert cycle
    count = int(cycle.repeats) if cycle.repeats <= 3 * cycle.count else 2 * cycle.count
    if fault := too_long(count, cycle.period, len(supply.written.times)):
        raise SolveError(
            f"{case.origin}: current.repeat: the peak still rises after {cycle.count:,} cycles, "
            f"and {count:,} {fault}. Give a smaller number of cycles."
        )

    def longer(series: Series) -> Series:
        # The last cycle but one is whole in every series, which may end with the run.
        return tiled(series, cycle.end_of(cycle.count - 2), cycle.period, count - cycle.count + 2)

    supply = replace(
        supply,
        amperes=longer(supply.amperes),
        unscaled=longer(supply.unscaled),
        step_ends=np.array([cycle.end_of(count)]),
        cycle=replace(cycle, count=count),
    )
    contacts = tuple(
        replace(each, electrical_resistance=longer(each.electrical_resistance))
        for each in case.contacts
    )
    interval = max(case.output.interval_s, supply.duration / MOST_OUTPUT_TIMES)
    output = case.output.model_copy(update={"interval_s": interval})
    return replace(case, current=supply, contacts=contacts, output=output)
