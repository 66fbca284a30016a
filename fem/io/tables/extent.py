"""A workbook's size, found before it is loaded.

Calamine holds a sheet as a full rectangle, so one far cell could fill the memory.
"""

import re
import struct
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO
from xml.parsers.expat import ParserCreate

from fem.errors import InputError
from fem.io.text import read_bytes

MAX_UNPACKED_BYTES = 1_000_000_000
MAX_CELLS = 30_000_000

Extent = tuple[int, int]  # rows and columns

_XLS_SHEET_START = re.compile(rb"\x09\x08\x10\x00\x00\x06\x10\x00")
_XLS_DIMENSIONS = (0x200, 14)  # a record's type and length
_XLS_RECORDS_SOUGHT = 1000
_ODS_CELLS = ("table:table-cell", "table:covered-table-cell")


def check_size(path: Path) -> None:
    with path.open("rb") as file:
        zipped = file.read(2) == b"PK"
    for rows, columns in _zipped(path) if zipped else _xls(read_bytes(path)):
        if rows * columns > MAX_CELLS:
            raise InputError(
                f"{path}: a sheet reaches row {rows:,} and column {columns:,}, past the limit of "
                f"{MAX_CELLS:,} cells. Delete the far rows and columns."
            )


def _zipped(path: Path) -> Iterator[Extent]:
    with zipfile.ZipFile(path) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{path}: unpacks past the limit of {MAX_UNPACKED_BYTES / 1e9:g} GB. "
                "Save the sheet as CSV."
            )
        for name in archive.namelist():
            if "worksheets/" in name or name == "content.xml":
                with archive.open(name) as part:
                    yield from _ods(part) if name == "content.xml" else _xlsx(part)


def _xlsx(part: IO[bytes]) -> Iterator[Extent]:
    if corner := re.search(rb'dimension ref="\w+:([A-Z]+)(\d+)"', part.read(4096)):
        letters = enumerate(corner[1][::-1])
        yield int(corner[2]), sum((letter - 64) * 26**i for i, letter in letters)


def _xls(data: bytes) -> Iterator[Extent]:
    for sheet in _XLS_SHEET_START.finditer(data):
        place = sheet.start()
        for _ in range(_XLS_RECORDS_SOUGHT):
            if place + 16 > len(data):
                break
            kind, length, _, rows, _, columns = struct.unpack_from("<HHIIHH", data, place)
            if (kind, length) == _XLS_DIMENSIONS:
                yield rows, columns
                break
            place += 4 + length


def _ods(part: IO[bytes]) -> Iterator[Extent]:
    """The reach of the filled cells so far. A few bytes can repeat a cell or a row at will."""
    row = column = rows = columns = 0

    def start(tag: str, given: dict[str, str]) -> None:
        nonlocal row, column, rows, columns
        if tag == "table:table":
            row = 0
        elif tag == "table:table-row":
            row, column = row + int(given.get("table:number-rows-repeated", 1)), 0
        elif tag in _ODS_CELLS:
            column += int(given.get("table:number-columns-repeated", 1))
            if any(key.startswith("office:") or key == "table:formula" for key in given):
                rows, columns = max(rows, row), max(columns, column)

    parser = ParserCreate()
    parser.StartElementHandler = start
    while block := part.read(1 << 20):
        parser.Parse(block)
        yield rows, columns
