"""Timings. Each benchmark is a module here whose `measure()` returns its figures."""

import os
import platform
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass
from importlib import import_module
from multiprocessing import get_context
from typing import Any

from fem.errors import InputError, suggestion
from verification.speed.measure import Measure

BENCHMARKS = ("reference", "atp", "calibration", "decisions", "solid")


@dataclass(frozen=True)
class Timings:
    machine: str
    benchmarks: dict[str, list[Measure]]

    def to_dict(self) -> dict[str, Any]:
        return {
            "machine": self.machine,
            "benchmarks": {
                name: {each.key: {**asdict(each), "met": each.met} for each in measures}
                for name, measures in self.benchmarks.items()
            },
        }


def run_benchmarks(names: Sequence[str], step: Callable[[], None]) -> Timings:
    """Each runs in a process of its own, so that its memory and its caches are its own."""
    for name in names:
        if name not in BENCHMARKS:
            raise InputError(f"'{name}' is not a benchmark. {suggestion(name, BENCHMARKS)}")
    found = {}
    for name in names:
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            found[name] = process.submit(_measure, name).result()
        step()
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    return Timings(f"{machine}, Python {platform.python_version()}", found)


def _measure(name: str) -> list[Measure]:
    return list(import_module(f"{__name__}.{name}").measure())
