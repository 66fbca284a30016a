"""A sweep in words, the same on the terminal and in the report."""

import json
from typing import Any

from fem import Sweep
from fem.decisions.batch import Row
from fem.decisions.sweep.sweeping import Effect
from verification.reports.words.columns import aligned
from verification.reports.words.run import ENDS, celsius, newtons, seconds

MEASURE = "the mean span of the wire's peak among cases that differ in that input alone"
AS_GIVEN = "as given"
_MOST_LINES = 30


def written(value: Any) -> str:
    if value is None:
        return AS_GIVEN
    if isinstance(value, float):
        return f"{value:.10g}"
    return value if isinstance(value, str) else json.dumps(value)


def finding(sweep: Sweep) -> str:
    names = {"error": "with an error", "study": "to study"}
    counts = (f"{n} {names.get(name, name)}" for name, n in sweep.counts.items() if n)
    enveloped = any(row.envelope_C for row in sweep.rows)
    note = " Verdicts cover each case's envelope." if enveloped else ""
    return f"{len(sweep.rows)} case{'s' * (len(sweep.rows) > 1)}: {', '.join(counts)}.{note}"


def wire_peak(row: Row) -> str:
    if failure := row.failure:
        return f"{failure.body} {ENDS[failure.body]} at {seconds(failure.time_s)}"
    return celsius(row.wire.peak_C) if row.wire and row.wire.peak_C is not None else ""


def several_contacts(sweep: Sweep) -> bool:
    return any(row.force and row.force.contacts > 1 for row in sweep.rows)


def _forces(row: Row) -> list[str]:
    if not (force := row.force):
        return ["", ""]
    each = newtons(force.each_N, force.greatest_each_N)
    return [f"{force.contacts} × {each}", newtons(force.total_N, force.greatest_total_N)]


def cells(sweep: Sweep, most: int) -> list[list[str]]:
    """The header, and the first cases."""
    forces = ["Force on each", "In all"] if several_contacts(sweep) else []
    body = (
        [
            str(number),
            *(written(row.inputs.get(key)) for key in sweep.keys),
            *(_forces(row) if forces else []),
            wire_peak(row),
            row.verdict or "error",
        ]
        for number, row in enumerate(sweep.rows[:most], start=1)
    )
    return [["Case", *sweep.keys, *forces, "Wire peak", "Verdict"], *body]


def span(effect: Effect) -> str:
    return "not ranked" if effect.mean_span_K is None else f"{effect.mean_span_K:.1f} K"


def summary(sweep: Sweep) -> list[str]:
    lines = [finding(sweep), *aligned(cells(sweep, _MOST_LINES), "  ")]
    if len(sweep.rows) > _MOST_LINES:
        lines.append(f"  … and {len(sweep.rows) - _MOST_LINES} more. --out or --json gives all.")
    if not any(effect.groups for effect in sweep.ranking):
        return [*lines, "No ranking: no two cases with a peak differ in one input alone."]
    ranking = aligned([[effect.key, span(effect)] for effect in sweep.ranking], "  ")
    return [*lines, f"Inputs, by {MEASURE}:", *ranking]
