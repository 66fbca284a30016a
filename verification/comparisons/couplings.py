"""A run beside the same case under the other contact coupling, since no measurement decides."""

from dataclasses import dataclass

from fem import InputError, Result, SolveError
from fem.errors import warn_of
from verification.refinement.subjects import solve_quietly
from verification.reports.words.run import peak, seconds


@dataclass(frozen=True)
class BothCouplings:
    own: Result
    other: Result | None
    why_missing: str = ""

    @property
    def other_finding(self) -> str:
        assert self.other is not None
        envelope = self.other.envelope
        hottest = envelope.high if envelope else self.other
        time = hottest.wire.time_to_limit_s
        limit = (
            "stays under its limit" if time is None else f"reaches its limit after {seconds(time)}"
        )
        wire = " ".join(peak(hottest, "wire"))
        coupling = self.other.case.contact.coupling
        subject = "the envelope's hottest wire" if envelope else "the wire"
        return f"With the {coupling} contact coupling instead, {subject} {limit} (peak: {wire})."

    @property
    def caution(self) -> str:
        """Empty unless the coupling decides the verdict, or whether the wire passes its limit."""
        own, other = self.own, self.other
        if other and other.verdict != own.verdict:
            depends = f"The verdict depends on the contact coupling, and could be {other.verdict}."
            return f"{depends} {self.other_finding}"
        if other and (other.wire.time_to_limit_s is None) != (own.wire.time_to_limit_s is None):
            return f"The wire's outcome depends on the contact coupling. {self.other_finding}"
        return ""


def solve_other_coupling(result: Result) -> BothCouplings:
    """A failure of this second solve is recorded, so that it cannot cost the user the first."""
    coupling = "semi-infinite" if result.case.contact.coupling == "finite" else "finite"
    try:
        other = solve_quietly(
            result.case, {"contact.coupling": coupling, "envelope": result.case.envelope}
        )
    except (InputError, SolveError) as error:
        return BothCouplings(result, None, str(error))
    both = BothCouplings(result, other)
    if both.caution:
        warn_of([both.caution])
    return both
