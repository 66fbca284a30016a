"""How much current a case admits, for how long, and at what force."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from fem.decisions.envelope import with_envelope
from fem.decisions.limits import Solve, first_limit, largest_scale, least_force
from fem.errors import silenced, warn_of
from fem.files import PathLike
from fem.inputs.case import Case, as_case
from fem.standstill.result import Result
from fem.standstill.simulate import Simulator

TSI_CURRENTS_A = {"1.5 kV": 300.0, "3 kV": 200.0}
"""At standstill, for each pantograph (Regulation 1301/2014, 4.2.5)."""

_LEAST_HORIZON_S = 3600.0
_CHART_MULTIPLES = (1.01, 1.04, 1.1, 1.25, 1.5, 2.0, 3.0, 4.5)


@dataclass(frozen=True)
class Rating:
    """`current_scale` is the value of `current.scale` that brings the case to its limit."""

    current_scale: float
    peak_current_A: float
    limited_by: str
    """`wire`; or `strip`, where its limit or its end comes first."""
    least_favourable_scale: float | None
    """The same for the envelope's hot end, if there is an envelope."""
    least_force_N: float | None
    least_force_note: str
    admissible: tuple[tuple[float, float], ...]
    """Durations, each with the constant current that reaches the limit then. With an
    envelope, they are those of its hot end."""
    tsi_times_s: Mapping[str, float | None]
    """The duration for each of the TSI's currents; None if it is longer than the last."""
    given: Result
    rated: Result
    warnings: tuple[str, ...]

    @property
    def time_to_limit_s(self) -> float | None:
        """Under the profile as given."""
        return first_limit(self.given)

    def to_dict(self) -> dict[str, Any]:
        """The object that `railtherm rate --json` prints."""
        names = ["current_scale", "peak_current_A", "limited_by", "least_favourable_scale"]
        names += ["time_to_limit_s", "least_force_N", "least_force_note"]
        return {
            **{name: getattr(self, name) for name in names},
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
    """Find the largest admissible current, the time to the limit and the least force."""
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
        scale = largest_scale(case, solve)
        rated = simulator.simulate(case.with_values({"current.scale": scale}))
    hot_end = case.with_values(given.envelope.high.inputs) if given.envelope else None
    force, force_note = least_force(case, solve)
    notes = list(dict.fromkeys((*given.warnings, *rated.warnings)))
    if scale == 0:
        notes.append("The air and the sun alone bring the case to its limit. It admits no current.")
    if overruled := [key for key in case.envelope if key.lower().startswith("current.scale")]:
        notes.append(
            f'envelope."{overruled[0]}": is what a rating finds, so its bounds are not used.'
        )
    warn_of(notes)
    at_wire_limit = rated.wire.peak_C is not None and rated.wire.peak_C > case.limits.wire_C - 0.1
    admissible, tsi = _against_duration(hot_end or case, solve) if scale else ((), {})
    return Rating(
        current_scale=scale,
        peak_current_A=scale * case.current.unscaled_peak,
        limited_by="wire" if at_wire_limit else "strip",
        least_favourable_scale=largest_scale(hot_end, solve) if hot_end else None,
        least_force_N=force,
        least_force_note=force_note,
        admissible=admissible,
        tsi_times_s=tsi,
        given=given,
        rated=rated,
        warnings=tuple(notes),
    )


def _against_duration(
    case: Case, solve: Solve
) -> tuple[tuple[tuple[float, float], ...], dict[str, float | None]]:
    """Each current is run until its limit, so a point costs one solve and no search."""
    horizon = max(_LEAST_HORIZON_S, case.current.duration)
    constant = {"current.amperes": 100.0, "current.duration_s": horizon, "current.scale": 1.0}
    steady = case.with_values({**constant, "output.interval_s": horizon / _LEAST_HORIZON_S})
    lasting = 100 * largest_scale(steady, solve)
    if not lasting:
        return (), {}

    def endurance(amperes: float) -> float | None:
        values = {"current.amperes": amperes, "limits.stop_C": case.limits.wire_C + 1}
        return first_limit(solve(steady.with_values(values)))

    tsi = {supply: endurance(amperes) for supply, amperes in TSI_CURRENTS_A.items()}
    found = {TSI_CURRENTS_A[supply]: time for supply, time in tsi.items()}
    found |= {lasting * multiple: endurance(lasting * multiple) for multiple in _CHART_MULTIPLES}
    points = [(time, amperes) for amperes, time in found.items() if time]
    return tuple(sorted([*points, (horizon, lasting)])), tsi
