"""The outline that the reports of `railtherm contact` share."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from fem.contact.inputs import Provenance
from fem.standstill.simulator import versions
from verification.reports.document import Block, Chapter, Notes, Section, Table


def outline(
    title: str, record: Provenance, findings: Sequence[str], blocks: Sequence[Block], method: str
) -> Chapter:
    warnings = [Notes(record.warnings, "Warnings")] if record.warnings else []
    sections = [
        Section("Findings", [Notes(findings), *warnings, *blocks]),
        Section("Method", [method]),
        Section("Inputs", [Table(("Key", "Value"), list(_rows(record.settings)), "ll")]),
    ]
    return Chapter(title, record.origin, sections, versions())


def _rows(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from _rows(value, f"{prefix}{key}.")
        elif value != []:
            yield prefix + key, str(value)
