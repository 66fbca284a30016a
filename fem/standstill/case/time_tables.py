"""From a case's numbers, points and files to series on one clock."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fem.errors import InputError
from fem.io.series import Series
from fem.io.tables import Limits, Profile, TableKeys, TableRecord, bridge, placed, read_profile
from fem.io.tables.column_units import NONE_STATED, shown_unit
from fem.io.tables.gaps import Fill, doubt_of_air, without_air_jumps
from fem.io.tables.timing import REPEATED
from fem.io.tables.units import known_unit
from fem.standstill.case.keys import CurrentSection, CurrentStep, TimeTable
from fem.standstill.case.parts import Supply

LONGEST_RUN_S = 31 * 86_400.0
SHORTEST_RUN_S = 1e-3
_DAY_S = 86_400.0
# A gap of three rows is bridged, but always one of the first length and never one past the second.
_WEATHER_GAP_S = (600.0, 3 * 3600.0)
_OTHER_GAP_S = (5.0, 120.0)
_LEAST_LIKELY_A = 2.0  # a current that stays below it may be in kA
_ZERO_SHARE = 0.01  # of the largest reading


class _Quantity(NamedTuple):
    unit: str
    lowest: float
    highest: float
    columns: tuple[str, ...]
    fill: Fill = "higher"
    """The neighbour that bridges a gap: the one that heats the wire more."""
    zero_offset: float = 0.0
    markers: tuple[float, ...] = ()
    other_unit: str = ""
    """A unit that is as common as ours in files that state none."""


_AIR = ("air_C", "temperature_C", "ambient_C", "Dry-bulb", "temperature_2m", "TT_TU")
_AIR_MARKERS = (99.9, 99.99, -99, -88.8, -88.88, -77.7, -77.77)
_WIND = ("wind_m_per_s", "wind", "Wspd")
_WIND_MARKERS = (99, 99.9, 99.99, 999)
_SUN = ("sun_W_per_m2", "sun", "GHI", "shortwave_radiation")
_QUANTITIES = {
    "current": _Quantity("A", 0, 1e6, ("current_A", "amperes", "I"), zero_offset=0.5),
    "wire.tension_kN": _Quantity("kN", 1e-6, 1e3, ("tension_kN", "tension")),
    "ambient.temperature_C": _Quantity("C", -100, 200, _AIR, markers=_AIR_MARKERS, other_unit="F"),
    "ambient.wind_m_per_s": _Quantity("m/s", 0, 150, _WIND, "lower", 0.5, _WIND_MARKERS, "km/h"),
    "ambient.sun_W_per_m2": _Quantity("W/m2", 0, 1e4, _SUN, "higher", 30, (6999, 7999, 9999)),
    "contact.force_N": _Quantity("N", 1e-3, 1e5, ("force_N", "force"), "lower"),
    "contact.total_force_N": _Quantity(
        "N", 1e-3, 1e5, ("total_force_N", "force_N", "force"), "lower"
    ),
    "contact.thermal_resistance_K_per_W": _Quantity("K/W", 0, 1e15, ("thermal_resistance",)),
    "contact.electrical_resistance_ohm": _Quantity("ohm", 0, 1e3, ("electrical_resistance",)),
    "contact.voltage_drop_V": _Quantity("V", 0, 100, ("voltage_drop_V", "voltage_V", "U")),
}


_POWER = _Quantity("kW", 0, 1e6, ("power_kW", "power", "P"), zero_offset=0.5)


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
    _quantities: Mapping[str, _Quantity] = field(default_factory=lambda: _QUANTITIES)

    def supply(self, section: CurrentSection) -> Supply:
        if section.steps:
            ends = np.array([step.until_s for step in section.steps])
            if late := np.flatnonzero(np.diff(ends) <= 0).tolist():
                raise InputError(
                    f"{self.origin}: current.steps.{late[0] + 1}.until_s: {ends[late[0] + 1]:g} s "
                    f"is not after {ends[late[0]]:g} s. List the steps in order of time."
                )
            loads = [_amperes(step, section) for step in section.steps]
            amperes = Series(np.r_[0, ends[:-1]], np.array(loads))
        elif section.duration_s is not None:
            amperes, ends = Series.of(_amperes(section, section)), np.array([section.duration_s])
        else:
            amperes = self._started_at_zero(self._table_of_current(section))
            ends = amperes.times[-1:]
            self._doubt_small_current(section.scale)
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
        scaled = self._checked("current", amperes.scaled(section.scale))
        return Supply(scaled, amperes, ends, section.left_fraction, written=amperes)

    def lasts(self, duration: float) -> None:
        """Say how long the run is, before any table but the current's is read."""
        self._duration = duration

    def _table_of_current(self, section: CurrentSection) -> Series:
        is_power = section.table_is_of_power
        self._quantities = _QUANTITIES | ({"current": _POWER} if is_power else {})
        if is_power and section.file and not section.gain:
            self._check_unit_of_power(section)
        load = self.series("current", section)
        self._quantities = _QUANTITIES
        if section.points and section.unit:  # the table reader has not seen them
            unit = known_unit(section.unit) if isinstance(section.unit, str) else None
            if unit is None or unit.quantity not in ("current", "power"):
                raise InputError(
                    f"{self.origin}: current.unit: points have one unit of current or of power, "
                    'such as "A" or "kW".'
                )
            load = load.scaled(unit.scale / 1e3 if is_power else unit.scale)
        return load.scaled(section.amperes_per_kW) if is_power else load

    def _check_unit_of_power(self, section: CurrentSection) -> None:
        """A slip between W, kW and MW is a thousandfold, so the key may not overrule the file."""
        alone = replace(self, warnings=[], read={}, _clock=None)
        alone.series("current", section.model_copy(update={"unit": None}))
        *_, stated = alone.read["current"].record.units.values()
        if NONE_STATED in stated and not section.unit:
            raise InputError(
                f'{self.origin}: current.unit: the file states none. Give "kW" or "W".'
            )
        given = known_unit(section.unit) if isinstance(section.unit, str) else None
        if given and NONE_STATED not in stated and given != known_unit(stated):
            raise InputError(
                f"{self.origin}: current.unit: is '{section.unit}', but the file says {stated}. "
                "Remove it, or correct the file."
            )

    def _doubt_small_current(self, scale: float) -> None:
        if not (read := self.read.get("current")):
            return
        peak = float(read.series.values.max())
        if _states_no_unit(read.record) and 0 < peak * max(scale, 1) < _LEAST_LIKELY_A:
            self.warnings.append(
                f"current: {read.record.file} states no unit, and was taken as {peak:g} A at "
                'most. If it is in kA, set unit = "kA"; if not, set unit = "A".'
            )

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
            self.read[key] = FileRead(given.read, series, self._quantities[key].unit)
        return self._checked(key, series)

    def _from_file(self, key: str, file: str, table: TimeTable, linear: bool) -> Series:
        quantity, path = self._quantities[key], self.folder / file.replace("\\", "/")
        identity = (key, path, table.model_dump_json(include={"column", *TableKeys.model_fields}))
        share = _ZERO_SHARE if quantity.zero_offset else 0
        limits = Limits(*quantity[1:3], quantity.zero_offset, share, quantity.markers)
        try:
            if identity not in self.files:
                self.files[identity] = read_profile(
                    path,
                    quantity.unit,
                    quantity.columns,
                    table,
                    limits=limits,
                    column=table.column,
                    is_the_run=key == "current",
                )
            return self._taken(key, self.files[identity], linear)
        except InputError as error:
            raise InputError(f"{self.origin}: {key}: {error}") from None

    def _taken(self, key: str, profile: Profile, linear: bool) -> Series:
        """A file's readings on the run's clock, with their gaps bridged."""
        quantity, weather = self._quantities[key], key.startswith("ambient")
        axis, step = profile.axis, profile.axis.usual_step_s
        times, readings = placed(axis, profile.readings, self._delay(key, profile), linear=linear)
        if not weather:
            _refuse_impossible(profile)
        stamped = axis.clock_s is not None
        logged_air = stamped and quantity.unit == "C"  # a typed list of steps may jump as it likes
        if logged_air:
            readings = without_air_jumps(times, readings)
        whole = bridge(
            times,
            readings,
            None if key == "current" else (0, self._duration),
            longest_s=float(np.clip(4.01 * step, *(_WEATHER_GAP_S if weather else _OTHER_GAP_S))),
            fill=quantity.fill,
            linear=linear or key == "current",
        )
        series = Series(whole.times, whole.values, linear, profile.source)
        counts = whole.counts
        doubts = [*profile.doubts, whole.warning, _doubt_of_repeated_time(profile, linear)]
        if logged_air and (odd := doubt_of_air(whole, (0, self._duration))):
            doubts.append(f"{profile.record.file}: {odd}")
        if quantity.other_unit and _states_no_unit(profile.record):
            doubts.append(
                f"{profile.record.file} states no unit, so {shown_unit(quantity.unit)} was taken. "
                f'Set unit to "{quantity.unit}", or to another, such as "{quantity.other_unit}".'
            )
        if key != "current":
            held, doubt = _uncovered(series, self._duration, step, stamped)
            counts["seconds of the run beyond the table"] = round(held)
            doubts.append(doubt)
        self.warnings += [f"{key}: {doubt}" for doubt in doubts if doubt]
        mended = profile.record.mended | {what: count for what, count in counts.items() if count}
        record = profile.record.model_copy(update={"mended": mended})
        self.read[key] = FileRead(record, series, quantity.unit)
        return series

    def _delay(self, key: str, profile: Profile) -> float:
        """How long after the run's start a timestamped table begins."""
        if profile.axis.clock_s is None:
            return 0.0
        if self._clock is None:
            self._clock = profile
            if key != "current":
                self.warnings.append(f"{key}: its first timestamp was taken as the run's start.")
            return 0.0
        zoneless = [each for each in (profile, self._clock) if each.axis.utc_offsets is None]
        if len(zoneless) == 1:
            self.warnings.append(
                f"{key}: {zoneless[0].record.file} states no zone, so it was taken to keep the "
                "other table's clock. Set its timezone."
            )
        return profile.axis.delay_after(self._clock.axis, self._duration)

    def _started_at_zero(self, amperes: Series) -> Series:
        if amperes.times[0] < 0:
            amperes = self._without_idle_start(amperes)
        first = amperes.times[0]
        if first == 0 or len(amperes.times) == 1:
            return replace(amperes, times=amperes.times - first)
        self.warnings.append(f"current: its table begins at {first:g} s, so none flows until then.")
        before = [0, first * (1 - 1e-6)] if amperes.linear else [0]
        values = np.r_[np.zeros(len(before)), amperes.values]
        return replace(amperes, times=np.r_[before, amperes.times], values=values)

    def _without_idle_start(self, amperes: Series) -> Series:
        """A scope's record from its trigger on, if no current flows before it."""
        first, early = amperes.times[0], amperes.times < 0
        at_zero = amperes.after(np.zeros(1))
        if amperes.values[early].any() or early.all() or (amperes.linear and at_zero.any()):
            raise InputError(
                f"{self.origin}: current: its first time is {first:g} s, and current flows before "
                f"0. Count time from 0: for a file, add {-first:.12g} to time_shift_s."
            )
        later = amperes.times > 0
        times, values = np.r_[0, amperes.times[later]], np.r_[at_zero, amperes.values[later]]
        return replace(amperes, times=times, values=values)

    def _checked(self, key: str, series: Series) -> Series:
        unit, lowest, highest = self._quantities[key.replace("second_wire", "contact")][:3]
        outside = np.flatnonzero((series.values < lowest) | (series.values > highest))
        if not outside.size:
            return series
        row, value = outside[0], series.values[outside[0]]
        place = f" at {series.times[row]:g} s" if len(series.times) > 1 else ""
        cause = "negative" if value < 0 <= lowest else "out of range"
        raise InputError(
            f"{self.origin}: {key}: {value:g}{place} is {cause}. "
            f"Give {lowest:g} to {highest:g} {'°C' if unit == 'C' else unit}."
        )


