"""One BLAS thread: our matrices are small, and waking more threads costs more than it saves."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from typing import Any

from threadpoolctl import ThreadpoolController

_holder = threading.RLock()


@cache
def _controller() -> Any:
    import_module("scipy.linalg")  # it has a BLAS of its own, and only loaded ones are found
    return ThreadpoolController()


@contextmanager
def one_thread() -> Iterator[None]:
    """One thread at a time holds the limit, and that thread lifts it.

    Where the limit is the whole process's, a second thread would save 1 as the count to restore.
    Nor can the last thread out restore it: threadpoolctl heeds only the thread that set it.
    """
    if not _holder.acquire(blocking=False):
        yield
        return
    try:
        with _controller().limit(limits=1, user_api="blas"):
            yield
    finally:
        _holder.release()
