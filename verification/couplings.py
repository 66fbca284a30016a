"""A run beside the same case under the other contact coupling, since no measurement decides."""

from dataclasses import dataclass

from fem import InputError, Result, SolveError
from verification.studies.subjects import solve_quietly


@dataclass(frozen=True)
class BothCouplings:
    own: Result
    other: Result | None
    why_missing: str = ""


def solve_other_coupling(result: Result) -> BothCouplings:
    """A failure of this second solve is recorded, so that it cannot cost the user the first."""
    coupling = "semi-infinite" if result.case.contact.coupling == "finite" else "finite"
    try:
        other = solve_quietly(
            result.case, {"contact.coupling": coupling, "envelope": result.case.envelope}
        )
    except (InputError, SolveError) as error:
        return BothCouplings(result, None, str(error))
    return BothCouplings(result, other)
