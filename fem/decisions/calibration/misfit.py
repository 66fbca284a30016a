"""The model less the readings, and its slopes, as functions of the fitted values."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fem.arrays import Array
from fem.decisions.calibration.keys import Unknown
from fem.errors import InputError, SolveError, silenced
from fem.standstill.case.case import Case
from fem.standstill.measurements import Measurements, Repeat, naming_columns
from fem.standstill.model import is_linear
from fem.standstill.result import Result
from fem.standstill.simulator import Simulator

_MOST_TIMES = 5000
_REDUCED_JITTER = 2e-6
"""As a share of the rise: the jump where the reduced basis changes."""
_STEPS = {"reduced": 0.01, "stepper": 0.04}
"""Shares of a value, large enough that each path's jitter does not spoil a slope."""


def usable_readings(case: Case, measured: Measurements, notes: list[str]) -> list[Repeat]:
    measured.check_positions(case)
    kept, end = [], case.current.duration
    for each in measured.repeats:
        if not each.quantity.endswith("_C") or each.quantity == "air_C":
            notes.append(f"{each.label}: is not used. Only the bodies' temperatures are fitted.")
            continue
        inside = (each.times >= 0) & (each.times <= end * (1 + 1e-12))
        if not inside.all():
            notes.append(
                f"{each.label}: {np.count_nonzero(~inside)} of its readings lie outside the run, "
                f"0 to {end:g} s, and are not used."
            )
        if each.times[0] <= 0 and abs(each.values[0] - case.start_C) > 2:
            notes.append(
                f"{each.label}: starts at {each.values[0]:g} °C and the case at "
                f"{case.start_C:g} °C. Check its unit, and ambient.temperature_C."
            )
        if each.position_mm and abs(each.position_mm) < 500 * case.strip.width:
            notes.append(f"{each.label}: lies over the strip, where the model has one mean.")
        if inside.any():
            kept.append(replace(each, times=each.times[inside], values=each.values[inside]))
    return kept


class Misfit:
    def __init__(self, case: Case, readings: Sequence[Repeat], unknowns: Sequence[Unknown]) -> None:
        self.case, self.readings, self.unknowns, self.solves = case, readings, unknowns, 0
        self.measured = np.concatenate([each.values for each in readings])
        positions = {each.position_mm for each in readings if each.position_mm is not None}
        self._output = {
            "output.interval_s": _interval(case, np.concatenate([r.times for r in readings])),
            "output.wire_positions_mm": sorted(positions) or None,
            "limits.stop_C": None,
        }
        self._simulator = Simulator()
        self._known: dict[bytes, Array] = {}
        self.warnings: dict[bytes, tuple[str, ...]] = {}
        starts = np.array([each.start for each in unknowns])
        with naming_columns(readings):
            first = self.solve(starts)
        if first.failure:
            raise InputError(
                f"{case.origin}: at the starting values the {first.failure.body} melts. "
                "Set the fitted keys nearer to the truth."
            )
        self._known[starts.tobytes()] = self._residuals(first)
        self._reduced = first.integration == "reduced" and is_linear(case)
        self.step = _STEPS["reduced" if self._reduced else "stepper"]

    def __call__(self, values: Array) -> Array:
        """Infinite where the case is impossible, which turns the search back."""
        if (key := values.tobytes()) not in self._known:
            try:
                self._known[key] = self._residuals(self.solve(values))
            except (InputError, SolveError):
                self._known[key] = np.full(len(self.measured), np.inf)
        return self._known[key].copy()

    def named(self, values: Array) -> dict[str, float]:
        return {each.key: float(x) for each, x in zip(self.unknowns, values, strict=True)}

    def solve(self, values: Array) -> Result:
        self.solves += 1
        with silenced():
            result = self._simulator.simulate(
                self.case.with_values(self._output | self.named(values))
            )
        self.warnings[values.tobytes()] = result.warnings
        return result

    def rise(self, values: Array) -> float:
        """The model's, as a root mean square over the readings."""
        rises = self(values) + self.measured - self.case.start_C
        return max(float(np.sqrt(np.mean(rises**2))), 1e-3)

    def jitter(self, values: Array) -> float:
        """The least change in the residuals' norm that is surely not the solver's own."""
        share = _REDUCED_JITTER if self._reduced else self.case.solver.tolerance / 4
        return float(share * self.rise(values) * np.sqrt(len(self.measured)))

    def steps(self, values: Array) -> Array:
        return np.array([self.step * size for size in map(Unknown.size_at, self.unknowns, values)])

    def slope(self, values: Array, index: int, *, central: bool = True) -> Array:
        """One-sided beside an impossible case."""
        step, here, slopes = self.steps(values)[index], self(values), []
        for signed in (step, -step):
            there = self(values + signed * np.eye(len(values))[index])
            if np.isfinite(there).all():
                slopes.append((there - here) / signed)
                if not central:
                    break
        if not slopes:
            key = self.unknowns[index].key
            raise InputError(
                f"{self.case.origin}: fit: {key}: the case is impossible on both sides of "
                f"{values[index]:g}, so this key cannot vary alone. Leave it out."
            )
        return np.asarray(np.mean(slopes, axis=0))

    def _residuals(self, result: Result) -> Array:
        history, times = result.history, result.history["time_s"]
        if result.failure or max(r.times[-1] for r in self.readings) > times[-1] * (1 + 1e-9):
            return np.full(len(self.measured), np.inf)
        model = [np.interp(each.times, times, history[each.quantity]) for each in self.readings]
        return np.asarray(np.concatenate(model) - self.measured)


def _interval(case: Case, times: Array) -> float:
    """The longest that lands on every reading, or else a short one to interpolate over."""
    duration, ticks = case.current.duration, np.round(times * 1e6)
    common = float(np.gcd.reduce(ticks.astype(np.int64))) / 1e6
    if common * max(_MOST_TIMES, min(2 * len(times), 500_000)) >= duration:
        return min(common, 1e7)
    return max(min(duration / _MOST_TIMES, case.output.interval_s), 1e-6)
