"""Our figures beside the published ones."""

from dataclasses import fields
from pathlib import Path

from verification.reports.document import Banner, Chapter, Content, Marked, Notes, Passage, Tabular
from verification.reports.spreadsheets import write_csv
from verification.reports.validate import predictions
from verification.reports.validate.summary import FINDINGS, left_out, number, tally
from verification.validation import Validation
from verification.validation.rows import Claim, Listing, Topic

_SCOPE = (
    "Each of our figures was computed for this report, and no test is predicted from itself. "
    "The measured temperatures are the twenty tests in T. Bausseron's thesis (Université de "
    "Franche-Comté, 2014): one copper wire, at 30 and 60 N, under assumed conditions. Agreement "
    "with a published calculation is not agreement with a measurement."
)
_IN_FULL = ("Figure", "Printed", "Ours")
_HEADER = ("Source", "Figure", "Reference", "Ours", "Unit", "Difference", "Finding")


def chapter(study: Validation) -> Chapter:
    counts = [
        (topic.title, *(str([row.agrees for row in topic.rows].count(k)) for k in FINDINGS))
        for topic in study.topics
    ]
    banner = Banner("Compared", tally(study), "caution" if study.counts["disagree"] else "neutral")
    overview = Tabular(("Topic", "Agree", "Differ", "Not recomputed"), counts, "lrrr")
    sections = [Passage("Findings", [banner, _SCOPE, overview]), *map(_section, study.topics)]
    if assumed := _assumed(study):
        sections.append(Passage("Assumed inputs", assumed))
    return Chapter(
        "Validation", "Against measured tests, published figures, and another code's", sections
    )


def write_table(study: Validation, path: Path) -> None:
    rows = [(topic.title, row) for topic in study.topics for row in topic.rows]
    columns = {key.name: [getattr(row, key.name) for _, row in rows] for key in fields(Claim)}
    write_csv(path, {"topic": [title for title, _ in rows], **columns})


def _section(topic: Topic) -> Passage:
    blocks: list[Content] = [topic.method]
    if topic.predictions:
        blocks += [Notes(left_out(topic)), predictions.figure(topic.predictions)]
        return Passage(topic.title, [*blocks, *map(_listing, topic.tables)])
    # A listing of the same figures only lends the one table its digits.
    in_full = next((each for each in topic.tables if each.header == _IN_FULL), None)
    tables = [each for each in topic.tables if each is not in_full]
    if topic.rows:
        digits = (
            [row[1:] for row in in_full.rows]
            if in_full
            else [(r.published, r.ours) for r in topic.rows]
        )
        rows = [_cells(row, *pair) for row, pair in zip(topic.rows, digits, strict=True)]
        blocks.append(Tabular(_HEADER, rows, "llrrlrl", f"Criterion: {topic.criterion}"))
    names: dict[str, list[str]] = {}
    for row in topic.rows:
        if row.explanation:
            names.setdefault(row.explanation, []).append(row.name)
    remarks = [
        why if len(rows) == len(topic.rows) else f"{'; '.join(rows)}. {why}"
        for why, rows in names.items()
    ]
    return Passage(topic.title, [*blocks, Notes(remarks), *map(_listing, tables)])


def _cells(row: Claim, *values: float | str | None) -> tuple[str | Marked, ...]:
    difference = "–" if row.difference_percent is None else f"{row.difference_percent:+.1f}\u00a0%"
    finding = Marked("", FINDINGS[False]) if row.agrees is False else FINDINGS[row.agrees]
    figures = (number(value).replace("-", "−") for value in (*values, difference))
    published, ours, difference = figures
    return row.source, row.name, published, ours, row.unit, difference, finding


def _listing(table: Listing) -> Tabular:
    rows = [[number(cell) for cell in row] for row in table.rows]
    return Tabular(table.header, rows, "l" + "r" * (len(table.header) - 1), table.caption)


def _assumed(study: Validation) -> list[Content]:
    """Each assumption once, under the topics that rest on it."""
    titles: dict[str, list[str]] = {}
    for topic in study.topics:
        for assumption in topic.assumed:
            titles.setdefault(assumption, []).append(topic.title)
    groups: dict[str, list[str]] = {}
    for assumption, users in titles.items():
        groups.setdefault("; ".join(users), []).append(assumption)
    return [block for users, lines in groups.items() for block in (f"{users}:", Notes(lines))]
