"""What a worker does. It is sent resolved cases, and its rows get their inputs back at home."""

import threading
from collections.abc import Callable, Sequence
from time import perf_counter
from typing import NamedTuple

import numpy as np

from fem.arrays import Array
from fem.decisions.batch.rows import Row, RowRange
from fem.decisions.envelope import with_envelope
from fem.decisions.ranges import Spread
from fem.errors import InputError, SolveError, silenced
from fem.standstill.case.case import Case
from fem.standstill.result import Result
from fem.standstill.simulator import Simulator

Solved = tuple[list[Row], float]
"""A chunk's rows, and the seconds that they took."""

_thread = threading.local()


class Wanted(NamedTuple):
    """What each row holds besides its peaks: a curve at these times, and its range."""

    curve_times: Array | None = None
    ranged: bool = False


def _simulator() -> Simulator:
    if not hasattr(_thread, "simulator"):
        _thread.simulator = Simulator()
    simulator: Simulator = _thread.simulator
    return simulator


def solve_here(case: Case) -> Result:
    with silenced():
        return _simulator().simulate(case, thinned=True)


def forget_models() -> None:
    vars(_thread).clear()


def solve_chunk(
    cases: Sequence[Case], wanted: Wanted, solve: Callable[[Case], Result] = solve_here
) -> Solved:
    started = perf_counter()
    with silenced():
        rows = [_row(case, wanted, solve) for case in cases]
    return rows, perf_counter() - started


def _row(case: Case, wanted: Wanted, solve: Callable[[Case], Result]) -> Row:
    inference, times = _simulator().inference, wanted.curve_times

    def solve_as_given(case: Case) -> Result:
        # Tests are repeated here, as `solve` may be on a machine without the case's files.
        return solve(inference.as_given(case))

    try:
        result = with_envelope(solve_as_given(case), solve_as_given)
        spread = Spread(result, solve, inference) if wanted.ranged else None
    except (InputError, SolveError) as error:
        return Row({}, error=str(error))
    except (ArithmeticError, MemoryError, RuntimeError, ValueError) as error:
        return Row({}, error=f"{case.origin}: the solve failed: {type(error).__name__}: {error}")
    envelope, found = result.envelope, spread.range() if spread else None
    return Row(
        inputs={},
        verdict=result.verdict,
        wire=result.wire,
        strip=result.strip,
        failure=result.failure,
        warnings=(*result.warnings, *(spread.notes() if spread else ())),
        curve=None if times is None else _curve(result, times),
        envelope_C=(envelope.low_peak_C, envelope.high_peak_C) if envelope else None,
        force=case.force,
        range=RowRange(found.verdict, found.low_peak_C, found.high_peak_C) if found else None,
    )


def _curve(result: Result, times: Array) -> Array:
    known, hottest = result.history["time_s"], result.history["wire_hottest_C"]
    return np.where(times <= known[-1] * (1 + 1e-12), np.interp(times, known, hottest), np.nan)
