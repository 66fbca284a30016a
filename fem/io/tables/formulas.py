"""Formulas that a program wrote into an xlsx workbook, and that nothing has calculated."""

import re
import zipfile
from collections import defaultdict
from html import unescape
from pathlib import Path

_FORMULA = re.compile(
    rb'<c r="([A-Z]+)(\d+)"[^>]*><f[^>]*?(?:/>|>[^<]*</f>)(?:<v>([^<]*)</v>)?',
)


def uncalculated(path: Path, sheet: str) -> dict[int, list[int]]:
    """Their columns from 0, by row from 1.

    Such a program asks for a calculation on loading, and stores 0 or nothing for every result.
    """
    if not zipfile.is_zipfile(path):
        return {}
    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return {}
        book = archive.read("xl/workbook.xml").decode()
        if not re.search(r'fullCalcOnLoad="(1|true)"', book):
            return {}
        link = _tag(book, "name", sheet).get("id", "")
        target = _tag(archive.read("xl/_rels/workbook.xml.rels").decode(), "Id", link)["Target"]
        cells = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    formulas = _FORMULA.findall(cells) if b"<f" in cells else []
    calculated = {letters for letters, _, value in formulas if value not in (b"", b"0")}
    found = defaultdict(list)
    for letters, row, _ in formulas:
        if letters not in calculated:
            column = sum((letter - 64) * 26**i for i, letter in enumerate(letters[::-1]))
            found[int(row)].append(column - 1)
    return found


def _tag(xml: str, attribute: str, value: str) -> dict[str, str]:
    """The attributes of the first tag that has this one."""
    for tag in re.findall(r"<[^<>]+>", xml):
        attributes = {name: unescape(text) for name, text in re.findall(r'(\w+)="([^"]*)"', tag)}
        if attributes.get(attribute) == value:
            return attributes
    return {}
