"""A test station's log: the power, and the temperatures inside and outside the body."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
from pydantic import model_validator

from fem.arrays import Array
from fem.errors import InputError, silenced, suggestion
from fem.io.documents import Finite, Section
from fem.io.tables import Table, read_table

# No test chamber reaches these, whereas loggers write -999 or 9999 for an open circuit.
COLDEST_C, HOTTEST_C = -90.0, 150.0


class LogSection(Section):
    file: str
    power: str
    inside: str | list[str]
    outside: str | list[str]
    time: str | None = None
    window_h: list[Finite] | None = None
    exclude: str | list[str] | None = None
    sheet: str | None = None
    decimal: str | None = None
    day_first: bool | None = None

    @model_validator(mode="after")
    def _window_is_a_span(self) -> Self:
        window = self.window_h
        if window is not None and (len(window) != 2 or window[0] >= window[1]):
            raise ValueError("window_h is a start and a later end, in hours. Write it as [8, 20].")
        return self


@dataclass(frozen=True, eq=False)
class Log:
    times_s: Array | None
    power_W: Array
    inside_C: Array
    """Rows × sensors, as is `outside_C`."""
    outside_C: Array
    inside_names: tuple[str, ...]
    outside_names: tuple[str, ...]
    source: str
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.power_W)

    def cut(self, rows: slice) -> "Log":
        return replace(
            self,
            times_s=None if self.times_s is None else self.times_s[rows],
            power_W=self.power_W[rows],
            inside_C=self.inside_C[rows],
            outside_C=self.outside_C[rows],
        )


def read_log(section: LogSection, folder: Path, origin: str) -> Log:
    """The log that `section` names, relative to `folder`. Faults in keys start with `origin`."""
    path = folder / section.file
    with silenced() as notes:
        table = read_table(
            path, sheet=section.sheet, decimal=section.decimal, day_first=section.day_first
        )
    if len(table) < 2:
        held = "a single row" if len(table) else "no row"
        raise InputError(f"{path}: {held} of readings has no scatter. Give at least two rows.")

    key = f"{origin}: log"
    time = table.time_column() if section.time is None else _one(table, section.time, f"{key}.time")
    clocks = [*table.time_columns(), *([time] if time else [])]
    power = _one(table, section.power, f"{key}.power", clocks)
    inside = _columns(table, section.inside, f"{key}.inside", clocks)
    outside = _columns(table, section.outside, f"{key}.outside", clocks)
    excluded = _columns(table, section.exclude or [], f"{key}.exclude", clocks)
    if stray := [name for name in excluded if name not in inside + outside]:
        raise InputError(f"{key}.exclude: '{stray[0]}' is on neither side. Take it off the list.")
    if unused := [name for name in table.names if name not in (power, *clocks, *inside, *outside)]:
        notes.append(f"Columns of {path.name} that are not used: {', '.join(unused)}.")
    if excluded:
        notes.append(f"Sensors left out by log.exclude: {', '.join(excluded)}.")
    inside, outside = (
        [name for name in side if name not in excluded] for side in (inside, outside)
    )
    _check_sides(key, power, inside, outside)
    if time is None and section.window_h is not None:
        raise InputError(
            f"{key}.window_h: {path.name} has no column of times. "
            "Name one in log.time, or remove the window."
        )
    return Log(
        None if time is None else table.times(time),
        table.numbers(power, "W"),
        _temperatures(table, inside),
        _temperatures(table, outside),
        tuple(inside),
        tuple(outside),
        str(path),
        tuple(notes),
    )


def _columns(table: Table, patterns: str | list[str], key: str, clocks: list[str]) -> list[str]:
    """The columns that fit, apart from the times: Ti* also fits Time, and Te* fits Temps."""
    found = []
    for pattern in [patterns] if isinstance(patterns, str) else patterns:
        fitting = [pattern] if pattern in table.names else table.match(pattern)
        if not (fitting := [name for name in fitting if name not in clocks]):
            choices = [name for name in table.names if name not in clocks]
            raise InputError(
                f"{key}: '{pattern}' matches no column of {table.path.name}. "
                f"{suggestion(pattern, choices)}"
            )
        found += fitting
    return list(dict.fromkeys(found))


def _one(table: Table, pattern: str, key: str, clocks: list[str] | None = None) -> str:
    first, *others = _columns(table, pattern, key, clocks or [])
    if others:
        raise InputError(f"{key}: '{pattern}' matches '{first}' and '{others[0]}'. Name one.")
    return first


def _check_sides(key: str, power: str, inside: list[str], outside: list[str]) -> None:
    if both := [name for name in inside if name in outside]:
        raise InputError(
            f"{key}.inside and log.outside both match {', '.join(both)}. "
            "A sensor is on one side: narrow the patterns, or list the names."
        )
    for side, names in (("inside", inside), ("outside", outside)):
        if not names:
            raise InputError(f"{key}.{side}: no sensor is left. Keep at least one.")
        if power in names:
            raise InputError(f"{key}.{side}: matches '{power}', which is the power. Narrow it.")


def _temperatures(table: Table, names: list[str]) -> Array:
    readings = np.empty((len(table), len(names)))
    for j, name in enumerate(names):
        readings[:, j] = values = table.numbers(name, "C", gaps=True)
        dead = np.flatnonzero(~((values >= COLDEST_C) & (values <= HOTTEST_C)))
        if dead.size:
            cell = table.texts(name)[dead[0]][:60]
            shown = f"'{cell}'" if cell else "an empty cell"
            raise InputError(
                f"{table.path}: row {table.row_numbers[dead[0]]}, column '{name}': {shown} is no "
                f"temperature from {COLDEST_C:g} to {HOTTEST_C:g} °C. The sensor looks dead in "
                f"{dead.size} of {len(table)} rows. Add it to log.exclude, delete those rows, "
                "or state its unit if that is not °C."
            )
    return readings
