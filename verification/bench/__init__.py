"""Timings. Each benchmark is a function that yields its figures."""

import os
import platform
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass
from multiprocessing import get_context
from pkgutil import resolve_name
from typing import Any

from fem.errors import InputError, suggestion
from verification.bench.measure import Measure, Race

BENCHMARKS = {
    "depot": "depot:measure",
    "strip": "strip:measure",
    "solid": "solid:measure",
    "block": "block:measure",
    "seams": "seams:measure",
    "reference": "jobs:reference",
    "start": "commands:start_up",
    "commands": "commands:measure",
    "log": "logs:linear",
    "day": "logs:day",
    "atp": "atp:measure",
    "calibration": "jobs:calibration",
    "validation": "commands:validation",
    "decisions": "jobs:decisions",
    "samples": "jobs:depot_samples",
}


@dataclass(frozen=True)
class Timings:
    machine: str
    benchmarks: dict[str, list[Measure]]
    races: dict[str, Race]

    def notes(self, name: str) -> list[str]:
        return list(dict.fromkeys(each.note for each in self.benchmarks[name] if each.note))

    def to_dict(self) -> dict[str, Any]:
        return {
            "machine": self.machine,
            "benchmarks": {
                name: {each.key: {**asdict(each), "met": each.met} for each in measures}
                for name, measures in self.benchmarks.items()
            },
            "races": {name: asdict(race) for name, race in self.races.items()},
        }


def run_benchmarks(
    names: Sequence[str], step: Callable[[], None], *, whole_grid: bool = False
) -> Timings:
    """Each runs in a process of its own, so that its memory and its caches are its own."""
    for name in names:
        if name not in BENCHMARKS:
            raise InputError(f"'{name}' is not a benchmark. {suggestion(name, BENCHMARKS)}")
    if whole_grid and "strip" not in names:
        raise InputError("--whole-grid: only 'strip' uses the thesis's grid. Name it too.")
    measures: dict[str, list[Measure]] = {}
    races: dict[str, Race] = {}
    for name in names:
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            options = {"whole_grid": whole_grid} if name == "strip" else {}
            found = process.submit(_measure, name, options).result()
        measures[name] = [each for each in found if isinstance(each, Measure)]
        races.update((name, each) for each in found if isinstance(each, Race))
        step()
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    return Timings(f"{machine}, Python {platform.python_version()}", measures, races)


def _measure(name: str, options: dict[str, bool]) -> list[Measure | Race]:
    return list(resolve_name(f"{__name__}.{BENCHMARKS[name]}")(**options))
