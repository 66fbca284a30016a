"""A case's values, solves and quantities, for any study."""

import json
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from fem.arrays import Array
from fem.errors import InputError
from fem.io.documents import key_parts
from fem.io.scatter import Distribution
from fem.model import Cache, Keys, Model, Solved, Wanted, Words
from fem.standstill import drive
from fem.standstill.answers.envelope import with_envelope
from fem.standstill.answers.ranges import Spread
from fem.standstill.answers.variants import COUPLINGS
from fem.standstill.case.case import Case, run_clock
from fem.standstill.case.force import EACH, FORCE_KEYS, TOTAL, Force
from fem.standstill.case.keys import CaseFile
from fem.standstill.inference import tested_case
from fem.standstill.model import is_linear
from fem.standstill.result import Result
from fem.standstill.simulator import Simulator
from fem.standstill.studied import readings
from fem.standstill.studied.meshing import CaseMeshing
from fem.standstill.studied.rows import Row, RowRange

if TYPE_CHECKING:
    from fem.io.tables import TimeAxis


class StudiedCase(Model):
    keys = Keys(
        CaseFile,
        settings=("format", "solver.", "output.", "strip.count", "current.repeat"),
        cheap=(
            "current.",
            "ambient.",
            "limits.",
            "contact.electrical_",
            "contact.thermal_",
            "bar.clamp_",
        ),
        exclusive=FORCE_KEYS,
        computed={"ambient.h_W_per_m2K": (10.0, "convection")},
    )
    words = Words(
        "case", "the wire's peak", "the wire's hottest point", "ambient.temperature_C", "wire_top_C"
    )
    row_type = Row
    subject: Case

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self.start_C, self.tolerance = case.start_C, case.solver.tolerance
        self.duration_s, self.interval_s = case.current.duration, case.output.interval_s

    def with_values(self, values: Mapping[str, Any]) -> Self:
        return type(self)(self.subject.with_values(values))

    def values(self) -> dict[str, Any]:
        """With the defaults that its document leaves out, and the force under both its keys."""
        case, document = self.subject, self.subject.to_document()
        for name, solid, *_ in case.conductors:
            document[name] |= {"emissivity": solid.emissivity, "absorptivity": solid.absorptivity}
        if bar := case.bar:
            sizes = {"section_mm2": 1e6 * bar.area, "perimeter_mm": 1e3 * bar.perimeter}
            document["bar"] |= sizes | {"clamp_W_per_mK": bar.clamp}
        contact = document["contact"]
        if force := case.force:
            either: dict[str, Any] = {"force_N": force.each_N, "total_force_N": force.total_N}
            if force.each_N != force.greatest_each_N:
                either = dict.fromkeys(either, contact.get("force_N") or contact["total_force_N"])
            document["contact"] = either | contact
        if "second_wire" in document:
            shared = {key: value for key, value in contact.items() if "resistance" in key}
            document["second_wire"] = shared | {"current_fraction": 0.5} | document["second_wire"]
        return document

    @property
    def distributions(self) -> Mapping[str, Distribution]:
        return self.subject.distributions

    @property
    def envelope(self) -> Mapping[str, tuple[float, float]]:
        return self.subject.envelope

    @property
    def limits(self) -> dict[str, float | None]:
        return {f"{each.name}_C": each.limit_C for each in self.subject.conductors}

    def fingerprint(self, wanted: Wanted) -> bytes:
        """Its resolved inputs, and all else that its row's solves draw from a library or a file."""
        case = self.subject
        changes: list[dict[str, object]] = [
            {key: value, "envelope": None}
            for key, (low, high) in case.envelope.items()
            for value in np.linspace(low, high, 5).tolist()
        ]
        if wanted.ranged:
            changes = [
                {**each, "contact.coupling": name} for each in ({}, *changes) for name in COUPLINGS
            ]
        others = [_resolved(partial(case.with_values, each)) for each in changes]
        tests = range(len(case.knowledge.tests))
        others += [_resolved(partial(tested_case, case, number)) for number in tests]
        inputs = [_resolved(lambda: case), case.warnings, others, wanted.ranged]
        return json.dumps(inputs, default=repr).encode()

    def solve(self, cache: Cache | None = None, *, brief: bool = False) -> Result:
        return simulator_in(cache).simulate(self.subject, thinned=brief)

    def row(self, wanted: Wanted, solve: Callable[[Model], Solved], cache: Cache) -> Row:
        inference = simulator_in(cache).inference

        def simulate(case: Case) -> Result:
            result = solve(type(self)(case))
            assert isinstance(result, Result)
            return result

        def as_given(case: Case) -> Result:
            # Tests are repeated here, as `solve` may be on a machine without the case's files.
            return simulate(inference.as_given(case))

        result = with_envelope(as_given(self.subject), as_given)
        spread = Spread(result, simulate, inference) if wanted.ranged else None
        envelope, found = result.envelope, spread.range() if spread else None
        bodies: dict[str, Any] = result.bodies
        return Row(
            {},
            verdict=result.verdict,
            **bodies,
            failure=result.failure,
            warnings=(*result.warnings, *(spread.notes() if spread else ())),
            curve=wanted.curve(result.history["time_s"], result.history["wire_hottest_C"]),
            envelope_C=(envelope.low_peak_C, envelope.high_peak_C) if envelope else None,
            force=self.subject.force,
            range=RowRange(found.verdict, found.low_peak_C, found.high_peak_C) if found else None,
        )

    def check_batch(self, inputs: Sequence[Mapping[str, Any]], wanted: Wanted) -> None:
        asked = (v for values in inputs for k, v in values.items() if k.lower() == "solver.method")
        if "fd" in (self.subject.solver.method, *(str(method).lower() for method in asked)):
            raise InputError(
                f"{self.origin}: solver.method: many cases are solved by the finite elements only. "
                "Use 'fem', and check single cases with `railtherm crosscheck`."
            )

    def needs_its_files(self, wanted: Wanted) -> bool:
        return bool(wanted.ranged or self.envelope or self.subject.knowledge.tests)

    def to_its_end(self) -> tuple[Self, list[str]]:
        notes = []
        if self.envelope:
            notes.append(
                "envelope: sampling leaves it out. A key with no distribution keeps its own value."
            )
        if self.subject.limits.stop_C is not None:
            notes.append("limits.stop_C: sampling ignores it, as it would hide the peaks.")
        return self.with_values({"envelope": None, "limits.stop_C": None}), notes

    def is_smooth(self, solved: Solved) -> bool:
        assert isinstance(solved, Result)
        return solved.integration == "reduced" and is_linear(self.subject)

    def why_it_ended(self, solved: Solved) -> str:
        assert isinstance(solved, Result)
        if solved.failure:
            return f"the {solved.failure.body} melts"
        return "" if solved.stopped_at_s is None else "limits.stop_C is met"

    def meshing(self) -> CaseMeshing:
        return CaseMeshing(
            self.subject, lambda case, cache: type(self)(case).solve(cache, brief=True)
        )

    @property
    def measurable(self) -> Sequence[str]:
        return (*readings.QUANTITIES, *(readings.OF_A_BAR if self.subject.bar else ()))

    def also_measurable(self, header: str, stem: str) -> str | None:
        return readings.along_the_wire(header, stem)

    def storing(self, columns: Mapping[str, Sequence[str]], interval_s: float | None) -> Self:
        case = readings.with_positions(self.subject, columns)
        return type(self)(case.with_values({"output.interval_s": interval_s}))

    def curve_times(self) -> Array:
        return drive.output_times(self.subject, thinned=True)

    @property
    def clock(self) -> "TimeAxis | None":
        return run_clock(self.subject)

    @property
    def assumed(self) -> Sequence[str]:
        return self.subject.assumed

    def also_fitted_to(self, quantity: str, times: Array, values: Array) -> str:
        return readings.the_test_in(self.subject, quantity, times, values)

    def force_over(self, drawn: Mapping[str, Array]) -> Force | None:
        return force_over(self.subject, drawn)

    def advice_on(self, header: str) -> str:
        return readings.advice_on(header)

    def unfit(self, quantity: str) -> str:
        fitted = quantity.endswith("_C") and quantity != "air_C"
        return "" if fitted else "Only the bodies' temperatures are fitted."

    def doubts_of_readings(self, quantity: str, values: Array) -> Iterable[str]:
        return readings.doubts_of_position(self.subject, quantity)

    def doubts_of_fit(self, fitted: Mapping[str, float], at_bounds: Collection[str]) -> list[str]:
        return list(readings.doubts_of_the_share(self.subject, fitted, at_bounds))


def simulator_in(cache: Cache | None) -> Simulator:
    cache = {} if cache is None else cache
    if Simulator not in cache:
        cache[Simulator] = Simulator()
    simulator: Simulator = cache[Simulator]
    return simulator


def drawn_forces(case: Case, drawn: Mapping[str, Array]) -> dict[str, Array]:
    """Each sample's force on a contact and in all, by key; empty if neither is drawn."""
    contacts = len(case.layout.touches)
    for key, values in drawn.items():
        if key_parts(key) == key_parts(EACH):
            return {EACH: values, TOTAL: values * contacts}
        if key_parts(key) == key_parts(TOTAL):
            return {EACH: values / contacts, TOTAL: values}
    return {}


def force_over(case: Case, drawn: Mapping[str, Array]) -> Force | None:
    """Over the samples if it is drawn, and else the case's own."""
    if forces := drawn_forces(case, drawn):
        return Force.spanning(len(case.layout.touches), forces[EACH], forces[TOTAL])
    return case.force


def _resolved(make: Callable[[], Case]) -> object:
    try:
        case = make()
    except InputError as error:
        return str(error)
    return case.to_document(), case.knowledge.library_law
