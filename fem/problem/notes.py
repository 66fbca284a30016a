"""What a solution rests on, and what its reader should check, in words."""

from collections.abc import Iterator
from math import inf

import numpy as np

from fem.problem.marching import Evolution
from fem.problem.model import ProblemModel
from fem.problem.problem import Problem
from fem.problem.validity import NO_SOLID_C


def bounds(problem: Problem) -> tuple[float, float]:
    """The maximum principle: without heat put in, nothing gets hotter than what is given."""
    boundaries = problem.boundaries.values()
    given = [problem.initial_C, *(t for b in boundaries for t in (b.temperature_C, b.ambient_C))]
    temperatures = [each for each in given if each is not None]
    loads = [0, *problem.heat_W_per_m3.values(), *(b.flux_W_per_m2 or 0 for b in boundaries)]
    heated = problem.electrical or max(loads) > 0
    return -inf if min(loads) < 0 else min(temperatures), inf if heated else max(temperatures)


def assumptions(model: ProblemModel) -> Iterator[str]:
    problem = model.problem
    if problem.mesh.dim() == 2:
        default = "" if problem.thickness_m else " (the default of thickness_m)"
        yield (
            f"The plane body is {problem.thickness_m or 1:g} m thick{default}, and its two faces "
            "are insulated. Currents and powers are for that thickness."
        )
    yield "Unlisted boundaries pass no heat and no current. Regions are in perfect contact."
    if any(boundary.current_A for boundary in problem.boundaries.values()):
        yield "A given current is direct, and crosses its boundary evenly."
    if model.circuit and model.circuit.ungrounded:
        yield "With no potential given, its mean is zero on the boundary where most current leaves."
    if any(boundary.emissivity for boundary in problem.boundaries.values()):
        yield "Surfaces radiate to black surroundings at ambient_C, and not to one another."
    if problem.transient:
        yield f"The body starts at {problem.initial_C:g} °C, and every condition holds from 0 s."
    for name, material in problem.regions.items():
        if material.melting_point_C is None:
            yield f"Region '{name}' has no melting_point_C, so it is solid up to {NO_SOLID_C:g} °C."


def cautions(model: ProblemModel, course: Evolution) -> Iterator[str]:
    yield from model.held.cautions()
    yield from model.circuit.fixed.cautions() if model.circuit else ()
    yield from model.validity.cautions()
    if course.rows:
        times, coldest, hottest = np.array(course.rows).T[:3]
        low, high = np.subtract(bounds(model.problem), model.start_C)
        beyond = np.maximum(low - coldest, hottest - high)
        wrong = beyond > max(0.01 * (hottest.max() - coldest.min()), 1e-6)
        if wrong.any():
            yield (
                f"solver.level: until {times[wrong][-1]:.4g} s the temperature overshoots what is "
                f"possible, by up to {beyond.max():.2g} K, as the mesh is too coarse for the "
                "sudden start. Refine it if those times matter."
            )
