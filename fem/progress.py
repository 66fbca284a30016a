"""How much of a job is done, as told by work at any depth, which knows only its own part of it."""

from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Protocol, TypeVar


@dataclass
class Meter:
    """`share` of the job is done, from 0 to 1. It never falls, and any thread may read it."""

    share: float = 0.0


@dataclass
class _Part:
    """A stretch of a meter, of which the share `taken` has gone to smaller parts."""

    meter: Meter
    start: float = 0.0
    width: float = 1.0
    solves: int = 1
    taken: float = 0.0

    def take(self, share: float, solves: int = 1) -> "_Part":
        first, self.taken = self.taken, min(self.taken + share, 1.0)
        start, width = self.start + first * self.width, (self.taken - first) * self.width
        return _Part(self.meter, start, width, solves)

    def take_a_solve(self) -> "_Part":
        """Never all that is left, since there may be more solves than were expected."""
        return self.take(min(1 / self.solves, (1 - self.taken) / (1.02 + self.solves // 5)))

    def reach(self, share: float) -> None:
        self.meter.share = max(self.meter.share, self.start + share * self.width)


_current: ContextVar[_Part | None] = ContextVar("progress", default=None)


@contextmanager
def measured() -> Iterator[Meter]:
    """Make the block a job of its own. Outside any job, the functions here do nothing."""
    meter = Meter()
    with _working_on(_Part(meter)):
        yield meter


@contextmanager
def portion(share: float = 1.0, *, solves: int = 1) -> Iterator[None]:
    """The block is the next `share` of the work round it, and takes about so many `solves`."""
    if (current := _current.get()) is None:
        yield
        return
    part = current.take(share, solves)
    with _working_on(part):
        yield
    part.reach(1.0)


def solves_over(bounds: Sized) -> int:
    """About how many solves a case takes, with the search over its envelope's `bounds`."""
    return 1 + 6 * len(bounds)


class _Timed(Protocol):
    @property
    def end(self) -> float: ...


_Span = TypeVar("_Span", bound=_Timed)


def timed(spans: Iterable[_Span], duration: float) -> Iterator[_Span]:
    """Pass on the spans of one solve, whose share done is that of its `duration`."""
    current = _current.get()
    part = current.take_a_solve() if current else None
    for span in spans:
        yield span
        if part:
            part.reach(min(span.end / duration, 1.0))
    if part:
        part.reach(1.0)


@contextmanager
def _working_on(part: _Part) -> Iterator[None]:
    token = _current.set(part)
    try:
        yield
    finally:
        _current.reset(token)
