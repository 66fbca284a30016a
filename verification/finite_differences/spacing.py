"""Where a case's nodes and time steps lie: as in the thesis (4.1.3.1), or graded to the contact."""

from dataclasses import dataclass
from math import ceil, expm1, floor, log1p, log2, pi

import numpy as np

from fem.arrays import Array
from fem.errors import InputError
from fem.standstill.case.case import Case
from fem.standstill.drive import landings, resolution_of

MOST_NODES = 1_500_000
MOST_STEPS = 1_000_000
MOST_NODE_STEPS = 10_000_000_000

_GROWTH = 0.35
"""At level 0, the spacing grows by this share of the distance from the contact's edge."""
_STEPS_IN_A_CHANGE = 20
"""At level 0, a change of the current from nothing to its most is followed by this many."""


@dataclass(frozen=True)
class Graduation:
    """A length cut into cells, of which the last is about e^`grading` times the first."""

    length: float
    cells: int
    grading: float = 0.0

    @property
    def ticks(self) -> Array:
        even = np.linspace(0, 1, self.cells + 1)
        shares = np.expm1(self.grading * even) / expm1(self.grading) if self.grading else even
        return self.length * shares


@dataclass(frozen=True)
class Spacing:
    """Each stretch starts at the contact: `rim`, `left` and `right` where `half_contact` ends."""

    arm: Graduation
    half_contact: Graduation
    rim: Graduation
    radius: Graduation
    left: Graduation
    right: Graduation
    depth: Graduation

    def beyond_contact(self, stretch: Graduation) -> Array:
        """Distances from the middle of the contact to the end of a stretch."""
        return np.append(self.half_contact.ticks, self.half_contact.length + stretch.ticks[1:])

    def nodes(self, with_section: bool) -> int:
        across = 2 * self.half_contact.cells
        strip = (self.left.cells + across + self.right.cells + 1) * (self.depth.cells + 1)
        section = 1 + self.radius.cells * (across + 2 * self.rim.cells)
        return 2 * (self.arm.cells + 1) + strip + with_section * section


def plan(case: Case, resolution: float | None = None) -> tuple[Spacing, Array]:
    """The spacing and the times, or a refusal before anything large is built.

    `resolution` is how soon after a jump of the current the steps must be accurate.
    """
    thesis = case.solver.grid == "thesis"
    spacing = _thesis(case) if thesis else _graded(case)
    if thesis:
        marks = landings(case)
        cuts = _cuts(marks, 1.0)
    else:
        marks, cuts = _graded_steps(case, resolution or resolution_of(case))
        cuts *= 2**case.solver.level
    nodes, steps = spacing.nodes(case.solver.model != "1d"), int(cuts.sum())
    if nodes > MOST_NODES or steps > MOST_STEPS or nodes * steps > MOST_NODE_STEPS:
        key, mend = ("grid", "Use 'graded'") if thesis else ("level", "Lower it")
        raise InputError(
            f"{case.origin}: solver.{key}: gives {nodes:,} nodes and {steps:,} time steps. The "
            f"finite differences take at most {MOST_NODES:,} nodes, {MOST_STEPS:,} steps and "
            f"{MOST_NODE_STEPS:,} nodes × steps. {mend}, or shorten the run."
        )
    return spacing, np.interp(np.arange(steps + 1), np.r_[0, np.cumsum(cuts)], marks)


def too_brief_for_a_second(case: Case) -> float | None:
    """The shortest time in which the case needs more than one step, if that is under a second."""
    marks = landings(case)
    needed = np.diff(marks) / np.maximum(_changes(case, marks).sum(axis=0) * _STEPS_IN_A_CHANGE, 1)
    shortest = min(float(needed.min()), resolution_of(case))
    return shortest if shortest < 0.5 else None


def _graded_steps(case: Case, resolution: float) -> tuple[Array, Array]:
    """Times that follow the inputs alone, and the number of even steps between each two."""
    duration, changes = case.current.duration, landings(case)
    usual = min(duration / 200, max(1.0, duration / 20_000))
    longest = 2.0 ** floor(log2(usual))  # so that the steps land on whole seconds
    jumps, slopes = _changes(case, changes)
    gaps = np.diff(changes)
    lengths = np.minimum(longest, gaps / np.maximum((jumps + slopes) * _STEPS_IN_A_CHANGE, 1))
    marks = [changes]
    if resolution < min(usual, 1.0):
        # Something happens within a usual step of a jump, so the steps start short and double.
        delays = resolution * 2 ** np.arange(log2(_STEPS_IN_A_CHANGE * longest / resolution))
        sudden = (jumps * _STEPS_IN_A_CHANGE > 1) | (changes[:-1] == 0)
        marks.append((changes[:-1][sudden, None] + delays)[delays < 0.9 * gaps[sudden, None]])
    times = np.unique(np.concatenate(marks))
    cuts = _cuts(times, lengths[changes.searchsorted(times[:-1], "right") - 1])
    return times, np.where(np.isin(times[1:], changes), cuts, np.maximum(cuts, 4))


def _changes(case: Case, marks: Array) -> Array:
    """How far I² jumps at the start of each interval, and moves over it, as shares of its most."""
    start, _, end = case.current.amperes.across(marks) ** 2
    jumps = abs(start - np.append(0, end[:-1]))
    most = float(max(start.max(), end.max())) or 1.0
    return np.array([jumps / most, abs(end - start) / most])


def _cuts(marks: Array, longest: Array | float) -> Array:
    return np.asarray(np.ceil(np.diff(marks) / longest * (1 - 1e-9)))


def _thesis(case: Case) -> Spacing:
    """Δx = l_c and Δy = 2 l_c; r Δθ ≤ l_c and Δr ≤ 2r Δθ; 250 cells an arm, of 2 cm at most."""
    wire, strip, contact = case.wire, case.strip, case.contact

    def even(length: float, step: float, least: int) -> Graduation:
        return Graduation(length, max(least, ceil(length / step * (1 - 1e-9))))

    rim = even(pi * wire.radius, contact.width, 2)
    return Spacing(
        arm=even(wire.arm_length, 0.02, 250),
        half_contact=Graduation(0.0, 0),
        rim=rim,
        radius=even(wire.radius, 2 * rim.length / rim.cells, 2),
        left=even(strip.length / 2 + contact.offset, contact.width, 1),
        right=even(strip.length / 2 - contact.offset, contact.width, 1),
        depth=even(strip.height, 2 * contact.width, 2),
    )


def _graded(case: Case) -> Spacing:
    wire, strip, contact = case.wire, case.strip, case.contact
    half, halvings = contact.width / 2, 2**case.solver.level

    def graded(length: float, first: float, growth: float = _GROWTH) -> Graduation:
        if length < 1e-6 * first:  # the contact reaches the body's end
            return Graduation(0.0, 0)
        grading = log1p(growth * length / first)
        return Graduation(length, ceil(grading / growth) * halvings, grading)

    first = min(half / 2, wire.radius / 8, strip.height / 8)
    return Spacing(
        arm=graded(wire.arm_length, min(2e-3, wire.arm_length / 8), growth=0.15),
        half_contact=Graduation(half, ceil(half / first) * halvings),
        rim=graded(pi * wire.radius - half, first),
        radius=graded(wire.radius, first),
        left=graded(strip.length / 2 + contact.offset - half, first),
        right=graded(strip.length / 2 - contact.offset - half, first),
        depth=graded(strip.height, first),
    )
