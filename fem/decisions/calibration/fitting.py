"""Fitting a case's keys to measured temperatures, by least squares."""

from collections.abc import Sequence
from os import PathLike

import numpy as np
from scipy.optimize import least_squares

from fem.arrays import Array
from fem.decisions.calibration.findings import Calibration, Residuals, cautions, judge
from fem.decisions.calibration.keys import Bounds, unknowns_of
from fem.decisions.calibration.misfit import Misfit, usable_readings
from fem.decisions.calibration.share import share_cautions
from fem.errors import InputError, SolveError, warn_of
from fem.io.taken import GivenKeys, table_keys
from fem.standstill.case.case import Case, as_case
from fem.standstill.measurements import Channels, Files, read_measurements
from fem.standstill.simulator import versions

_MOST_TRIALS = 100
_SPARE_READINGS = 2


def calibrate(
    case: Case | str | PathLike[str],
    measured: Files,
    fit: str | Sequence[str],
    *,
    bounds: Bounds | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
    columns: Channels = None,
    table: GivenKeys = None,
) -> Calibration:
    """Fit keys of a case to measured temperatures.

    Args:
        case: A case or its file, whose values start the fit.
        measured: The file of a table of readings, or several.
        fit: The dotted keys to fit.
        bounds: (low, high) by key, in the key's unit. None leaves a side open.
        sheet, decimal, day_first: The tables' worksheet, decimal mark and order of dates.
        columns: The header of each quantity, or several, as {"wire_top_C": "CH1"}.
        table: Keys that say how to read the tables, as {"timezone": "Europe/Paris"}.
    """
    case = as_case(case)
    if case.solver.method != "fem":
        raise InputError(f"{case.origin}: solver.method: a fit uses finite elements. Use 'fem'.")
    keys = table_keys(table, sheet=sheet, decimal=decimal, day_first=day_first)
    tables = read_measurements(measured, keys, columns, case)
    notes = list(tables.warnings)
    readings = usable_readings(case, tables, notes)
    unused = " ".join(notes)
    unknowns = unknowns_of(case, [fit] if isinstance(fit, str) else list(fit), bounds or {}, notes)
    count = sum(np.count_nonzero(each.times > 0) for each in readings)
    if count < (needed := len(unknowns) + _SPARE_READINGS):
        raise InputError(
            f"{'; '.join(each.label for each in tables.repeats)}: too few points. This fit needs "
            f"{needed} temperatures after the run's start, and has {count}. Add readings, or fit "
            f"fewer keys. {unused}".strip()
        )

    misfit = Misfit(case, readings, unknowns)
    starts = np.array([each.start for each in unknowns])
    free = [
        k
        for k, step in enumerate(misfit.steps(starts))
        if step * np.linalg.norm(misfit.slope(starts, k, central=False)) > misfit.jitter(starts)
    ]
    values = _search(misfit, starts, free) if free else starts
    residuals = misfit(values)
    parts = np.split(residuals, np.cumsum([len(each.times) for each in readings])[:-1])
    misfits = [
        Residuals(each.quantity, each.label, each.times, each.values, -part)
        for each, part in zip(readings, parts, strict=True)
    ]
    fitted, correlation = judge(misfit, values, free, misfits)
    found = [*cautions(fitted, misfits), *share_cautions(case, fitted)]
    notes = [*found, *notes, *misfit.warnings[values.tobytes()]]
    warn_of(notes)
    return Calibration(
        case=case.with_values(misfit.named(values)),
        fitted=fitted,
        correlation=correlation,
        residuals=tuple(misfits),
        rms_K=float(np.sqrt(np.mean(residuals**2))),
        solves=misfit.solves,
        warnings=tuple(notes),
        versions=versions(),
        taken=tables.taken,
    )


def _search(misfit: Misfit, starts: Array, free: list[int]) -> Array:
    """Each free key is counted in its own size, from 1 at the start."""
    sizes, lows, highs = np.array([(u.size, u.low, u.high) for u in misfit.unknowns])[free].T

    def values_at(x: Array) -> Array:
        values = starts.copy()
        values[free] = np.clip(starts[free] + (x - 1) * sizes, lows, highs)
        return values

    def slopes(x: Array) -> Array:
        columns = [misfit.slope(values_at(x), k, central=False) for k in free]
        return np.asarray(np.column_stack(columns) * sizes)

    found = least_squares(
        lambda x: misfit(values_at(x)),
        np.ones(len(free)),
        slopes,
        bounds=(1 + (lows - starts[free]) / sizes, 1 + (highs - starts[free]) / sizes),
        # A fall of 0.01/n in the sum of squares is a move of 0.1 standard uncertainties.
        ftol=1e-2 / len(misfit.measured),
        xtol=1e-6,
        max_nfev=_MOST_TRIALS,
    )
    values = values_at(found.x)
    room = np.where(found.grad > 0, values[free] - lows, highs - values[free]) / sizes
    if not found.success or _stalled(found.fun, found.jac, room, misfit.jitter(values)):
        raise SolveError(
            f"{misfit.case.origin}: the fit did not settle, and stopped at {misfit.named(values)}. "
            "The data may not tell the keys apart. Fit fewer, give bounds, or start nearer."
        )
    return values


def _stalled(residuals: Array, slopes: Array, room: Array, jitter: float) -> bool:
    """Whether one key could still do much better, as when an impossible case barred the way."""
    norms = np.maximum(np.linalg.norm(slopes, axis=0), 1e-300)
    gains = np.minimum(abs(residuals @ slopes) / norms, room * norms)
    share = max(0.1, 2 / np.sqrt(len(residuals)))
    return bool(gains.max() > max(share * np.linalg.norm(residuals), 10 * jitter))
