"""How hot the wire may be, over what is not known of its contact."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from fem.decisions.ceiling import ceiling_case
from fem.errors import InputError, SolveError, silenced, warn_of
from fem.progress import portion
from fem.standstill.case.case import Case
from fem.standstill.result import Range, RangeEnd, Result, Unknown, Verdict, verdict_of
from fem.standstill.simulator import Simulator

CONSTRICTION_FRACTION = 0.5
"""With it, under either coupling, a library's resistance meets its bench."""
_FRACTION, _FACTOR = "contact.wire_fraction", "contact.resistance_factor"
# A stop would hide the peaks, and the finite differences would only take longer.
_WHOLE_RUN = {"envelope": None, "limits.stop_C": None, "solver.method": "fem"}


class Trial(NamedTuple):
    """One guess at a contact."""

    coupling: str
    wire_fraction: float
    resistance_factor: float

    @classmethod
    def of(cls, case: Case) -> "Trial":
        return cls(case.contact.coupling, case.contact.wire_fraction, resistance_factor(case))

    def on(self, case: Case) -> Case:
        keys = "contact.coupling", _FRACTION, _FACTOR
        return case.with_values(dict(zip(keys, self, strict=True)))


def with_range(result: Result, simulator: Simulator | None = None) -> Result:
    """A copy of `result` with its `range`, from a few more solves. Its `verdict` is unchanged.

    Args:
        result: A solved case. One that has its range is returned as it is.
        simulator: The one that solved it, to reuse its meshes.
    """
    if result.range:
        return result
    with silenced():
        found = _range(result, simulator or Simulator())
    notes = [f"range: a solve is missing: {why}" for why in found.unsolved]
    warn_of(notes)
    return replace(result, range=found, warnings=(*result.warnings, *notes))


def resistance_factor(case: Case) -> float:
    return float(case._file.contact.resistance_factor)


def film_fraction(case: Case) -> float:
    """k_w/(k_w + k_s): the wire's part of heat that is made in a film between the two."""
    wire = case.wire.material.conductivity(case.start_C)
    under = (case.strip.material_under(contact.offset) for contact in case.contacts)
    strip = min(float(material.conductivity(case.start_C)) for material in under)
    return float(wire / (wire + strip))


def unknowns_of(case: Case) -> tuple[Unknown, ...]:
    """A bench's scatter holds the sharing too, but only for the library's contact as a whole."""
    if case.contact_scatter is None:
        return ("sharing",)
    keys, second = ("area_mm2", "thermal_resistance_K_per_W"), case._file.second_wire
    own_second = second and (
        second.electrical_resistance_ohm is not None
        or second.thermal_resistance_K_per_W is not None
    )
    if own_second or any(f"contact.{key}" not in case.sources for key in keys):
        return "scatter", "sharing"
    return ("scatter",)


def trials(case: Case) -> list[Trial]:
    """The case itself, and the corners of what is not known. Heating is monotonic between them."""
    own = Trial.of(case)
    sharings = [(own.coupling, own.wire_fraction), (own.coupling, CONSTRICTION_FRACTION)]
    if "sharing" in unknowns_of(case):
        fractions = CONSTRICTION_FRACTION, film_fraction(case)
        sharings += product(("semi-infinite", "finite"), fractions)
    scatter = case.contact_scatter
    multiples = (scatter.low, scatter.high) if scatter else (1.0,)
    corners = (
        Trial(*sharing, multiple * own.resistance_factor)
        for sharing, multiple in product(sharings, multiples)
    )
    return list(dict.fromkeys([own, *corners]))


def _range(result: Result, simulator: Simulator) -> Range:
    own = _end(result, {}, Trial.of(result.case))
    ends = [own] if result.stopped_at_s is None else []
    bases = [(at, result.case.with_values({**at, **_WHOLE_RUN})) for at in _places(result)]
    plan = [
        (inputs, case, trial)
        for inputs, case in bases
        for trial in trials(case)
        if inputs or trial != Trial.of(case) or not ends
    ]
    ceilings, unsolved = [], []
    with portion(solves=len(plan) + len(bases)):
        for inputs, case, trial in plan:
            try:
                ends.append(_end(simulator.simulate(trial.on(case), thinned=True), inputs, trial))
            except (InputError, SolveError) as error:
                unsolved.append(str(error))
        whole = not unsolved
        try:
            ceilings = [_ceiling(case, inputs, simulator) for inputs, case in bases]
        except (InputError, SolveError) as error:
            unsolved.append(str(error))

    # An envelope's search has tried more than its ends.
    verdicts = {end.verdict for end in ends} | ({result.verdict} if result.envelope else set())
    verdict: Verdict = verdicts.pop() if len(verdicts) == 1 and whole else "study"
    scatter = result.case.contact_scatter
    return Range(
        verdict=verdict,
        low=min(ends or [own], key=_severity),
        high=max(ends, key=_severity) if whole else None,
        ceiling=max(ceilings, key=_severity, default=None),
        over=tuple(sorted({each for _, case in bases for each in unknowns_of(case)})),
        source=scatter.source if scatter else None,
        unsolved=tuple(dict.fromkeys(unsolved)),
    )


def _places(result: Result) -> Iterator[Mapping[str, float]]:
    """The case's own values, and those of each end of its envelope."""
    yield {}
    if envelope := result.envelope:
        ends = (end for end in (envelope.low, envelope.high, envelope.strip_high) if end)
        yield from map(dict, dict.fromkeys(tuple(end.inputs.items()) for end in ends))


def _ceiling(case: Case, inputs: Mapping[str, float], simulator: Simulator) -> RangeEnd:
    """At the largest resistance of the range, so that it lies above all of it."""
    largest = max(trial.resistance_factor for trial in trials(case))
    worst = Trial.of(case)._replace(resistance_factor=largest)
    found = simulator.simulate(ceiling_case(worst.on(case), simulator), thinned=True)
    return _end(found, inputs, worst._replace(coupling="none", wire_fraction=1.0))


def _end(result: Result, inputs: Mapping[str, float], trial: Trial) -> RangeEnd:
    # An envelope's verdict is not that of the case's own values.
    return RangeEnd(
        inputs=inputs,
        verdict=verdict_of(result.wire, result.strip, result.failure, result.stopped_at_s),
        wire=result.wire,
        strip=result.strip,
        failure=result.failure,
        time_s=result.history["time_s"],
        wire_hottest_C=result.history["wire_hottest_C"],
        **trial._asdict(),
    )


def _severity(end: RangeEnd) -> tuple[bool, float]:
    """The wire's peak; above any peak, and the more so the sooner, where a body gave way."""
    if end.failure:
        return True, -end.failure.time_s
    assert end.wire.peak_C is not None
    return False, end.wire.peak_C
