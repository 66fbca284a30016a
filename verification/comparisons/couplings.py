"""A run beside the same case under the other contact coupling, since no measurement decides."""

from dataclasses import dataclass

from fem import InputError, Result, Simulator, SolveError
from fem.progress import portion, solves_over
from verification.refinement.subjects import solve_quietly


@dataclass(frozen=True)
class BothCouplings:
    own: Result
    other: Result | None
    why_missing: str = ""

    @property
    def verdicts_differ(self) -> bool:
        return self.other is not None and self.other.verdict != self.own.verdict

    @property
    def one_wire_passes_its_limit(self) -> bool:
        if self.other is None:
            return False
        return (self.other.wire.time_to_limit_s is None) != (self.own.wire.time_to_limit_s is None)


def solve_other_coupling(result: Result, simulator: Simulator | None = None) -> BothCouplings:
    """A failure of this second solve is recorded, so that it cannot cost the user the first."""
    case = result.case
    coupling = "semi-infinite" if case.contact.coupling == "finite" else "finite"
    try:
        with portion(solves=solves_over(case.envelope)):
            values = {"contact.coupling": coupling, "envelope": case.envelope}
            other = solve_quietly(case, values, simulator)
    except (InputError, SolveError) as error:
        return BothCouplings(result, None, str(error))
    return BothCouplings(result, other)
