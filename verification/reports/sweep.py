"""`railtherm sweep` on the terminal, in its report and in its data files."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from math import ceil
from pathlib import Path
from typing import Any

import numpy as np

from fem import Sweep
from fem.decisions.batch import Row
from fem.decisions.sweep.sweeping import Effect, whole_peak
from fem.decisions.words.figures import temperatures
from verification.reports.document import Banner, Chapter, Content, Figure, Notes, Passage, Tabular
from verification.reports.figures import BLUE, COPPER, GREEN, GREY, RED, Axes, Canvas
from verification.reports.files_read import FILES_FIGURE, of_case, with_files_read
from verification.reports.inputs import inputs_section, inputs_table
from verification.reports.run.findings import TONES
from verification.reports.spreadsheets import write_csv, write_xlsx
from verification.reports.wording import (
    ENDS,
    aligned,
    celsius,
    contact_left_out,
    model,
    newtons,
    seconds,
)

FILES = ("sweep.csv", "sweep.xlsx")
FIGURES = ("peaks", "ranking", FILES_FIGURE)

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
    counts = (f"{n} {names.get(name, name)}" for name, n in sweep.decided_counts.items() if n)
    enveloped = any(row.envelope_C for row in sweep.rows)
    note = " Verdicts cover each case's envelope." if enveloped else ""
    if sweep.ranged:
        note = " Verdicts cover each case's range."
    else:
        note += " That is for the contact as given, and clears nothing."
    return f"{len(sweep.rows)} case{'s' * (len(sweep.rows) > 1)}: {', '.join(counts)}.{note}"


def wire_peak(row: Row) -> str:
    if failure := row.failure:
        return f"{failure.body} {ENDS[failure.body]} at {seconds(failure.time_s)}"
    return celsius(row.wire.peak_C) if row.wire and row.wire.peak_C is not None else ""


def wire_range(row: Row) -> str:
    if not row.range or not row.wire:
        return ""
    low, high = row.range.low_peak_C, row.range.high_peak_C
    if low is None:
        return "a body gives way"
    lowest, highest = temperatures(low, low if high is None else high, row.wire.limit_C)
    return f"{lowest} °C or more" if high is None else f"{lowest} to {highest} °C"


def shown_peak(row: Row) -> float | None:
    """The top of its range if it has one, and else the peak as given."""
    return row.range.high_peak_C if row.range else whole_peak(row)


def left_out(sweep: Sweep) -> str:
    if sweep.ranged:
        return "A single peak is the top of its range. Inputs are ranked with the contact as given."
    return f"{contact_left_out(sweep.case, sweep.keys)} --range gives it here."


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
            wire_range(row) if sweep.ranged else wire_peak(row),
            row.decided or "error",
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
    lines.append(left_out(sweep))
    if not any(effect.groups for effect in sweep.ranking):
        return [*lines, "No ranking: no two cases with a peak differ in one input alone."]
    ranking = aligned([[effect.key, span(effect)] for effect in sweep.ranking], "  ")
    return [*lines, f"Inputs, by {MEASURE}:", *ranking]


_MOST_ROWS, _MOST_ERRORS = 200, 20
_NO_ERROR_BARS = (
    "The peaks carry no error bars. Check a case near its limit with railtherm run --error-bars."
)
_RESULTS = (
    "range.verdict",
    "range.low_peak_C",
    "range.high_peak_C",
    "wire.peak_C",
    "wire.peak_time_s",
    "wire.time_to_limit_s",
    "strip.peak_C",
    "strip.time_to_limit_s",
    "envelope.low_peak_C",
    "envelope.high_peak_C",
    "failure.body",
    "failure.kind",
    "failure.time_s",
)
_FORCES = ("force.contacts", "force.each_N", "force.total_N")


@with_files_read(lambda sweep: [*sweep.taken, *of_case(sweep.case)])
def chapter(sweep: Sweep) -> Chapter:
    case = sweep.case
    peaks = [peak for row in sweep.rows if (peak := shown_peak(row)) is not None]
    remarks = left_out(sweep), _NO_ERROR_BARS, Notes(sweep.warnings, "Warnings")
    sections = [Passage("Sweep", [_banner(sweep, peaks), *remarks])]
    if peaks and sweep.ranking:
        sections += [Passage("Peaks", [_peaks(sweep)]), Passage("Ranking", _ranking(sweep))]
    base = f"Each case is {case.origin}, as below, with the values of its row."
    sections += [
        Passage("Cases", _cases(sweep)),
        Passage("Inputs", [base, *inputs_section(case).blocks, *_materials(sweep)]),
    ]
    name = f"{case.title} ({case.origin})" if case.title else case.origin
    over = f" over {sweep.table}" if sweep.table else ""
    return Chapter("Sweep", f"{name}{over}: {model(case)}", sections, sweep.versions)


def write_data(sweep: Sweep, folder: Path) -> None:
    rows = [row.to_dict() for row in sweep.rows]
    table: dict[str, list[Any]] = {"case": list(range(1, len(rows) + 1))}
    table |= {key: [_cell(row["inputs"].get(key)) for row in rows] for key in sweep.keys}
    table["verdict"] = [row["verdict"] for row in rows]
    for heading in (*_RESULTS, *(_FORCES if several_contacts(sweep) else ())):
        part, name = heading.split(".")
        if part not in ("envelope", "range") or any(part in row for row in rows):
            table[heading] = [(row.get(part) or {}).get(name) for row in rows]
    table["error"] = [row["error"] for row in rows]
    table["warnings"] = [" ".join(row["warnings"]) for row in rows]
    effects = [asdict(effect) for effect in sweep.ranking]
    ranking = {name: [effect[name] for effect in effects] for name in next(iter(effects), {})}
    write_csv(folder / FILES[0], table)
    write_xlsx(folder / FILES[1], {"cases": table, "ranking": ranking})


def _cell(value: Any) -> Any:
    return value if value is None or type(value) in (int, float) else written(value)


def _banner(sweep: Sweep, peaks: list[float]) -> Banner:
    counts, total = sweep.decided_counts, len(sweep.rows)
    worst = "critical" if counts["critical"] else "safe" if counts["safe"] == total else "study"
    among = "of all cases" if len(peaks) == total else f"of the {len(peaks)} cases with a peak"
    ends = (("Lowest wire peak", min), ("Highest wire peak", max)) if peaks else ()
    numbers = [(label, celsius(end(peaks)), among) for label, end in ends]
    numbers += [("Largest mean span", span(e), e.key) for e in sweep.ranking[:1] if e.groups]
    return Banner(f"{counts['safe']} of {total} safe", finding(sweep), TONES[worst], numbers)


def _peaks(sweep: Sweep) -> Figure:
    caption = "The wire's peak against each input. A mark is a case that has a peak."
    if len(sweep.ranking) > MOST_PANELS:
        caption += f" The first {MOST_PANELS} inputs of the ranking are shown."
    height = 0.5 + 2.2 * ceil(len(panels(sweep)) / 2)
    return Figure("peaks", caption, partial(draw_peaks, sweep), height)


def _materials(sweep: Sweep) -> Iterator[Content]:
    """The properties of each material that a row names, which replace those above."""
    keys = [key for key in sweep.keys if key.lower() in ("wire.material", "strip.material")]
    for key in keys:
        solved = (
            row for row in sweep.rows if isinstance(row.inputs.get(key), str) and not row.error
        )
        for name, row in list({row.inputs[key]: row for row in solved}.items())[:_MOST_ERRORS]:
            variant, body = sweep.case.with_values(row.inputs), key.lower().partition(".")[0]
            yield f"{key} = {name}"
            document = {body: getattr(variant, body).to_document()}
            yield inputs_table(document, variant.sources, variant.assumed)


def _ranking(sweep: Sweep) -> list[Content]:
    blocks: list[Content] = [
        f"Inputs are ranked by {MEASURE}. It depends on the values chosen: a wider range ranks "
        "higher. Cases with an error, or in which a body fails, are left out, which narrows the "
        "spans. An input that never changes alone is not ranked."
    ]
    if ranked := sum(effect.groups > 0 for effect in sweep.ranking):
        caption = (
            "The mean span. Whiskers run from the least to the greatest, over the other inputs."
        )
        blocks.append(Figure("ranking", caption, partial(draw_ranking, sweep), 0.9 + 0.3 * ranked))
    rows = [(effect.key, span(effect), str(effect.groups)) for effect in sweep.ranking]
    return [*blocks, Tabular(("Input", "Mean span", "Groups of cases"), rows, "lrr")]


def _cases(sweep: Sweep) -> list[Content]:
    header, *rows = cells(sweep, _MOST_ROWS)
    # Keys may break after a dot, so that many columns fit on the page.
    header = [name.replace(".", ".\N{ZERO WIDTH SPACE}") for name in header]
    caption = f"{FILES[0]} holds every case, with the strip's peak and the times to the limits."
    if len(sweep.rows) > _MOST_ROWS:
        caption = f"The first {_MOST_ROWS} cases. {caption}"
    if any(AS_GIVEN in row for row in rows):
        caption += f" '{AS_GIVEN}' is the value under Inputs."
    errors = [f"Case {n}: {row.error}" for n, row in enumerate(sweep.rows, start=1) if row.error]
    heading = "Errors" if len(errors) <= _MOST_ERRORS else f"The first {_MOST_ERRORS} errors"
    align = f"r{'l' * (len(header) - 3)}rl"
    return [Tabular(header, rows, align, caption), Notes(errors[:_MOST_ERRORS], heading)]


MOST_PANELS = 8
_MOST_LABELS = 12
_MARKS = {"safe": (GREEN, "o"), "study": (COPPER, "s"), "critical": (RED, "^")}


def panels(sweep: Sweep) -> list[str]:
    return [effect.key for effect in sweep.ranking[:MOST_PANELS]]


def draw_peaks(sweep: Sweep, canvas: Canvas) -> None:
    keys, first = panels(sweep), None
    for number, key in enumerate(keys):
        axes = canvas.add_subplot(ceil(len(keys) / 2), min(len(keys), 2), number + 1, sharey=first)
        first = first or axes
        _panel(sweep, key, axes)
        axes.set(xlabel=key, ylabel="" if number % 2 else "Wire peak, °C")
    entries = canvas.axes[0].get_legend_handles_labels()
    canvas.legend(*entries, loc="outside upper center", ncols=4)


def _panel(sweep: Sweep, key: str, axes: Axes) -> None:
    rows = [row for row in sweep.rows if shown_peak(row) is not None]
    values = [row.inputs.get(key) for row in rows]
    if not all(type(value) in (int, float) for value in values):
        places = {name: i for i, name in enumerate(dict.fromkeys(map(written, values)))}
        values = [places[written(value)] for value in values]
        names = list(places)[:: ceil(len(places) / _MOST_LABELS)]
        labels = [name if len(name) < 25 else f"{name[:23]}…" for name in names]
        crowded = sum(map(len, labels)) > 40
        axes.set_xticks([places[name] for name in names], labels, rotation=60 * crowded)
    x, y = np.array(values), np.array([shown_peak(row) for row in rows])
    for verdict, (colour, marker) in _MARKS.items():
        if (chosen := np.array([row.decided == verdict for row in rows])).any():
            (marks,) = axes.plot(x[chosen], y[chosen], marker, ms=4, color=colour, label=verdict)
            marks.set_rasterized(len(rows) > 2000)
    limits = {row.wire.limit_C for row in rows if row.wire}
    if len(limits) == 1 and (limit := limits.pop()) is not None:
        axes.axhline(limit, color=GREY, ls="--", lw=1, label=f"Limit, {limit:g} °C")
    axes.margins(x=0.1)


def draw_ranking(sweep: Sweep, canvas: Canvas) -> None:
    axes = canvas.subplots()
    ranked = [effect for effect in sweep.ranking if effect.groups]
    spans = [(e.mean_span_K, e.least_span_K, e.greatest_span_K) for e in ranked]
    mean, least, greatest = np.array(spans, dtype=float).T
    whiskers = np.abs([mean - least, greatest - mean])
    axes.barh([e.key for e in ranked], mean, 0.6, xerr=whiskers, color=BLUE, capsize=3)
    axes.set(xlabel="Span of the wire's peak, K", axisbelow=True)
    axes.margins(x=0.03)
    axes.invert_yaxis()
