"""What a standstill run found."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from fem.arrays import Array
from fem.display.charts import Chart, Charts, Curve, over_time
from fem.display.maps import draw_field
from fem.display.shown import Plotted, Shown, choose
from fem.display.tables import Table, named, table
from fem.errors import InputError
from fem.solver.fields import Field as Field, nodal_values
from fem.standstill.answer import Answer
from fem.standstill.case.case import Case
from fem.standstill.tension import breaks_cold, tension_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Verdict = Literal["safe", "critical", "study"]
Unknown = Literal["current", "scatter", "shares", "sharing", "surface", "tests"]


@dataclass(frozen=True)
class BodyResult(Shown):
    """The wire or the strip.

    Attributes:
        peak_C: The highest temperature anywhere and at any time. None if the body failed.
        peak_time_s: When that was.
        limit_C: The case's limit, if the body has one.
        time_to_limit_s: When the limit was first reached. None if never.
        resistance_ohm: The body's own, under the contact, at the starting temperature.
        peak_uncertainty_K: The peak's error bar, once `verification.with_error_bars` has found it.
    """

    peak_C: float | None
    peak_time_s: float | None
    limit_C: float | None
    time_to_limit_s: float | None
    resistance_ohm: float | None
    peak_uncertainty_K: float | None = None


@dataclass(frozen=True)
class ContactResult(Shown):
    """One `wire` on one `strip`, each counted from 1.

    Attributes:
        current_fraction: Its share of the current; negative where that goes up into the wire.
        wire_highest_C, strip_highest_C: The peak at the middle of each side. None after a failure.
        force_N: The force on it; its least, if it varies.
    """

    wire: int
    strip: int
    current_fraction: float
    wire_highest_C: float | None
    strip_highest_C: float | None
    force_N: float | None = None


@dataclass(frozen=True)
class Failure:
    """A body reached its melting point, which ends the run.

    It is a `runaway` when the heat made was growing faster with temperature than the heat lost.
    """

    body: Literal["wire", "strip"]
    kind: Literal["melting", "runaway"]
    time_s: float


def verdict_of(
    case: Case,
    wire: BodyResult,
    strip: BodyResult,
    failure: Failure | None,
    stopped_at: float | None,
) -> Verdict:
    """The verdict's rule. A run that was stopped below the limit has not shown that it is safe."""
    at_a_limit = wire.time_to_limit_s is not None or strip.time_to_limit_s is not None
    if failure or at_a_limit or breaks_cold(case):
        return "critical"
    return "safe" if stopped_at is None else "study"


@dataclass(frozen=True)
class Energy:
    """Heat over the whole run. Each term is an integral of its own."""

    contact_J: float
    joule_J: float
    sun_J: float
    stored_J: float
    lost_J: float

    @property
    def made_J(self) -> float:
        return self.contact_J + self.joule_J + self.sun_J

    @property
    def imbalance(self) -> float:
        """|made − stored − lost| / made; against the heat stored if the air alone drives."""
        scale = self.made_J or max(abs(self.stored_J), abs(self.lost_J))
        return abs(self.made_J - self.stored_J - self.lost_J) / scale if scale else 0.0


@dataclass(frozen=True)
class Extreme:
    """One end of an envelope."""

    inputs: Mapping[str, float]
    verdict: Verdict
    wire: BodyResult
    strip: BodyResult
    failure: Failure | None
    time_s: Array
    wire_hottest_C: Array

    def to_dict(self) -> dict[str, Any]:
        return {
            key: value for key, value in asdict(self).items() if not isinstance(value, np.ndarray)
        }


def _ends_table(ends: Mapping[str, Extreme]) -> Table:
    rows = {
        name: {
            **end.inputs,
            "verdict": end.verdict,
            "wire.peak_C": end.wire.peak_C,
            "wire.time_to_limit_s": end.wire.time_to_limit_s,
            "strip.peak_C": end.strip.peak_C,
        }
        for name, end in ends.items()
    }
    return named("end", rows)


