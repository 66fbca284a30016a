"""From rows of cells to named columns: titles, the header, the units row and the data."""

import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from fem.errors import InputError
from fem.io.tables.numerals import is_gap, is_number
from fem.io.tables.stamps import has_clock, has_date
from fem.io.tables.units import known_unit, split_header

MAX_ROWS = 5_000_000
MAX_COLUMNS = 2_000
SAMPLE_ROWS = 200  # the header is sought among these

Row = tuple[int, list[str]]  # its number in the file, and its cells


class Columns(NamedTuple):
    headers: list[str]  # empty where there is none
    units: list[str]  # of the units row
    cells: list[str]  # one string a column and one line a cell, far smaller than lists of cells
    row_numbers: Sequence[int]
    titles: list[Row]  # the rows above the data, apart from the header and the units row
    header_row: int  # 0 where there is none
    skipped: dict[str, int]  # rows below the header that are no data, by kind


class Head(NamedTuple):
    headers: list[str]
    units: list[str]
    first_data: int  # an index of the sample
    numeric: list[int]


def is_value(cell: str) -> bool:
    if len(cell) > 100 or not re.search(r"\d", cell):
        return False
    return is_number(cell) or has_clock(cell) or has_date(cell)


def is_comment(text: str) -> bool:
    return text.lstrip().startswith(("#", "//", "%")) and not is_gap(text)


def find_head(sample: list[list[str]]) -> Head | None:
    """The header of a table's first rows, or None if they hold no values."""
    rows = {index: row for index, row in enumerate(sample) if not is_comment(row[0])}
    tail = islice((row for row in reversed(rows.values()) if any(map(is_value, row))), 5)
    places = [{j for j, cell in enumerate(row) if is_value(cell)} for row in tail]
    if not places:
        return None
    usual = max(places, key=lambda each: (places.count(each), len(each)))
    numeric = sorted(usual)
    solid = next(
        index
        for index, row in rows.items()
        if len(row) > numeric[-1] and all(is_value(row[j]) for j in numeric)
    )
    above = [index for index in rows if index < solid]
    least = min(len(numeric), 2)
    wordy = [i for i in above if _words(rows[i]) >= least and not any(map(is_value, rows[i]))]
    # Channels may be named by numbers, and numpy writes its header as a comment.
    wordy = wordy or [i for i in above if _words(rows[i][:1]) and _width(rows[i]) > numeric[-1]]
    wordy = wordy or [
        i for i in range(solid) if i not in rows and _width(sample[i]) == numeric[-1] + 1
    ]
    if not wordy:
        first = next(i for i in rows if i == solid or any(map(is_value, rows[i])))
        return Head([], [], first, numeric)
    header = max(reversed(wordy), key=lambda i: min(_words(sample[i]), len(numeric)))
    earlier = [i for i in wordy if i < header and _width(sample[i]) >= _width(sample[header])]
    if earlier and _is_units(sample[header]):
        header = earlier[-1]
    names = [sample[header][0].lstrip("#/% "), *sample[header][1:]]
    if header + 1 < solid and _is_units(sample[header + 1]):
        return Head(names, [_bare(cell) for cell in sample[header + 1]], header + 2, numeric)
    return Head(names, [], header + 1, numeric)


def count_headings(row: list[str], headings: re.Pattern[str]) -> int:
    return 0 if is_comment(row[0]) else sum(bool(headings.fullmatch(cell.strip())) for cell in row)


def _known_head(sample: list[list[str]], headings: re.Pattern[str]) -> Head | None:
    """The row with the most expected headings. The rows below it need hold no number."""
    counts = [count_headings(row, headings) for row in sample]
    if not any(counts):
        return None
    header = counts.index(max(counts))
    below = sample[header + 1 :]
    numeric = sorted({0} | {j for row in below for j, cell in enumerate(row) if is_value(cell)})
    if below and all(known_unit(_bare(cell)) or not _bare(cell) for cell in below[0]):
        return Head(sample[header], [_bare(cell) for cell in below[0]], header + 2, numeric)
    return Head(sample[header], [], header + 1, numeric)


