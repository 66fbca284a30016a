"""The one driver in time, for a standstill case and for a problem.

It chooses between the reduced path and the stepper, watches for peaks, limits and melts, and
solves again where an event comes too soon or a run is too short to show its curve.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from fem.arrays import Array, Mask
from fem.progress import timed
from fem.solver.system import System
from fem.solver.time.reduced.reduction import Reduction, reducible
from fem.solver.time.reduced.relaxation import Relaxation
from fem.solver.time.search import Watch, follow, resolving_events
from fem.solver.time.span import Span, state_at
from fem.solver.time.stepper import Step, Stepper
from fem.solver.time.timeline import Timeline

_FEW_ROWS = 10
"""A run that ends early with no more rows than this would show no curve."""
_ROWS_AT_ONCE = 4096


class Outputs(NamedTuple):
    """When to store a row of readings, and when the whole state."""

    row_times: Array
    frame_times: Array = np.empty(0)


class Finer(NamedTuple):
    """A second solve for the rows that the first leaves rough, which `rough` marks."""

    timeline: Timeline
    row_times: Array
    rough: Mask


class Reader(Protocol):
    """What a model reads from the solution as it comes."""

    def take(self, span: Span) -> None:
        """Add the span to any totals."""

    def read(self, span: Span, times: Array) -> Array:
        """The readings at some of the span's times, as (reading, time)."""


_Reader = TypeVar("_Reader", bound=Reader)


class Transient(ABC, Generic[_Reader]):
    """What the driver needs to know of a model. `substeps` cuts each step into equal parts."""

    system: System
    tolerance: float
    substeps: int

    @abstractmethod
    def timeline(self, resolution: float | None = None) -> Timeline:
        """The signals. The solution must be accurate from `resolution` seconds after a jump."""

    @abstractmethod
    def watches(self) -> dict[str, Watch]: ...

    @abstractmethod
    def reader(self, timeline: Timeline) -> _Reader: ...

    @abstractmethod
    def outputs_until(self, end: float) -> Outputs:
        """The times to store in a run that a melt or a stop has ended early."""

    @abstractmethod
    def finer(self, run: "Run[_Reader]") -> Finer | None:
        """A finer solve for the rows that come too soon after a sudden change, if any do."""

    def reduction(self, timeline: Timeline) -> Reduction | None:
        """The system's reduced model, or None to step all the way."""
        return None

    def stepper(self, timeline: Timeline, start: float, state: Array | None) -> Stepper:
        """A stepper that starts at a time, from a state or else from the initial one."""
        return Stepper(self.system, timeline, self.tolerance, state, start)


@dataclass(frozen=True)
class Run(Generic[_Reader]):
    """One pass over a timeline, until its end or until a watch reaches its ceiling."""

    timeline: Timeline
    watches: Mapping[str, Watch]
    reader: _Reader
    times: Array
    readings: Array
    """The stored rows, as (reading, time)."""
    frames: Mapping[float, Array]
    end: float
    state: Array
    """The rises at the end."""
    stepped: bool
    """Whether it ended on the stepper."""


def solve_in_time(
    transient: Transient[_Reader], outputs: Outputs, *, rough_rows: bool = False
) -> Run[_Reader]:
    """With `rough_rows`, no further solve is spent on the rows that are stored.

    Such solves never change a peak or a time, so the choice of outputs cannot change the answer.
    """
    usual = transient.timeline()

    def over(timeline: Timeline, outputs: Outputs) -> Run[_Reader]:
        return march(transient, timeline, outputs, transient.reader(timeline))

    def at_resolution(resolution: float) -> Run[_Reader]:
        timeline = usual if resolution == usual.resolution else transient.timeline(resolution)
        return over(timeline, outputs)

    run = resolving_events(at_resolution, usual.resolution)
    if rough_rows:
        return run
    if len(run.times) <= _FEW_ROWS and run.end < run.timeline.times[-1]:
        again = over(run.timeline, transient.outputs_until(run.end))
        frames = again.frames or run.frames
        return replace(run, times=again.times, readings=again.readings, frames=frames)
    if finer := transient.finer(run):
        again = over(finer.timeline, Outputs(finer.row_times))
        shared = min(len(run.times) - 1, len(again.times))
        rows = np.flatnonzero(finer.rough[:shared] & (again.times[:shared] == run.times[:shared]))
        run.readings[:, rows] = again.readings[:, rows]
    return run


