"""The most and the least favourable cases within a case's bounds (Bausseron 2014, 4.2.3)."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf, log

from fem.decisions import extremes as search
from fem.decisions.extremes import Bounds, Point
from fem.decisions.margins import Solve
from fem.errors import InputError, silenced, warn_of
from fem.standstill.case.case import Case
from fem.standstill.result import BodyResult, Envelope, Extreme, Result, Verdict

BODIES = ("wire", "strip")


class _Bounded:
    """The cases within some bounds, each solved once."""

    def __init__(self, case: Case, bounds: Bounds, solve: Solve) -> None:
        self._case, self._bounds, self._solve = case, bounds, solve
        self.tried: dict[Point, Result] = {}

    def inputs(self, point: Point) -> dict[str, float]:
        return dict(zip(self._bounds, point, strict=True))

    def at(self, point: Point) -> Result:
        if point not in self.tried:
            with silenced():
                self.tried[point] = self._solve(within_envelope(self._case, self.inputs(point)))
        return self.tried[point]

    def highest(self, body: str) -> Point:
        return search.highest(self._bounds, lambda p: severity(self.at(p), body), list(self.tried))

    def lowest(self, body: str) -> Point:
        return search.lowest(self._bounds, lambda p: severity(self.at(p), body))

    def extreme(self, point: Point) -> Extreme:
        result = self.at(point)
        return Extreme(
            inputs=self.inputs(point),
            verdict=result.verdict,
            wire=result.wire,
            strip=result.strip,
            failure=result.failure,
            time_s=result.history["time_s"],
            wire_hottest_C=result.history["wire_hottest_C"],
        )


def with_envelope(result: Result, solve: Solve) -> Result:
    """The verdict is `safe` or `critical` only if that of every case tried is."""
    case = result.case
    if not case.envelope:
        return result
    cases = _Bounded(case, case.envelope, solve)
    coolest = cases.lowest("wire")
    if case.limits.strip_C is not None:
        cases.lowest("strip")
    # A strip with no limit can still burn out, and far from where the wire is hottest.
    hottest_strip, hottest = cases.highest("strip"), cases.highest("wire")
    verdicts = {each.verdict for each in (result, *cases.tried.values())}
    verdict: Verdict = verdicts.pop() if len(verdicts) == 1 else "study"

    low, high = cases.at(coolest), cases.at(hottest)
    notes = [
        f"envelope: {note}"
        for note in (*low.warnings, *high.warnings)
        if note not in result.warnings
    ]
    if (
        not severity(low, "wire") - 0.01
        <= severity(result, "wire")
        <= severity(high, "wire") + 0.01
    ):
        notes.append("envelope: the case's own result lies outside it. Check the bounds.")
    notes = list(dict.fromkeys(notes))
    warn_of(notes, stacklevel=3)
    envelope = Envelope(
        low=cases.extreme(coolest),
        high=cases.extreme(hottest),
        solves=len(cases.tried),
        strip_high=cases.extreme(hottest_strip),
    )
    return replace(result, verdict=verdict, envelope=envelope, warnings=(*result.warnings, *notes))


def within_envelope(case: Case, values: Mapping[str, float]) -> Case:
    try:
        return case.with_values({**values, "envelope": None})
    except InputError as error:
        raise InputError(f"{error} This is from [envelope].") from None


def severity(result: Result, name: str) -> float:
    """The peak; above any peak, and the more so the sooner, where the run was cut short."""
    body: BodyResult = getattr(result, name)
    ended = result.failure.time_s if result.failure else result.stopped_at_s
    if ended is None:
        return inf if body.peak_C is None else body.peak_C
    return 1e5 * (2 - ended / result.case.current.duration)


def urgency(result: Result, name: str) -> float:
    """The peak; above any peak, and the more so the sooner, where the body gives way."""
    body: BodyResult = getattr(result, name)
    times = (body.time_to_limit_s, result.failure.time_s if result.failure else None)
    soonest = min((time for time in times if time is not None), default=None)
    if soonest is None:
        return inf if body.peak_C is None else body.peak_C
    return 1e5 + 100 * log(result.case.current.duration / max(soonest, 1e-12))
