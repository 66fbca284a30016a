"""A copper block on a mesh of tetrahedra, steady and in time, against NGSolve.

0.1 V lies between one end and half of the other, both at 20 °C, and the resistivity varies. Each
code is timed on one thread, by the processor's clock, from the same vertices and cells.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from time import process_time
from typing import Any

import numpy as np
import skfem
from threadpoolctl import threadpool_limits

from fem import Boundary, Problem, solve
from fem.arrays import Array
from fem.problem.keys import DEFAULT_TOLERANCE
from verification.bench.measure import (
    NGSOLVE,
    OURS,
    Answer,
    Measure,
    Race,
    Trial,
    against_ngsolve,
    has_ngsolve,
)

ACCURACY_PERCENT = 0.1
END_S = 20.0
STEADY_RISE_K, TRANSIENT_RISE_K = 143.794, 129.580
"""At the centre, by NGSolve on this mesh: iterated to 1e-7, and from 40 and 80 steps."""

_STEADY = (1e-2, DEFAULT_TOLERANCE)
_TRANSIENT = (2e-3, 1.5e-3, DEFAULT_TOLERANCE)
"""Tolerances, with the default last."""
_ENOUGH_S = 2.5
_Runs = Mapping[str, Callable[[], Answer]]


@dataclass(frozen=True)
class Block:
    """`across` cubes span its width, and each is cut into six quadratic tetrahedra."""

    across: int = 12
    length_m: float = 0.1
    width_m: float = 0.04
    potential_V: float = 0.1
    held_C: float = 20.0

    @property
    def centre(self) -> tuple[float, float, float]:
        return self.length_m / 2, self.width_m / 2, self.width_m / 2

    def mesh(self) -> Any:
        along = np.linspace(0, self.length_m, round(self.across * self.length_m / self.width_m) + 1)
        side = np.linspace(0, self.width_m, self.across + 1)
        mesh = skfem.MeshTet.init_tensor(along, side, side)
        ends = {
            "high": lambda x: np.isclose(x[0], 0),
            "low": lambda x: np.isclose(x[0], self.length_m) & (x[1] < self.width_m / 2),
        }
        return mesh.with_boundaries(ends).with_subdomains({"block": np.arange(mesh.nelements)})

    def problem(self) -> Problem:
        ends = {
            "high": Boundary(potential_V=self.potential_V, temperature_C=self.held_C),
            "low": Boundary(potential_V=0, temperature_C=self.held_C),
        }
        return Problem(self.mesh(), {"block": "Cu"}, ends, {"centre": self.centre})


def by_elements(problem: Problem) -> Answer:
    """On a copy of the mesh, so that no run finds the edges and faces of the run before."""
    solution = solve(replace(problem, mesh=replace(problem.mesh)))
    rise = np.subtract(solution.probes["centre"].temperature_C or np.nan, Block.held_C)
    return Answer(solution.unknowns, rise)


def in_time(problem: Problem, tolerance: float) -> Problem:
    return replace(problem, end_s=END_S, initial_C=Block.held_C, tolerance=tolerance)


def measure() -> Iterator[Measure]:
    steady = Block().problem()
    ours = {f"tolerance {t:g}": partial(by_elements, replace(steady, tolerance=t)) for t in _STEADY}
    theirs: _Runs = {}
    if has_ngsolve():
        from verification.bench import ngsolve_block

        theirs = ngsolve_block.steady_runs(steady)
    yield from _figures("steady", _race(ours, theirs, STEADY_RISE_K))

    ours = {f"tolerance {t:g}": partial(by_elements, in_time(steady, t)) for t in _TRANSIENT}
    if has_ngsolve():
        theirs = ngsolve_block.transient_runs(steady, END_S)
    yield from _figures("transient", _race(ours, theirs, TRANSIENT_RISE_K))


def _race(ours: _Runs, theirs: _Runs, rise_K: float) -> Race:
    trials = [
        _trial(method, settings, run, np.array(rise_K))
        for method, runs in ((OURS, ours), (NGSOLVE, theirs))
        for settings, run in runs.items()
    ]
    return Race(ACCURACY_PERCENT, "that of the centre's rise", trials)


def _trial(method: str, settings: str, run: Callable[[], Answer], expected: Array) -> Trial:
    times: list[float] = []
    with threadpool_limits(1, "blas"):
        while sum(times) < _ENOUGH_S:
            started = process_time()
            answer = run()
            times.append(process_time() - started)
    error = answer.error_percent(expected)
    return Trial(method, f"{settings}, {error:.3f} % off", answer.unknowns, error, min(times))


def _figures(kind: str, race: Race) -> Iterator[Measure]:
    by_default = [trial for trial in race.trials if trial.method == OURS][-1]
    default = Measure("default_s", "railtherm at its default tolerance", by_default.seconds, "s")
    for each in (*against_ngsolve(race, at_most=1), default):
        label = f"{kind.capitalize()}: {each.label.replace('Time', 'time')}"
        note = each.note and f"{kind.capitalize()}, {each.note}"
        yield replace(each, key=f"{kind}_{each.key}", label=label, note=note)