def _ends_chart(ends: Mapping[str, Extreme]) -> Chart:
    curves = [Curve(name, end.time_s, end.wire_hottest_C) for name, end in ends.items()]
    return Chart(
        "Time, s", "The wire's hottest point, °C", curves, {"limit": ends["low"].wire.limit_C}
    )


@dataclass(frozen=True)
class Envelope(Plotted):
    """The ends of a case's bounds, each with its `inputs`, `verdict`, `wire` and `strip`.

    Attributes:
        low, high: The cases with the lowest and the highest peak in the wire.
        solves: How many cases the search tried.
        strip_high: The case with the hottest strip, which need not have the hottest wire.
    """

    low: Extreme
    high: Extreme
    solves: int
    strip_high: Extreme | None = None

    @property
    def low_peak_C(self) -> float | None:
        return self.low.wire.peak_C

    @property
    def high_peak_C(self) -> float | None:
        return self.high.wire.peak_C

    def to_dict(self) -> dict[str, Any]:
        peaks = {"low_peak_C": self.low_peak_C, "high_peak_C": self.high_peak_C}
        ends = {"low": self.low, "high": self.high, "strip_high": self.strip_high}
        return {**peaks, **{name: end and end.to_dict() for name, end in ends.items()}}

    def _headline(self) -> str:
        verdicts = {end.verdict for end in self._ends().values()}
        return f"{verdicts.pop() if len(verdicts) == 1 else 'study'} over the envelope"

    def _facts(self) -> dict[str, Any]:
        return self._members("low_peak_C", "high_peak_C")

    def _tables(self) -> dict[str, Table]:
        return {"ends": _ends_table(self._ends())}

    def _charts(self) -> Charts:
        return {"wire": _ends_chart(self._ends())}

    def _ends(self) -> dict[str, Extreme]:
        ends = {"low": self.low, "high": self.high, "strip_high": self.strip_high}
        return {name: end for name, end in ends.items() if end}


@dataclass(frozen=True)
class RangeEnd(Extreme):
    """One variant of a case. Its `inputs` are an envelope's values, or empty.

    `resistance_ohm` is that of its hottest contact at the profile's greatest current, and
    `current_share` that contact's share. A result stored by 0.2.0 has neither.
    """

    coupling: str
    wire_fraction: float
    resistance_factor: float
    resistance_ohm: float | None = None
    current_share: float | None = None
    radiation: bool | None = None

    @property
    def peak_C(self) -> float | None:
        """None if either body gave way, as the wire's peak then covers part of the run."""
        return None if self.failure else self.wire.peak_C


@dataclass(frozen=True)
class Band:
    """The least and the greatest that the wire's hottest point may be, at each time."""

    time_s: Array
    lowest_C: Array
    highest_C: Array


