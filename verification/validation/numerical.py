"""u_num: the standard uncertainty of a solve's own discretisation, along each history."""

from collections.abc import Mapping, Sequence

import numpy as np

from fem.arrays import Array
from fem.errors import InputError, SolveError
from fem.model import Meshing
from verification.refinement.bars import PEAK, study_of, unless_too_slow, with_rivals
from verification.refinement.richardson import (
    SAFETY_FACTOR,
    Convergence,
    at_a_point,
    from_two,
    ragged,
)
from verification.refinement.runs import TIME_SAFETY_FACTOR
from verification.validation.reruns import Rerun, Reruns, Unknown

BAR_IN_DEVIATIONS = 2.0
"""An error bar holds about 95 times in 100, as two standard deviations do."""

_TIMES_STUDIED = 60
_NOISE = 1e-9


def numerical_part(reruns: Reruns, peaks: Mapping[str, int]) -> dict[str, Array | Unknown]:
    """By quantity. `peaks` has the index of each one's measured peak."""
    meshing = reruns.model.meshing()
    try:
        by_level = _by_level(reruns, meshing)
        in_time = _time_errors(reruns, meshing, by_level)
        outline = meshing.outline_errors()
    except (Unknown, InputError, SolveError) as why:
        return dict.fromkeys(reruns.times, Unknown(str(why).rstrip(".")))
    found: dict[str, Array | Unknown] = {}
    for name, own in reruns.own.curves.items():
        try:
            finest = _finest_errors(name, reruns.times[name], peaks[name], by_level, meshing)
        except Unknown as why:
            found[name] = why
            continue
        to_the_finest = SAFETY_FACTOR * abs(own - by_level[max(by_level)].curves[name])
        bar = to_the_finest + finest + in_time[name] + outline.get(_as_refined(name), 0.0)
        found[name] = bar / BAR_IN_DEVIATIONS
    return found


def _by_level(reruns: Reruns, meshing: Meshing) -> dict[int, Rerun]:
    """Finest first."""
    levels = meshing.levels_for_a_bar(reruns.own.solved)
    if len(levels) < 2:
        raise Unknown("the mesh is too large to be refined")
    own = meshing.settings.level
    return {n: reruns.own if n == own else reruns.solve({"solver.level": n}) for n in levels}


def _time_errors(
    reruns: Reruns, meshing: Meshing, by_level: Mapping[int, Rerun]
) -> Mapping[str, Array | float]:
    """From a tenth of the tolerance. With two levels, solves are dear, so the coarser serves."""
    if not meshing.has_steps:
        return dict.fromkeys(reruns.times, 0.0)
    level = min(by_level) if len(by_level) == 2 else meshing.settings.level
    tolerance = meshing.settings.tighter.tolerance
    tighter = reruns.solve({"solver.level": level, "solver.tolerance": tolerance}).curves
    usual = by_level[level].curves
    return {name: TIME_SAFETY_FACTOR * abs(tighter[name] - usual[name]) for name in usual}


def _finest_errors(
    name: str, times: Array, peak: int, by_level: Mapping[int, Rerun], meshing: Meshing
) -> Array:
    """Studied as `refine` does, at the peak and at some other times, and joined by lines."""
    sizes = [meshing.size(level) for level in by_level]
    values = np.array([each.curves[name] for each in by_level.values()])
    spread = np.linspace(0, len(times) - 1, _TIMES_STUDIED).round().astype(int)
    studied, noise = np.union1d(spread, [peak]), _NOISE * abs(values).max()
    is_local = len(times) > 1 or name.startswith("probes.")

    def study(row: Sequence[float]) -> Convergence:
        if len(row) == 2:
            return from_two(sizes, row, noise=noise)
        found = study_of(sizes, row, meshing.highest_order, noise)
        found = ragged(found) if meshing.is_ragged else found
        return at_a_point(found, meshing.settings.order) if is_local else found

    if doubt := unless_too_slow(study(values[:, peak].tolist()), by_luck=is_local).doubt:
        raise Unknown(doubt.rstrip("."))
    errors = np.array([_bar_of(study(values[:, k].tolist())) for k in studied])
    fields = [meshing.hottest(each.solved) for each in by_level.values()]
    if _as_refined(name) == PEAK and all(each is not None for each in fields):
        highest = study([each.solved.quantities()[PEAK] for each in by_level.values()])
        errors += _bar_of(with_rivals(highest, fields)) - _bar_of(highest)
    return np.asarray(np.interp(times, times[studied], errors))


def _bar_of(study: Convergence) -> float:
    if study.doubt:
        raise Unknown(study.doubt.rstrip("."))
    # What is left without a bar swings to and fro, or hardly changes.
    return 3 * float(np.ptp(study.values)) if study.uncertainty is None else study.uncertainty


def _as_refined(name: str) -> str:
    return PEAK if name == "hottest_C" else name
