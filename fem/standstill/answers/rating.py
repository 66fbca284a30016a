"""How much current a case is cleared for, for how long, and at what force."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from fem.errors import SolveError, silenced, warn_of
from fem.io.documents import key_parts
from fem.io.output import PathLike
from fem.progress import portion
from fem.standstill.answers import advice
from fem.standstill.answers.durations import (
    TSI_CURRENTS_A,
    ConstantCurrents,
    Curve,
    checked_durations,
)
from fem.standstill.answers.envelope import with_envelope
from fem.standstill.answers.idle import from_idle, starts_too_cold
from fem.standstill.answers.margins import first_limit, largest_scale, margins
from fem.standstill.answers.members import Member
from fem.standstill.answers.ranges import with_range
from fem.standstill.answers.rated import DurationRating, Points, Rating
from fem.standstill.answers.scope import Scope, unsettled
from fem.standstill.answers.variants import Variant, as_given, contradictions, hot_variants, varied
from fem.standstill.answers.words.current import answer_of
from fem.standstill.case.case import Case, as_case
from fem.standstill.result import Result
from fem.standstill.simulator import Simulator
from fem.standstill.tension import breaks_cold

_LEAST_HORIZON_S = 3600.0
# A chart's currents, as multiples of the one that lasts to its horizon.
_MULTIPLES = (1.04, 1.25, 2.0, 4.5)
_CRITICAL_MULTIPLES = (1.002, 1.1, 1.5, 2.8, 7.0)
_RESERVE = 1.002
"""A cleared current is timed at this multiple, so that it is still under the limit at that time."""
_CONFIRMING_SHARE = 0.06
_BACKING_OFF, _MOST_BACKINGS = 0.997, 20


def rate(
    case: Case | PathLike,
    *,
    durations_s: Sequence[float] | None = None,
    progress: Callable[[], None] | None = None,
) -> Rating:
    """Find the cleared current, the largest safe resistance and drop, and the least force.

    Args:
        case: A case, or its file's path.
        durations_s: For the constant currents; by default, round ones from a minute to an hour.
        progress: Called with no argument as the work advances.
    """
    case, durations = as_case(case), checked_durations(durations_s)
    with silenced():
        rating = _Rater(case.with_values({"limits.stop_C": None}), progress).rating(durations)
    warn_of(rating.warnings)
    return rating


class _Chart(NamedTuple):
    points: Points
    tsi_times_s: Mapping[str, float | None]


class _Cleared(NamedTuple):
    """`result` is at `idle_scale`, where the `hottest` member has this `body` near its limit."""

    scale: float
    idle_scale: float
    result: Result
    hottest: Member
    body: str


class _Rater:
    def __init__(self, case: Case, progress: Callable[[], None] | None) -> None:
        self._case, self._progress, self._simulator = case, progress, Simulator()
        self._given = with_envelope(self._simulator.simulate(case), self._solve)
        envelope = self._given.envelope
        ends = (envelope.high, envelope.strip_high) if envelope else ()
        self._likely = [Member(tuple(end.inputs.items())) for end in ends if end]

    def rating(self, durations: Sequence[float]) -> Rating:
        case, given, likely, idle = self._case, self._given, self._likely, self._solve_from_idle
        own_scale = largest_scale(case, self._solve)
        usual = Scope(case, self._solve_variant, as_given, _is_scale, likely)
        scale, limiting = usual.largest_scale(own_scale) if case.envelope else (own_scale, Member())
        rated = self._simulator.simulate(usual.case_of(limiting, {"current.scale": scale}))

        cleared = self._cleared(scale, limiting)
        hottest = [cleared.hottest]
        cleared_s = Scope(case, idle, hot_variants, likely=hottest).first_limit({})
        ohms, volts = (
            advice.largest_heat(case, key, idle, self._simulator, likely)
            for key in (advice.RESISTANCE, advice.DROP)
        )
        force, force_note = advice.least_force(case, idle, hottest, ohms)
        rest_s = advice.least_rest(case, idle, hottest) if case.current.is_repeated else None

        sure = ConstantCurrents(case, idle, hot_variants, hottest)
        own = ConstantCurrents(case, idle, as_given, likely)
        top = ConstantCurrents(case, idle, _at_the_top, likely) if case.contact_scatter else None
        ratings = tuple(
            DurationRating(
                duration_s=time,
                cleared_current_A=sure.current_A(time),
                current_A=own.current_A(time),
                hot_contact_current_A=top.current_A(time) if top else None,
            )
            for time in durations
        )
        cycle = case.current.cycle
        horizon = max(_LEAST_HORIZON_S, cycle.period if cycle else case.current.duration)
        admissible = _chart(own, durations, horizon)
        horizon = max(horizon, *durations)
        cleared_below = _chart(sure, durations, horizon, _RESERVE)
        coolest = given.envelope.low.inputs if given.envelope else {}
        critical = sure.critical(_CRITICAL_MULTIPLES, horizon, coolest)

        answer = answer_of(
            case,
            cleared.result.case,
            scale=cleared.idle_scale,
            body=cleared.body,
            own_is_cleared=cleared_s is None,
            contradictions=contradictions(case, self._simulator.inference),
        )
        return Rating(
            answer=answer,
            cleared_current_scale=cleared.scale,
            cleared_from_idle_scale=cleared.idle_scale,
            cleared=cleared.result,
            cleared_time_s=cleared_s,
            cleared_continuous_current_A=sure.continuous_A(),
            ratings=ratings,
            cleared_below=cleared_below.points,
            critical_above=tuple(critical),
            cleared_tsi_times_s=cleared_below.tsi_times_s,
            least_force_N=force,
            least_force_note=force_note,
            least_rest_s=rest_s,
            largest_resistance_ohm=ohms,
            largest_voltage_drop_V=volts,
            current_scale=scale,
            peak_current_A=scale * case.current.unscaled_peak,
            limited_by=_nearest(rated),
            limiting_inputs=limiting.inputs,
            least_favourable_scale=scale if case.envelope else None,
            own_current_scale=own_scale,
            time_to_limit_s=self._time_to_limit(),
            admissible=admissible.points,
            tsi_times_s=admissible.tsi_times_s,
            continuous_current_A=own.continuous_A(),
            hot_contact_continuous_current_A=top.continuous_A() if top else None,
            given=given,
            rated=rated,
            warnings=self._warnings(cleared.result, cleared.idle_scale),
        )

    def _cleared(self, under: float, likely: Member) -> _Cleared:
        """`under` is the scale of the contact as given, and `likely` the member that set it."""
        every = Scope(self._case, self._solve_variant, hot_variants, _is_scale, [likely])
        scale, hottest = every.largest_scale(under or None)
        with portion(_CONFIRMING_SHARE):
            scale, result = self._confirmed(scale)
        idle_scale = scale
        if scale and starts_too_cold(every.case_of(hottest, {})):
            warm = Scope(self._case, self._solve_from_idle, hot_variants, _is_scale, [hottest])
            idle_scale, hottest = warm.largest_scale(scale)
            with portion(_CONFIRMING_SHARE):
                idle_scale, result = self._confirmed(min(idle_scale, scale))
        at_it = every.case_of(hottest, {"current.scale": idle_scale})
        body = _nearest(self._solve_from_idle(at_it, hottest.variant))
        return _Cleared(scale, idle_scale, result, hottest, body)

    def _solve(self, case: Case) -> Result:
        result = self._simulator.simulate(case, thinned=True)
        if self._progress:
            self._progress()
        return result

    def _solve_variant(self, case: Case, variant: Variant) -> Result:
        return self._solve(varied(case, variant, self._simulator.inference))

    def _solve_from_idle(self, case: Case, variant: Variant) -> Result:
        return from_idle(varied(case, variant, self._simulator.inference), self._solve)

    def _confirmed(self, scale: float) -> tuple[float, Result]:
        """The scale, and its result as `run` finds it.

        An envelope's search may find a hotter case from another start. The scale is then lowered.
        """
        bounds = {
            key: list(ends) for key, ends in self._case.envelope.items() if not _is_scale(key)
        }
        for _ in range(_MOST_BACKINGS):
            case = self._case.with_values({"current.scale": scale, "envelope": bounds})
            result = with_envelope(self._simulator.simulate(case), self._solve)
            result = with_range(result, self._simulator)
            assert result.range is not None
            if not scale or result.range.verdict == "safe":
                return scale, result
            if result.range.high is None:
                raise SolveError(
                    f"{case.origin}: no current can be cleared: {result.range.unsolved[0]}"
                )
            scale *= _BACKING_OFF
        raise unsettled(self._case)

    def _time_to_limit(self) -> float | None:
        if not self._case.envelope or self._given.verdict == "safe":
            return first_limit(self._given)
        return Scope(self._case, self._solve_variant, as_given, likely=self._likely).first_limit({})

    def _warnings(self, cleared: Result, scale: float) -> tuple[str, ...]:
        """Those of the cleared current, and those of the case's own that name another key."""
        keys = {note.partition(":")[0] for note in cleared.warnings}
        own = (note for note in self._given.warnings if note.partition(":")[0] not in keys)
        notes = [*cleared.warnings, *own]
        if not scale and not breaks_cold(self._case):
            notes.append(
                "The air and the sun alone bring the case to its limit. It admits no current."
            )
        notes += [
            f'envelope."{key}": is what a rating finds, so its bounds are not used.'
            for key in self._case.envelope
            if _is_scale(key)
        ]
        return tuple(dict.fromkeys(notes))


def _chart(
    currents: ConstantCurrents, durations: Sequence[float], horizon_s: float, reserve: float = 1.0
) -> _Chart:
    """Current against duration, up to the horizon."""
    if not (lasting := currents.current_A(horizon_s)):
        return _Chart((), {})
    tried = [*TSI_CURRENTS_A.values(), *(lasting * each for each in _MULTIPLES)]
    times = {amperes: currents.time_s(reserve * amperes, horizon_s) for amperes in tried}
    points: Curve = [(time, amperes) for amperes, time in times.items() if time]
    points += [(time, currents.current_A(time)) for time in durations if time < horizon_s]
    tsi = {supply: times[amperes] for supply, amperes in TSI_CURRENTS_A.items()}
    return _Chart(tuple(sorted([*points, (horizon_s, lasting)])), tsi)


def _nearest(result: Result) -> str:
    """The body that is nearest its limit."""
    left = margins(result)
    return min(left, key=left.__getitem__)


def _at_the_top(_: Case) -> list[Variant]:
    return [Variant("top of the scatter")]


def _is_scale(key: str) -> bool:
    return key_parts(key) == ["current", "scale"]
