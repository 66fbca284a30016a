"""The rows of a CSV or other text table."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

from fem.errors import InputError, warn_of
from fem.io.tables.body import Row
from fem.io.tables.header import count_headings, find_head, is_comment, is_value
from fem.io.tables.layout import MAX_ROWS, SAMPLE_ROWS, Columns, gather, too_large
from fem.io.tables.numerals import is_number
from fem.io.text import read_text

MAX_LINE = 100_000

_NONE = "\0"  # the separator of a single column: no text holds it
_END = "\0\0"  # a last line, which an unclosed quote would swallow
_SPACED_CELL = re.compile(r'"([^"]*)"|((?:^[#%] *)?[^ \t]+(?: +[(\[][^)\]]{0,30}[)\]])?)')


def read_delimited(
    path: Path, headings: re.Pattern[str] | None, header_row: int | None
) -> tuple[Columns, str]:
    """A text table's columns, and its separator."""
    text = read_text(path)
    if "ÿ" in text:  # a DOS code page's no-break space, with no letters to tell the page by
        text = re.sub(r"(?<=\d)ÿ(?=\d{3})", "\u00a0", text)
    if text.count("\n") > MAX_ROWS:
        raise too_large(path)
    declared = re.match(r'(?i)\s*"?sep=(.)"?[;, \t]*\n', text)
    separator = (
        declared[1]
        if declared and declared[1] in ",;|\t "
        else _separator(path, text, headings, header_row)
    )
    rows = _rows(path, _lines(path, text), separator)
    if declared:
        rows = islice(rows, declared[0].count("\n"), None)
    columns = gather(path, rows, headings, header_row, delimited=True)
    if text[-1].isalnum() or text[-1] in ".,":
        _check_last_row(path, columns, text.count("\n") + 1)
    return columns, separator


def _lines(path: Path, text: str) -> Iterator[str]:
    """The lines, a block at a time so that a long log is not held twice."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + MAX_LINE) + 1 or len(text)
        lines = text[start:end].removesuffix("\n").split("\n")
        if len(lines[-1]) > MAX_LINE:
            raise InputError(f"{path}: a line is past the limit of {MAX_LINE:,} characters.")
        yield from lines
        start = end


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [quoted or bare for quoted, bare in _SPACED_CELL.findall(line.strip())] or [""]
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True)) or [""]


def _separator(
    path: Path, text: str, headings: re.Pattern[str] | None, header_row: int | None
) -> str:
    from_header = islice(_lines(path, text), (header_row or 1) - 1, None)
    lines = list(islice(filter(str.strip, from_header), SAMPLE_ROWS))
    if headings and lines:
        counts = {
            each: max(count_headings(_split(line, each)[:50], headings) for line in lines)
            for each in f"{_NONE};|,\t "
        }
        if any(counts.values()):
            return max(counts, key=counts.__getitem__)
    numbered = [line for line in lines if re.search(r"\d", line)]
    tail = [line for line in numbered if not is_comment(line[:9]) or line[1:2].isdigit()][-5:]

    def fit(separator: str) -> float:
        """The share of values among the cells, if most lines split and hold a value."""
        if header_row and not any(separator in line for line in lines[:1]):
            return 0
        rows = [_split(line, separator)[:50] for line in tail if separator in line.strip(" ")]
        shares = [sum(map(is_value, row)) / len(row) for row in rows if len(row) > 1]
        return max(shares) if shares and 2 * sum(map(bool, shares)) >= len(tail) else 0

    def headed(separator: str) -> bool:
        head = find_head([_split(line, separator)[:50] for line in lines])
        return bool(head and len(head.headers) > head.numeric[-1])

    for separator in ";|\t":
        if fit(separator) and not (separator == "\t" and ",\t" in tail[-1]):
            return separator
    # Commas and spaces also stand inside numbers, so the header has its say.
    fitting = sorted(filter(fit, ", "), key=fit, reverse=True)
    if all(is_value(line.strip('"')) for line in tail) or len(fitting) > 1:
        return next(filter(headed, [*fitting, _NONE]), [*fitting, _NONE][0])
    return [*fitting, _NONE][0]


def _rows(path: Path, lines: Iterator[str], separator: str) -> Iterator[Row]:
    if separator == " ":
        yield from enumerate((_split(line, " ") for line in lines), 1)
        return
    ended = (f"{line}\n" for line in chain(lines, [_END]))
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number:
                if re.search(rf"\0|\n\d[^\n]*{re.escape(separator)}", "".join(cells)):
                    raise csv.Error
                cells = [cell.replace("\n", " ") for cell in cells]
            if cells != [_END]:
                yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(f'{path}: row {number}: a quote (") is not closed. Close it.') from None


def _check_last_row(path: Path, columns: Columns, last_line: int) -> None:
    """A file that stops without a line end may have been cut inside its last number."""
    ending = next((column for column in columns.cells[::-1] if not column.endswith("\n")), "")
    *before, last = (cell.strip() for cell in ending.rsplit("\n", 21)[-21:])
    if columns.row_numbers[-1] != last_line or not before or not all(map(is_number, before)):
        return
    decimals = [len(re.sub(r"^[^.,]*[.,]?", "", cell)) for cell in (*before, last)]
    message = (
        f"{path}: row {last_line}: the file stops at '{last}', which looks cut short. "
        "Delete the row, or end it with a line break if it is whole."
    )
    if len(before) >= 10 and len(set(decimals[:-1])) == 1 and decimals[-1] < decimals[0]:
        raise InputError(message)
    if last != "0" and len(last) < len(before[-1]):
        warn_of([message])
