"""A synthetic week of one-second readings from 24 sensors, from the file to K and U."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from fem.atp import assess, load_test
from fem.errors import silenced
from verification.bench.measure import Measure, best_time, peak_memory_MB

WEEK_S, BLOCK_S, SENSORS_A_SIDE = 7 * 86400, 3600, 12
TEST = """format = 1
method = "heating"

[body]
shape = "box"
inside = { length_m = 13.4, width_m = 2.5, height_m = 2.6 }
outside = { length_m = 13.6, width_m = 2.6, height_m = 2.85 }

[log]
file = "week.csv"
power = "Q"
inside = "Ti*"
outside = "Te*"

[instruments]
power_class_percent = 1
temperature_tolerance_K = 0.1
"""


def write_week(path: Path, *, stamped: bool) -> None:
    """Written an hour at a time, so that making the log does not set the peak of memory."""
    random = np.random.default_rng(0)
    sensors = [f"{side}{j + 1}" for side in ("Ti", "Te") for j in range(SENSORS_A_SIDE)]
    readings = ",".join(["%.1f"] + ["%.2f"] * len(sensors)) + "\n"
    with path.open("w", encoding="utf-8") as file:
        file.write(",".join(["Time"] * stamped + ["Q", *sensors]) + "\n")
        for start in range(0, WEEK_S, BLOCK_S):
            seconds = np.arange(start, start + BLOCK_S)
            cycle = np.sin(2 * np.pi * seconds / 1800)  # a thermostat's
            warm_up = 25 * np.exp(-seconds / 10_800) * stamped
            means = np.column_stack([32.5 - warm_up + 0.05 * np.roll(cycle, 120), 7.5 + cycle / 20])
            scatter = random.normal(0, 0.05, (BLOCK_S, len(sensors)))
            temperatures = np.repeat(means, SENSORS_A_SIDE, axis=1) + scatter
            power = 1400 + 15 * cycle + random.normal(0, 5, BLOCK_S)
            lines = [readings % tuple(row) for row in np.c_[power, temperatures].tolist()]
            if stamped:
                stamps = (np.datetime64("2026-02-02T08:00:00") + seconds).astype(str)
                lines = [f"{stamp},{line}" for stamp, line in zip(stamps, lines, strict=True)]
            file.writelines(lines)


def _seconds(*, stamped: bool) -> float:
    with TemporaryDirectory() as folder, silenced():
        test = Path(folder) / "test.toml"
        test.write_text(TEST, encoding="utf-8")
        write_week(test.with_name("week.csv"), stamped=stamped)
        return best_time(lambda: assess(load_test(test)), repeats=1)


def measure() -> Iterator[Measure]:
    label = "A week with timestamps and a warm-up"
    yield Measure("week_s", label, _seconds(stamped=True), "s", at_most=30)
    label = "The whole week, without timestamps"
    yield Measure("whole_week_s", label, _seconds(stamped=False), "s", at_most=30)
    yield Measure("memory_MB", "Peak memory of both", peak_memory_MB(), "MB", at_most=1000)