@dataclass(frozen=True)
class Range(Plotted):
    """The wire's peak over what is not known of the contact.

    Attributes:
        verdict: `safe` or `critical` if the whole range is, and else `study`.
        low, high: The coolest and the hottest case. `high` is None if a solve failed.
        ceiling: With all the heat of contact and strip in the wire. None if its solve failed.
        over: What varies: the bench's `scatter`, that of the user's `tests`, the `sharing` of the
            heat, how the resistance follows the `current`, the contacts' `shares` of it, and the
            wire's `surface`.
        source: Of the scatter.
        unsolved: Why each failed solve failed.
        strip_high: The case with the hottest strip.
        band: The wire against time, over every variant.
        answer: All this in words. A result stored by 0.2.0 has none.
    """

    verdict: Verdict
    low: RangeEnd
    high: RangeEnd | None
    ceiling: RangeEnd | None
    over: tuple[Unknown, ...]
    source: str | None
    unsolved: tuple[str, ...]
    strip_high: RangeEnd | None = None
    band: Band | None = None
    answer: Answer | None = None

    @property
    def low_peak_C(self) -> float | None:
        return self.low.peak_C

    @property
    def high_peak_C(self) -> float | None:
        return self.high.peak_C if self.high else None

    @property
    def ceiling_peak_C(self) -> float | None:
        return self.ceiling.peak_C if self.ceiling else None

    def to_dict(self) -> dict[str, Any]:
        ends = {"low": self.low, "high": self.high, "ceiling": self.ceiling}
        return {
            "verdict": self.verdict,
            **{f"{name}_peak_C": end and end.peak_C for name, end in ends.items()},
            "over": list(self.over),
            "source": self.source,
            **{name: end and end.to_dict() for name, end in ends.items()},
            "strip_high": self.strip_high and self.strip_high.to_dict(),
        }

    def _headline(self) -> str:
        if self.answer:
            return f"{self.answer.headline}. {self.answer.finding}"
        return f"{self.verdict} over the range"

    def _facts(self) -> dict[str, Any]:
        return self._members("low_peak_C", "high_peak_C", "ceiling_peak_C")

    def _tables(self) -> dict[str, Table]:
        return {"ends": _ends_table(self._ends())}

    def _charts(self) -> Charts:
        return {"wire": _ends_chart(self._ends())}

    def _ends(self) -> dict[str, Extreme]:
        ends = {"low": self.low, "high": self.high, "ceiling": self.ceiling}
        return {name: end for name, end in ends.items() if end}

    def _warnings(self) -> tuple[str, ...]:
        return self.unsolved


