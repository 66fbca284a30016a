"""Refining where it helps one quantity: solve, estimate, mark, refine."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from time import process_time
from typing import TYPE_CHECKING, Any

import numpy as np

from fem.arrays import Array, Indices
from fem.errors import InputError, silenced, warn_of
from verification.refinement.adaptable import Adaptable, Answer, Meshes, adaptable
from verification.refinement.richardson import UNORDERED_SAFETY_FACTOR

if TYPE_CHECKING:
    from fem import Case, Problem
    from verification.refinement.strategies import Strategies

_MARKED_SHARE = 0.7
_MOST_STEPS = 30
_LOOK_BACK = 2
_REST_SAFETY_FACTOR = 2.0
_SLOWEST_SHRINKING = 0.95


@dataclass(frozen=True)
class Step:
    meshes: Meshes
    answer: Answer
    lower: Answer
    """From elements of one order less."""
    estimate: float
    """The sum of the cells' errors, for those lower elements."""
    seconds: float
    """Of processor time, since the first step began."""


@dataclass(frozen=True)
class Adaptation:
    """What `adapt` found.

    Attributes:
        name, subject: The case or problem.
        quantity, accuracy: What was asked for.
        uncertainty: Of `value`, in the quantity's unit. None if it does not converge.
        order: Of the elements that gave `value`.
        steps: Each mesh in turn, with its answers.
        left_out, warnings: What the uncertainty does not cover, and what to check.
    """

    name: str
    subject: "Case | Problem"
    quantity: str
    accuracy: float
    uncertainty: float | None
    order: int
    steps: Sequence[Step]
    left_out: Sequence[str]
    warnings: Sequence[str]
    _adaptable: Adaptable = field(repr=False)

    @property
    def value(self) -> float:
        return self.steps[-1].answer.value

    @property
    def unknowns(self) -> int:
        return self.steps[-1].answer.unknowns

    @property
    def meshes(self) -> Meshes:
        """The last step's, by name. A problem has one, `mesh`."""
        return self.steps[-1].meshes

    @property
    def reached(self) -> bool:
        return bool(self.uncertainty is not None and self.uncertainty <= self.accuracy)

    @cached_property
    def strategies(self) -> "Strategies":
        """Uniform, graded and adaptive meshes with each order, solved when first asked for."""
        from verification.refinement.strategies import compared

        return compared(self._adaptable, self)

    def to_dict(self) -> dict[str, Any]:
        keys = ("quantity", "value", "uncertainty", "unknowns", "accuracy", "reached", "order")
        steps = {
            "values": [step.answer.value for step in self.steps],
            "unknowns": [step.answer.unknowns for step in self.steps],
            "seconds": [step.seconds for step in self.steps],
        }
        return {
            "adaptive": {**{key: getattr(self, key) for key in keys}, "steps": steps},
            "left_out": list(self.left_out),
            "warnings": list(self.warnings),
        }


def adapt(
    subject: "Case | Problem", quantity: str, accuracy: float, *, most_unknowns: int = 100_000
) -> Adaptation:
    """Refine the cells that cause the error in one quantity, until it is small enough.

    Args:
        subject: A problem, or a case in `1d` or `2.5d`.
        quantity: A name from `refine`, such as `peak_C` or `boundaries.west.current_A`.
        accuracy: The uncertainty to reach, in the quantity's unit.
        most_unknowns: It stops short of about this many, with a warning.
    """
    if not 0 < accuracy < inf:
        raise InputError(f"accuracy: {accuracy:g} is no accuracy. Give a value above zero.")
    steps: list[Step] = []
    with silenced():
        found = adaptable(subject, quantity, accuracy)
        order, others = min(found.order + 1, 3), None
        for step in adaptive_steps(found, order, most_unknowns):
            steps.append(step)
            bar, fixed = mesh_error(steps), step.answer.floor + (others or 0.0)
            # Once the other errors take up the accuracy, a far finer mesh would be wasted.
            if bar <= max(accuracy - fixed, fixed / 10):
                others = found.other_errors(step.meshes, order, step.answer.value)
                fixed = step.answer.floor + others
                if bar <= max(accuracy - fixed, fixed / 10):
                    break
        else:
            fixed = step.answer.floor + found.other_errors(step.meshes, order, step.answer.value)
    warnings = (*step.answer.warnings, *_shortfall(quantity, accuracy, bar, fixed, step))
    warn_of([*warnings, *found.left_out])
    uncertainty = bar + fixed if bar < inf else None
    return Adaptation(
        found.name,
        subject,
        quantity,
        accuracy,
        uncertainty,
        order,
        steps,
        found.left_out,
        warnings,
        found,
    )


