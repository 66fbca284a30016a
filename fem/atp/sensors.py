"""Sensors that are dead, stuck or far from the others. They are named, and never dropped."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fem.arrays import Array
from fem.atp.log import Log

FEWEST_STUCK_ROWS = 20  # a sound sensor of coarse resolution can repeat itself over fewer


@dataclass(frozen=True)
class SensorFinding:
    sensor: str
    side: str
    kind: Literal["dead", "stuck", "outlying"]
    evidence: str

    def __str__(self) -> str:
        return (
            f"The {self.side} sensor {self.sensor} looks {self.kind}: {self.evidence}. "
            "It still counts in K; to leave it out, add it to log.exclude."
        )


def examine(log: Log, rows: slice, outlier_K: float, stuck_K: float) -> tuple[SensorFinding, ...]:
    """What is wrong over the `rows` that K uses. The rest of the log helps to show sticking."""
    return (
        *_side("inside", log.inside_names, log.inside_C, rows, outlier_K, stuck_K),
        *_side("outside", log.outside_names, log.outside_C, rows, outlier_K, stuck_K),
    )


def _side(
    side: str, names: tuple[str, ...], whole: Array, rows: slice, outlier_K: float, stuck_K: float
) -> Iterator[SensorFinding]:
    used = whole[rows]
    median = np.median(used, axis=1)
    moving = np.count_nonzero(np.ptp(used, axis=0))
    for j, name in enumerate(names):
        departure = used[:, j] - median
        worst = departure[np.abs(departure).argmax()]
        far = np.count_nonzero(np.abs(departure) > outlier_K + 1e-9)
        apart = f"up to {abs(worst):.2f} K {'above' if worst > 0 else 'below'} its side's median"
        run = _last_run(whole[: rows.stop, j])
        still = f"it reads {used[-1, j]:g} °C for {run} rows on end"
        frozen = run >= len(used)
        if frozen and moving and far == len(used):
            lived = np.ptp(whole[:, j]) > 0
            yield SensorFinding(name, side, "stuck" if lived else "dead", f"{still}, {apart}")
            continue
        if len(names) > 1 and run >= min(len(used), FEWEST_STUCK_ROWS):
            others = np.delete(whole[rows.stop - run : rows.stop], j, axis=1)
            moved = np.ptp(np.median(others, axis=1))
            alone = frozen and run >= FEWEST_STUCK_ROWS and moving > len(names) / 2
            if moved > stuck_K or alone:
                how = f"move by {moved:.2f} K" if moved > stuck_K else "vary"
                yield SensorFinding(name, side, "stuck", f"{still}, while the others {how}")
                continue
        if far:
            count = f"past {outlier_K:g} K in {far} of {len(used)} rows"
            yield SensorFinding(name, side, "outlying", f"it is {apart}, and {count}")


def _last_run(readings: Array) -> int:
    """How many readings at the end are equal."""
    differs = readings[::-1] != readings[-1]
    return int(differs.argmax()) if differs.any() else len(readings)
