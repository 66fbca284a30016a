"""How much current a case admits, for how long, and at what force."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from math import inf
from typing import Any

from fem.decisions.ceiling import ceiling_case
from fem.decisions.durations import (
    TSI_CURRENTS_A,
    ConstantCurrents,
    DurationRating,
    checked_durations,
)
from fem.decisions.envelope import with_envelope
from fem.decisions.margins import Solve, first_limit, largest_scale, margins
from fem.decisions.scope import Inputs, Scope
from fem.display.charts import Chart, Charts, Curve
from fem.display.shown import Plotted
from fem.display.tables import Table, table
from fem.errors import silenced, warn_of
from fem.io.output import PathLike
from fem.standstill.case.case import Case, as_case
from fem.standstill.case.force import force_key, key_parts
from fem.standstill.frozen import extremes
from fem.standstill.result import Result
from fem.standstill.simulator import Simulator

_RESISTANCE = "contact.electrical_resistance_ohm"
_SHARING_KEYS = (
    "electrical_resistance_ohm",
    "voltage_drop_V",
    "resistance_factor",
    "thermal_resistance_K_per_W",
    "wire_fraction",
)
_TRIAL_OHM, _MOST_OHM = 5e-3, 1e3
_GREATEST_STATIC_FORCE_N = 140.0
"""Of a whole pantograph (Regulation 1302/2014, as first published)."""


@dataclass(frozen=True)
class Rating(Plotted):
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
        ratings: The constant current for each duration that was asked for.
        continuous_current_A: The same for ever.
        hot_contact_continuous_current_A: That, at the hot end of the bench's scatter, if any.
        largest_resistance_ohm: Of a contact and its strip together, at which the wire is safe under
            the case's current however the heat is shared. None if no resistance matters.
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
    ratings: tuple[DurationRating, ...]
    continuous_current_A: float
    hot_contact_continuous_current_A: float | None
    largest_resistance_ohm: float | None

    @property
    def peak_contact_current_A(self) -> float:
        """The most that passes through one contact, under the profile as given."""
        case = self.given.case
        share = max(abs(touch.share) for touch in case.layout.touches)
        return share * extremes(case.current.amperes, case.current.duration)[1]

    @property
    def largest_voltage_drop_V(self) -> float | None:
        """Across `largest_resistance_ohm`, at `peak_contact_current_A`."""
        resistance = self.largest_resistance_ohm
        return None if resistance is None else resistance * self.peak_contact_current_A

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
        names += ["continuous_current_A", "hot_contact_continuous_current_A"]
        names += ["largest_resistance_ohm", "largest_voltage_drop_V", "peak_contact_current_A"]
        force = self.given.case.force
        return {
            **{name: getattr(self, name) for name in names},
            "limiting_inputs": dict(self.limiting_inputs),
            "force": force and force.to_dict(),
            "verdict": self.given.verdict,
            "wire": asdict(self.given.wire),
            "ratings": [asdict(each) for each in self.ratings],
            "admissible": [{"duration_s": s, "current_A": A} for s, A in self.admissible],
            "tsi": [
                {"supply": supply, "current_A": TSI_CURRENTS_A[supply], "time_to_limit_s": time}
                for supply, time in self.tsi_times_s.items()
            ],
            "warnings": list(self.warnings),
        }

    def _headline(self) -> str:
        return f"{self.given._headline()}; the {self.limited_by} limits the current"

    def _facts(self) -> dict[str, Any]:
        return self._members(
            "peak_current_A",
            "current_scale",
            "time_to_limit_s",
            "continuous_current_A",
            "hot_contact_continuous_current_A",
            "least_force_N",
            "largest_resistance_ohm",
        )

    def _tables(self) -> dict[str, Table]:
        found = self.to_dict()
        return {name: table(found[name]) for name in ("admissible", "ratings", "tsi")}

    def _charts(self) -> Charts:
        durations, currents = ([pair[i] for pair in self.admissible] for i in (0, 1))
        curves = [Curve("contact as given", durations, currents)]
        if hot := [each for each in self.ratings if each.hot_contact_current_A is not None]:
            points = [each.duration_s for each in hot], [each.hot_contact_current_A for each in hot]
            curves.append(Curve("hot contact", *points, "v"))
        levels = {"continuous": self.continuous_current_A}
        return {"admissible": Chart("Duration, s", "Constant current, A", curves, levels, "x")}


def rate(
    case: Case | PathLike,
    *,
    durations_s: Sequence[float] | None = None,
    progress: Callable[[], None] | None = None,
) -> Rating:
    """Find the largest admissible current, the largest safe resistance and the least force.

    Args:
        case: A case, or its file's path.
        durations_s: For the constant currents; by default, round ones from a minute to an hour.
        progress: Called with no argument as the work advances.
    """
    case, durations = as_case(case), checked_durations(durations_s)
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
        resistance = _largest_resistance(case, simulator, solve, likely)
        constant = ConstantCurrents(case, solve, likely)
        ratings, for_ever = tuple(map(constant.rating, durations)), constant.for_ever()
        admissible, tsi = constant.chart() if scale else ([], {})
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
        least_force_note=_force_note(case, force, force_note, resistance),
        admissible=_with_the_ratings(admissible, ratings),
        tsi_times_s=tsi,
        given=given,
        rated=rated,
        warnings=tuple(notes),
        time_to_limit_s=min((time for time in times if time is not None), default=None),
        own_current_scale=own_scale,
        limiting_inputs=limiting,
        ratings=ratings,
        continuous_current_A=for_ever.current_A,
        hot_contact_continuous_current_A=for_ever.hot_contact_current_A,
        largest_resistance_ohm=resistance,
    )


def _with_the_ratings(
    chart: Sequence[tuple[float, float]], ratings: Sequence[DurationRating]
) -> tuple[tuple[float, float], ...]:
    """The chart still ends at its own last point."""
    horizon = max((time for time, _ in chart), default=0.0)
    within = [(each.duration_s, each.current_A) for each in ratings if each.duration_s < horizon]
    return tuple(sorted([*chart, *within]))


def _is_scale(key: str) -> bool:
    return key_parts(key) == ["current", "scale"]


def _is_force(key: str) -> bool:
    return force_key(key) is not None


def _is_the_contacts_heat(key: str) -> bool:
    section, *rest = key_parts(key)
    keys = [key_parts(each) for each in _SHARING_KEYS]
    return section in key_parts("contact.second_wire") and rest[:1] in keys


def _largest_resistance(
    case: Case, simulator: Simulator, solve: Solve, likely: Sequence[Inputs]
) -> float | None:
    """The same in every contact. None if the current is too small for any to matter."""
    alike: dict[str, float | None] = {"contact.resistance_factor": None}
    if len(shares := case.layout.wire_shares) > 1:
        alike["second_wire.electrical_resistance_ohm"] = None
        alike["second_wire.current_fraction"] = shares[1] if shares[1] >= 0 else None

    def at_the_ceiling(variant: Case) -> Result:
        return solve(ceiling_case(variant, simulator, strip_included=True))

    scope = Scope(case.with_values(alike), at_the_ceiling, _is_the_contacts_heat, likely)
    found = scope.largest_value(_RESISTANCE, _TRIAL_OHM, _MOST_OHM)
    return found if found < inf else None


def _force_note(case: Case, force: float | None, note: str, resistance: float | None) -> str:
    """With the reason, where pressing harder cannot help."""
    if resistance == 0 and force is None:
        cannot = "Force cannot help: the wire passes its limit even with no heat from the contact."
        return f"{note} {cannot}"
    if force is None:
        return f"{note} Force cannot help." if case.follows_force else note
    if force * len(case.layout.touches) > _GREATEST_STATIC_FORCE_N:
        most = f"{_GREATEST_STATIC_FORCE_N:g} N"
        return f"{note} Force cannot help in practice: a pantograph gives at most {most}.".strip()
    return note
