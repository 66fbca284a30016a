"""The steady part of a log: found after the warm-up or given by the user, and then checked."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fem.arrays import Array
from fem.atp.conditions import (
    HOUR,
    Condition,
    Criterion,
    SteadinessSection,
    Windows,
    conditions_of_rows,
    unmet,
)
from fem.atp.log import Log, LogSection
from fem.errors import InputError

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


__all__ = ["Condition", "SteadinessSection", "SteadyPart", "steady_part"]


@dataclass(frozen=True, eq=False)
class SteadyPart:
    log: Log
    """The rows that K uses."""
    window_s: tuple[float, float] | None
    """The times of the first and the last of them."""
    steady_s: tuple[float, float] | None
    """The steady period, which ends with those rows."""
    checked: bool
    conditions: tuple[Condition, ...]
    sensor_findings: tuple[SensorFinding, ...]
    warnings: tuple[str, ...]
    """Failed conditions and sensor findings in words. Those of reading stay in `log.warnings`."""


def steady_part(
    log: Log, section: LogSection, settings: SteadinessSection | None, method: str
) -> SteadyPart:
    """The rows for K by inside "heating" or "cooling", and how steady they are."""
    limits, times = settings or SteadinessSection(), log.times_s
    if times is None:
        findings = examine(log, slice(0, len(log)), limits.outlier_K, limits.stuck_K)
        note = f"Steadiness was not checked: the log has no times, so K uses all {len(log)} rows."
        levels = conditions_of_rows(log, method, limits)
        said = (note, *unmet(levels), *map(str, findings))
        return SteadyPart(log, None, None, False, levels, findings, said)

    windows = Windows(log, times, *_candidates(log, times, section, limits), limits)
    groups = [list(windows.coverage()), list(windows.constancy()), list(windows.levels(method))]
    best = _best(windows.difference_K(method), *groups)
    rows = slice(int(windows.used.first[best]), int(windows.used.last[best]) + 1)
    start, end = float(windows.starts_s[best]), float(windows.ends_s[best])
    period = f"{start / HOUR:.2f} to {end / HOUR:.2f} h"
    if rows.stop - rows.start < 2:
        raise InputError(
            f"{log.source}: the steady period, {period}, leaves K a single row or none. Check the "
            "unit of the times, move log.window_h, or lengthen steadiness.calculation_h."
        )
    conditions = tuple(each.at(best) for group in groups for each in group)
    findings = examine(log, rows, limits.outlier_K, limits.stuck_K)
    notes = unmet(conditions)
    if notes and section.window_h is None:
        notes.insert(0, f"No window meets every condition. K comes from the best one, {period}.")
    return SteadyPart(
        log.cut(rows),
        (float(times[rows.start]), float(times[rows.stop - 1])),
        (start, end),
        True,
        conditions,
        findings,
        (*notes, *map(str, findings)),
    )


def _candidates(
    log: Log, times: Array, section: LogSection, limits: SteadinessSection
) -> tuple[Array, Array]:
    """The starts and ends of the steady periods to choose from."""
    if section.window_h is None:
        ends = times[times >= min(times[0] + limits.steady_h * HOUR, times[-1])]
        return np.maximum(ends - limits.steady_h * HOUR, times[0]), ends
    start, end = (hours * HOUR for hours in section.window_h)
    slack = 0.005 * HOUR  # the message below rounds the log's ends by this much
    if start < times[0] - slack or end > times[-1] + slack:
        raise InputError(
            f"{log.source}: log.window_h, {start / HOUR:g} to {end / HOUR:g} h, reaches outside "
            f"the log, which runs from {times[0] / HOUR:.2f} to {times[-1] / HOUR:.2f} h. Move it."
        )
    return np.clip([start], times[0], times[-1]), np.clip([end], times[0], times[-1])


def _best(
    difference_K: Array,
    coverage: list[Criterion],
    constancy: list[Criterion],
    levels: list[Criterion],
) -> int:
    """The calmest window that passes, or else the one that comes nearest to a steady state."""
    unsteady = np.sum([each.excess for each in coverage + constancy], axis=0)
    wrong_levels = np.sum([each.excess > 0 for each in levels], axis=0)
    unrest = np.sum([each.values / each.limit for each in constancy], axis=0)
    idle = np.abs(difference_K) < np.abs(difference_K).max() / 2  # a body at rest is steady too
    remaining = np.arange(len(unrest))
    for rank in (unsteady + wrong_levels > 0, idle, unsteady, wrong_levels, unrest.round(6)):
        remaining = remaining[rank[remaining] == rank[remaining].min()]
    return int(remaining[-1])