def _amperes(load: CurrentStep | CurrentSection, section: CurrentSection) -> float:
    if load.power_kW is None:
        return load.amperes or 0.0
    return load.power_kW * section.amperes_per_kW


def _refuse_impossible(profile: Profile) -> None:
    """A reversed current heats as much as any, so it must not be bridged as a gap."""
    for index, cause in profile.readings.causes.items():
        if " is outside " in cause:
            sign = ", being negative" if cause.startswith("'-") else ""
            raise InputError(
                f"{profile.readings.describe(index)}{sign}. Set missing if it marks a gap, or "
                "else unit or gain."
            )


def _states_no_unit(record: TableRecord) -> bool:
    return any(NONE_STATED in unit for unit in record.units.values())


def _doubt_of_repeated_time(profile: Profile, linear: bool) -> str:
    """A warning of a row that was read, but whose value takes no effect."""
    if profile.record.mended.get(REPEATED) and not linear:
        brief = np.flatnonzero(np.diff(profile.times)[1:] < 1.001e-3) + 1
        for index in brief[profile.values[brief] != profile.values[brief - 1]][:1]:
            return (
                f"{profile.record.file}: row {profile.readings.row_numbers[index]} has the time of "
                "the next row, so its value holds for no time. Set interpolation, or check time."
            )
    return ""


def _uncovered(series: Series, duration: float, step: float, stamped: bool) -> tuple[float, str]:
    """The seconds of the run that lie beyond a table's ends, and a warning of what is held."""
    first, last = float(series.times[0]), float(series.times[-1])
    if (apart := max(first - duration, -last)) > (0 if first > 0 or series.linear else step):
        return duration, (
            f"its times lie {apart / 3600:.3g} h outside the run, so one value holds throughout. "
            "Check the dates, and time_format, day_first and timezone."
        )
    early, late = np.clip([first, duration - last], 0, duration).tolist()
    # In a typed list of steps, the last is meant to last like the others.
    grace = 1.0 if stamped or series.linear else max(step, 1.0) if step else duration
    if early > 1 or late > grace:
        return early + late, (
            f"its table covers {first:g} to {last:g} s of a run of {duration:g} s, so its end "
            "values hold for the rest."
        )
    holes = np.diff(series.times) * (series.times[1:] > 0) * (series.times[:-1] < duration)
    if stamped and (hole := holes.max(initial=0)) > max(4 * step, _WEATHER_GAP_S[1]):
        return early + late, f"its table has no row for {hole / 3600:.3g} h, during the run."
    return early + late, ""
