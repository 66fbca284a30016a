"""How hot the wire may be, over what is not known of its contact."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fem.errors import InputError, SolveError, silenced, warn_of
from fem.progress import portion, solves_over
from fem.standstill.answers.band import band_of
from fem.standstill.answers.ceiling import ceiling_case, undominated
from fem.standstill.answers.idle import from_idle, hours_to_warm, starts_too_cold
from fem.standstill.answers.margins import Solve
from fem.standstill.answers.members import Member, Members
from fem.standstill.answers.severity import severity
from fem.standstill.answers.variants import (
    AS_GIVEN,
    Variant,
    contradictions,
    cool_variants,
    hot_variants,
    level_of,
    unknowns_of,
    varied,
)
from fem.standstill.answers.words.verdict import answer_of
from fem.standstill.case.case import Case
from fem.standstill.inference import Inference
from fem.standstill.notes import near_the_limit
from fem.standstill.outcomes import Verdict, verdict_of
from fem.standstill.result import Result
from fem.standstill.simulator import Simulator
from fem.standstill.spreads import Range, RangeEnd

# A stop would hide the peaks, and the finite differences would only take longer.
_WHOLE_RUN = {"envelope": None, "limits.stop_C": None, "solver.method": "fem"}
_SOLVES_FOR_A_TEST = 6
_NOTICED = 0.01
"""As a share of the rise."""


def with_range(result: Result, simulator: Simulator | None = None) -> Result:
    """A copy of `result` with its `range`, from more solves. Its `verdict` is unchanged.

    Args:
        result: A solved case. One that has its range is returned as it is, unless 0.2.0 found it.
        simulator: The one that solved it, to reuse its meshes.
    """
    if result.range and result.range.answer:
        return result
    case, simulator = result.case, simulator or Simulator()
    tests = len(case.knowledge.tests)
    each = solves_over(case.envelope) + 2 + _SOLVES_FOR_A_TEST * tests
    with silenced(), portion(solves=each * len(hot_variants(case))):
        spread = Spread(result, partial(simulator.simulate, thinned=True), simulator.inference)
        found = spread.range(spread.ceiling(simulator))
        notes = spread.notes()
    warn_of(notes)
    answer = answer_of(case, found, spread.contradictions, only_from_cold=spread.only_from_cold)
    found = replace(found, answer=answer)
    return replace(result, range=found, warnings=(*result.warnings, *notes))


class Spread:
    """Every member of a solved case's set. A solve that fails leaves the hot end unknown."""

    def __init__(self, given: Result, solve: Solve, inference: Inference) -> None:
        self._given, self._unsolved = given, list[str]()
        case = given.case.with_values(_WHOLE_RUN)

        def solve_variant(case: Case, variant: Variant) -> Result:
            return solve(varied(case, variant, inference))

        self._members = Members(case, given.case.envelope, solve_variant)
        if given.stopped_at_s is None:
            self._members.tried[Member()] = given
        self.contradictions: list[tuple[int, int]] = []
        self.only_from_cold = False
        try:
            self.contradictions = contradictions(case, inference)
            self._members.search(
                hot_variants, [partial(severity, name=body) for body in given.bodies]
            )
            # No verdict of safety rests on the cool end, so the envelope is not searched again.
            for inputs in ({}, *([given.envelope.low.inputs] if given.envelope else [])):
                self._members.at(inputs, cool_variants)
            self.only_from_cold = self._is_safe_only_from_cold(solve, inference)
        except (InputError, SolveError) as error:
            self._unsolved.append(str(error))
        self._whole = not self._unsolved
        self._tried = self._members.tried or {Member(): given}

    def ceiling(self, simulator: Simulator) -> RangeEnd | None:
        """Over the hot variants, at the case's own values and wherever the envelope is hottest."""
        if not self._whole:
            return None
        ends = []
        try:
            for member, case in self._ceilings_to_try(simulator.inference):
                found = simulator.simulate(ceiling_case(case, simulator), thinned=True)
                end = _end(member, replace(found, case=case))
                ends.append(replace(end, coupling="none", wire_fraction=1.0))
        except (InputError, SolveError) as error:
            self._unsolved.append(str(error))
            return None
        return max(ends, key=_heat)

    def range(self, ceiling: RangeEnd | None = None) -> Range:
        given, ends = self._given, [_end(*each) for each in self._tried.items()]
        # The search of the case's own envelope has tried other values too.
        verdicts = {end.verdict for end in ends} | ({given.verdict} if given.envelope else set())
        verdict: Verdict = verdicts.pop() if len(verdicts) == 1 and self._whole else "study"
        cases = {member.values: self._members.case_at(member.inputs) for member in self._tried}
        scatter = given.case.contact_scatter
        return Range(
            verdict=verdict,
            low=min(ends, key=_heat),
            high=max(ends, key=_heat) if self._whole else None,
            ceiling=ceiling,
            over=tuple(sorted({each for case in cases.values() for each in unknowns_of(case)})),
            source=scatter.source if scatter else None,
            unsolved=tuple(dict.fromkeys(self._unsolved)),
            strip_high=_end(*self._hottest("strip")) if self._whole else None,
            band=band_of(ends),
            bar_high=_end(*self._hottest("bar")) if self._whole and given.bar else None,
        )

    def notes(self) -> list[str]:
        """Warnings that only the whole set can give."""
        notes = [f"range: a solve is missing: {why}" for why in dict.fromkeys(self._unsolved)]
        notes += [
            f"contact.tests.{hot}: contradicts contact.tests.{cool}. No one contact gives both "
            "readings, within their scatter. The range spans both, and narrows once you remove "
            "the test that is wrong."
            for hot, cool in self.contradictions
        ]
        if self.only_from_cold:
            notes.append(
                "ambient.sun_W_per_m2: the run is safe only because it starts at the air's "
                "temperature. From a wire that has stood in this sun, it may pass a limit. Begin "
                f"the profile with {hours_to_warm(self._given.case)} hours at 0 A."
            )
        warned_of = {note.partition(":")[0] for note in self._given.warnings}
        hottest = self._hottest("wire")[1]
        near = near_the_limit(hottest.case, hottest._peaks_C) if hottest._peaks_C else ()
        notes += [note for note in near if note.partition(":")[0] not in warned_of]
        return [*notes, *self._own_value_against_the_tests()]

    def _is_safe_only_from_cold(self, solve: Solve, inference: Inference) -> bool:
        tried = self._members.tried
        if any(result.verdict != "safe" for result in tried.values()):
            return False
        hottest = max(tried, key=lambda member: severity(tried[member], "wire"))
        case = self._members.case_at(hottest.inputs)
        warm = (from_idle(varied(case, each, inference), solve) for each in hot_variants(case))
        return starts_too_cold(case) and any(result.verdict != "safe" for result in warm)

    def _hottest(self, body: str) -> tuple[Member, Result]:
        return max(self._tried.items(), key=lambda each: severity(each[1], body))

    def _ceilings_to_try(self, inference: Inference) -> Iterator[tuple[Member, Case]]:
        places = [{}, *(self._hottest(body)[0].inputs for body in self._given.bodies)]
        for values in dict.fromkeys(tuple(inputs.items()) for inputs in places):
            case = self._members.case_at(dict(values))
            cases = {
                Member(values, each): varied(case, each, inference) for each in hot_variants(case)
            }
            yield from undominated(cases).items()

    def _own_value_against_the_tests(self) -> Iterator[str]:
        known, start_C = self._given.case.knowledge, self._given.case.start_C
        tested = [severity(r, "wire") for m, r in self._tried.items() if m.variant != AS_GIVEN]
        if not known.tests or known.given == "tests" or not tested:
            return
        if severity(self._given, "wire") - start_C > (1 + _NOTICED) * (max(tested) - start_C):
            yield (
                f"contact.tests: the case's own {known.given} runs hotter than its tests allow, so "
                "it sets the top of the range. Remove it to rely on the tests alone."
            )


