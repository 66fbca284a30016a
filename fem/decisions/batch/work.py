"""What a worker does. It is sent resolved cases, and its rows get their inputs back at home."""

import threading
from collections.abc import Callable, Sequence
from time import perf_counter

import numpy as np

from fem.arrays import Array
from fem.decisions.batch.rows import Row
from fem.decisions.envelope import with_envelope
from fem.errors import InputError, SolveError, silenced
from fem.standstill.case.case import Case
from fem.standstill.result import Result
from fem.standstill.simulator import Simulator

Solved = tuple[list[Row], float]
"""A chunk's rows, and the seconds that they took."""

_thread = threading.local()


def solve_here(case: Case) -> Result:
    if not hasattr(_thread, "simulator"):
        _thread.simulator = Simulator()
    simulator: Simulator = _thread.simulator
    with silenced():
        return simulator.simulate(case, thinned=True)


def forget_models() -> None:
    vars(_thread).clear()


def solve_chunk(
    cases: Sequence[Case], times: Array | None, solve: Callable[[Case], Result] = solve_here
) -> Solved:
    started = perf_counter()
    with silenced():
        rows = [_row(case, times, solve) for case in cases]
    return rows, perf_counter() - started


def _row(case: Case, times: Array | None, solve: Callable[[Case], Result]) -> Row:
    try:
        result = with_envelope(solve(case), solve)
    except (InputError, SolveError) as error:
        return Row({}, error=str(error))
    except (ArithmeticError, MemoryError, RuntimeError, ValueError) as error:
        return Row({}, error=f"{case.origin}: the solve failed: {type(error).__name__}: {error}")
    envelope = result.envelope
    return Row(
        inputs={},
        verdict=result.verdict,
        wire=result.wire,
        strip=result.strip,
        failure=result.failure,
        warnings=result.warnings,
        curve=None if times is None else _curve(result, times),
        envelope_C=(envelope.low_peak_C, envelope.high_peak_C) if envelope else None,
        force=case.force,
    )


def _curve(result: Result, times: Array) -> Array:
    known, hottest = result.history["time_s"], result.history["wire_hottest_C"]
    return np.where(times <= known[-1] * (1 + 1e-12), np.interp(times, known, hottest), np.nan)
