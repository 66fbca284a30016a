"""The rows of a sheet of an xls, xlsx or ods workbook."""

import re
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from fem.errors import InputError, suggestion
from fem.inputs.tables.layout import SAMPLE_ROWS, Columns, Row, gather, is_value
from fem.inputs.tables.numerals import EXACT

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_CELLS = 30_000_000


def read_workbook(path: Path, sheet: str | None) -> Columns:
    from python_calamine import CalamineWorkbook

    try:
        _check_size(path)
        with path.open("rb") as file:  # by content, since the suffix may be wrong
            book = CalamineWorkbook.from_filelike(file)
        return gather(path, _rows(_choose(path, book, sheet)), delimited=False)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # calamine's panics are not Exceptions
        raise InputError(
            f"{path}: this workbook is damaged or has a password ({error}). "
            "Save it again as xlsx or CSV."
        ) from None


def _check_size(path: Path) -> None:
    """Calamine holds a sheet as a full rectangle, so one far cell could fill the memory."""
    import zipfile

    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{path}: unpacks past the limit of {MAX_UNPACKED_BYTES / 1e9:g} GB. "
                "Save the sheet as CSV."
            )
        for name in (name for name in archive.namelist() if "worksheets/" in name):
            with archive.open(name) as part:
                corner = re.search(rb'dimension ref="\w+:([A-Z]+)(\d+)"', part.read(4096))
            if not corner:
                continue
            width = sum((letter - 64) * 26**i for i, letter in enumerate(corner[1][::-1]))
            if width * int(corner[2]) > MAX_CELLS:
                raise InputError(
                    f"{path}: a sheet reaches cell {(corner[1] + corner[2]).decode()}, past the "
                    f"limit of {MAX_CELLS:,} cells. Delete the far rows and columns."
                )


def _choose(path: Path, book: Any, wanted: str | None) -> Any:
    """The sheet asked for, or else the only one that holds a table."""
    names = book.sheet_names
    if wanted is not None:
        for name in names:
            if name.strip().casefold() == wanted.strip().casefold():
                return book.get_sheet_by_name(name)
        raise InputError(f"{path}: there is no sheet '{wanted}'. {suggestion(wanted, names)}")
    tables = [name for name in names if len(names) == 1 or _has_table(book.get_sheet_by_name(name))]
    if len(tables) > 1:
        raise InputError(f"{path}: several sheets hold numbers. Set sheet: {', '.join(tables)}.")
    return book.get_sheet_by_name((tables or names)[0])


def _has_table(sheet: Any) -> bool:
    rows = islice(_rows(sheet), SAMPLE_ROWS)
    return sum(sum(map(is_value, cells)) > 1 for _, cells in rows) > 1


def _rows(sheet: Any) -> Iterator[Row]:
    if sheet.start is not None:
        yield from enumerate(([_text(cell) for cell in row] for row in sheet.iter_rows()), 1)


def _text(cell: Any) -> str:
    if type(cell) in (float, int):
        return f"{EXACT}{cell}".removesuffix(".0")
    if isinstance(cell, date) and cell.year == 1900:  # a clock time that has passed 24:00
        cell = datetime.fromisoformat(cell.isoformat()) - datetime(1899, 12, 31)
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(cell).strip().replace("\n", " ")
