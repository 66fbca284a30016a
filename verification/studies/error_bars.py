"""How far a result's own peaks may be from the exact solution of its model."""

from collections.abc import Iterator
from dataclasses import replace

from fem import InputError, Result, SolveError
from fem.conduction.system import PERFECT_CONTACT
from fem.errors import silenced, warn_of
from fem.standstill.geometry import Geometry
from verification.studies.richardson import SAFETY_FACTOR, extrapolate
from verification.studies.subjects import Run, subject_of

_FINEST_LEVEL = 5
_MOST_FOR_A_THIRD_LEVEL = 300_000
_UNORDERED_SAFETY_FACTOR = 3.0  # Roache's, for when no order can be observed
_TIME_SAFETY_FACTOR = 2.0


def with_error_bars(result: Result) -> Result:
    """The result with `peak_uncertainty_K` for the wire and the strip, from a few more solves.

    The bar is the sum of the mesh's part, from the levels either side, and the time path's, from
    a tighter tolerance. A solid that is stepped in time has a wider bar, from levels 0 and 1.
    """
    if result.wire.peak_uncertainty_K is not None or result.strip.peak_uncertainty_K is not None:
        return result
    try:
        result = _estimated(result)
        messages = list(_limits_within_the_bars(result))
    except (InputError, SolveError) as error:
        messages = [f"The peaks have no error bar, which needs other solves: {error}"]
    warn_of(messages)
    return replace(result, warnings=tuple(dict.fromkeys((*result.warnings, *messages))))


def _limits_within_the_bars(result: Result) -> Iterator[str]:
    for name, body in (("wire", result.wire), ("strip", result.strip)):
        peak_C, limit_C, bar = body.peak_C, body.limit_C, body.peak_uncertainty_K
        if peak_C is not None and limit_C is not None and bar and abs(peak_C - limit_C) < bar:
            yield f"The {name}'s limit lies within its peak's error bar, so the verdict is unsure."


def _one_way_error(result: Result) -> float:
    """What the thesis's one-way coupling costs the wire, which no refinement shows."""
    if (result.case.solver.method, result.case.solver.model) != ("fd", "2.5d"):
        return 0.0
    from verification.finite_differences import simulate

    with silenced():
        joined = simulate(result.case, fields=False, two_way=True).wire.peak_C
    return abs(joined - result.wire.peak_C) if joined and result.wire.peak_C else 0.0


def _levels(result: Result) -> range:
    """Finest first. A solid that is large, or stepped in time, would take minutes on level 2."""
    own, solid = result.case.solver.level, result.case.solver.model == "3d"
    if solid and own < 2:
        unknowns = replace(Geometry.of(result.case), level=2).solid_unknowns
        if result.integration == "stepper" or unknowns > _MOST_FOR_A_THIRD_LEVEL:
            return range(1, -1, -1)
    coarsest = min(max(own - 1, 0), (max(own, 2) if solid else _FINEST_LEVEL) - 2)
    return range(coarsest + 2, coarsest - 1, -1)


def _estimated(result: Result) -> Result:
    if (result.case.solver.method, result.case.solver.grid) == ("fd", "thesis"):
        raise InputError("the thesis's grid has only one size.")
    subject = subject_of(result.case)
    own = subject.settings
    levels = _levels(result)
    time_level = 0 if len(levels) == 2 else own.level
    others = {
        level: subject.solve(own._replace(level=level)) for level in levels if level != own.level
    }
    tighter: Run | None = None
    if subject.has_steps:
        tighter = subject.solve(
            own._replace(level=time_level, tolerance=max(own.tolerance / 20, 1e-9))
        )
    links = PERFECT_CONTACT * float(result.history["contact_power_W"].max())

    bodies = {}
    for name in ("wire", "strip"):
        body, key = getattr(result, name), f"{name}.peak_C"
        runs = [*others.values(), *([tighter] if tighter else [])]
        stopped = name == "wire" and result.stopped_at_s is not None  # its peak is an input
        if stopped or body.peak_C is None or any(key not in run.quantities for run in runs):
            continue
        peaks = [others[n].quantities[key] if n in others else body.peak_C for n in levels]
        in_space = _mesh_error(peaks, levels.index(own.level), highest_order=2 * own.order)
        in_time = abs(tighter.quantities[key] - peaks[levels.index(time_level)]) if tighter else 0.0
        bar = in_space + _TIME_SAFETY_FACTOR * in_time + links
        bar += _one_way_error(result) if name == "wire" else 0.0
        bodies[name] = replace(body, peak_uncertainty_K=bar)
    return replace(result, **bodies)


def _mesh_error(peaks: list[float], own: int, highest_order: int) -> float:
    """Of `peaks[own]`, among two or three levels, finest first."""
    if len(peaks) == 2:
        # No order can be observed, so assume half the highest.
        gain = 2 ** (highest_order / 2)
        return float(_UNORDERED_SAFETY_FACTOR * abs(peaks[1] - peaks[0]) * gain**own / (gain - 1))
    study = extrapolate([1, 2, 4], peaks)
    fine_change, coarse_change = abs(peaks[1] - peaks[0]), abs(peaks[2] - peaks[1])
    # A change smaller than the highest order allows is luck, not convergence.
    change = max(fine_change, coarse_change / 2**highest_order)
    order = min(max(study.order or 1, 1), highest_order)
    error = change * 2**order / (2**order - 1) - (change if own == 0 else 0)
    error += coarse_change if own == 2 else 0
    regular = study.behaviour == "monotonic"
    return float(error * (SAFETY_FACTOR if regular else _UNORDERED_SAFETY_FACTOR))
