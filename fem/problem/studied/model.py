"""A problem's values, solves and quantities, for any study."""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np

from fem.arrays import Array
from fem.errors import InputError
from fem.io.documents import find
from fem.io.scatter import Distribution, resolve_distributions
from fem.io.tables import TimeAxis
from fem.io.tables.units import fold, split_header
from fem.model import Cache, Keys, Model, Solved, Wanted, Words
from fem.problem.keys import INPUT_SECTIONS, MOST_INTERVALS, ProblemFile
from fem.problem.loading import ProblemSource
from fem.problem.marching import RunawayError, row_interval, row_times
from fem.problem.problem import Problem
from fem.problem.solution import Solution
from fem.problem.solving import solve
from fem.problem.stated import assumed_keys, given_values
from fem.problem.studied.meshing import ProblemMeshing
from fem.problem.studied.rows import ProblemRow, Runaway

_SAME_CURRENT = 0.01
"""A measured current within this share of the imposed one is taken to be the same."""


class StudiedProblem(Model):
    keys = Keys(
        ProblemFile,
        settings=("format", "solver.", "limits.", "time.end_s", "time.interval_s"),
        signed=("potential_v", "current_a", "flux_w_per_m2", "heat_w_per_m3", "probes.", "terms."),
        sizes={"heat_w_per_m3": 1e6, "flux_w_per_m2": 1e3, "potential_v": 1e-3},
    )
    words = Words("problem", "the peak", "the hottest point", "time.initial_C", "QUANTITY")
    row_type = ProblemRow
    subject: Problem

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.start_C, self.tolerance = _start_C(problem), problem.tolerance
        self.duration_s = problem.end_s
        self.interval_s = row_interval(problem) if problem.transient else None

    def with_values(self, values: Mapping[str, Any]) -> Self:
        return type(self)(self.subject.with_values(values))

    def values(self) -> dict[str, Any]:
        document = self.subject.to_document()
        if self.subject._is_as_loaded() and isinstance(
            source := self.subject._reload, ProblemSource
        ):
            # The file's probes are in the mesh's own unit and frame.
            document["probes"] = find(source.document, "probes") or {}
        for region in document["regions"].values():
            region.setdefault("heat_W_per_m3", 0.0)
        for boundary in document["boundaries"].values():
            boundary.pop("where", None)  # it picks whole facets, so it cannot vary smoothly
        return document

    @cached_property
    def distributions(self) -> Mapping[str, Distribution]:
        return resolve_distributions(self.subject.distributions, self.origin, INPUT_SECTIONS)

    @property
    def limits(self) -> dict[str, float | None]:
        return {"peak_C": self.subject.limit_C}

    def fingerprint(self, wanted: Wanted) -> bytes | None:
        problem, mesh = self.subject, self.subject.mesh
        givens = problem.initial_C, *(given for _, given in given_values(problem))
        if problem.terms or any(map(callable, givens)):
            return None
        digest = hashlib.sha256(type(mesh).__name__.encode())
        for group in ({"p": mesh.p, "t": mesh.t}, mesh.subdomains or {}, mesh.boundaries or {}):
            for name, members in group.items():
                digest.update(
                    f"{name} {np.shape(members)}".encode() + np.asarray(members).tobytes()
                )
        inputs = [problem.to_document(), problem.warnings, digest.hexdigest()]
        return json.dumps(inputs, default=repr).encode()

    def solve(self, cache: Cache | None = None, *, brief: bool = False) -> Solution:
        return solve(self.subject)

    def row(self, wanted: Wanted, solve: Callable[[Model], Solved], cache: Cache) -> ProblemRow:
        limit_C = self.subject.limit_C
        try:
            found = solve(self)
        except RunawayError as error:  # it would pass any limit, so it must not count as unknown
            failure, warnings = Runaway(), (str(error),)
            return ProblemRow(
                {}, verdict="critical", failure=failure, warnings=warnings, _limit_C=limit_C
            )
        assert isinstance(found, Solution)
        history = found.history
        return ProblemRow(
            {},
            verdict=found.verdict,
            quantities={} if found.failure else found.quantities(),
            failure=found.failure,
            warnings=found.warnings,
            curve=wanted.curve(history["time_s"], history["hottest_C"]) if history else None,
            _limit_C=limit_C,
        )

    def check_batch(self, inputs: Sequence[Mapping[str, Any]], wanted: Wanted) -> None:
        if wanted.ranged:
            raise InputError(
                f"range: {self.origin} is a problem, and only a standstill case's contact has a "
                "range. Sweep the keys that are not known, or sample them."
            )

    def is_smooth(self, solved: Solved) -> bool:
        return not self.subject.transient

    def why_it_ended(self, solved: Solved) -> str:
        assert isinstance(solved, Solution)
        return f"region '{solved.failure.region}' melts" if solved.failure else ""

    def meshing(self) -> ProblemMeshing:
        return ProblemMeshing(self.subject)

    @cached_property
    def measurable(self) -> Sequence[str]:
        problem = self.subject
        readings = ("temperature_C", "potential_V") if problem.electrical else ("temperature_C",)
        names = [f"probes.{name}.{reading}" for name in problem.probes for reading in readings]
        names += ["peak_C", "hottest_C"] if problem.transient else ["peak_C"]
        for name, boundary in problem.boundaries.items():
            names += [f"boundaries.{name}.current_A"] if boundary.electrical else []
            names += [f"boundaries.{name}.heat_W"] if boundary.thermal else []
        if problem.electrical:
            names += ["joule_power_W", *(f"interfaces.{n}.power_W" for n in problem.interfaces)]
        return names + [f"terms.{term.name}.power_W" for term in problem.terms]

    def also_measurable(self, header: str, stem: str) -> str | None:
        """A probe's own name stands for its temperature."""
        named = [n for n in self.subject.probes if fold(n) == fold(split_header(header)[0])]
        return f"probes.{named[0]}.temperature_C" if len(named) == 1 else None

    def storing(self, columns: Mapping[str, Sequence[str]], interval_s: float | None) -> Self:
        if interval_s is None or self.duration_s is None:
            return self
        shortest = self.duration_s / (MOST_INTERVALS - 1)
        return self.with_values({"time.interval_s": max(interval_s, shortest)})

    def curve_times(self) -> Array:
        return row_times(self.subject) if self.subject.transient else np.empty(0)

    def history_of(self, solved: Solved, quantity: str) -> tuple[Array, Array] | None:
        """Against time, the peak is the hottest point at each time."""
        in_time = self.subject.transient and quantity == "peak_C"
        return super().history_of(solved, "hottest_C" if in_time else quantity)

    @property
    def clock(self) -> TimeAxis | None:
        return self.subject._read_as.clock

    @property
    def assumed(self) -> Sequence[str]:
        return assumed_keys(self.subject)

    def unfit(self, quantity: str) -> str:
        if self.subject.transient and not quantity.endswith("_C"):
            return "A problem in time keeps the histories of its temperatures only."
        return ""

    def doubts_of_readings(self, quantity: str, values: Array) -> Iterator[str]:
        given = dict(given_values(self.subject)).get(quantity)
        if isinstance(given, float) and abs(values - given).max() > _SAME_CURRENT * abs(given):
            yield (
                f"reads {values.min():g} to {values.max():g} A, but the problem imposes {given:g} "
                f"A there, and every row is compared with that. Set {quantity} to the test's, and "
                "give each current a table of its own."
            )


def _start_C(problem: Problem) -> float | None:
    """Where it starts; or, if it is steady, the coldest temperature that it is given."""
    given = [problem.initial_C]
    if not problem.transient:
        given = [value for key, value in given_values(problem) if key.endswith("_C")]
    numbers = [float(value) for value in given if isinstance(value, int | float)]
    return min(numbers) if numbers and len(numbers) == len(given) else None
