"""Showing a long job's share done and time left, on stderr."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from threading import Event, Thread
from time import monotonic

from fem.progress import Meter, measured, portion

_FIRST_BAR_S, _REDRAW_S = 1.0, 0.2
_FIRST_LINE_S, _LONGEST_SILENCE_S = 5.0, 1800.0
_LEAST_SHARE = 0.002
"""Less than this says nothing of the time left."""


@contextmanager
def progress(label: str, steps: int = 0, *, solves: int = 1) -> Iterator[Callable[[], None]]:
    """Show the block's progress: as a bar on a terminal, and elsewhere as a rare line.

    The work tells its own share, and takes about so many `solves`. Or else it has a number of
    `steps`, and calls the given function after each.
    """
    show, finished = _draw_bar if sys.stderr.isatty() else _print_lines, Event()
    with measured() as meter, portion(solves=solves):

        def step() -> None:
            meter.share += 1 / steps

        # A thread of its own, so that it shows life while the work has nothing to tell.
        display = Thread(target=show, args=(label, meter, finished), daemon=True)
        display.start()
        try:
            with measured() if steps else nullcontext():  # counted steps leave their solves out
                yield step
        finally:
            finished.set()
            display.join()


def status(share: float, elapsed_s: float) -> str:
    """The time left supposes that the pace so far will hold."""
    if share < _LEAST_SHARE:
        return f"{_spoken(elapsed_s)} so far"
    left = _spoken(elapsed_s * (1 - share) / share)
    return f"{min(int(100 * share), 99)} % in {_spoken(elapsed_s)}, about {left} left"


def _spoken(seconds: float) -> str:
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


def _print_lines(label: str, meter: Meter, finished: Event) -> None:
    started, silence = monotonic(), _FIRST_LINE_S
    with suppress(OSError):  # a closed pipe must not disturb the work
        while not finished.wait(silence):
            sys.stderr.write(f"{label}: {status(meter.share, monotonic() - started)}\n")
            silence = min(2 * silence, _LONGEST_SILENCE_S)


def _draw_bar(label: str, meter: Meter, finished: Event) -> None:
    started = monotonic()
    if finished.wait(_FIRST_BAR_S):
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress

    columns = label, BarColumn(), "{task.description}"
    with Progress(
        *columns,
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("", total=None)
        while not finished.is_set():
            share = meter.share
            words, total = status(share, monotonic() - started), 1 if share else None
            bar.update(task, description=words, completed=share, total=total, refresh=True)
            finished.wait(_REDRAW_S)