def gather(
    path: Path, rows: Iterable[Row], headings: re.Pattern[str] | None, *, delimited: bool
) -> Columns:
    """The columns of a file's rows. In `delimited` text, cells can slip into the wrong column."""
    filled = _filled(path, rows)
    sample = list(islice(filled, SAMPLE_ROWS))
    top = [cells for _, cells in sample]
    head = (_known_head(top, headings) if headings else None) or find_head(top)
    if head is None:
        raise InputError(
            f"{path}: no row of numbers found. A table is a header, then rows of numbers, "
            "with commas, semicolons or tabs between the cells."
        )
    if not head.headers:
        _refuse_lost_units(path, sample[: head.first_data])
    body = chain(sample[head.first_data :], filled)
    data = (row for row in body if not is_comment(row[1][0]))
    width = _width(head.headers) or head.numeric[-1] + 1
    if not delimited:
        width = len(sample[0][1])
    blocks: list[list[str]] = [[] for _ in range(width)]
    numbers = array("l")
    while block := list(islice(data, 500)):
        numbers.extend(number for number, _ in block)
        even = [row[1] if len(row[1]) == width else _fit(path, row, width, head) for row in block]
        for column, cells in zip(blocks, zip(*even, strict=True), strict=True):
            column.append("\n".join(cells))
    headers, units = ([*map(str.strip, each), *[""] * width] for each in head[:2])
    columns = ["\n".join(blocks.pop(0)) for _ in range(width)]
    kept = [j for j in range(width) if headers[j] or columns[j].strip()]
    if not numbers:
        raise InputError(f"{path}: there is no row below the header. Add one.")
    heading_rows = bool(head.headers) + bool(head.units)
    titles = sample[: head.first_data - heading_rows]
    return Columns(
        [headers[j] for j in kept],
        [units[j] for j in kept],
        [columns[j] for j in kept],
        numbers,
        titles,
        sample[len(titles)][0] if head.headers else 0,
        {},
    )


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


def _fit(path: Path, row: Row, width: int, head: Head) -> list[str]:
    """A row at the table's width, if it differs only by empty cells or a missing remark."""
    number, cells = row
    if _width(cells) > width:
        raise InputError(
            f"{path}: row {number}: {_width(cells)} cells, but the table has {width} columns. "
            "Name every column; if numbers hold commas, separate the cells by semicolons."
        )
    if len(cells) <= head.numeric[-1]:
        raise InputError(
            f"{path}: row {number}: only {len(cells)} of {width} cells ('{cells[0][:40]}'…). "
            "Complete the row or delete it; a remark starts with #."
        )
    return (cells + [""] * width)[:width]


def _refuse_lost_units(path: Path, titles: list[Row]) -> None:
    for number, cells in titles:
        parts = re.findall(r"\w+(?:\s*[(\[][^)\]]*[)\]])?", " ".join(cells)[:1000])
        if any(known_unit(split_header(part)[1]) for part in parts):
            raise InputError(
                f"{path}: row {number}: this states a unit, but does not line up with the "
                "columns below. Give each column one header, separated like the numbers."
            )


def _words(row: list[str]) -> int:
    return sum(not is_gap(cell) and not is_value(cell) for cell in row)


def _width(row: list[str]) -> int:
    return max((j + 1 for j, cell in enumerate(row) if cell.strip()), default=0)


def _bare(unit: str) -> str:
    return unit.strip().lstrip("#").strip("()[] -")


def _is_units(row: list[str]) -> bool:
    cells = [cell.strip() for cell in row if _bare(cell)]
    units = sum(bool(known_unit(_bare(cell))) or cell[0] in "([" for cell in cells)
    return 3 * units >= len(cells) and not any(map(is_value, cells))