def _end(member: Member, result: Result) -> RangeEnd:
    case, touch = result.case, result.case.leading_touch
    contact = case.contacts[touch.wire]
    times = result.history["time_s"]
    just_before_the_peak_current = times[[result.history["current_A"].argmax()]] * (1 - 1e-9)
    ohms = contact.electrical_resistance.after(just_before_the_peak_current)
    bodies: dict[str, Any] = result.bodies
    return RangeEnd(
        inputs=member.inputs,
        # An envelope's verdict is not that of the case's own values.
        verdict=verdict_of(case, result.bodies, result.failure, result.stopped_at_s),
        **bodies,
        failure=result.failure,
        time_s=times,
        wire_hottest_C=result.history["wire_hottest_C"],
        coupling=contact.coupling,
        wire_fraction=contact.wire_fraction,
        resistance_factor=case.knowledge.factor * level_of(case, member.variant.end),
        resistance_ohm=float(np.squeeze(ohms)),
        current_share=abs(touch.share),
        radiation=case.ambient.radiation,
        clamp_W_per_mK=case.bar.clamp if case.bar else None,
    )


def _heat(end: RangeEnd) -> tuple[bool, float]:
    """Ranks ends by the wire's peak. One where a body gave way ranks higher, the sooner it did."""
    if end.failure:
        return True, -end.failure.time_s
    assert end.wire.peak_C is not None
    return False, end.wire.peak_C
