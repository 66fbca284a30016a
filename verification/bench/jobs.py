"""Whole jobs on the packaged examples: runs, logs, fits and samples."""

import subprocess
import sys
import tracemalloc
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from fem import Case, Result, Simulator, calibrate, load_case, sample, simulate
from fem.errors import SolveError, silenced
from verification.bench.measure import Measure, best_time, peak_memory_MB
from verification.examples import REFERENCE

VARYING = {"wire.material.resistivity_slope_per_K": 3.93e-3, "ambient.h_W_per_m2K": None}


def solve_seconds(case: Case, repeats: int = 7) -> float:
    return min(simulate(case, fields=False).solve_seconds for _ in range(repeats))


def reference() -> Iterator[Measure]:
    """The reference case, wire and strip, with constant and with varying properties."""
    case = load_case(REFERENCE)
    linear = solve_seconds(case)
    yield Measure("linear_s", "Reference case", linear, "s", at_most=0.3)
    yield Measure("memory_MB", "Its peak memory", peak_memory_MB(), "MB", at_most=300)
    varying = solve_seconds(case.with_values(VARYING))
    yield Measure("varying_s", "With varying resistivity and computed convection", varying, "s")
    yield Measure("varying_ratio", "Varying against linear", varying / linear, "×", at_most=5)


def _process_seconds(*arguments: str) -> float:
    command = [sys.executable, *arguments]
    return best_time(lambda: subprocess.run(command, capture_output=True, check=True))


def start_up() -> Iterator[Measure]:
    """A whole `railtherm run --json`, against merely importing scikit-fem."""
    bare = _process_seconds("-c", "import skfem")
    whole = _process_seconds("-m", "verification", "run", str(REFERENCE), "--json")
    yield Measure("import_s", 'python -c "import skfem"', bare, "s")
    yield Measure("run_s", "railtherm run --json on the reference case", whole, "s")
    yield Measure("ratio", "The run against the import", whole / bare, "×", at_most=3)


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


def long_log() -> Iterator[Measure]:
    """The reference case under a synthetic noisy current, logged once a second."""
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


CALIBRATION = REFERENCE.parents[1] / "calibration"
KEYS = ("contact.electrical_resistance_ohm", "ambient.h_W_per_m2K")


def _fit_seconds(changes: dict[str, float], repeats: int) -> float:
    def fit() -> None:
        calibrate(
            load_case(CALIBRATION / "case.toml", changes), CALIBRATION / "synthetic.csv", KEYS
        )

    with silenced():
        return best_time(fit, repeats)


def calibration() -> Iterator[Measure]:
    """The packaged example's fit of two keys, from its files to the uncertainties."""
    yield Measure("fit_s", "A fit of the resistance and h", _fit_seconds({}, 3), "s", at_most=5)
    yield Measure(
        "varying_fit_s",
        "With varying resistivity",
        _fit_seconds({"wire.material.resistivity_slope_per_K": 3.93e-3}, 1),
        "s",
    )


SAMPLING = REFERENCE.parents[1] / "sampling" / "case.toml"
SAMPLES, _PROFILES = 10_000, 50


def _profile_ms(thinned: bool) -> float:
    """No two profiles are alike, and the time includes making each one's case."""
    case, simulator, numbers = load_case(REFERENCE), Simulator(), count()
    simulator.simulate(case, thinned=thinned)

    def batch() -> None:
        for _ in range(_PROFILES):
            n = next(numbers)
            steps = ((100 + n % 60, 90 + n / 50), (500 + n % 200, 75), (1200, 60 - n / 50))
            profile = [{"until_s": until, "amperes": amperes} for until, amperes in steps]
            simulator.simulate(case.with_values({"current.steps": profile}), thinned=thinned)

    return 1e3 * best_time(batch, 7) / _PROFILES


def _sample() -> None:
    if failed := sample(load_case(SAMPLING), samples=SAMPLES, seed=1, jobs=2).failed:
        raise SolveError(f"{failed} samples failed, so the time would mean nothing.")


def decisions() -> Iterator[Measure]:
    """A further profile on a prepared linear model, and many samples on two cores."""
    with silenced():
        thinned, whole = _profile_ms(True), _profile_ms(False)
        seconds = best_time(_sample, 1)
    yield Measure("profile_ms", "A further current profile", thinned, "ms", at_most=5)
    yield Measure("whole_profile_ms", "With its whole one-second history", whole, "ms")
    yield Measure("samples_s", f"{SAMPLES:,} samples on two cores", seconds, "s", at_most=60)
    yield Measure("memory_MB", "Peak memory of the main process", peak_memory_MB(), "MB")
    worker = peak_memory_MB(of_children=True)
    yield Measure("worker_memory_MB", "Peak memory of the larger worker", worker, "MB")
