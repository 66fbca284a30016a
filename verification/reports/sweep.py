"""`railtherm sweep` on the terminal, in its report and in its data files."""

from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from math import ceil
from pathlib import Path
from typing import Any

from fem import Case, Row, Sweep
from fem.display.charts import side_by_side
from fem.display.verdicts import LOOKS, worst
from fem.model import ModelRow
from fem.standstill.answers.words.figures import temperatures
from fem.standstill.outcomes import ENDS
from fem.studies.sweep.findings import AS_GIVEN, Effect, written
from verification.reports.document import Banner, Chapter, Content, Figure, Notes, Passage, Tabular
from verification.reports.files_read import FILES_FIGURE, with_files_read
from verification.reports.inputs import inputs_table
from verification.reports.spreadsheets import write_csv, write_xlsx
from verification.reports.subjects import files_of, inputs_of, left_out_of, method_of, name_of
from verification.reports.wording import aligned, celsius, newtons, seconds

FILES = ("sweep.csv", "sweep.xlsx")
FIGURES = ("peaks", "ranking", FILES_FIGURE)

_MOST_LINES, _MOST_PANELS = 30, 8


def finding(sweep: Sweep) -> str:
    return f"{len(sweep.rows)} case{'s' * (len(sweep.rows) > 1)}: {sweep._headline()}."


def measure(sweep: Sweep) -> str:
    peak = sweep._model.words.peak
    return f"the mean span of {peak} among cases that differ in that input alone"


def peak_name(sweep: Sweep) -> str:
    return "wire peak" if isinstance(sweep.case, Case) else "peak"


def peak(row: ModelRow) -> str:
    if isinstance(row, Row) and row.range:
        return wire_range(row)
    if isinstance(row, Row) and (failure := row.failure):
        return f"{failure.body} {ENDS[failure.body]} at {seconds(failure.time_s)}"
    if row.failure:
        end = "runs away" if row.failure.kind == "runaway" else "melts"
        return end if row.failure.time_s is None else f"{end} at {seconds(row.failure.time_s)}"
    return "" if row.peak_C is None else celsius(row.peak_C)


def wire_range(row: Row) -> str:
    if not row.range or not row.wire:
        return ""
    low, high = row.range.low_peak_C, row.range.high_peak_C
    if low is None:
        return "a body gives way"
    lowest, highest = temperatures(low, low if high is None else high, row.wire.limit_C)
    return f"{lowest} °C or more" if high is None else f"{lowest} to {highest} °C"


def left_out(sweep: Sweep) -> str:
    if sweep.ranged:
        return "A single peak is the top of its range. Inputs are ranked with the contact as given."
    mend = " --range gives it here." if isinstance(sweep.case, Case) else ""
    return left_out_of(sweep.case, sweep.keys) + mend


def several_contacts(sweep: Sweep) -> bool:
    return any(isinstance(row, Row) and row.force and row.force.contacts > 1 for row in sweep.rows)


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
            peak(row),
            row.decided or "error",
        ]
        for number, row in enumerate(sweep.rows[:most], start=1)
    )
    return [["Case", *sweep.keys, *forces, peak_name(sweep).capitalize(), "Verdict"], *body]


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
    return [*lines, f"Inputs, by {measure(sweep)}:", *ranking]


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
    "bar.peak_C",
    "bar.time_to_limit_s",
    "envelope.low_peak_C",
    "envelope.high_peak_C",
    "failure.body",
    "failure.kind",
    "failure.time_s",
)
_FORCES = ("force.contacts", "force.each_N", "force.total_N")


@with_files_read(lambda sweep: [*sweep.taken, *files_of(sweep.case)])
def chapter(sweep: Sweep) -> Chapter:
    case = sweep.case
    peaks = [row.highest_C for row in sweep.rows if row.highest_C is not None]
    unbarred = [_NO_ERROR_BARS] if isinstance(case, Case) else []
    remarks: list[Content] = [left_out(sweep), *unbarred, Notes(sweep.warnings, "Warnings")]
    sections = [Passage("Sweep", [_banner(sweep, peaks), *remarks])]
    if peaks and sweep.ranking:
        sections += [Passage("Peaks", [_peaks(sweep)]), Passage("Ranking", _ranking(sweep))]
    base = f"Each case is {case.origin}, as below, with the values of its row."
    sections += [
        Passage("Cases", _cases(sweep)),
        Passage("Inputs", [base, *inputs_of(case), *_materials(sweep)]),
    ]
    over = f" over {sweep.table}" if sweep.table else ""
    return Chapter("Sweep", f"{name_of(case)}{over}: {method_of(case)}", sections, sweep.versions)


