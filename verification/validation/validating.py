"""The two kinds of validation, and what they found."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from os import PathLike
from typing import Any

import numpy as np

from fem import Case, InputError, Result
from fem.display.charts import Bars, Charts
from fem.display.shown import Plotted
from fem.display.tables import Table, flat, named, table
from fem.errors import warn_of
from fem.io.taken import GivenKeys, Taken, table_keys
from fem.standstill.case.case import as_case
from fem.standstill.measurements import (
    Channels,
    Files,
    Measurements,
    Repeat,
    naming_columns,
    read_measurements,
)
from verification.refinement.subjects import solve_quietly
from verification.validation.rows import Topic
from verification.validation.scores import Score, overlay, score
from verification.validation.topics import compare_topics

DEFAULT_BAND_PERCENT = 5.0
_MOST_MODEL_TIMES = 100_000


@dataclass(frozen=True)
class Validation(Plotted):
    """What `validate` found: either `topics`, or the other members.

    Attributes:
        topics: Our figures beside the published ones. `counts` tallies how many agree.
        quantities: The score of each measured column, by name.
        result: The run that was scored.
        band_percent: The margin round the repeats.
        warnings: Doubts about the run or the readings.
        taken: How each table of readings was read.
    """

    topics: tuple[Topic, ...] = ()
    quantities: Mapping[str, Score] = field(default_factory=dict)
    result: Result | None = field(default=None, repr=False)
    band_percent: float | None = None
    warnings: tuple[str, ...] = ()
    taken: tuple[Taken, ...] = field(default=(), repr=False)

    @property
    def counts(self) -> dict[str, int]:
        found = [row.agrees for topic in self.topics for row in topic.rows]
        kinds = {"agree": True, "disagree": False, "not_recomputed": None}
        return {kind: found.count(agrees) for kind, agrees in kinds.items()}

    def to_dict(self) -> dict[str, Any]:
        """The object that `railtherm validate --json` prints."""
        if self.result is None:
            return {"counts": self.counts, "topics": [topic.to_dict() for topic in self.topics]}
        return {
            "band_percent": self.band_percent,
            "quantities": {name: each.to_dict() for name, each in self.quantities.items()},
            "assumed": list(self.result.case.assumed),
            "warnings": list(self.warnings),
        }

    def _headline(self) -> str:
        if self.result is None:
            return ", ".join(f"{n} {kind.replace('_', ' ')}" for kind, n in self.counts.items())
        return ""

    def _facts(self) -> dict[str, Any]:
        return {f"{name}.peak_error": each.peak_error for name, each in self.quantities.items()}

    def _tables(self) -> dict[str, Table]:
        scores = {name: each._facts() for name, each in self.quantities.items()}
        claims = (
            {"topic": topic.title, **flat(row)} for topic in self.topics for row in topic.rows
        )
        return {"quantities": named("quantity", scores)} if scores else {"figures": table(claims)}

    def _charts(self) -> Charts:
        scored: Charts = {name: each._chart(name) for name, each in self.quantities.items()}
        return scored or {"counts": Bars("Published figures", self.counts)}


def validate(
    case: Case | str | PathLike[str] | None = None,
    measured: Files = (),
    *,
    only: str | None = None,
    band_percent: float | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
    columns: Channels = None,
    table: GivenKeys = None,
) -> Validation:
    """Score a case against measured repeats; or, with neither, recompute the published figures.

    Args:
        case: The case that was tested, or its file's path.
        measured: Paths of tables with `time_s` and columns such as `wire_top_C`.
        only: Keep the published topics whose name or title holds this text.
        band_percent: The margin round the repeats; 5 by default.
        sheet: A workbook's sheet, by name.
        decimal: The decimal mark, `.` or `,`, where it is ambiguous.
        day_first: Whether 01/02/2026 is the first of February.
        columns: The header of each quantity, or several, as {"wire_top_C": "CH1"}.
        table: Keys that say how to read the tables, as {"timezone": "Europe/Paris"}.
    """
    if case is None:
        options = band_percent, sheet, decimal, day_first, columns, table
        if measured or any(each is not None for each in options):
            raise InputError("case: measurements and their options need a case. Give its file.")
        return Validation(topics=compare_topics(only))
    if only is not None:
        raise InputError("only: chooses among the published topics. Leave it out with a case.")
    band = DEFAULT_BAND_PERCENT if band_percent is None else band_percent
    if not 0 <= band < 100:
        raise InputError(f"band: {band:g} % is out of range. Give 0 or more, and less than 100.")
    case = as_case(case)
    keys = table_keys(table, sheet=sheet, decimal=decimal, day_first=day_first)
    readings = read_measurements(measured, keys, columns, case)
    study = _scored(case, readings, band)
    warn_of(study.warnings)
    return study


def _false_starts(repeats: Iterable[Repeat], start_C: float | None) -> list[str]:
    return [
        f"{each.label}: starts at {each.values[0]:g} °C and the case at {start_C:g} °C. "
        "Check its unit, and ambient.temperature_C."
        for each in repeats
        if start_C is not None and each.times[0] <= 0 and abs(each.values[0] - start_C) > 5
    ]


def _scored(case: Case, readings: Measurements, band_percent: float) -> Validation:
    output: dict[str, Any] = {"output.interval_s": _interval(case, readings)}
    if readings.positions_mm and case.solver.method == "fem":
        output["output.wire_positions_mm"] = readings.positions_mm
        readings.check_positions(case)
    with naming_columns(readings.repeats):
        result = solve_quietly(case, output)
    history, notes = result.history, [*result.warnings, *readings.warnings]
    end = history["time_s"][-1]
    if result.failure or result.stopped_at_s is not None:
        cause = f"the {result.failure.body} melted" if result.failure else "limits.stop_C was met"
        notes.append(f"The run ended at {end:.4g} s, where {cause}. The scores stop there.")
    scores = {}
    for name, repeats in readings.by_quantity.items():
        if name not in history:
            notes.append(f"{name}: is not scored, since this model does not compute it.")
        elif (curves := overlay(repeats, history["time_s"], history[name], notes)) is None:
            notes.append(f"{name}: is not scored, since no repeat has two readings in the run.")
        else:
            start_C = case.start_C if name.endswith("_C") else None
            notes += _false_starts(repeats, start_C)
            scores[name] = score(curves, band_percent / 100, start_C)
    if not scores:
        raise InputError(
            f"{case.origin}: nothing can be scored. {' '.join(notes[len(result.warnings) :])} "
            f"Count the readings' times from the run's start; it lasts {end:g} s."
        )
    return Validation((), scores, result, band_percent, tuple(notes), readings.taken)


def _interval(case: Case, readings: Measurements) -> float:
    """Fine enough that the scores do not depend on how seldom the case asks for output."""
    paces = [float(np.median(np.diff(r.times))) for r in readings.repeats if len(r.times) > 1]
    wanted = max(min([1.0, *paces]), case.current.duration / _MOST_MODEL_TIMES)
    return min(case.output.interval_s, wanted)
