"""From rows of cells to named columns: titles, the header, the units row and the data."""

import re
from array import array
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from fem.errors import InputError
from fem.io.tables.body import Row, Sieve
from fem.io.tables.header import Head, find_head, known_head, told_head, width
from fem.io.tables.units import known_unit, split_header

MAX_ROWS = 5_000_000
MAX_COLUMNS = 2_000
SAMPLE_ROWS = 200  # the header is sought among these


class Columns(NamedTuple):
    headers: list[str]  # empty where there is none
    units: list[str]  # of the units row
    cells: list[str]  # one string a column and one line a cell, far smaller than lists of cells
    row_numbers: Sequence[int]
    titles: list[Row]  # the rows above the data, apart from the header and the units row
    header_row: int  # 0 where there is none
    skipped: dict[str, int]  # rows below the header that are no data, by kind
    footers: Sequence[Row] = ()  # rows of text among or below the data, which may name a unit


def gather(
    path: Path,
    rows: Iterable[Row],
    headings: re.Pattern[str] | None,
    header_row: int | None,
    *,
    delimited: bool,
) -> Columns:
    """The columns of a file's rows. In `delimited` text, cells can slip into the wrong column."""
    filled = _filled(path, rows)
    sample, told = _sample(path, filled, header_row)
    top = [cells for _, cells in sample]
    known = known_head(top, headings, told) if headings and header_row != 0 else None
    head = known or (find_head(top) if header_row is None else told_head(top, told))
    if head is None or not top:
        raise InputError(
            f"{path}: no row of numbers found. A table is a header, then rows of numbers, "
            "with commas, semicolons or tabs between the cells. After a long preamble, set "
            "header_row."
        )
    if not head.headers:
        _refuse_lost_units(path, sample[: head.first_data])
    sieve = Sieve(path, head, sample, worded=bool(known))
    data = sieve.data(chain(sample[head.first_data :], filled))
    count = width(head.headers) or head.numeric[-1] + 1
    if not delimited:
        count = len(sample[0][1])
    blocks: list[list[str]] = [[] for _ in range(count)]
    numbers = array("l")
    while block := list(islice(data, 500)):
        numbers.extend(number for number, _ in block)
        even = [row[1] if len(row[1]) == count else _fit(path, row, count, head) for row in block]
        for column, cells in zip(blocks, zip(*even, strict=True), strict=True):
            column.append("\n".join(cells))
    headers, units = ([*map(str.strip, each), *[""] * count] for each in head[:2])
    columns = ["\n".join(blocks.pop(0)) for _ in range(count)]
    kept = [j for j in range(count) if headers[j] or columns[j].strip()]
    if not numbers:
        raise InputError(f"{path}: there is no row below the header. Add one.")
    return Columns(
        [headers[j] for j in kept],
        [units[j] for j in kept],
        [columns[j] for j in kept],
        numbers,
        [row for index, row in enumerate(sample[: head.first_data]) if index not in head.own_rows],
        sample[head.own_rows[0]][0] if head.own_rows else 0,
        dict(sieve.skipped),
        list(sieve.footers.values()),
    )


def _sample(
    path: Path, rows: Iterator[Row], header_row: int | None
) -> tuple[list[Row], int | None]:
    """The first rows, and the index among them of the header that the user named."""
    if not header_row:
        return list(islice(rows, SAMPLE_ROWS)), None
    above: deque[Row] = deque(maxlen=SAMPLE_ROWS)
    for row in rows:
        if row[0] == header_row:
            return [*above, row, *islice(rows, SAMPLE_ROWS)], len(above)
        above.append(row)
    raise InputError(f"{path}: header_row: row {header_row} is empty, or past the file's end.")


def _filled(path: Path, rows: Iterable[Row]) -> Iterator[Row]:
    for number, cells in rows:
        if number > MAX_ROWS or len(cells) > MAX_COLUMNS:
            raise too_large(path)
        if any(map(str.strip, cells)):
            yield number, cells


def too_large(path: Path) -> InputError:
    return InputError(
        f"{path}: past the limit of {MAX_ROWS:,} rows or {MAX_COLUMNS:,} columns. "
        "Keep only the part that is needed."
    )


def _fit(path: Path, row: Row, count: int, head: Head) -> list[str]:
    """A row at the table's width, if it differs only by empty cells or a missing remark."""
    number, cells = row
    if width(cells) > count:
        raise InputError(
            f"{path}: row {number}: {width(cells)} cells, but the table has {count} columns. "
            "Check header_row; if numbers hold commas, separate the cells by semicolons."
        )
    if len(cells) <= head.numeric[-1]:
        raise InputError(
            f"{path}: row {number}: only {len(cells)} of {count} cells ('{cells[0][:40]}'…). "
            "Complete the row or delete it; a remark starts with #."
        )
    return (cells + [""] * count)[:count]


def _refuse_lost_units(path: Path, titles: list[Row]) -> None:
    for number, cells in titles:
        parts = re.findall(r"\w+(?:\s*[(\[][^)\]]*[)\]])?", " ".join(cells)[:1000])
        if any(known_unit(split_header(part)[1]) for part in parts):
            raise InputError(
                f"{path}: row {number}: this states a unit, but does not line up with the "
                "columns below. Set header_row, or give each column one header."
            )
