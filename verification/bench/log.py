"""The reference case under a synthetic noisy current, logged once a second."""

import tracemalloc
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from fem import Result, load_case, simulate
from fem.errors import SolveError, silenced
from verification.bench.measure import Measure, best_time
from verification.bench.reference import VARYING
from verification.examples import REFERENCE

SHORT, LONG, VARYING_ROWS = 10_000, 100_000, 200


def write_log(folder: Path, rows: int) -> Path:
    """60 A, with a swing of 15 A each hour and a scatter of 3 A."""
    path, seconds = folder / f"{rows}.csv", np.arange(rows)
    amperes = np.random.default_rng(0).normal(60 + 15 * np.sin(2 * np.pi * seconds / 3600), 3)
    np.savetxt(path, np.c_[seconds, amperes], "%d,%.2f", header="time_s,current_A", comments="")
    return path


def run_log(path: Path, changes: Mapping[str, object]) -> Result:
    case = load_case(REFERENCE, {"current.steps": None, "current.file": str(path), **changes})
    with silenced():
        result = simulate(case, fields=False)
    if result.failure:
        raise SolveError("The run ended before its log, so its time would mean nothing.")
    return result


def _allocated_MB(path: Path) -> float:
    """Leaves out the interpreter and its libraries, which would hide the growth."""
    tracemalloc.start()
    try:
        run_log(path, {})
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def measure() -> Iterator[Measure]:
    with TemporaryDirectory() as folder:
        *logs, few = (write_log(Path(folder), rows) for rows in (SHORT, LONG, VARYING_ROWS))
        short_s, long_s = (best_time(partial(run_log, log, {}), 3) for log in logs)
        short_MB, long_MB = map(_allocated_MB, logs)
        row_ms = 1e3 * best_time(partial(run_log, few, VARYING), 1) / VARYING_ROWS
    yield Measure("short_s", f"{SHORT:,} rows", short_s, "s")
    yield Measure("long_s", f"{LONG:,} rows", long_s, "s", at_most=20)
    yield Measure("time_ratio", "The longer against the shorter", long_s / short_s, "×", at_most=12)
    yield Measure("short_MB", f"Peak of memory allocated, {SHORT:,} rows", short_MB, "MB")
    yield Measure("long_MB", f"Peak of memory allocated, {LONG:,} rows", long_MB, "MB")
    ratio = long_MB / short_MB
    yield Measure("memory_ratio", "The longer against the shorter", ratio, "×", at_most=12)
    label = f"Each of {VARYING_ROWS} rows, with varying properties"
    yield Measure("varying_row_ms", label, row_ms, "ms")
