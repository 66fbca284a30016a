"""The probability that a case passes its limit, from seeded samples of its inputs."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from numbers import Integral
from typing import Any

import numpy as np

from fem.arrays import Array
from fem.decisions.batch import Row, run_batch
from fem.decisions.sampling import draws, library_scatter, statistics
from fem.decisions.sampling.statistics import Sampling
from fem.errors import InputError, SolveError, silenced, warn_of
from fem.io.output import PathLike
from fem.standstill import drive
from fem.standstill.case.case import Case, as_case
from fem.standstill.simulator import Simulator, versions

MOST_SAMPLES = 100_000
_ROWS_AT_ONCE = 20_000
_MOST_TIMES = 120
_NO_SAMPLING = {"distributions": None, "envelope": None, "limits.stop_C": None}


def sample(
    case: Case | PathLike,
    distributions: Mapping[str, Mapping[str, Any]] | None = None,
    *,
    samples: int = 1000,
    seed: int = 0,
    scatter: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    store: PathLike | None = None,
    progress: Callable[[], None] | None = None,
) -> Sampling:
    """Find the probability that a case passes a limit, by solving it for random inputs.

    Args:
        case: A case or its file.
        distributions: Replaces the case's own table of them, by dotted key.
        samples, seed: How many draws, and the seed that makes them repeatable.
        scatter: Also draw the contact's resistance from the scatter of the library's tests.
        jobs, scheduler, store, progress: As in `sweep`.
    """
    case = as_case(case)
    samples, seed = _whole("samples", samples, 1, MOST_SAMPLES), _whole("seed", seed, 0, 2**63 - 1)
    if distributions is not None:
        case = case.with_values({"distributions": distributions})
    if scatter:
        case = library_scatter.with_library_scatter(case)
    if not case.distributions:
        raise InputError(
            f"{case.origin}: distributions: none is given. `railtherm example sampling` shows how, "
            "and --scatter draws a library's contact."
        )
    quantiles = {
        key: draws.quantile_of(law, f'{case.origin}: distributions."{key}"')
        for key, law in case.distributions.items()
    }
    plain = case.with_values(_NO_SAMPLING)
    median = draws.at_the_medians(plain, quantiles)
    notes = [*median.warnings, *_ignored(case), *draws.cautions(plain, median, quantiles)]
    notes += library_scatter.cautions(case) if scatter else ()
    warn_of(notes)

    inputs = draws.draw(quantiles, samples, seed)
    tally = Tally(samples, _band_times(median), notes)
    for start in range(0, samples, _ROWS_AT_ONCE):
        places = range(start, min(start + _ROWS_AT_ONCE, samples))
        variants = [{key: float(values[i]) for key, values in inputs.items()} for i in places]
        rows = run_batch(
            plain,
            variants,
            jobs=jobs,
            scheduler=scheduler,
            store=store,
            curve_times=tally.times,
            progress=progress,
        )
        for row in rows:
            tally.add(row)
    solved = ~np.isnan(tally.peaks)
    if not solved.any():
        raise SolveError(f"every sample failed. The first: {tally.errors[1]}")
    warn_of(later := list(tally.notes()))

    peaks, passed = tally.peaks[solved], sum(o in ("critical", "melted") for o in tally.outcomes)
    bands = np.transpose([statistics.percentiles(at_time[solved]) for at_time in tally.curves.T])
    return Sampling(
        case=case,
        seed=seed,
        probability=passed / len(peaks),
        probability_interval=statistics.probability_interval(passed, len(tally.errors), samples),
        peak_percentiles=statistics.peak_percentiles(peaks),
        ranking=statistics.ranking(
            {key: values[solved] for key, values in inputs.items()}, peaks, tally.melt_times[solved]
        ),
        time_s=tally.times,
        bands_C=dict(zip(statistics.PERCENTILES, bands, strict=True)),
        inputs=inputs,
        outcomes=tuple(tally.outcomes),
        peaks_C=tuple(map(statistics.finite, tally.peaks)),
        errors=tally.errors,
        assumptions=_assumptions(median),
        warnings=(*notes, *later),
        versions=versions(),
    )


def _whole(name: str, value: object, least: int, most: int) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise InputError(f"{name}: give a whole number from {least} to {most:,}, not {value!r}.")
    return int(value)


def _ignored(case: Case) -> Iterator[str]:
    if case.envelope:
        yield "envelope: sampling leaves it out. A key with no distribution keeps its own value."
    if case.limits.stop_C is not None:
        yield "limits.stop_C: sampling ignores it, as it would hide the peaks."


def _band_times(median: Case) -> Array:
    """Times that the samples are solved at, so that the bands need no interpolation."""
    times = drive.output_times(median, thinned=True)
    return np.unique(times[np.linspace(0, len(times) - 1, _MOST_TIMES).round().astype(int)])


def _assumptions(median: Case) -> tuple[str, ...]:
    with silenced():
        return Simulator().simulate(median, thinned=True).assumptions


class Tally:
    """Rows cut down to what their statistics need. A melt is infinite, and a failed sample NaN."""

    def __init__(self, samples: int, times: Array, known: list[str]) -> None:
        self.times, self._known = times, set(known)
        self.peaks, self.melt_times = np.full((2, samples), np.nan)
        self.curves = np.empty((samples, len(times)))
        self.outcomes: list[str] = []
        self.errors: dict[int, str] = {}
        self._warned: Counter[str] = Counter()
        self._first: dict[str, str] = {}

    def add(self, row: Row) -> None:
        i = len(self.outcomes)
        if row.wire is None or row.verdict is None:
            self.outcomes.append("failed")
            self.errors[i + 1] = str(row.error)
            return
        self.outcomes.append("melted" if row.failure else row.verdict)
        self.curves[i] = row.curve
        self.peaks[i] = np.inf if row.failure else row.wire.peak_C
        if row.failure:
            self.melt_times[i] = row.failure.time_s
            self.curves[i, self.times >= row.failure.time_s] = np.inf
        # Warnings of one key differ only in their numbers.
        by_key = {note.partition(":")[0]: note for note in row.warnings if note not in self._known}
        self._warned.update(by_key.keys())
        self._first = by_key | self._first

    def notes(self) -> Iterator[str]:
        total = len(self.outcomes)
        if self.errors:
            number, error = next(iter(self.errors.items()))
            yield (
                f"{len(self.errors):,} of {total:,} samples failed. They widen the probability's "
                f"interval, and the other figures leave them out. Sample {number}: {error}"
            )
        for key, count in self._warned.items():
            yield f"In {count:,} of {total:,} samples, such as: {self._first[key]}"