def adaptive_steps(subject: Adaptable, order: int, most_unknowns: float) -> Iterator[Step]:
    meshes, seconds, before = subject.start, 0.0, inf
    marked: Mapping[str, Indices] = {}
    for _ in range(_MOST_STEPS):
        started = process_time()
        meshes = subject.refined(meshes, marked) if marked else meshes
        answer, lower = subject.solve(meshes, order), subject.solve(meshes, order - 1)
        errors = subject.cell_errors(meshes, order)
        seconds += process_time() - started
        yield Step(meshes, answer, lower, float(sum(map(np.sum, errors.values()))), seconds)
        growth = max(answer.unknowns / before, 1.0)
        if growth * answer.unknowns > most_unknowns:
            return
        marked, before = _worst(errors), answer.unknowns


def _worst(errors: Mapping[str, Array]) -> dict[str, Indices]:
    """The fewest cells that hold a fixed share of the error (Dörfler's marking), and their ties."""
    falling = np.sort(np.concatenate(list(errors.values())))[::-1]
    least = falling[np.searchsorted(falling.cumsum(), _MARKED_SHARE * falling.sum())]
    return {name: np.flatnonzero(own >= (1 - 1e-6) * least) for name, own in errors.items()}


def mesh_error(steps: Sequence[Step]) -> float:
    """Of the last answer: the largest of three estimates, each of which can be small by luck.

    They are the cells' errors, summed without their signs; the change with the elements' order;
    and the rest of the series, if its changes go on shrinking as the cells' errors have.
    """
    last = steps[-1]
    by_order = UNORDERED_SAFETY_FACTOR * abs(last.answer.value - last.lower.value)
    if len(steps) > 1 and max(last.estimate, by_order) <= last.answer.floor / 10:
        return max(last.estimate, by_order, abs(last.answer.value - steps[-2].answer.value))
    if len(steps) <= _LOOK_BACK:
        return inf
    earlier = steps[-1 - _LOOK_BACK]
    if last.estimate >= _SLOWEST_SHRINKING * earlier.estimate:
        return inf
    shrinking = last.estimate / earlier.estimate
    rest = abs(last.answer.value - earlier.answer.value) * shrinking / (1 - shrinking)
    return max(last.estimate, by_order, _REST_SAFETY_FACTOR * rest)


def _shortfall(quantity: str, accuracy: float, bar: float, fixed: float, last: Step) -> list[str]:
    if bar + fixed <= accuracy:
        return []
    stop = f"{quantity}: ± {accuracy:g} was not reached. At {last.answer.unknowns:,} unknowns"
    if bar == inf:
        return [
            f"{stop} it shows no steady convergence, and so has no uncertainty. The mesh may be "
            "too large to refine, or the quantity unbounded, as at a jump in a given value."
        ]
    if fixed > accuracy / 2:
        return [
            f"{stop}, ± {fixed:.2g} is not the cells' error, but that of the time path, the "
            "outline or round-off. Lower solver.tolerance, or ask for less."
        ]
    return [f"{stop} it met its limit on size or on steps, with ± {bar + fixed:.2g}."]
