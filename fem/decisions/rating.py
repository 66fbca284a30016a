"""How much current a case admits, for how long, and at what force."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from fem.decisions.envelope import with_envelope
from fem.decisions.margins import Solve, first_limit, largest_scale, margins
from fem.decisions.scope import Scope
from fem.errors import silenced, warn_of
from fem.io.output import PathLike
from fem.standstill.case.case import Case, as_case
from fem.standstill.case.force import force_key, key_parts
from fem.standstill.result import Result
from fem.standstill.simulator import Simulator

TSI_CURRENTS_A = {"1.5 kV": 300.0, "3 kV": 200.0}
"""At standstill, for each pantograph (Regulation 1301/2014, 4.2.5)."""

_LEAST_HORIZON_S = 3600.0
_CHART_MULTIPLES = (1.01, 1.04, 1.1, 1.25, 1.5, 2.0, 3.0, 4.5)


@dataclass(frozen=True)
class Rating:
    """What a case can carry, over its whole envelope and for both bodies, but where named `own`.

    Attributes:
        current_scale: The value of `current.scale` that brings the hottest case to a limit.
        peak_current_A: The profile's greatest current at that scale.
        limited_by: `wire`; or `strip`, where its limit or its end comes first.
        least_favourable_scale: `current_scale` again if there is an envelope, and otherwise None.
        least_force_N, least_force_note: The least force on each contact, and a remark on it.
        admissible: Durations in s, each with the constant current in A that reaches a limit then.
        tsi_times_s: The duration for each of the TSI's currents; None if longer than the last.
        given, rated: The result as given, and the hottest case's at `current_scale`.
        warnings: What to check.
        time_to_limit_s: The soonest, under the profile as given.
        own_current_scale: For the case's own values, without its envelope.
        limiting_inputs: The envelope's values in `rated`; empty if the case's own set the rating.
    """

    current_scale: float
    peak_current_A: float
    limited_by: str
    least_favourable_scale: float | None
    least_force_N: float | None
    least_force_note: str
    admissible: tuple[tuple[float, float], ...]
    tsi_times_s: Mapping[str, float | None]
    given: Result
    rated: Result
    warnings: tuple[str, ...]
    time_to_limit_s: float | None
    own_current_scale: float
    limiting_inputs: Mapping[str, float]

    @property
    def own_peak_current_A(self) -> float:
        return self.own_current_scale * self.given.case.current.unscaled_peak

    @property
    def own_time_to_limit_s(self) -> float | None:
        return first_limit(self.given)

    @property
    def least_total_force_N(self) -> float | None:
        least = self.least_force_N
        return None if least is None else least * len(self.given.case.layout.touches)

    def to_dict(self) -> dict[str, Any]:
        """The object that `railtherm rate --json` prints."""
        names = ["current_scale", "peak_current_A", "limited_by", "least_favourable_scale"]
        names += ["time_to_limit_s", "least_force_N", "least_total_force_N", "least_force_note"]
        names += ["own_current_scale", "own_peak_current_A", "own_time_to_limit_s"]
        force = self.given.case.force
        return {
            **{name: getattr(self, name) for name in names},
            "limiting_inputs": dict(self.limiting_inputs),
            "force": force and force.to_dict(),
            "verdict": self.given.verdict,
            "wire": asdict(self.given.wire),
            "admissible": [{"duration_s": s, "current_A": A} for s, A in self.admissible],
            "tsi": [
                {"supply": supply, "current_A": TSI_CURRENTS_A[supply], "time_to_limit_s": time}
                for supply, time in self.tsi_times_s.items()
            ],
            "warnings": list(self.warnings),
        }


def rate(case: Case | PathLike, *, progress: Callable[[], None] | None = None) -> Rating:
    """Find the largest admissible current, the time to the limit and the least force.

    `case` is a case or its file. `progress` is called, with no argument, as the work advances.
    """
    case = as_case(case)
    simulator = Simulator()
    case = case.with_values({"limits.stop_C": None})

    def solve(variant: Case) -> Result:
        with silenced():
            result = simulator.simulate(variant, thinned=True)
        if progress:
            progress()
        return result

    with silenced():
        given = with_envelope(simulator.simulate(case), solve)
        ends = (given.envelope.high, given.envelope.strip_high) if given.envelope else ()
        likely = [end.inputs for end in ends if end]
        scope = Scope(case, solve, _is_scale, likely)
        own_scale = largest_scale(case, solve)
        scale, limiting = scope.largest_scale(own_scale)
        rated = simulator.simulate(scope.variant(limiting, {"current.scale": scale}))
        force, force_note = Scope(case, solve, _is_force, likely).least_force()
        times = [first_limit(given)]
        if case.envelope and given.verdict != "safe":
            times.append(Scope(case, solve, lambda _: False, likely).first_limit({}))
        admissible, tsi = _against_duration(case, solve, likely) if scale else ((), {})
    notes = list(dict.fromkeys((*given.warnings, *rated.warnings)))
    if scale == 0:
        notes.append("The air and the sun alone bring the case to its limit. It admits no current.")
    if overruled := [key for key in case.envelope if _is_scale(key)]:
        notes.append(
            f'envelope."{overruled[0]}": is what a rating finds, so its bounds are not used.'
        )
    warn_of(notes)
    left = margins(rated)
    return Rating(
        current_scale=scale,
        peak_current_A=scale * case.current.unscaled_peak,
        limited_by=min(left, key=left.__getitem__),
        least_favourable_scale=scale if case.envelope else None,
        least_force_N=force,
        least_force_note=force_note,
        admissible=admissible,
        tsi_times_s=tsi,
        given=given,
        rated=rated,
        warnings=tuple(notes),
        time_to_limit_s=min((time for time in times if time is not None), default=None),
        own_current_scale=own_scale,
        limiting_inputs=limiting,
    )


def _is_scale(key: str) -> bool:
    return key_parts(key) == ["current", "scale"]


def _is_force(key: str) -> bool:
    return force_key(key) is not None


def _shapes_the_profile(key: str) -> bool:
    section, *rest = key_parts(key)
    return section == "current" and rest != ["left_fraction"]


def _against_duration(
    case: Case, solve: Solve, likely: Sequence[Mapping[str, float]]
) -> tuple[tuple[tuple[float, float], ...], dict[str, float | None]]:
    """Each current is run until its limit, so a point needs no search over the current."""
    horizon = max(_LEAST_HORIZON_S, case.current.duration)
    constant = {"current.amperes": 100.0, "current.duration_s": horizon, "current.scale": 1.0}
    steady = case.with_values({**constant, "output.interval_s": horizon / _LEAST_HORIZON_S})
    scope = Scope(steady, solve, _shapes_the_profile, likely)
    lasting = 100 * scope.largest_scale()[0]
    if not lasting:
        return (), {}

    def endurance(amperes: float) -> float | None:
        values = {"current.amperes": amperes, "limits.stop_C": case.limits.wire_C + 1}
        return scope.first_limit(values)

    tsi = {supply: endurance(amperes) for supply, amperes in TSI_CURRENTS_A.items()}
    found = {TSI_CURRENTS_A[supply]: time for supply, time in tsi.items()}
    # Over an envelope, each point is a search of its own.
    multiples = _CHART_MULTIPLES[1::2] if scope.bounds else _CHART_MULTIPLES
    found |= {lasting * multiple: endurance(lasting * multiple) for multiple in multiples}
    points = [(time, amperes) for amperes, time in found.items() if time]
    return tuple(sorted([*points, (horizon, lasting)])), tsi
