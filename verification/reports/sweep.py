"""The report of `railtherm sweep`."""

from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from math import ceil
from pathlib import Path
from typing import Any

from fem import Sweep
from fem.decisions.sweep.sweeping import whole_peak
from verification.reports.document import Banner, Block, Chapter, Figure, Notes, Section, Table
from verification.reports.inputs import inputs_table
from verification.reports.run import inputs_section
from verification.reports.run.findings import TONES
from verification.reports.spreadsheets import write_csv, write_xlsx
from verification.reports.sweep_figures import MOST_PANELS, draw_peaks, draw_ranking, panels
from verification.reports.words.run import celsius, model
from verification.reports.words.sweep import (
    AS_GIVEN,
    MEASURE,
    cells,
    finding,
    several_contacts,
    span,
    written,
)

FILES = ("sweep.csv", "sweep.xlsx")
FIGURES = ("peaks", "ranking")

_MOST_ROWS, _MOST_ERRORS = 200, 20
_NO_ERROR_BARS = (
    "The peaks carry no error bars. Check a case near its limit with railtherm run --error-bars."
)
_RESULTS = (
    *("wire.peak_C", "wire.peak_time_s", "wire.time_to_limit_s", "strip.peak_C"),
    *("strip.time_to_limit_s", "envelope.low_peak_C", "envelope.high_peak_C"),
    *("failure.body", "failure.kind", "failure.time_s"),
)
_FORCES = ("force.contacts", "force.each_N", "force.total_N")


def chapter(sweep: Sweep) -> Chapter:
    case = sweep.case
    peaks = [peak for row in sweep.rows if (peak := whole_peak(row)) is not None]
    sections = [
        Section("Sweep", [_banner(sweep, peaks), _NO_ERROR_BARS, Notes(sweep.warnings, "Warnings")])
    ]
    if peaks and sweep.ranking:
        sections += [Section("Peaks", [_peaks(sweep)]), Section("Ranking", _ranking(sweep))]
    base = f"Each case is {case.origin}, as below, with the values of its row."
    sections += [
        Section("Cases", _cases(sweep)),
        Section("Inputs", [base, *inputs_section(case).blocks, *_materials(sweep)]),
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
        if part != "envelope" or any(part in row for row in rows):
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
    counts, total = sweep.counts, len(sweep.rows)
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


def _materials(sweep: Sweep) -> Iterator[Block]:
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


def _ranking(sweep: Sweep) -> list[Block]:
    blocks: list[Block] = [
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
    return [*blocks, Table(("Input", "Mean span", "Groups of cases"), rows, "lrr")]


def _cases(sweep: Sweep) -> list[Block]:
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
    return [Table(header, rows, align, caption), Notes(errors[:_MOST_ERRORS], heading)]
