"""Stepping through a case's times, and keeping what its result needs."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from fem.arrays import Array
from fem.errors import SolveError
from fem.standstill import drive
from fem.standstill.drive import AIR, CONTACT_POWER, CURRENT, PARTITION, SUN
from verification.finite_differences.body import Signals
from verification.finite_differences.model import Model

_MOST_HALVINGS = 30
_LANDING = 1e-4
"""A run that halts ends no more than this share past the rise that halts it."""
_TIMES_AT_ONCE = 4096


@dataclass(frozen=True)
class Instant:
    time: float
    rise: Array
    signals: Signals


@dataclass
class Trace:
    last: Instant
    rows: list[list[float]] = field(default_factory=list)
    frames: list[Instant] = field(default_factory=list)
    peaks: dict[str, tuple[float, Instant]] = field(default_factory=dict)
    """By part: its highest rise, and when."""
    halted_by: str | None = None
    columns: dict[str, Array] = field(default_factory=dict)
    """The history, at every step."""


class March:
    def __init__(self, model: Model, extra_times: Array | None = None) -> None:
        self._model, case = model, model.case
        self._timeline = drive.timeline(case, extra_times)
        stop_C = np.inf if case.limits.stop_C is None else case.limits.stop_C
        self._halts = {
            "wire": min(case.wire.ceiling_C(case.start_C), stop_C) - case.start_C,
            "strip": case.strip.ceiling_C(case.start_C) - case.start_C,
        }
        self._probes = np.array(list(model.probes.values()))
        self._rate = np.zeros(model.euler.size)

    def through(self, times: Array, frame_times: Array) -> Trace:
        drives = zip(times.tolist(), self._signals(times), strict=True)
        start = Instant(0.0, np.zeros(self._model.euler.size), next(drives)[1])
        trace, framed = Trace(start, frames=[start]), set(frame_times.tolist())
        self._keep(trace, start, 0.0)
        for time, signals in drives:
            self._reach(trace, time, signals, _MOST_HALVINGS)
            if trace.halted_by:
                break
            if time in framed:
                trace.frames.append(trace.last)
        trace.columns = self._columns(np.array(trace.rows).T)
        return trace

    def _reach(self, trace: Trace, time: float, signals: Signals, halvings: int) -> None:
        """Take one step, or two halves if it does not converge or overshoots the run's end."""
        model, last = self._model, trace.last
        step, power = time - last.time, signals[CONTACT_POWER]
        to_wire = model.case.contact.wire_fraction * power + signals.get(PARTITION, 0.0)
        load = to_wire * model.wire_patch + (power - to_wire) * model.strip_patch
        load += signals[SUN] * model.sunlit
        found = model.euler.advance(last.rise, step, signals, load, last.rise + step * self._rate)
        if found is not None:
            rise, flows = found
            shares = {part: self._hottest(part, rise) / halt for part, halt in self._halts.items()}
            nearest = max(shares, key=shares.__getitem__)
            if shares[nearest] <= 1 + _LANDING or not halvings:
                self._rate = (rise - last.rise) / step
                # The first two ties are the arms', and the third is the finite contact.
                self._keep(trace, Instant(time, rise, signals), to_wire - flows[2:].sum())
                trace.halted_by = nearest if shares[nearest] >= 1 else None
                return
        if not halvings:
            raise SolveError(
                f"{model.case.origin}: the finite differences do not converge at {time:.6g} s. "
                "Check the inputs' units."
            )
        middle = last.time + step / 2
        self._reach(trace, middle, next(self._signals(np.array([middle]))), halvings - 1)
        if not trace.halted_by:
            self._reach(trace, time, signals, halvings - 1)

    def _signals(self, times: Array) -> Iterator[Signals]:
        timeline = self._timeline
        for first in range(0, len(times), _TIMES_AT_ONCE):
            some = times[first : first + _TIMES_AT_ONCE]
            lagging = [timeline.lagged_over(name, some) for name in timeline.lags]
            for values in np.vstack([timeline.named_over(some), *lagging]).T.tolist():
                yield dict(zip([*timeline.names, *timeline.lags], values, strict=True))

    def _hottest(self, part: str, rise: Array) -> float:
        return max(float(own.max()) for _, own in self._model.states(part, rise))

    def _keep(self, trace: Trace, now: Instant, to_wire: float) -> None:
        row = [now.time, *(now.signals[name] for name in (CURRENT, AIR, CONTACT_POWER, SUN))]
        row += [to_wire, *(self._probes @ now.rise).tolist()]
        for part in ("wire", "strip"):
            hottest = self._hottest(part, now.rise)
            row += [hottest, *heat_flows(self._model, part, now.rise, now.signals)]
            if part not in trace.peaks or hottest > trace.peaks[part][0]:
                trace.peaks[part] = hottest, now
        trace.rows.append(row)
        trace.last = now

    def _columns(self, table: Array) -> dict[str, Array]:
        case = self._model.case
        time, current, air, power, sun, to_wire, *probed = table[:-6]
        to_wire[0] = case.contact.wire_fraction * power[0]
        hottest, joule, loss = table[-6:].reshape(2, 3, -1).swapaxes(0, 1)
        temperatures = [*self._model.probes, "wire_hottest_C", "strip_hottest_C"]
        flows = ["wire_joule_W", "strip_joule_W", "wire_loss_W", "strip_loss_W"]
        return {
            "time_s": time,
            "current_A": current,
            "air_C": air,
            **dict(zip(temperatures, case.start_C + np.array([*probed, *hottest]), strict=True)),
            "contact_power_W": power,
            "wire_power_W": to_wire,
            "strip_power_W": power - to_wire,
            **dict(zip(flows, [*joule, *loss], strict=True)),
            "sun_W": self._model.sunlit_area * sun,
        }


def heat_flows(model: Model, part: str, rise: Array, signals: Signals) -> tuple[float, float]:
    """The Joule heat of the wire or the strip, and its loss to the air."""
    states = model.states(part, rise)
    joule = sum(float(body.joule(own, signals).sum()) for body, own in states)
    return joule, sum(float(body.loss(own, signals).sum()) for body, own in states)
