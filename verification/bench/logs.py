"""Long synthetic logs: a noisy current each second, and the weather each hour."""

import tracemalloc
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from fem import Result, load_case, simulate
from fem.errors import SolveError, silenced
from verification.bench.commands import seconds_of
from verification.bench.measure import Measure, best_time, peak_memory_MB
from verification.checks.runs import DEPOT
from verification.examples import REFERENCE

SHORT, LONG, DAY = 10_000, 100_000, 86_400


def write_log(folder: Path, rows: int) -> Path:
    """60 A, with a swing of 15 A each hour and a scatter of 3 A."""
    path, seconds = folder / f"{rows}.csv", np.arange(rows)
    amperes = np.random.default_rng(0).normal(60 + 15 * np.sin(2 * np.pi * seconds / 3600), 3)
    np.savetxt(path, np.c_[seconds, amperes], "%d,%.2f", header="time_s,current_A", comments="")
    return path


def logged(path: Path) -> dict[str, object]:
    return {"current.steps": None, "current.file": str(path)}


def _weather(seconds: int) -> str:
    """The keys of `[ambient]`: a daily swing of air and sun, and winds from calm to 6 m/s."""
    hours = np.arange(0, seconds + 3600, 3600.0)
    swing = np.sin(2 * np.pi * hours / DAY)
    series = {
        "temperature_C": 20 + 8 * swing,
        "wind_m_per_s": np.random.default_rng(1).choice([0, 0.3, 1, 3, 6], len(hours)),
        "sun_W_per_m2": np.maximum(0, 900 * swing),
    }
    lines = [
        f'{key} = {{ points = {np.c_[hours, values].tolist()}, interpolation = "linear" }}'
        for key, values in series.items()
    ]
    return "\n".join([*lines, "radiation = true", "wind_angle_deg = 45"])


def write_cases(folder: Path, rows: int) -> tuple[Path, Path]:
    """The linear reference and the depot in the weather, on one log."""
    current = f'file = "{write_log(folder, rows).name}"'
    linear, library = folder / f"linear-{rows}.toml", folder / f"library-{rows}.toml"
    linear.write_text(_with_tables(REFERENCE, current=current), encoding="utf-8")
    library.write_text(_with_tables(DEPOT, current=current, ambient=_weather(rows)), "utf-8")
    return linear, library


def _with_tables(example: Path, **tables: str) -> str:
    parts = example.read_text(encoding="utf-8").split("\n[")
    kept = [part for part in parts if part.partition("]")[0] not in tables]
    return "\n[".join([*kept, *(f"{name}]\n{keys}\n" for name, keys in tables.items())])


def run_log(case: Path, changes: Mapping[str, object] | None = None) -> Result:
    with silenced():
        result = simulate(load_case(case, changes), fields=False)
    if result.failure:
        raise SolveError("The run ended before its log, so its time would mean nothing.")
    return result


def _allocated_MB(path: Path) -> float:
    """Leaves out the interpreter and its libraries, which would hide the growth."""
    tracemalloc.start()
    try:
        run_log(REFERENCE, logged(path))
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def linear() -> Iterator[Measure]:
    """The reference case, reading included."""
    with TemporaryDirectory() as folder:
        logs = [write_log(Path(folder), rows) for rows in (SHORT, LONG)]
        short_s, long_s = (best_time(partial(run_log, REFERENCE, logged(log)), 3) for log in logs)
        short_MB, long_MB = map(_allocated_MB, logs)
    yield Measure("short_s", f"{SHORT:,} rows", short_s, "s")
    yield Measure("long_s", f"{LONG:,} rows", long_s, "s", at_most=20)
    yield Measure("time_ratio", "The longer against the shorter", long_s / short_s, "×", at_most=12)
    yield Measure("short_MB", f"Peak of memory allocated, {SHORT:,} rows", short_MB, "MB")
    yield Measure("long_MB", f"Peak of memory allocated, {LONG:,} rows", long_MB, "MB")
    ratio = long_MB / short_MB
    yield Measure("memory_ratio", "The longer against the shorter", ratio, "×", at_most=12)


def day() -> Iterator[Measure]:
    """The depot in the weather, reading included. Its rating and report are whole processes."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        cases = _, library = write_cases(folder, DAY)
        turns = [[best_time(partial(run_log, case), 1) for case in cases] for _ in range(2)]
        plain, varying = map(min, zip(*turns, strict=True))
        yield Measure("linear_s", f"The linear reference on {DAY:,} rows", plain, "s")
        yield Measure("day_s", "The depot, with weather and radiation", varying, "s", at_most=10)
        yield Measure("ratio", "The depot against the reference", varying / plain, "×", at_most=5)
        yield Measure("memory_MB", "Peak memory", peak_memory_MB(), "MB", at_most=500)
        ten = best_time(partial(run_log, write_cases(folder, 10 * DAY)[1]), 1)
        yield Measure("ten_days_s", "Ten days", ten, "s")
        yield Measure("ten_days_ratio", "Ten days against one", ten / varying, "×", at_most=12)
        yield Measure("rate_s", "The day's rate", seconds_of("rate", library), "s", at_most=60)
        report = seconds_of("run", library, "--out", folder / "out")
        yield Measure("report_s", "The day's run --out", report, "s", at_most=60)
