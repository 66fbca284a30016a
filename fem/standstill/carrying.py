"""How far a test carries over to a job with another force, wear or material."""

from typing import NamedTuple

import numpy as np

from fem.errors import InputError
from fem.materials.lookup import Material
from fem.standstill.case.case import Case

_ROUND_OFF = 1e-9


class Widening(NamedTuple):
    """Factors on the cool and the hot end of a test's resistance, and what differs, in words.

    A change never earns credit: the hot end can only rise, and the cool end only fall.
    """

    cooler: float
    hotter: float
    differences: tuple[str, ...]


def widening(tested: Case, job: Case, number: int) -> Widening:
    place = f"{job.origin}: contact.tests.{number}"
    before, after = (_under_the_contacts(case) for case in (tested, job))
    if others := {each.name for each in after} - {each.name for each in before}:
        names = f"a strip of {before[0].name}, and not of {min(others)}"
        raise _does_not_apply(place, f"it was made on {names}")
    grade = max(map(_resistivity, after)) / max(map(_resistivity, before))
    ratios = {
        "force": _by_force(tested, job, place),
        "wear": _by_wear(tested, job, place),
        "wire alloy": _by_alloy(tested, job),
        "strip grade": (grade, grade),
    }
    return Widening(
        cooler=float(np.prod([min(low, 1.0) for low, _ in ratios.values()])),
        hotter=float(np.prod([max(high, 1.0) for _, high in ratios.values()])),
        differences=tuple(name for name, ends in ratios.items() if not np.allclose(ends, 1)),
    )


def _by_force(tested: Case, job: Case, place: str) -> tuple[float, float]:
    if tested.force is None and job.force is None:
        return 1.0, 1.0
    if tested.force is None or job.force is None:
        raise InputError(
            f"{place}: only one of the test and the job has a force, so the two cannot be "
            "compared. Give the force under [contact] in the file, and the test's in its `set` "
            "if that differs."
        )
    test_N, job_N = tested.force.greatest_each_N, (job.force.each_N, job.force.greatest_each_N)
    if law := job.knowledge.library_law or tested.knowledge.library_law:
        ratios = law(np.array(job_N)) / law(test_N)
        return float(ratios.min()), float(ratios.max())
    if job_N[0] < test_N * (1 - _ROUND_OFF):
        forces = f"{test_N:g} N on each contact, and this case has {job_N[0]:g} N"
        raise _does_not_apply(place, f"it was made at {forces}. No library has this pairing")
    return test_N / job_N[1], 1.0  # as if the area grew in proportion to the force


def _by_wear(tested: Case, job: Case, place: str) -> tuple[float, float]:
    """From the middle of the library's scatter for the tested wear, to its ends for the job's."""
    before, after = ((case.wire.wear, case.strip.wear) for case in (tested, job))
    if before == after:
        return 1.0, 1.0
    old, new = tested.knowledge.library_law, job.knowledge.library_law
    if not (old and new and old.scatter and new.scatter):
        parts = "a {} wire on a {} strip".format(*before)
        raise _does_not_apply(
            place, f"it was made with {parts}. No library has this change of wear"
        )
    force_N = job.force.each_N if job.force else new.tested_N[0]
    # The laws of two alloys differ by their resistivities too, which is counted on its own.
    ratio = float(new(force_N) / old(force_N)) / old.scatter.centre / _by_alloy(tested, job)[0]
    return ratio * new.scatter.low, ratio * new.scatter.high


def _by_alloy(tested: Case, job: Case) -> tuple[float, float]:
    """As the library assumes: a contact's resistance follows the wire's resistivity."""
    ratio = _resistivity(job.wire.material) / _resistivity(tested.wire.material)
    return ratio, ratio


def _under_the_contacts(case: Case) -> list[Material]:
    return [case.strip.material_under(contact.offset) for contact in case.contacts]


def _resistivity(material: Material) -> float:
    return float(material.resistivity(20.0))


def _does_not_apply(place: str, reason: str) -> InputError:
    return InputError(
        f"{place}: does not apply, as {reason}. Give a test of this case's own parts and force."
    )
