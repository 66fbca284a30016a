"""The ends of a case's envelope and of its range."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

import numpy as np

from fem.arrays import Array
from fem.display.charts import TIME, Area, Chart, Charts, Curve
from fem.display.shown import Plotted
from fem.display.style import BLUE, COPPER, GREY, RED
from fem.display.tables import Table, named
from fem.display.verdicts import worded
from fem.standstill.answer import Answer
from fem.standstill.outcomes import ENDS, BodyResult, Failure, HasBodies, Verdict

_HOTTEST = "Hottest point of the wire, °C"
_OF_A_BAR = ("bar", "clamp_W_per_mK")
_MOST_BAND_TIMES = 3000

Unknown = Literal["clamp", "current", "scatter", "shares", "sharing", "surface", "tests"]


@dataclass(frozen=True)
class Extreme(HasBodies):
    """One end of an envelope."""

    inputs: Mapping[str, float]
    verdict: Verdict
    wire: BodyResult
    strip: BodyResult
    failure: Failure | None
    time_s: Array
    wire_hottest_C: Array
    bar: BodyResult | None = field(default=None, kw_only=True)

    def curve(self, label: str, colour: str, style: str = "-") -> Curve:
        return Curve(label, self.time_s, self.wire_hottest_C, style, colour, 1.0)

    def to_dict(self) -> dict[str, Any]:
        members = asdict(self).items()
        found = {key: value for key, value in members if not isinstance(value, np.ndarray)}
        return {key: v for key, v in found.items() if v is not None or key not in _OF_A_BAR}


def ends_table(ends: Mapping[str, Extreme]) -> Table:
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
        return worded(verdicts.pop() if len(verdicts) == 1 else "study", "envelope")

    def _facts(self) -> dict[str, Any]:
        return self._members("low_peak_C", "high_peak_C")

    def _tables(self) -> dict[str, Table]:
        return {"ends": ends_table(self._ends())}

    def _charts(self) -> Charts:
        return {"wire": self._chart()}

    def _chart(self, *others: Curve) -> Chart:
        low, high = self.low, self.high
        times = high.time_s[:: 1 + len(high.time_s) // _MOST_BAND_TIMES]
        edges = (np.interp(times, end.time_s, end.wire_hottest_C) for end in (low, high))
        between = Area("", times, next(edges), next(edges), COPPER)
        curves = [high.curve("Least favourable", RED), *others, low.curve("Most favourable", BLUE)]
        return Chart(TIME, _HOTTEST, curves, limits={"Limit": low.wire.limit_C}, bands=[between])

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
    clamp_W_per_mK: float | None = None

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
            heat, how the resistance follows the `current`, the contacts' `shares` of it, the
            wire's `surface`, and a bar's `clamp`.
        source: Of the scatter.
        unsolved: Why each failed solve failed.
        strip_high, bar_high: The cases with the hottest strip, and with the hottest bar.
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
    bar_high: RangeEnd | None = None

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
            **({"bar_high": self.bar_high.to_dict()} if self.bar_high else {}),
        }

    def _headline(self) -> str:
        if self.answer:
            return f"{self.answer.headline}. {self.answer.finding}"
        return worded(self.verdict, "range")

    def _facts(self) -> dict[str, Any]:
        return self._members("low_peak_C", "high_peak_C", "ceiling_peak_C")

    def _tables(self) -> dict[str, Table]:
        return {"ends": ends_table(self._ends())}

    def _charts(self) -> Charts:
        return {"wire": self._chart(), **({"band": self._band_chart()} if self.band else {})}

    def _chart(self, *others: Curve) -> Chart:
        """Its ends and its ceiling."""
        curves = [self.ceiling.curve("Ceiling", GREY, ":")] if self.ceiling else []
        curves += [self.high.curve("Hottest", RED)] if self.high else []
        return self._over_the_band([*curves, self.low.curve("Coolest", BLUE), *others])

    def _band_chart(self) -> Chart:
        """The best and the worst of every variant, at each time."""
        curves, events = [], {}
        if band := self.band:
            curves.append(Curve("At worst", band.time_s, band.highest_C, "-", RED))
            curves.append(Curve("At best", band.time_s, band.lowest_C, "-", BLUE))
        if self.high and (failure := self.high.failure):
            events[f"At worst, the {failure.body} {ENDS[failure.body]}"] = failure.time_s
        return self._over_the_band(curves)._replace(events=events)

    def _over_the_band(self, curves: list[Curve]) -> Chart:
        band, limit = self.band, {"Limit": self.low.wire.limit_C}
        bands = [Area("", band.time_s, band.lowest_C, band.highest_C, COPPER)] if band else []
        return Chart(TIME, _HOTTEST, curves, limits=limit, bands=bands)

    def _ends(self) -> dict[str, Extreme]:
        ends = {"low": self.low, "high": self.high, "ceiling": self.ceiling}
        return {name: end for name, end in ends.items() if end}

    def _warnings(self) -> tuple[str, ...]:
        return self.unsolved
