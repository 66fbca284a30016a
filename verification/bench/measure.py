"""Measured figures, the means to take them, and methods timed side by side."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from fem.arrays import Array


@dataclass(frozen=True)
class Measure:
    key: str
    label: str
    value: float | None
    """None where this machine cannot take it."""
    unit: str
    at_most: float | None = None
    at_least: float | None = None
    note: str = ""

    @property
    def met(self) -> bool | None:
        if self.value is None:
            return None
        if self.at_least is not None:
            return bool(self.value >= self.at_least)
        return None if self.at_most is None else bool(self.value <= self.at_most)

    @property
    def written(self) -> tuple[str, str, str]:
        """The label, the value and the target."""
        value = "not measured" if self.value is None else rounded(self.value)
        bound = f"≤ {self.at_most:,g}" if self.at_most else f"≥ {self.at_least or 0:,g}"
        target = "" if self.met is None else f"{bound}: {'met' if self.met else 'MISSED'}"
        return self.label, value if self.value is None else f"{value} {self.unit}", target


def rounded(value: float, digits: int = 3) -> str:
    return f"{float(f'{value:.{digits}g}'):,g}"


def best_time(work: Callable[[], object], repeats: int = 5) -> float:
    """The least of a few runs, since whatever else the machine does can only add."""
    times = []
    for _ in range(repeats):
        started = perf_counter()
        work()
        times.append(perf_counter() - started)
    return min(times)


def peak_memory_MB(*, of_children: bool = False) -> float | None:
    """Of this process so far, or of the largest of its children that have ended."""
    if sys.platform == "win32":
        return None
    if sys.platform == "linux" and not of_children:
        # The peak that getrusage gives here includes that of the process that started this one.
        status = Path("/proc/self/status").read_text(encoding="utf-8")
        return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    import resource

    whose = resource.RUSAGE_CHILDREN if of_children else resource.RUSAGE_SELF
    peak = resource.getrusage(whose).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


OURS, NGSOLVE = "railtherm", "NGSolve"
_MOST_REPEATS, _ENOUGH_S = 15, 1.0


class Answer(NamedTuple):
    unknowns: int
    values: Array

    def error_percent(self, expected: Array) -> float:
        return float(100 * np.abs(self.values / expected - 1).max())


@dataclass(frozen=True)
class Trial:
    method: str
    settings: str
    unknowns: int
    error_percent: float
    seconds: float
    every_second: bool = True
    """Whether it gives the history at every second."""
    scaled: bool = False
    """Whether the time is scaled up from a part of the run."""


@dataclass(frozen=True)
class Race:
    accuracy_percent: float
    error_is: str
    trials: list[Trial]

    def best(self, method: str) -> Trial | None:
        """Its quickest trial that is accurate enough."""
        accurate = (t for t in self.trials if t.error_percent <= self.accuracy_percent)
        own = (trial for trial in accurate if trial.method == method)
        return min(own, key=lambda trial: trial.seconds, default=None)

    def time_of(self, method: str, key: str) -> Measure:
        label, best = f"Time to {self.accuracy_percent:g} %: {method}", self.best(method)
        if best:
            return Measure(key, label, best.seconds, "s", note=f"{method}: {best.settings}.")
        note = f"{method}: no trial reached {self.accuracy_percent:g} %."
        if method == NGSOLVE and not has_ngsolve():
            note = "NGSolve is not installed. In railtherm's source folder: pip install '.[bench]'"
        return Measure(key, label, None, "s", note=note)


def has_ngsolve() -> bool:
    return find_spec("ngsolve") is not None


def timed(
    method: str,
    settings: str,
    solve: Callable[[], Answer],
    expected: Array,
    *,
    every_second: bool = True,
) -> Trial:
    """The least time of as many runs as fit in about a second."""
    times: list[float] = []
    with threadpool_limits(1, "blas"):  # NGSolve brings a BLAS of its own
        while len(times) < _MOST_REPEATS and sum(times) < _ENOUGH_S:
            started = perf_counter()
            answer = solve()
            times.append(perf_counter() - started)
    error = answer.error_percent(expected)
    return Trial(method, settings, answer.unknowns, error, min(times), every_second)


def against_ngsolve(race: Race, at_most: float) -> Iterator[Measure]:
    ours, theirs = race.time_of(OURS, "railtherm_s"), race.time_of(NGSOLVE, "ngsolve_s")
    ratio = ours.value / theirs.value if ours.value and theirs.value else None
    yield from (ours, theirs)
    yield Measure("ngsolve_ratio", "railtherm against NGSolve's best", ratio, "×", at_most=at_most)