@dataclass(frozen=True)
class Result(Plotted):
    """A solved `case`.

    Attributes:
        verdict: `safe`, `critical`, or `study` where an envelope or an early stop leaves it open.
        wire, strip: Each one's peak in °C and time to its limit in s.
        failure: The melt that ended the run, if one did.
        stopped_at_s: When the wire reached `limits.stop_C`, if it did.
        history: Arrays of equal length, by names that end in their units, such as `time_s`.
        energy: The heat made, stored and lost, in J.
        fields: Maps by body, such as `wire_axis`, `wire_section` and `strip`, if asked for.
        integration: `reduced`, `stepper`, or `backward-euler` for the finite differences.
        unknowns: The number of temperatures in the mesh.
        solve_seconds: The time for meshing, assembly and solving.
        assumptions, warnings: What the result rests on, and what to check, in words.
        versions: Of railtherm and its libraries.
        envelope: The ends of the case's bounds, if it has any.
        range: How hot the wire may be, once `with_range` has found it.
    """

    case: Case
    verdict: Verdict
    wire: BodyResult
    strip: BodyResult
    failure: Failure | None
    stopped_at_s: float | None
    history: Mapping[str, Array]
    energy: Energy
    fields: Mapping[str, Field]
    integration: str
    unknowns: int
    solve_seconds: float
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    versions: Mapping[str, str]
    envelope: Envelope | None = None
    range: Range | None = None
    _peaks_C: Mapping[str, float] = field(default_factory=dict, repr=False)
    """Of all that the search watched. A result stored by 0.1.0 has only its history."""

    @property
    def energy_imbalance(self) -> float:
        return self.energy.imbalance

    @property
    def contacts(self) -> list[ContactResult]:
        """Strip by strip along the first wire, and then along the second."""
        touches, found = self.case.layout.touches, []
        force = self.case.force.each_N if self.case.force else None
        for number, (wire, strip, share) in enumerate(touches, start=1):
            highest = [self._highest_C(number, body) for body in ("wire", "strip")]
            found.append(ContactResult(wire + 1, strip + 1, share, highest[0], highest[1], force))
        return found

    def _highest_C(self, contact: int, body: str) -> float | None:
        if self.failure:
            return None
        name = f"contact_{contact}_{body}_C"
        stored = self.history.get(name, self.history[f"{body}_contact_C"])
        return self._peaks_C.get(name, float(stored.max()))

    def to_dict(self) -> dict[str, Any]:
        """The object that `railtherm run --json` prints."""
        tension, answer = tension_of(self.case), self.range and self.range.answer
        return {
            "verdict": self.verdict,
            **({"answer": answer.to_dict()} if answer else {}),
            **({"range": self.range.to_dict()} if self.range else {}),
            "wire": asdict(self.wire),
            "strip": asdict(self.strip),
            **({"envelope": self.envelope.to_dict()} if self.envelope else {}),
            "contacts": [asdict(each) for each in self.contacts],
            "force": self.case.force and self.case.force.to_dict(),
            **({"tension": asdict(tension)} if tension else {}),
            "failure": asdict(self.failure) if self.failure else None,
            "stopped_at_s": self.stopped_at_s,
            "energy": {"made_J": self.energy.made_J, **asdict(self.energy)},
            "energy_imbalance": self.energy_imbalance,
            "integration": self.integration,
            "unknowns": self.unknowns,
            "solve_seconds": self.solve_seconds,
            "assumptions": list(self.assumptions),
            "warnings": list(self.warnings),
            "versions": dict(self.versions),
            "history": {name: values.tolist() for name, values in self.history.items()},
        }

    def plot_field(
        self,
        body: str | None = None,
        quantity: str = "temperature_C",
        *,
        time_s: float | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw a `quantity` of one `body` in `fields`, on `ax` or new axes, and return them.

        `time_s` is one of the field's own times, and by default its hottest.
        """
        if not self.fields:
            raise InputError("This result has no fields. Use simulate(case, fields=True).")
        body = body or (
            "wire_section" if "wire_section" in self.fields else next(iter(self.fields))
        )
        found = choose(self.fields, body, "field")
        return draw_field(found, nodal_values(found), quantity, time_s, body, ax)

    def _headline(self) -> str:
        melt = self.failure
        ending = f"; the {melt.body} melts at {melt.time_s:.4g} s" if melt else ""
        if self.stopped_at_s is not None:
            ending += f"; stopped at {self.stopped_at_s:.4g} s"
        if self.range:
            return self.range._headline()
        if self.verdict != "safe":
            return self.verdict + ending
        unsearched = self.case.envelope and not self.envelope
        unknown = "envelope and range are" if unsearched else "range is"
        return f"safe as given only: its {unknown} not computed (with_range)"

    def _facts(self) -> dict[str, Any]:
        facts: dict[str, Any] = {"wire.peak_C": self.wire.peak_C, "wire.limit_C": self.wire.limit_C}
        for name, spread in (("range", self.range), ("envelope", self.envelope)):
            if spread:
                facts[f"{name}.high_peak_C"] = spread.high_peak_C
        facts["wire.time_to_limit_s"] = self.wire.time_to_limit_s
        return facts | {"strip.peak_C": self.strip.peak_C, "title": self.case.title}

    def _tables(self) -> dict[str, Table]:
        spreads = {"range": self.range, "envelope": self.envelope}
        return {
            "history": self.history,
            "bodies": named("body", {"wire": self.wire, "strip": self.strip}),
            "contacts": table(self.contacts),
            **{name: _ends_table(each._ends()) for name, each in spreads.items() if each},
        }

    def _charts(self) -> Charts:
        time = self.history["time_s"]
        curves = [
            Curve(body, time, self.history[f"{body}_hottest_C"]) for body in ("wire", "strip")
        ]
        for name, spread in (("range", self.range), ("envelope", self.envelope)):
            if spread and spread.high:
                hot = spread.high
                curves.append(
                    Curve(f"wire, top of the {name}", hot.time_s, hot.wire_hottest_C, "--")
                )
        limits = {"wire's limit": self.wire.limit_C, "strip's limit": self.strip.limit_C}
        return {
            "hottest": Chart("Time, s", "Hottest point, °C", curves, limits),
            **over_time(self.history),
        }
