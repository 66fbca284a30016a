"""Keeping workers fed with chunks of cases, and recovering those of a worker that dies."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import islice
from typing import NamedTuple, Protocol

from fem.decisions.batch.rows import Row
from fem.decisions.batch.work import Solved, Wanted
from fem.standstill.case.case import Case

_CHUNK_S, _LARGEST_CHUNK = 0.25, 64
_CHECK_S = 5
_TRIES_ALONE = 2
_DIED = (
    "its worker died each time that it was tried. It may need more memory: lower solver.level, "
    "and check the error bar."
)


class Task(NamedTuple):
    place: int
    key: str
    case: Case


class Workers(Protocol):
    size: int
    deaths: tuple[type[BaseException], ...]
    """What a chunk raises when its worker has died."""

    def submit(self, cases: Sequence[Case], wanted: Wanted) -> Future[Solved]: ...

    def check(self) -> None:
        """Raise if there is no point in waiting."""

    def close(self) -> None: ...


def dispatch(
    workers: Workers,
    tasks: Iterator[Task],
    wanted: Wanted,
    finish: Callable[[Sequence[Task], Sequence[Row]], None],
    left: Callable[[], int],
) -> None:
    """Only two chunks a worker are resolved at a time, which bounds the memory."""
    running: dict[Future[Solved], list[Task]] = {}
    suspects: list[Task] = []
    size = 1
    while True:
        while not suspects and len(running) < 2 * workers.size:
            fair_share = max(1, left() // (2 * workers.size))
            if not (chunk := list(islice(tasks, min(size, fair_share)))):
                break
            running[workers.submit([task.case for task in chunk], wanted)] = chunk
        if not running and not suspects:
            return
        if not running:
            task = suspects.pop()
            finish([task], _alone(workers, task.case, wanted))
            continue
        for future in _first_done(workers, list(running)):
            chunk = running.pop(future)
            try:
                rows, seconds = future.result()
            except workers.deaths:
                suspects += chunk
                continue
            finish(chunk, rows)
            fitting = int(_CHUNK_S * len(chunk) / max(seconds, 1e-6))
            size = max(1, min(fitting, 2 * size, _LARGEST_CHUNK))


def _alone(workers: Workers, case: Case, wanted: Wanted) -> list[Row]:
    """With nothing else running, a death can be laid at this case's door."""
    for _ in range(_TRIES_ALONE):
        (future,) = _first_done(workers, [workers.submit([case], wanted)])
        if not isinstance(future.exception(), workers.deaths):
            return future.result()[0]
    return [Row({}, error=f"{case.origin}: {_DIED}")]


def _first_done(workers: Workers, futures: list[Future[Solved]]) -> set[Future[Solved]]:
    while not (done := wait(futures, _CHECK_S, FIRST_COMPLETED).done):
        workers.check()
    return done
