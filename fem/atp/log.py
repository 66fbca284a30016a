"""A test station's log: the power, and the temperatures inside and outside the body."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from fem.arrays import Array, Indices
from fem.atp.particulars import Text
from fem.errors import InputError, silenced, suggestion
from fem.io.documents import Finite, Positive, Section
from fem.io.tables import Readings, Table, TableKeys, bridge, read_table
from fem.io.taken import Taken, Trace, columns_named, decimal_mark

# No test chamber reaches these, whereas loggers write -999 or 9999 for an open circuit.
COLDEST_C, HOTTEST_C = -90.0, 150.0
_METER_OFFSET_W = 20.0


class LogSection(TableKeys):
    file: str
    power: str
    inside: str | list[str]
    outside: str | list[str]
    window_h: list[Finite] | None = None
    exclude: str | list[str] | None = None

    @field_validator("decimal", mode="before")
    @classmethod
    def _in_words(cls, given: object) -> object:
        return decimal_mark(given)

    @model_validator(mode="after")
    def _window_is_a_span(self) -> Self:
        window = self.window_h
        if window is not None and (len(window) != 2 or window[0] >= window[1]):
            raise ValueError("window_h is a start and a later end, in hours. Write it as [8, 20].")
        return self


class CompartmentSection(Section):
    name: Text
    sensors: str | list[str]
    inside_surface_m2: Annotated[Positive, Field(le=1e7)]


@dataclass(frozen=True)
class Compartment:
    """Of a tank: its `columns` of the inside's readings, and its `share` of the inside surface."""

    name: str
    columns: tuple[int, ...]
    share: float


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
    taken: Taken | None = None
    sha256: str = ""
    compartments: tuple[Compartment, ...] = ()
    """A tank has at least one, and any other body none."""

    @property
    def inside_weights(self) -> Array | None:
        """Each sensor's part in the mean, so that a compartment counts by its surface."""
        if not self.compartments:
            return None
        weights = np.zeros(len(self.inside_names))
        for each in self.compartments:
            weights[list(each.columns)] = each.share / len(each.columns)
        return weights

    @property
    def means_C(self) -> dict[str, Array]:
        """Of each row, by side."""
        inside = np.average(self.inside_C, axis=1, weights=self.inside_weights)
        return {"inside": inside, "outside": self.outside_C.mean(axis=1)}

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


def read_log(
    section: LogSection, folder: Path, origin: str, tank: Sequence[CompartmentSection] | None = None
) -> Log:
    """The log that `section` names, relative to `folder`. Faults in keys start with `origin`.

    `tank` holds a tank's compartments, and is empty if it is undivided.
    """
    path = folder / section.file
    with silenced() as notes:
        table = read_table(path, section)
    if len(table) < 2:
        held = "a single row" if len(table) else "no row"
        raise InputError(f"{path}: {held} of readings has no scatter. Give at least two rows.")

    key = f"{origin}: log"
    if isinstance(section.time, str):
        time = _one(table, section.time, f"{key}.time")
        table = (
            table
            if time == section.time
            else table.with_keys(section.model_copy(update={"time": time}))
        )
    axis = table.time_axis() if section.time or table.time_columns() else None
    clocks = [*table.time_columns(), *(axis.columns if axis else ())]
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
    if axis is None and section.window_h is not None:
        raise InputError(
            f"{key}.window_h: {path.name} has no column of times. "
            "Name one in log.time, or remove the window."
        )
    sensors = [table.readings(name, "C", COLDEST_C, HOTTEST_C) for name in inside + outside]
    columns = [_power(table, power), *sensors]
    counts: Counter[str] = Counter()
    times = None if axis is None else axis.seconds
    kept, values = _without_gaps(columns, times, section, notes, counts)
    x = table.row_numbers[kept].astype(float) if times is None else times[kept]
    traces = tuple(
        Trace(each.name, "C" if j else "W", x, values[:, j]) for j, each in enumerate(columns)
    )
    power_W, inside_C, outside_C = np.split(values, [1, 1 + len(inside)], axis=1)
    return Log(
        None if times is None else x,
        power_W[:, 0],
        inside_C,
        outside_C,
        tuple(inside),
        tuple(outside),
        str(path),
        tuple(notes),
        Taken(table.record(counts), traces, times is not None),
        sha256(path.read_bytes()).hexdigest(),
        () if tank is None else _compartments(table, tank, inside, excluded, origin, clocks),
    )


