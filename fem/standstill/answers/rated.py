"""What a rating found."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from fem.display.charts import Charts, Zones
from fem.display.shown import Plotted
from fem.display.tables import Table, table
from fem.standstill.answer import Answer
from fem.standstill.answers.advice import drop_at_A
from fem.standstill.answers.durations import TSI_CURRENTS_A
from fem.standstill.answers.margins import first_limit
from fem.standstill.frozen import extremes
from fem.standstill.result import Result

Points = tuple[tuple[float, float], ...]
"""Durations in s, each with a constant current in A."""


@dataclass(frozen=True)
class DurationRating:
    """The largest constant current from an idle wire, in the case's worst weather.

    Attributes:
        duration_s: How long it flows.
        cleared_current_A: For every variant of the contact. This is the figure to act on.
        current_A: For the contact as given alone.
        hot_contact_current_A: For that contact at the top of its bench's scatter, if it has one.
    """

    duration_s: float
    cleared_current_A: float
    current_A: float
    hot_contact_current_A: float | None


@dataclass(frozen=True)
class Rating(Plotted):
    """What a case can carry, for every body, and over its whole envelope but where named `own`.

    A figure named `cleared`, the least force and the largest resistance and drop hold for every
    variant of the contact. The other currents and times are for the contact as given alone.

    Attributes:
        answer: The cleared current in words, with what it rests on.
        cleared_current_scale: The largest `current.scale` at which the case's range is safe.
        cleared_from_idle_scale: The same from a wire that the sun has already warmed. It is less
            if the profile starts in the sun, and `answer` leads with it.
        cleared: The result at that scale, with its range.
        cleared_time_s: How long the profile as given is cleared. None if to its end.
        cleared_continuous_current_A: The constant current that is cleared for ever.
        ratings: The constant currents for each duration that was asked for.
        cleared_below, critical_above: The edges of the chart's zones, as durations with currents.
        cleared_tsi_times_s: How long each of the TSI's currents is cleared; None if past the chart.
        least_force_N, least_force_note: The least force on each contact, and a remark on it.
        least_rest_s: For a repeated profile, the least time at 0 A between its bursts. None if no
            rest is enough, or if its cycles cannot settle.
        largest_resistance_ohm, largest_voltage_drop_V: Of each contact, at which the profile as
            given is cleared, however the heat is shared. None if no value is too large.
        current_scale: The value of `current.scale` that brings the contact as given to a limit.
        peak_current_A: The profile's greatest current at that scale.
        limited_by: `wire`; or `strip` or `bar`, where its limit or its end comes first.
        limiting_inputs: The envelope's values in `rated`; empty if the case's own set the rating.
        least_favourable_scale: `current_scale` again if there is an envelope, and otherwise None.
        own_current_scale: For the case's own values, without its envelope.
        time_to_limit_s: The soonest, under the profile as given.
        admissible: Durations in s, each with the constant current in A that reaches a limit then.
        tsi_times_s: The duration for each of the TSI's currents; None if longer than the last.
        continuous_current_A: The constant current that lasts for ever.
        hot_contact_continuous_current_A: That, at the top of the bench's scatter, if any.
        given, rated: The result as given, and the hottest case's at `current_scale`.
        warnings: What to check.
    """

    answer: Answer
    cleared_current_scale: float
    cleared_from_idle_scale: float
    cleared: Result
    cleared_time_s: float | None
    cleared_continuous_current_A: float
    ratings: tuple[DurationRating, ...]
    cleared_below: Points
    critical_above: Points
    cleared_tsi_times_s: Mapping[str, float | None]
    least_force_N: float | None
    least_force_note: str
    least_rest_s: float | None
    largest_resistance_ohm: float | None
    largest_voltage_drop_V: float | None
    current_scale: float
    peak_current_A: float
    limited_by: str
    limiting_inputs: Mapping[str, float]
    least_favourable_scale: float | None
    own_current_scale: float
    time_to_limit_s: float | None
    admissible: Points
    tsi_times_s: Mapping[str, float | None]
    continuous_current_A: float
    hot_contact_continuous_current_A: float | None
    given: Result
    rated: Result
    warnings: tuple[str, ...]

    @property
    def cleared_peak_current_A(self) -> float:
        """The profile's greatest current at `cleared_current_scale`."""
        return self.cleared_current_scale * self.given.case.current.unscaled_peak

    @property
    def peak_contact_current_A(self) -> float:
        """The most that passes through one contact, under the profile as given."""
        case = self.given.case
        share = max(abs(touch.share) for touch in case.layout.touches)
        return share * extremes(case.current.amperes, case.current.duration)[1]

    @property
    def largest_voltage_drop_at_A(self) -> float:
        """The pantograph's current at which to measure `largest_voltage_drop_V`."""
        return drop_at_A(self.given.case)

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
        names = ["cleared_current_scale", "cleared_peak_current_A", "cleared_time_s"]
        names += ["cleared_from_idle_scale", "cleared_continuous_current_A"]
        names += ["current_scale", "peak_current_A", "limited_by", "least_favourable_scale"]
        names += ["time_to_limit_s", "least_force_N", "least_total_force_N", "least_force_note"]
        names += ["own_current_scale", "own_peak_current_A", "own_time_to_limit_s"]
        names += ["continuous_current_A", "hot_contact_continuous_current_A"]
        names += ["largest_resistance_ohm", "largest_voltage_drop_V", "largest_voltage_drop_at_A"]
        names += ["peak_contact_current_A", "least_rest_s"]
        force = self.given.case.force
        curves = ("cleared_below", "critical_above", "admissible")
        return {
            "answer": self.answer.to_dict(),
            **self._members(*names),
            "limiting_inputs": dict(self.limiting_inputs),
            "force": force and force.to_dict(),
            "verdict": self.given.verdict,
            "wire": asdict(self.given.wire),
            "ratings": [asdict(each) for each in self.ratings],
            **{
                name: [{"duration_s": s, "current_A": A} for s, A in getattr(self, name)]
                for name in curves
            },
            "tsi": [
                {
                    "supply": supply,
                    "current_A": TSI_CURRENTS_A[supply],
                    "cleared_time_s": self.cleared_tsi_times_s.get(supply, 0.0),
                    "time_to_limit_s": time,
                }
                for supply, time in self.tsi_times_s.items()
            ],
            "warnings": list(self.warnings),
        }

    def _headline(self) -> str:
        return self.answer.headline

    def _facts(self) -> dict[str, Any]:
        return self._members(
            "cleared_peak_current_A",
            "cleared_current_scale",
            "cleared_time_s",
            "cleared_continuous_current_A",
            "least_force_N",
            *["least_rest_s"] * self.given.case.current.is_repeated,
            "largest_resistance_ohm",
        )

    def _tables(self) -> dict[str, Table]:
        found = self.to_dict()
        names = ("ratings", "cleared_below", "critical_above", "admissible", "tsi")
        return {name: table(found[name]) for name in names}

    def _charts(self) -> Charts:
        levels = {f"TSI, {supply}: {A:g} A": A for supply, A in TSI_CURRENTS_A.items()}
        return {"admissible": Zones(self.cleared_below, self.critical_above, levels)}
