"""From a case and its variants' inputs to their rows."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any

import numpy as np

from fem.arrays import Array
from fem.decisions.batch.code import code_stamp
from fem.decisions.batch.dispatch import Task, Workers, dispatch
from fem.decisions.batch.rows import Row
from fem.decisions.batch.store import RowStore, fingerprint
from fem.decisions.batch.work import Wanted, forget_models, solve_chunk
from fem.errors import InputError, silenced, warn_of
from fem.io.output import PathLike
from fem.standstill.case.case import Case

MOST_JOBS = 256
_WORTH_PROCESSES_S = 4.0
# A change of these keeps the mesh and the reduced model.
_CHEAP_KEYS = ("current.", "ambient.", "limits.", "contact.electrical_", "contact.thermal_")


def run_batch(
    case: Case,
    inputs: Sequence[Mapping[str, Any]],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    store: PathLike | None = None,
    curve_times: Array | None = None,
    ranged: bool = False,
    progress: Callable[[], None] | None = None,
) -> list[Row]:
    """A row for `case` with each of `inputs`, in order. Warnings are kept in the rows, not given.

    `curve_times`, in s, are those of each row's curve. `jobs`, `scheduler`, `store`, `ranged` and
    `progress` are as in `sweep`.
    """
    _check(case, inputs, jobs, scheduler)
    times = None if curve_times is None else np.asarray(curve_times, dtype=float)
    wanted = Wanted(times, ranged)
    with ExitStack() as stack:
        workers: Workers | None = None
        foreign: dict[str, None] = {}
        if scheduler is not None:
            from fem.decisions.batch.cluster import Cluster

            workers = stack.enter_context(closing(Cluster(scheduler, foreign)))
        kept = None if store is None else stack.enter_context(closing(RowStore(store)))
        stack.callback(forget_models)
        batch = _Batch(case, inputs, wanted, kept, progress, foreign)
        tasks = batch.tasks()
        if workers is None and jobs in (None, 1):
            batch.solve_here(tasks, inf if jobs else _WORTH_PROCESSES_S)
        if workers is None and batch.left():
            from joblib import cpu_count

            from fem.decisions.batch.processes import Processes

            if (size := min(jobs or cpu_count(), batch.left())) > 1:
                workers = stack.enter_context(closing(Processes(size)))
        if workers is None:
            batch.solve_here(tasks, inf)
        else:
            dispatch(workers, tasks, wanted, batch.finish, batch.left)
    warn_of(foreign)
    if batch.reused:
        message = (
            f"{batch.reused} of {len(inputs)} cases were already solved, and come from the store."
        )
        warn_of([message])
    return [batch.rows[place] for place in range(len(inputs))]


@dataclass
class _Batch:
    case: Case
    inputs: Sequence[Mapping[str, Any]]
    wanted: Wanted
    store: RowStore | None
    progress: Callable[[], None] | None
    foreign: Collection[str]
    """Notes of workers with other libraries. Once there is one, rows are no longer stored."""
    rows: dict[int, Row] = field(default_factory=dict)
    reused: int = 0

    def left(self) -> int:
        return len(self.inputs) - len(self.rows)

    def tasks(self) -> Iterator[Task]:
        """The variants that need solving. They are resolved here, where the user's files are."""
        stamp = f"-{code_stamp()}" if self.store else ""
        outdated = self._outdated(stamp)
        for place in sorted(range(len(self.inputs)), key=lambda i: _costly(self.inputs[i])):
            try:
                with silenced():
                    variant = self.case.with_values(self.inputs[place])
                    key = fingerprint(variant, self.wanted) + stamp if self.store else ""
            except InputError as error:
                self._keep(place, Row({}, error=str(error)))
                continue
            if self.store and (row := self.store.find(key)):
                self.reused += 1
                self._keep(place, row)
                continue
            warn_of(outdated)
            outdated = []
            yield Task(place, key, variant)

    def _outdated(self, stamp: str) -> list[str]:
        count = (
            sum(not key.endswith(stamp) for key in self.store.stored_keys()) if self.store else 0
        )
        note = (
            f"The store holds rows ({count:,}) that were made by another railtherm, or with other "
            "numerical libraries. They stay in the file, but their cases are solved again."
        )
        return [note] if count else []

    def solve_here(self, tasks: Iterator[Task], patience_s: float) -> None:
        """Stop once the rest looks like taking longer. One slow case may only be a cold start."""
        before = 0.0
        for task in tasks:
            rows, seconds = solve_chunk([task.case], self.wanted)
            self.finish([task], rows)
            if seconds > patience_s or min(before, seconds) * self.left() > patience_s:
                return
            before = seconds

    def finish(self, tasks: Sequence[Task], rows: Sequence[Row]) -> None:
        if self.store and not self.foreign:
            self.store.add((task.key, row) for task, row in zip(tasks, rows, strict=True))
        for task, row in zip(tasks, rows, strict=True):
            self._keep(task.place, row)

    def _keep(self, place: int, row: Row) -> None:
        self.rows[place] = replace(row, inputs=self.inputs[place])
        if self.progress:
            self.progress()


def _costly(values: Mapping[str, Any]) -> str:
    """Equal for cases that share a mesh and a reduced model."""
    return repr([item for item in values.items() if not item[0].lower().startswith(_CHEAP_KEYS)])


def _check(
    case: Case, inputs: Sequence[Mapping[str, Any]], jobs: int | None, scheduler: str | None
) -> None:
    if jobs is not None and not (isinstance(jobs, int) and 1 <= jobs <= MOST_JOBS):
        raise InputError(f"jobs: must be a whole number from 1 to {MOST_JOBS}, not {jobs}.")
    if jobs is not None and scheduler is not None:
        raise InputError("jobs: a scheduler's workers do the work. Give jobs or a scheduler.")
    if scheduler is not None and not scheduler.strip():
        raise InputError("scheduler: the address is empty. Give one such as tcp://HOST:8786.")
    methods = (v for values in inputs for k, v in values.items() if k.lower() == "solver.method")
    if case.solver.method == "fd" or any(str(method).lower() == "fd" for method in methods):
        raise InputError(
            f"{case.origin}: solver.method: many cases are solved by the finite elements only. "
            "Use 'fem', and check single cases with `railtherm crosscheck`."
        )
