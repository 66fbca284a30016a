"""Workers on this machine, through joblib's process pool."""

import os
import threading
import time
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor, Future
from typing import Any

from joblib.externals.loky import ProcessPoolExecutor

from fem.decisions.batch.work import Solved, Wanted, solve_chunk
from fem.standstill.case.case import Case

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Processes:
    deaths: tuple[type[BaseException], ...] = (BrokenExecutor,)

    def __init__(self, size: int) -> None:
        self.size = size
        self._pool = self._start()

    def submit(self, cases: Sequence[Case], wanted: Wanted) -> Future[Solved]:
        try:
            future: Future[Solved] = self._pool.submit(solve_chunk, cases, wanted)
        except BrokenExecutor:
            self.close()
            self._pool = self._start()
            future = self._pool.submit(solve_chunk, cases, wanted)
        return future

    def check(self) -> None:
        """The pool itself notices a death, and fails every chunk that it holds."""

    def close(self) -> None:
        self._pool.shutdown(kill_workers=True)

    def _start(self) -> Any:
        return ProcessPoolExecutor(
            self.size, initializer=_end_with, initargs=(os.getpid(),), env=_ONE_THREAD
        )


def _end_with(parent: int) -> None:
    """A killed sweep must leave no workers behind. An orphan is given another parent."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