def _compartments(
    table: Table,
    given: Sequence[CompartmentSection],
    inside: list[str],
    excluded: list[str],
    origin: str,
    clocks: list[str],
) -> tuple[Compartment, ...]:
    if not given:
        return (Compartment("", tuple(range(len(inside))), 1.0),)
    found, whole = [], sum(each.inside_surface_m2 for each in given)
    for index, each in enumerate(given):
        key = f"{origin}: body.compartments[{index}].sensors"
        names = [n for n in _columns(table, each.sensors, key, clocks) if n not in excluded]
        if stray := [name for name in names if name not in inside]:
            raise InputError(f"{key}: '{stray[0]}' is not among log.inside. Narrow the pattern.")
        if not names:
            raise InputError(f"{key}: no sensor is left. Keep at least one.")
        columns = tuple(map(inside.index, names))
        found.append(Compartment(each.name, columns, each.inside_surface_m2 / whole))
    for j, name in enumerate(inside):
        if (count := sum(j in each.columns for each in found)) != 1:
            raise InputError(
                f"{origin}: body.compartments: the sensor '{name}' is in {count} of them. "
                "Put each inside sensor in exactly one."
            )
    return tuple(found)


def _columns(table: Table, patterns: str | list[str], key: str, clocks: list[str]) -> list[str]:
    """The columns that fit, apart from the times: Ti* also fits Time, and Te* fits Temps."""
    found = []
    for pattern in [patterns] if isinstance(patterns, str) else patterns:
        fitting = columns_named(table, pattern)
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


def _power(table: Table, name: str) -> Readings:
    """Heaters give no heat back, so a reading far below zero among positive ones is no reading."""
    readings = table.readings(name, "W")
    if 0 < np.count_nonzero(readings.values < -_METER_OFFSET_W) < np.sum(readings.values > 0):
        return table.readings(name, "W", -_METER_OFFSET_W)
    return readings


def _without_gaps(
    columns: list[Readings],
    times: Array | None,
    section: LogSection,
    notes: list[str],
    counts: Counter[str],
) -> tuple[Indices, Array]:
    """The rows to keep, and their values by column.

    A class rests on them, so a gap that may bear on it is bridged only once `missing` is set.
    """
    rows, window = columns[0].row_numbers, section.window_h
    span = (3600 * window[0], 3600 * window[1]) if window else None
    values, lost = np.column_stack([each.values for each in columns]), []
    for j, column in enumerate(columns):
        gaps = np.flatnonzero(np.isnan(column.values))
        lost.append(gaps)
        if span and times is not None:
            gaps = gaps[(times[gaps] >= span[0]) & (times[gaps] <= span[1])]
        if not gaps.size:
            continue
        dead = f"The sensor looks dead in {len(lost[j])} of {len(rows)} rows"
        exclude = ", or add it to log.exclude" if j else ""
        if section.missing is None or len(lost[j]) == len(rows):
            raise InputError(
                f"{column.describe(int(gaps[0]))}. {dead}. To have short gaps bridged, list the "
                f"marker in log.missing. Or else check log.unit, keep log.window_h clear of the "
                f"gaps{exclude}."
            )
        if times is None:
            notes.append(f"{column.describe(int(gaps[0]))}. {dead}, which are left out.")
            continue
        whole = bridge(times, column, span)
        values[np.isin(rows, whole.row_numbers), j] = whole.values
        counts["gaps bridged"] += whole.bridged
        notes += filter(None, [whole.warning])
    kept = np.flatnonzero(~np.isnan(values).any(axis=1))
    if len(kept) < 2:
        raise InputError(f"{columns[0].path}: under two rows have every reading. Check log.unit.")
    counts["rows with a gap left out"] = len(rows) - len(kept)
    return kept, values[kept]
