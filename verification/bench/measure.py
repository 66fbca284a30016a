"""One measured figure, and the means to take it."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter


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
