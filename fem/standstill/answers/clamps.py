"""The clamps that stand for a bar's unknown one.

With a known contact, the wire is hottest at one end or the other. With a test under the same bar, a
better clamp needs a worse contact to repeat it. The job may then be hottest anywhere between: a
middling clamp takes heat away too slowly to help a short burst.
"""

from contextlib import suppress

from fem.io.documents import key_parts
from fem.standstill.case.case import Case
from fem.standstill.case.parts import LOOSEST_CLAMP, PERFECT_CLAMP
from fem.standstill.evidence import Evidence
from fem.standstill.inference import (
    Inference,
    Surface,
    UnrepeatableError,
    has_an_unknown_clamp,
    tested_case,
)

_BETWEEN = (4.5, 20.0, 90.0, 400.0)
_MARGIN = 1.12
"""On the resistance of those, to cover a peak that lies between two of them."""


def clamps_of(case: Case) -> list[float | None]:
    """In W/K for each metre; or only None, where no clamp is unknown."""
    in_the_job = has_an_unknown_clamp(case)
    in_a_test = any(_is_unknown_in(case, number) for number in range(len(case.knowledge.tests)))
    if in_the_job and in_a_test:
        return [LOOSEST_CLAMP, *_BETWEEN, PERFECT_CLAMP]
    return [LOOSEST_CLAMP, PERFECT_CLAMP] if in_the_job or in_a_test else [None]


def fitting_clamp(
    case: Case, surface: Surface, clamp: float | None, inference: Inference
) -> tuple[float | None, Evidence]:
    """This clamp, or the next looser one that the tests do not rule out, and what they then say.

    Under a tight clamp, the strip may have to burn out before the wire is as hot as it was read.
    """
    tried = [each for each in clamps_of(case) if each and clamp and each <= clamp]
    for each in reversed(tried[1:]):
        with suppress(UnrepeatableError):
            return each, inference.evidence(case, surface, each)
    loosest = tried[0] if tried else None
    return loosest, inference.evidence(case, surface, loosest)


def margin_between_clamps(clamp: float | None) -> float:
    return _MARGIN if clamp in _BETWEEN else 1.0


def _is_unknown_in(case: Case, number: int) -> bool:
    has_its_own = any(key_parts(key)[0] == "bar" for key in case.knowledge.tests[number].set)
    return has_an_unknown_clamp(tested_case(case, number) if has_its_own else case)
