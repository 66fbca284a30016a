"""What a problem's solution rests on, in sentences."""

from collections.abc import Iterator

import numpy as np

from fem.problem.data import CORRELATION, follows_temperature, follows_time
from fem.problem.model import ProblemModel
from fem.problem.stated import given_values, own_laws, placed_boundaries
from fem.problem.validity import NO_SOLID_C


def assumptions(model: ProblemModel) -> Iterator[str]:
    problem = model.problem
    if problem.axisymmetric:
        yield "The body is turned about x = 0. Currents and powers are for the whole turn."
    elif problem.mesh.dim() == 2:
        default = "" if problem.thickness_m else " (the default of thickness_m)"
        faces = "cooled, with no gradient between them" if problem.faces else "insulated"
        yield (
            f"The plane body is {problem.thickness_m or 1:g} m thick{default}, and its two faces "
            f"are {faces}. Currents and powers are for that thickness."
        )
    yield from (each.remark for each in placed_boundaries(problem))
    but = ", except at the interfaces" if problem.interfaces else ""
    yield f"Unlisted boundaries pass no heat and no current. Regions are in perfect contact{but}."
    yield from _of_contacts(model)
    yield from _of_own_laws(model)
    if any(each.current_A and not each.equipotential for each in problem.boundaries.values()):
        yield "A given current is direct, and crosses its boundary evenly."
    if model.circuit and model.circuit.ungrounded:
        yield "With no potential given, its mean is zero on the boundary where most current leaves."
    if any(boundary.emissivity for boundary in problem.boundaries.values()):
        yield "Surfaces radiate to black surroundings at ambient_C, and not to one another."
    if problem.transient:
        start = (
            "as its function says" if callable(problem.initial_C) else f"at {model.start_C:g} °C"
        )
        yield f"The body starts {start}, and every condition holds from 0 s."
        if any(follows_time(given) for _, given in given_values(problem)):
            yield "A table's rows are joined by lines, and its first and last values hold beyond."
    for name, material in problem.regions.items():
        if material.melting_point_C is None:
            yield f"Region '{name}' has no melting_point_C, so it is solid up to {NO_SOLID_C:g} °C."


def _of_contacts(model: ProblemModel) -> Iterator[str]:
    joints = model.joints
    halved = (
        contact.name
        for contact in joints.electrical_contacts
        if np.any(contact.conductance)
        and np.all(np.isfinite(contact.conductance) & np.equal(contact.first_share, 0.5))
    )
    for name in dict.fromkeys(halved):
        yield f"Half of the heat made in '{name}' is released on each side of it."
    for seam, (side, _) in zip(joints.seams, joints.laid.sides, strict=True):
        kind = f"in the interface '{seam.name}'" if seam.is_an_interface else "in a perfect joint"
        gap = f"Gaps and overlaps of up to {seam.gap_m:.2g} m are taken as closed"
        gap = gap if seam.gap_m > 1e-6 * seam.tolerance_m else "They lie flush"
        yield (
            f"'{seam.regions[0]}' and '{seam.regions[1]}' have unlike nodes, and touch over "
            f"{side.surface.measure:.6g} m², {kind}. {gap}; the tolerance is "
            f"{seam.tolerance_m:.2g} m."
        )
    for key, given in given_values(model.problem):
        if key.startswith("interfaces.") and follows_temperature(given):
            yield f"{key} follows the mean of the two sides' temperatures."


def _of_own_laws(model: ProblemModel) -> Iterator[str]:
    problem = model.problem
    for name, surface in model.heating.surfaces.items():
        if isinstance(given := surface.h.given, dict) and CORRELATION in given:
            from fem.problem.correlated import Convection

            where, convection = "the faces" if name is None else f"'{name}'", Convection(given)
            fluid = "dry air at the film temperature" if convection.is_in_air else "the given fluid"
            yield (
                f"On {where}, h is that of {convection.law.name} ({convection.law.source}) for "
                f"{fluid}. A mean over a whole surface is applied at each point's own temperature."
            )
    for term in problem.terms:
        over = "the whole body" if term.over is None else f"'{term.over}'"
        yield f"The term '{term.name}' adds heat over {over}. It is given in Python."
    if own_laws(problem) and not problem.transient:
        yield (
            "Laws that follow the temperature may allow several steady states. This one is stable, "
            f"and was found from {model.start_C:g} °C. A body that starts hotter may stay hotter."
        )
