"""The treaty's rules on how a test is made, beside those of the steady state."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fem.atp.conditions import HOUR, Condition, Criterion
from fem.atp.keys import AtpFile, Chamber
from fem.atp.record import Record
from fem.atp.steadiness import SteadyPart

POINTS, POINTS_IN_COMPARTMENT = 12, 4
READINGS_AN_HOUR = 4
METER_PERCENT = 0.5
_JITTER = 0.05  # of a logger's interval, by which a reading may be late


@dataclass(frozen=True)
class Ruling:
    """A rule that has no figure to hold against a limit."""

    name: str
    paragraph: str
    status: Literal["met", "missed", "not checked", "does not apply"]
    reason: str


Finding = Condition | Ruling


def procedure(test: Record, part: SteadyPart | None) -> Iterator[Finding]:
    """Every rule is accounted for, whether or not the test says enough to check it."""
    yield from _sensors(test)
    yield from _timing(test, part)
    yield from _power(test.file)
    yield from _chamber(test.file)


def _held(
    name: str, paragraph: str, value: float, limit: float, unit: str = "", at_least: bool = False
) -> Condition:
    return Criterion(name, np.array([value]), limit, unit, at_least, paragraph=paragraph).at(0)


def _sensors(test: Record) -> Iterator[Finding]:
    unknown = "the file does not say where they are"
    yield Ruling("Sensors 10 cm from the walls", "1.3, 1.4", "not checked", unknown)
    if (log := test.log) is None:
        for name, paragraph in (
            ("Count of the sensors", "1.3, 1.4"),
            ("Spread of the sensors", "2.2" if test.file.body.is_tank else "2.1.2, 2.1.7"),
            ("Mean wall temperature", "2.1.4"),
        ):
            yield Ruling(name, paragraph, "not checked", "there is no log")
        return
    for side, names, paragraph in (
        ("Inside", log.inside_names, "2.2" if log.compartments else "1.3"),
        ("Outside", log.outside_names, "1.4"),
    ):
        yield _held(f"{side} sensors", paragraph, len(names), POINTS, at_least=True)
    if len(log.compartments) > 1:
        for each in log.compartments:
            name, count = f"Sensors in compartment {each.name}", len(each.columns)
            yield _held(name, "2.2", count, POINTS_IN_COMPARTMENT, at_least=True)


def _timing(test: Record, part: SteadyPart | None) -> Iterator[Finding]:
    name, log = "Readings in the sparsest hour", test.log
    if log is None or log.times_s is None or part is None or part.steady_s is None:
        why = "there is no log with times"
        yield Ruling("Steady temperatures and power", "1.7", "not checked", why)
        yield Ruling(name, "2.1.8", "not checked", why)
        return
    start, end = part.steady_s
    times = log.times_s
    hour = HOUR + _JITTER * min(float(np.median(np.diff(times))), HOUR / READINGS_AN_HOUR)
    # The sparsest hour begins with the period, or just after a reading.
    starts = np.append(times[(times >= start) & (times <= end - HOUR)], start)
    counts = times.searchsorted(starts + hour, "right") - times.searchsorted(starts, "right")
    yield _held(name, "2.1.8", counts.min(), READINGS_AN_HOUR, at_least=True)


def _power(file: AtpFile) -> Iterator[Finding]:
    meter, cable = "Accuracy of the power meter", "Cable's loss subtracted"
    if file.method == "cooling":
        yield Ruling(meter, "2.1.3", "not checked", "its limit is for electrical heating")
        return
    if file.instruments:
        yield _held(meter, "2.1.3", file.instruments.power_class_percent, METER_PERCENT, "%")
    else:
        yield Ruling(meter, "2.1.3", "not checked", "no [instruments]")
    if file.cable:
        yield Ruling(cable, "2.1.6", "met", "from [cable]")
    else:
        yield Ruling(cable, "2.1.6", "not checked", "no [cable]")


def _chamber(file: AtpFile) -> Iterator[Finding]:
    chamber = file.chamber or Chamber()
    rules = [
        ("air_speed_m_per_s", "Air speed in the chamber, 1 to 2 m/s", "2.1.5", 1, 2, "m/s"),
        ("air_changes_per_h", "Changes of the inside air, 40 to 70 an hour", "2.1.2", 40, 70, ""),
    ]
    if file.method == "heating":
        rules.append(("heater_W_per_cm2", "Heaters' surface load", "2.1.3", 0, 1, "W/cm²"))
    for key, name, paragraph, least, most, unit in rules:
        if (value := getattr(chamber, key)) is None:
            yield Ruling(name, paragraph, "not checked", f"no chamber.{key}")
        elif least and value < (least + most) / 2:
            yield _held(name, paragraph, value, least, unit, at_least=True)
        else:
            yield _held(name, paragraph, value, most, unit)
