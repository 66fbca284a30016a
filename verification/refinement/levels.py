"""Refining the mesh, the element order and the time step, each with the others held."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from fem.errors import InputError, warn_of
from fem.model import Cache, Meshing, Model, Resolution
from fem.progress import portion
from verification.refinement.bars import (
    PEAK,
    doubts_of,
    study_of,
    unless_too_slow,
    widened,
    with_rivals,
)
from verification.refinement.findings import Refinement
from verification.refinement.richardson import Convergence, at_a_point, from_two, ragged
from verification.refinement.runs import Run, noise_in, run_at, time_errors

_SUBSTEPS = (4, 2, 1)
_STEPPER_ORDER = 2.0


def refined(
    model: Model,
    levels: Sequence[int] | None,
    accuracy_K: float,
    progress: Callable[[], None] | None,
    meshes: Sequence[Any] | None,
) -> Refinement:
    if meshes and levels:
        raise InputError("levels: a series of meshes has no levels. Give one or the other.")
    found = model.meshing().series(meshes) if meshes else model.meshing()
    own, chosen = found.settings, sorted(set(levels or found.levels), reverse=True)
    if levels and (len(chosen) < 3 or chosen[-1] < 0):
        raise InputError("levels: give three different levels or more, such as 0,1,2.")

    time_level = own.level if found.time_level is None else found.time_level
    # Roughly, for the progress: a level costs four times the last.
    whole_cost = sum(4**level for level in chosen) + 2 * 4**own.level + 6 * 4**time_level

    kept: Cache = {}

    @cache
    def solve(settings: Resolution) -> Run:
        with portion(4**settings.level / whole_cost):
            run = run_at(found, settings, kept)
        if progress:
            progress()
        return run

    # The steps differ a little from mesh to mesh, so their error is kept below the mesh's.
    held = own._replace(tolerance=min(own.tolerance, 2e-5))
    mesh_runs = [solve(held._replace(level=level)) for level in chosen]
    order_runs = _each_order(solve, held) if found.has_orders else []
    if len(mesh_runs) == 1:
        mesh_runs.append(_lower_order(order_runs, own.order))
    usual = own._replace(level=time_level)
    may_iterate = any(run.reduced and not run.exact_in_time for run in mesh_runs)
    iterated = may_iterate and solve(usual).reduced
    if iterated:
        time_runs = [solve(_closer(usual, each)) for each in _SUBSTEPS]
        time_quantities = _spreads(time_runs)
    else:
        stepped = usual._replace(stepped=True)
        time_runs = [solve(stepped._replace(substeps=k)) for k in _SUBSTEPS if found.has_steps]
        time_quantities = _studies(time_runs, [1 / each for each in _SUBSTEPS], _STEPPER_ORDER)
    quantities = _mesh_studies(found, mesh_runs, order_runs)
    if PEAK in quantities:
        quantities[PEAK] = with_rivals(quantities[PEAK], [run.hottest for run in mesh_runs])
    if found.has_steps:
        coarsest = mesh_runs[-1]
        in_time = time_errors(coarsest.quantities, solve(coarsest.settings.tighter).quantities)
        quantities = {name: widened(each, in_time.get(name)) for name, each in quantities.items()}
    for name, error in found.outline_errors().items():
        quantities[name] = widened(quantities[name], error, unrefined=True)
    warn_of([*mesh_runs[0].warnings, *found.left_out, *doubts_of(quantities)], stacklevel=3)
    return Refinement(
        name=model.title or model.origin,
        subject=model.subject,
        settings=own,
        mesh_runs=mesh_runs,
        quantities=quantities,
        order_runs=order_runs,
        time_runs=time_runs,
        time_quantities=time_quantities,
        exact_in_time=solve(held._replace(level=time_level))
        if mesh_runs[0].exact_in_time
        else None,
        accuracy_K=accuracy_K,
        meshes={level: found.meshes(level) for level in reversed(chosen)},
        left_out=found.left_out,
        stepper_check=solve(usual._replace(stepped=True)) if iterated else None,
        own_meshes=bool(meshes),
        _force=model.force_over({}),
    )


def _each_order(solve: Callable[[Resolution], Run], settings: Resolution) -> list[Run]:
    """Those within the limit on unknowns, which the subject's own order is known to be."""
    runs = []
    for order in (2, 1, 3):
        try:
            runs.append(solve(settings._replace(order=order)))
        except InputError:
            if order <= settings.order:
                raise
    return runs


def _lower_order(order_runs: Sequence[Run], order: int) -> Run:
    """Stands for a coarser level, where the mesh is too large to be halved even once."""
    if order == 1:
        raise InputError(
            "mesh: it is too large to refine, and its elements have no lower order. "
            "Give coarser meshes of the same body with --mesh."
        )
    return next(run for run in order_runs if run.settings.order == order - 1)


def _mesh_studies(
    subject: Meshing, runs: Sequence[Run], order_runs: Sequence[Run]
) -> dict[str, Convergence]:
    order = runs[0].settings.order
    sizes = [subject.size(run.settings.level) * order / run.settings.order for run in runs]
    if len(runs) == 2:
        higher = [run for run in order_runs if run.settings.order > order]
        return {
            name: from_two(
                sizes,
                [run.quantities[name] for run in runs],
                *(run.quantities[name] for run in higher),
                noise=noise_in(name, runs[0].quantities),
            )
            for name in runs[0].quantities
        }
    studies = _studies(runs, sizes, subject.highest_order)
    if subject.is_ragged:
        studies = {name: ragged(each) for name, each in studies.items()}
    probes = [name for name in studies if name.startswith("probes.")]
    others = {name: unless_too_slow(each) for name, each in studies.items() if name not in probes}
    smooth = not any(each.doubt for each in others.values())
    at_points = {n: unless_too_slow(at_a_point(studies[n], order), by_luck=smooth) for n in probes}
    return studies | others | at_points


def _studies(
    runs: Sequence[Run], sizes: Sequence[float], highest_order: float
) -> dict[str, Convergence]:
    """Of the quantities that every run has."""
    studies = {}
    for name in runs[0].quantities if runs else ():
        if all(name in run.quantities for run in runs):
            values = [run.quantities[name] for run in runs]
            noise = noise_in(name, runs[0].quantities)
            studies[name] = study_of(sizes, values, highest_order, noise)
    return studies


def _closer(settings: Resolution, cuts: int) -> Resolution:
    """Most of the reduced path's error is its basis's, which only the tolerance changes."""
    return settings._replace(substeps=cuts, tolerance=max(settings.tolerance / cuts**2, 1e-9))


def _spreads(runs: Sequence[Run]) -> dict[str, Convergence]:
    """A basis grows by jumps, and has no order. The uncertainty is then the values' whole range."""
    studies = _studies(runs, [1 / each for each in _SUBSTEPS], _STEPPER_ORDER)
    return {
        name: Convergence(
            each.sizes, each.values, each.behaviour, uncertainty=max(each.values) - min(each.values)
        )
        for name, each in studies.items()
    }
