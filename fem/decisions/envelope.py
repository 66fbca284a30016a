"""The most and the least favourable cases within a case's bounds (Bausseron 2014, 4.2.3)."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from itertools import product
from math import inf

from fem.decisions.limits import Solve
from fem.errors import InputError, silenced, warn_of
from fem.files import PathLike
from fem.inputs.case import Case, as_case
from fem.standstill import simulate as standstill
from fem.standstill.result import BodyResult, Envelope, Extreme, Result, Verdict

Point = tuple[float, ...]

_ALL_CORNERS_UP_TO = 4


def simulate(case: Case | PathLike, *, fields: bool = True) -> Result:
    """Solve a case, and its envelope if it has one. Without `fields`, there are no maps."""
    case = as_case(case)
    if not case.envelope:
        return standstill.simulate(case, fields=fields)
    simulator = standstill.Simulator()
    return with_envelope(simulator.simulate(case, fields=fields), simulator.simulate)


def with_envelope(result: Result, solve: Solve) -> Result:
    """The verdict is `safe` or `critical` only if that of every case tried is."""
    case, tried = result.case, [result]
    if not case.envelope:
        return result

    @cache
    def at(point: Point) -> Result:
        with silenced():
            tried.append(solve(_variant(case, dict(zip(case.envelope, point, strict=True)))))
        return tried[-1]

    def extreme(body: str, sign: int) -> Point:
        return _search(case.envelope, lambda point: sign * _severity(at(point), body))

    coolest, hottest = extreme("wire", -1), extreme("wire", 1)
    if case.limits.strip_C is not None:
        extreme("strip", -1)
        extreme("strip", 1)
    verdicts = {each.verdict for each in tried}
    verdict: Verdict = verdicts.pop() if len(verdicts) == 1 else "study"

    low, high = at(coolest), at(hottest)
    notes = [
        f"envelope: {note}"
        for note in (*low.warnings, *high.warnings)
        if note not in result.warnings
    ]
    if (
        not _severity(low, "wire") - 0.01
        <= _severity(result, "wire")
        <= _severity(high, "wire") + 0.01
    ):
        notes.append("envelope: the case's own result lies outside it. Check the bounds.")
    notes = list(dict.fromkeys(notes))
    warn_of(notes, stacklevel=3)
    envelope = Envelope(_extreme(case, coolest, low), _extreme(case, hottest, high), len(tried) - 1)
    return replace(result, verdict=verdict, envelope=envelope, warnings=(*result.warnings, *notes))


def _variant(case: Case, values: Mapping[str, float]) -> Case:
    try:
        return case.with_values({**values, "envelope": None})
    except InputError as error:
        raise InputError(f"{error} This is from [envelope].") from None


def _search(bounds: Mapping[str, tuple[float, float]], score: Callable[[Point], float]) -> Point:
    """From the best corner, move one key at a time to an end or the middle, while that gains."""
    choices = [(low, (low + high) / 2, high) for low, high in bounds.values()]
    middle = tuple(each[1] for each in choices)
    corners = product(*bounds.values()) if len(bounds) <= _ALL_CORNERS_UP_TO else [middle]
    best, last = max(corners, key=score), None
    while best != last:
        last = best
        for i, values in enumerate(choices):
            best = max([best, *((*best[:i], value, *best[i + 1 :]) for value in values)], key=score)
    return best


def _severity(result: Result, name: str) -> float:
    """The peak; above any peak, and the more so the sooner, where the run was cut short."""
    body: BodyResult = getattr(result, name)
    ended = result.failure.time_s if result.failure else result.stopped_at_s
    if ended is None:
        return inf if body.peak_C is None else body.peak_C
    return 1e5 * (2 - ended / result.case.current.duration)


def _extreme(case: Case, point: Point, result: Result) -> Extreme:
    return Extreme(
        inputs=dict(zip(case.envelope, point, strict=True)),
        verdict=result.verdict,
        wire=result.wire,
        strip=result.strip,
        failure=result.failure,
        time_s=result.history["time_s"],
        wire_hottest_C=result.history["wire_hottest_C"],
    )
