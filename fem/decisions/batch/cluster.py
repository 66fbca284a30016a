"""Workers of a Dask scheduler, which have railtherm but none of the user's files."""

from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from importlib import import_module
from typing import Any

from fem.decisions.batch.code import libraries, source_hash
from fem.decisions.batch.work import Solved, Wanted, solve_chunk, solve_here
from fem.errors import InputError, SolveError
from fem.standstill.case.case import Case
from fem.standstill.result import Result

CONNECT_S, WORKERS_S = 10, 60
_MOST_CHUNKS = 512
_MEND = "Install the very same railtherm on every machine, and then restart the workers and this."


def _vouched(source: str, work: Callable[..., Any], *arguments: Any) -> tuple[Any, dict[str, str]]:
    """Runs on a worker. Each task is checked, since a worker may join at any time."""
    if source_hash() != source:
        raise InputError(f"a worker's railtherm differs from this one in its code. {_MEND}")
    return work(*arguments), libraries()


class Cluster:
    def __init__(self, address: str, notes: dict[str, None] | None = None) -> None:
        """`notes` gains a key for each set of other libraries that a row comes from."""
        self._source, self._notes = source_hash(), {} if notes is None else notes
        try:
            dask = import_module("distributed")
        except ImportError:
            raise InputError(
                "scheduler: Dask is not installed. Run: pip install 'railtherm[cluster]'"
            ) from None
        self._address, self.size = address, 1
        self.deaths: tuple[type[BaseException], ...] = (dask.KilledWorker,)
        try:
            self._client = dask.Client(address, timeout=CONNECT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"scheduler {address}: cannot connect ({error}). Start `dask scheduler`, and give "
                "the address that it prints, such as tcp://HOST:8786."
            ) from None
        self._threads = ThreadPoolExecutor(_MOST_CHUNKS)
        try:
            self.check()
            self._compare_code()
        except BaseException:
            self.close()
            raise

    def submit(self, cases: Sequence[Case], wanted: Wanted) -> Future[Solved]:
        if wanted.ranged or any(case.envelope or case.knowledge.tests for case in cases):
            # These make other cases as they go, from files that only this machine has.
            return self._threads.submit(solve_chunk, cases, wanted, self._solve)
        return self._threads.submit(self._call, solve_chunk, cases, wanted)

    def check(self) -> None:
        """Count the workers, who may come and go."""
        try:
            self._client.wait_for_workers(1, timeout=WORKERS_S)
            self.size = max(1, sum(self._client.nthreads().values()))
        except TimeoutError:
            raise SolveError(
                f"scheduler {self._address}: it has had no worker for {WORKERS_S} s. "
                f"Start one with `dask worker {self._address}`."
            ) from None
        except (OSError, RuntimeError, AttributeError):
            raise self._lost() from None

    def close(self) -> None:
        self._client.close()
        self._threads.shutdown(wait=False, cancel_futures=True)

    def _solve(self, case: Case) -> Result:
        result: Result = self._call(solve_here, case)
        return result

    def _call(self, *call: Any) -> Any:
        try:
            found, theirs = self._client.submit(_vouched, self._source, *call, pure=False).result()
        except (CancelledError, OSError):
            raise self._lost() from None
        except (ImportError, AttributeError) as error:
            raise self._unable(error) from None
        if others := [f"{name} {own}" for name, own in theirs.items() if own != libraries()[name]]:
            note = (
                f"A worker has {', '.join(others)}, so a row's last digits may differ. "
                "From its first row on, none was stored."
            )
            self._notes[note] = None
        return found

    def _unable(self, error: Exception) -> InputError:
        return InputError(f"scheduler {self._address}: on a worker: {error}. {_MEND}")

    def _lost(self) -> ConnectionError:
        return ConnectionError(f"scheduler {self._address}: the connection was lost")

    def _compare_code(self) -> None:
        try:
            found = self._client.run(source_hash)
        except (ImportError, AttributeError) as error:
            raise self._unable(error) from None
        for worker, theirs in found.items():
            if theirs != self._source:
                raise InputError(f"worker {worker}: its railtherm differs in its code. {_MEND}")