def march(
    transient: Transient[Any], timeline: Timeline, outputs: Outputs, reader: _Reader
) -> Run[_Reader]:
    """One pass. Its end is always among its rows."""
    watches, times, readings, frames = transient.watches(), [], [], {}
    spans = follow(_spans(transient, timeline, watches.values()), watches)
    for span in timed(spans, timeline.times[-1]):
        within = _within(span, outputs.row_times)
        for first in range(0, len(within), _ROWS_AT_ONCE):
            times.append(within[first : first + _ROWS_AT_ONCE])
            readings.append(reader.read(span, times[-1]))
        reader.take(span)
        for time in _within(span, outputs.frame_times).tolist():
            frames[time] = state_at(span, time)
    end = float(span.end)
    if end not in outputs.row_times:
        times.append(np.array([end]))
        readings.append(reader.read(span, times[-1]))
    rows = np.hstack(times), np.hstack(readings)
    return Run(
        timeline, watches, reader, *rows, frames, end, state_at(span, end), isinstance(span, Step)
    )


def runs_away(system: System, run: Run[_Reader], bodies: Collection[str]) -> bool:
    """Whether these bodies, as they warm further, gain more Joule heat than they lose heat."""
    signals, change = run.timeline.at(run.end), 0.01 * run.state
    held = np.zeros(system.size, dtype=bool)
    for name in bodies:
        held[system.parts[name]][system.bodies[name].fixed] = True
    change[held] = 0
    now, warmer = (system.evaluate(s, signals, 1e-8) for s in (run.state, run.state + change))
    own = [name in bodies for name in system.bodies]
    gained, lost_to_the_air = (warmer.flows - now.flows) @ own
    lost_where_held = (warmer.net - now.net)[held].sum()
    round_off = 1e-9 * (now.flows[0] @ own)
    if system.unruly:  # what the user's own laws add counts as a negative loss
        return bool(gained - lost_to_the_air - lost_where_held > 1e-9 * abs(now.flows @ own).sum())
    return bool(gained > max(lost_to_the_air + lost_where_held, round_off))


def _spans(
    transient: Transient[_Reader], timeline: Timeline, watches: Collection[Watch]
) -> Iterator[Span]:
    """By the reduced path where there is one, and by the stepper from where that fails."""
    system, stepped = transient.system, partial(_steps, transient, timeline)
    if not (reducible(system) and (reduction := transient.reduction(timeline))):
        return stepped(0.0, None)
    ceilings = [_ceiling_of(nodes, watches) for nodes in system.parts.values()]
    relaxation = Relaxation(system, reduction, timeline, transient.tolerance, ceilings)
    return relaxation.spans(transient.substeps, otherwise=stepped)


def _steps(
    transient: Transient[_Reader], timeline: Timeline, start: float, state: Array | None
) -> Iterator[Span]:
    return transient.stepper(timeline, start, state).steps(transient.substeps)


def _ceiling_of(body: slice, watches: Collection[Watch]) -> float:
    """The least rise of a body that ends the run."""
    ending = (watch for watch in watches if watch.ceiling < np.inf)
    own = (w for w in ending if ((body.start <= w.nodes) & (w.nodes < body.stop)).any())
    return min((watch.ceiling for watch in own), default=np.inf)


def _within(span: Span, times: Array) -> Array:
    """Those of some rising times that the span holds. Its start belongs to the span before it."""
    first = times.searchsorted(span.start, "right") if span.start else 0
    return times[first : times.searchsorted(span.end, "right")]
