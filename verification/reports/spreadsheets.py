"""Tables as CSV and xlsx, in which a user's text never becomes a formula."""

import csv
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

Columns = Mapping[str, Iterable[Any]]
"""Cells by heading: numbers, text, or None for an empty cell."""

SHEET_ROWS = 1_048_575  # Excel's limit, less the heading
_FORMULA_STARTS = ("=", "+", "-", "@")


def write_csv(path: Path, columns: Columns) -> None:
    with path.open("w", newline="", encoding="utf-8", errors="replace") as file:
        writer = csv.writer(file)
        writer.writerow(map(_inert, columns))
        rows = _rows(columns)
        writer.writerows(rows if _all_floats(columns) else (map(_inert, row) for row in rows))


def write_xlsx(path: Path, sheets: Mapping[str, Columns]) -> None:
    """A table too long for one sheet carries on in `NAME 2`, and so on."""
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    book = Workbook(path, {"constant_memory": True})
    bold = book.add_format({"bold": True})
    for name, columns in sheets.items():
        rows, page = _rows(columns), 1
        while (chunk := list(islice(rows, SHEET_ROWS))) or page == 1:
            sheet = book.add_worksheet(name if page == 1 else f"{name} {page}")
            sheet.freeze_panes(1, 0)
            for j, heading in enumerate(columns):
                sheet.set_column(j, j, max(12, len(heading) + 3))
                sheet.write_string(0, j, heading, bold)
            write = sheet.write_number if _all_floats(columns) else sheet.write
            for i, row in enumerate(chunk, start=1):
                for j, cell in enumerate(row):
                    (sheet.write_string if isinstance(cell, str) else write)(i, j, cell)
            page += 1
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None  # the OSError inside


def _all_floats(columns: Columns) -> bool:
    """Then no cell needs a look of its own, which a long history would feel."""
    return all(isinstance(c, np.ndarray) and c.dtype.kind == "f" for c in columns.values())


def _rows(columns: Columns) -> Iterator[tuple[Any, ...]]:
    cells = (c.tolist() if isinstance(c, np.ndarray) else c for c in columns.values())
    return zip(*cells, strict=True)


def _inert(cell: Any) -> Any:
    """A leading apostrophe makes a spreadsheet read the rest as text."""
    risky = isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS)
    return f"'{cell}" if risky else cell
