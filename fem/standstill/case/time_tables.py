"""From a case's numbers, points and files to series on one clock."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fem.errors import InputError
from fem.io.series import Series
from fem.io.tables import Profile, TableRecord, read_profile
from fem.standstill.case.keys import CurrentSection, TimeTable
from fem.standstill.case.parts import Supply

LONGEST_RUN_S = 31 * 86_400.0
SHORTEST_RUN_S = 1e-3
_DAY_S = 86_400.0


class _Quantity(NamedTuple):
    unit: str
    lowest: float
    highest: float
    columns: tuple[str, ...]


_QUANTITIES = {
    "current": _Quantity("A", 0, 1e6, ("current_A", "amperes", "I")),
    "ambient.temperature_C": _Quantity("C", -100, 200, ("air_C", "temperature_C", "ambient_C")),
    "ambient.wind_m_per_s": _Quantity("m/s", 0, 150, ("wind_m_per_s", "wind")),
    "ambient.sun_W_per_m2": _Quantity("W/m2", 0, 1e4, ("sun_W_per_m2", "sun")),
    "contact.force_N": _Quantity("N", 1e-3, 1e5, ("force_N", "force")),
    "contact.total_force_N": _Quantity("N", 1e-3, 1e5, ("total_force_N", "force_N", "force")),
    "contact.thermal_resistance_K_per_W": _Quantity("K/W", 0, 1e15, ("thermal_resistance",)),
    "contact.electrical_resistance_ohm": _Quantity("ohm", 0, 1e3, ("electrical_resistance",)),
    "contact.voltage_drop_V": _Quantity("V", 0, 100, ("voltage_drop_V", "voltage_V", "U")),
}


class FileRead(NamedTuple):
    """How a file was read, and the series taken from it, in `unit` and on the run's clock."""

    record: TableRecord
    series: Series
    unit: str


