"""The model and the repeats of one quantity, brought to the same times."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fem.arrays import Array
from fem.standstill.measurements import Repeat

PAUSE_RATIO = 5
"""An interval this many times longer than those beside it is a pause, and is not bridged."""
_MOST_PAUSES_NAMED = 5


@dataclass(frozen=True, eq=False)
class Overlay:
    """At each time when any repeat was read: the model, and the repeats that cover that time."""

    repeats: tuple[Repeat, ...]
    times: Array
    covered_s: Array
    """The length of each interval between the times, or 0 where no repeat covers it."""
    model: Array
    mean: Array
    lowest: Array
    highest: Array

    @property
    def weights_s(self) -> Array:
        """The time that each point stands for, by the trapezium rule."""
        return np.asarray((np.r_[0, self.covered_s] + np.r_[self.covered_s, 0]) / 2)


def overlay(
    repeats: Sequence[Repeat], model_times: Array, model: Array, notes: list[str]
) -> Overlay | None:
    """None if no stretch of the run was measured. What is left out is added to `notes`."""
    end = float(model_times[-1])
    pieces = {repeat: _unbroken(repeat, end, notes) for repeat in repeats}
    used = [piece for own in pieces.values() for piece in own]
    if not used:
        return None
    times = np.unique(np.concatenate([t for t, _ in used]))
    total, count = np.zeros(len(times)), np.zeros(len(times))
    lowest, highest = np.full(len(times), np.inf), np.full(len(times), -np.inf)
    covered = np.zeros(len(times) - 1, dtype=bool)
    for t, y in used:
        first, last = np.searchsorted(times, [t[0], t[-1]])
        span = slice(first, last + 1)
        values = np.interp(times[span], t, y)
        total[span] += values
        count[span] += 1
        lowest[span] = np.minimum(lowest[span], values)
        highest[span] = np.maximum(highest[span], values)
        covered[first:last] = True
    return Overlay(
        repeats=tuple(repeat for repeat, own in pieces.items() if own),
        times=times,
        covered_s=np.diff(times) * covered,
        model=np.interp(times, model_times, model),
        mean=total / count,
        lowest=lowest,
        highest=highest,
    )


def _unbroken(repeat: Repeat, end: float, notes: list[str]) -> list[tuple[Array, Array]]:
    """A repeat's stretches of two or more readings within the run."""
    inside = (repeat.times >= 0) & (repeat.times <= end * (1 + 1e-12))
    for side, outside in (("before", repeat.times < 0), ("after", ~inside & (repeat.times > 0))):
        if (lost := repeat.times[outside]).size:
            which = f"{lost.size} readings, {lost[0]:g} to {lost[-1]:g} s, are"
            which = which if lost.size > 1 else f"the reading at {lost[0]:g} s is"
            notes.append(f"{repeat.label}: {which} {side} the run (0 to {end:g} s) and not scored.")
    t, y = repeat.times[inside], repeat.values[inside]
    if len(t) < 2:
        notes.append(f"{repeat.label}: is not used, having fewer than two readings in the run.")
        return []
    steps = np.diff(t)
    if t[0] > 1.5 * steps[0] or end - t[-1] > 1.5 * steps[-1]:
        notes.append(f"{repeat.label}: covers only {t[0]:g} to {t[-1]:g} s of the run's {end:g} s.")
    beside = np.maximum(np.r_[0, steps[:-1]], np.r_[steps[1:], 0])
    pauses = np.flatnonzero((steps > PAUSE_RATIO * beside) & (beside > 0))
    if pauses.size:
        spans = ", ".join(f"{t[i]:g} to {t[i + 1]:g} s" for i in pauses[:_MOST_PAUSES_NAMED])
        more = f" ({pauses.size} pauses in all)" if pauses.size > _MOST_PAUSES_NAMED else ""
        notes.append(f"{repeat.label}: pauses from {spans}{more}, and does not count there.")
    pieces = zip(np.split(t, pauses + 1), np.split(y, pauses + 1), strict=True)
    return [piece for piece in pieces if len(piece[0]) > 1]
