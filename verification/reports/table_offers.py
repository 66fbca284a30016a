"""The lines that give a table to a case. A column is chosen only if it says what it is."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from fem.io.tables.names import subject_named
from fem.io.tables.units import kind_of, known_unit
from verification.reports.toml_text import toml_key, toml_value

# Where a case takes each kind of quantity, and in what unit.
SECTIONS = {
    "current": ("current", "A"),
    "temperature": ("ambient.temperature_C", "C"),
    "speed": ("ambient.wind_m_per_s", "m/s"),
    "heat flux": ("ambient.sun_W_per_m2", "W/m2"),
    "force": ("contact.force_N", "N"),
}


class Candidate(NamedTuple):
    """A column of numbers. `tag` is a recorder's second name for it."""

    name: str
    tag: str
    unit: str

    def is_named_as(self, kind: str) -> bool:
        named = kind in (subject_named(self.name), subject_named(self.tag))
        # A shunt's millivolts are named as a current, but need a gain to be one.
        return named and (not self.unit or kind_of(self.unit) == kind)

    def is_known_by_its_unit(self) -> bool:
        """Amperes say that it is a current, whereas °C do not say that it is the air."""
        may_be_a_phase = len(self.unit) == 1 and re.search(rf"[\s_]{self.unit}\b", self.name)
        return kind_of(self.unit) in ("current", "force") and not may_be_a_phase


def case_lines(file: str, columns: Sequence[Candidate], keys: Mapping[str, Any]) -> list[str]:
    """A section for each quantity that a case takes. Where the choice is open, it is a comment."""
    sections = [list(_section(kind, file, columns, keys)) for kind in SECTIONS]
    if columns and not any(sections):
        sections = [list(_section_of_unknowns(file, columns, keys))]
    return [line for section in sections if section for line in ("", *section)][1:]


def _section(
    kind: str, file: str, columns: Sequence[Candidate], keys: Mapping[str, Any]
) -> Iterator[str]:
    named = [each for each in columns if each.is_named_as(kind)]
    candidates = named or [each for each in columns if kind_of(each.unit) == kind]
    if not candidates:
        return
    (section, unit), first = SECTIONS[kind], candidates[0]
    lines = [f"[{section}]", *_keys(file, candidates, keys)]
    if len(candidates) == 1 and (named or first.is_known_by_its_unit()):
        yield from lines
    else:
        yield "# Choose one column, if any is right, and take the # off its lines."
        yield from (f"# {line}" for line in lines)
    if not first.unit:
        yield f'# unit = "{unit}"  # the file states none: check it'


def _section_of_unknowns(
    file: str, columns: Sequence[Candidate], keys: Mapping[str, Any]
) -> Iterator[str]:
    if powers := [each for each in columns if _is_a_power(each.unit)]:
        yield "# If this is the train's load, take the # off these lines."
        yield from (f"# {line}" for line in ("[current]", *_keys(file, powers, keys)))
        yield "# line_V = …  # the line's lowest voltage"
        if any(each.unit == "MW" for each in powers):
            yield from ('# unit = "kW"', "# gain = 1000  # from MW")
        return
    yield "# No column says what it is. Choose one, and take the # off its lines."
    yield "# [current]  # or another key, such as [ambient.temperature_C]"
    unstated = [each for each in columns if not each.unit]
    yield from (f"# {line}" for line in _keys(file, unstated or columns, keys))
    if "unit" not in keys:
        yield '# unit = "A"  # the file states none that a case takes'


def _is_a_power(unit: str) -> bool:
    known = known_unit(unit)
    return unit == "MW" or bool(known and known.quantity == "power")


def _keys(file: str, columns: Sequence[Candidate], keys: Mapping[str, Any]) -> Iterator[str]:
    yield f"file = {toml_value(file)}"
    for each in columns:
        yield f"column = {toml_value(each.name)}" + (
            f"  # {toml_value(each.tag)}" if each.tag else ""
        )
    yield from (f"{toml_key(key)} = {toml_value(value)}" for key, value in keys.items())