@dataclass
class SeriesReader:
    """Read the supply first: its first timestamp, if it has one, is time 0 for every table."""

    origin: str
    folder: Path
    files: dict[tuple[object, ...], Profile]
    """Files already read, which a changed case does not read again."""
    warnings: list[str] = field(default_factory=list)
    read: dict[str, FileRead] = field(default_factory=dict)
    _clock: Profile | None = None
    _duration: float = 0.0

    def supply(self, section: CurrentSection) -> Supply:
        if section.steps:
            ends = np.array([step.until_s for step in section.steps])
            if late := np.flatnonzero(np.diff(ends) <= 0).tolist():
                raise InputError(
                    f"{self.origin}: current.steps.{late[0] + 1}.until_s: {ends[late[0] + 1]:g} s "
                    f"is not after {ends[late[0]]:g} s. List the steps in order of time."
                )
            amperes = Series(np.r_[0, ends[:-1]], np.array([s.amperes for s in section.steps]))
        elif section.amperes is not None:
            amperes, ends = Series.of(section.amperes), np.array([section.duration_s])
        else:
            amperes = self._started_at_zero(self.series("current", section))
            ends = amperes.times[-1:]
            if not amperes.linear and amperes.values[-1] > 1.2 * amperes.values[:-1].max(initial=0):
                self.warnings.append(
                    f"current: the last row's {amperes.values[-1]:g} A never flows, as that row "
                    "only ends the run. Add a later row, or set interpolation = 'linear'."
                )
        if not SHORTEST_RUN_S <= ends[-1] <= LONGEST_RUN_S:
            raise InputError(
                f"{self.origin}: current: the run lasts {ends[-1]:g} s ({ends[-1] / _DAY_S:.3g} "
                "days), and the limits are 1 ms and 31 days. "
                "Check the times; a table's last row ends the run."
            )
        self._duration = float(ends[-1])
        scaled = self._checked("current", amperes.scaled(section.scale))
        return Supply(scaled, amperes, ends, section.left_fraction)

    def series(self, key: str, given: float | str | TimeTable) -> Series:
        if isinstance(given, float | int):
            return self._checked(key, Series.of(given))
        if isinstance(given, str):
            if not any(letter.isalpha() for letter in Path(given).suffix):
                raise InputError(
                    f"{self.origin}: {key}: '{given}' is neither a number nor a table's file. "
                    "Write a number with a decimal point, and without quotes or a unit."
                )
            given = TimeTable(file=given)
        linear = given.interpolation == "linear"
        if given.file and not given.points:
            return self._from_file(key, given.file, given, linear)
        if given.file or not given.points:
            raise InputError(f"{self.origin}: {key}: give either file or points.")
        times, values = np.array(given.points).T
        if late := np.flatnonzero(np.diff(times) <= 0).tolist():
            raise InputError(
                f"{self.origin}: {key}.points.{late[0] + 1}: {times[late[0] + 1]:g} s is not "
                f"after {times[late[0]]:g} s. List the points in order of time."
            )
        series = Series(times, values, linear, given.source or "")
        if given.read:
            self.read[key] = FileRead(given.read, series, _QUANTITIES[key].unit)
        return self._checked(key, series)

    def _from_file(self, key: str, file: str, table: TimeTable, linear: bool) -> Series:
        quantity, path = _QUANTITIES[key], self.folder / file.replace("\\", "/")
        identity = (key, path, table.column, table.sheet, table.decimal, table.day_first)
        if identity not in self.files:
            try:
                self.files[identity] = read_profile(
                    path,
                    quantity.unit,
                    quantity.columns,
                    column=table.column,
                    sheet=table.sheet,
                    decimal=table.decimal,
                    day_first=table.day_first,
                )
            except InputError as error:
                raise InputError(f"{self.origin}: {key}: {error}") from None
        profile = self.files[identity]
        times = profile.times + self._delay(key, profile)
        series = Series(times, profile.values, linear, profile.source)
        self.read[key] = FileRead(profile.record, series, quantity.unit)
        return self._checked(key, series, (path, profile))

    def _delay(self, key: str, profile: Profile) -> float:
        """How long after the run's start a timestamped table begins."""
        if profile.clock_s is None:
            return 0.0
        if self._clock is None or self._clock.clock_s is None:
            self._clock = profile
            if key != "current":
                self.warnings.append(f"{key}: its first timestamp was taken as the run's start.")
            return 0.0
        # Where a date is missing or can be read two ways, the table lies as near the run as it can.
        clock = self._clock
        delays = [(own - run).total_seconds() for own in profile.starts for run in clock.starts]
        delays = delays or [profile.clock_s - self._clock.clock_s + n * _DAY_S for n in (-1, 0, 1)]

        def gap(delay: float) -> float:
            return max(delay - self._duration, -delay - float(profile.times[-1]), 0)

        delay = min(delays, key=lambda delay: (gap(delay), abs(delay)))
        if gap(delay):
            self.warnings.append(
                f"{key}: its timestamps lie {gap(delay) / 3600:.3g} h outside the run, so one "
                "value holds throughout. Check the dates."
            )
        return delay

    def _started_at_zero(self, amperes: Series) -> Series:
        first = amperes.times[0]
        if first < 0:
            raise InputError(
                f"{self.origin}: current: its first time is {first:g} s. Count time from 0."
            )
        if first == 0 or len(amperes.times) == 1:
            return replace(amperes, times=amperes.times - first)
        self.warnings.append(f"current: its table begins at {first:g} s, so none flows until then.")
        before = [0, first * (1 - 1e-6)] if amperes.linear else [0]
        values = np.r_[np.zeros(len(before)), amperes.values]
        return replace(amperes, times=np.r_[before, amperes.times], values=values)

    def _checked(
        self, key: str, series: Series, file: tuple[Path, Profile] | None = None
    ) -> Series:
        unit, lowest, highest, _ = _QUANTITIES[key.replace("second_wire", "contact")]
        outside = np.flatnonzero((series.values < lowest) | (series.values > highest))
        if not outside.size:
            return series
        row, value = outside[0], series.values[outside[0]]
        place = f" at {series.times[row]:g} s" if len(series.times) > 1 else ""
        place = f" in row {file[1].row_numbers[row]} of {file[0]}" if file else place
        cause = "negative" if value < 0 <= lowest else "out of range"
        raise InputError(
            f"{self.origin}: {key}: {value:g}{place} is {cause}. "
            f"Give {lowest:g} to {highest:g} {'°C' if unit == 'C' else unit}."
        )