def write_data(sweep: Sweep, folder: Path) -> None:
    rows = [row.to_dict() for row in sweep.rows]
    table: dict[str, list[Any]] = {"case": list(range(1, len(rows) + 1))}
    table |= {key: [_cell(row["inputs"].get(key)) for row in rows] for key in sweep.keys}
    table["verdict"] = [row["verdict"] for row in rows]
    for heading, part, name in _results(sweep, rows):
        if heading in table:  # a quantity with the name of a key, such as a boundary's current
            heading = f"{part}.{name}"
        table[heading] = [(row.get(part) or {}).get(name) for row in rows]
    table["error"] = [row["error"] for row in rows]
    table["warnings"] = [" ".join(row["warnings"]) for row in rows]
    effects = [asdict(effect) for effect in sweep.ranking]
    ranking = {name: [effect[name] for effect in effects] for name in next(iter(effects), {})}
    write_csv(folder / FILES[0], table)
    write_xlsx(folder / FILES[1], {"cases": table, "ranking": ranking})


def _results(sweep: Sweep, rows: list[dict[str, Any]]) -> Iterator[tuple[str, str, str]]:
    """Each column's heading, and the two keys that find it in a row."""
    if isinstance(sweep.case, Case):
        headings = [*_RESULTS, *(_FORCES if several_contacts(sweep) else ())]
    else:
        names = dict.fromkeys(["peak_C", *(name for row in rows for name in row["quantities"])])
        yield from ((name, "quantities", name) for name in names)
        headings = ["failure.region", "failure.kind", "failure.time_s"]
    for heading in headings:
        part, name = heading.split(".")
        if part not in ("envelope", "range", "bar") or any(part in row for row in rows):
            yield heading, part, name


def _cell(value: Any) -> Any:
    return value if value is None or type(value) in (int, float) else written(value)


def _banner(sweep: Sweep, peaks: list[float]) -> Banner:
    counts, total = sweep.decided_counts, len(sweep.rows)
    good = "solved" if counts.get("solved") else "safe"
    among = "of all cases" if len(peaks) == total else f"of the {len(peaks)} cases with a peak"
    ends = (("Lowest", min), ("Highest", max)) if peaks else ()
    numbers = [(f"{label} {peak_name(sweep)}", celsius(end(peaks)), among) for label, end in ends]
    numbers += [("Largest mean span", span(e), e.key) for e in sweep.ranking[:1] if e.groups]
    tone = LOOKS[worst(counts)].tone
    return Banner(f"{counts[good]} of {total} {good}", finding(sweep), tone, numbers)


def _peaks(sweep: Sweep) -> Figure:
    caption = f"{sweep._model.words.peak.capitalize()} against each input. A mark is a case."
    if len(sweep.ranking) > _MOST_PANELS:
        caption += f" The first {_MOST_PANELS} inputs of the ranking are shown."
    charts = [sweep._against(effect.key) for effect in sweep.ranking[:_MOST_PANELS]]
    return Figure(
        "peaks", caption, partial(side_by_side, charts), 0.5 + 2.2 * ceil(len(charts) / 2)
    )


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
        f"Inputs are ranked by {measure(sweep)}. It depends on the values chosen: a wider range "
        "ranks higher. Cases with an error, or in which a body fails, are left out, which narrows "
        "the spans. An input that never changes alone is not ranked."
    ]
    if ranked := sum(effect.groups > 0 for effect in sweep.ranking):
        caption = (
            "The mean span. Whiskers run from the least to the greatest, over the other inputs."
        )
        blocks.append(Figure.of("ranking", caption, sweep._ranked(), 0.9 + 0.3 * ranked))
    rows = [(effect.key, span(effect), str(effect.groups)) for effect in sweep.ranking]
    return [*blocks, Tabular(("Input", "Mean span", "Groups of cases"), rows, "lrr")]


def _cases(sweep: Sweep) -> list[Content]:
    header, *rows = cells(sweep, _MOST_ROWS)
    # Keys may break after a dot, so that many columns fit on the page.
    header = [name.replace(".", ".\N{ZERO WIDTH SPACE}") for name in header]
    caption = f"{FILES[0]} holds every case, with all its results."
    if len(sweep.rows) > _MOST_ROWS:
        caption = f"The first {_MOST_ROWS} cases. {caption}"
    if any(AS_GIVEN in row for row in rows):
        caption += f" '{AS_GIVEN}' is the value under Inputs."
    errors = [f"Case {n}: {row.error}" for n, row in enumerate(sweep.rows, start=1) if row.error]
    heading = "Errors" if len(errors) <= _MOST_ERRORS else f"The first {_MOST_ERRORS} errors"
    align = f"r{'l' * (len(header) - 3)}rl"
    return [Tabular(header, rows, align, caption), Notes(errors[:_MOST_ERRORS], heading)]
