"""The one list of studies, from which the command, the report and the tests are all made."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

from fem.display.charts import Bars, Charts
from fem.display.shown import Plotted
from fem.display.tables import Table, table
from fem.errors import InputError
from fem.io.output import PathLike
from fem.problem.problem import Problem
from fem.solver.threads import one_thread
from fem.subjects import load_subject
from fem.versions import versions
from verification.checks import (
    answers,
    axial,
    benchmarks,
    bridging,
    charging,
    constriction,
    contacts,
    difference_orders,
    exact,
    grids,
    in_space,
    in_time,
    open_air,
    own_physics,
    paths,
    pipes,
    reference,
    shells,
    terms,
    verdicts,
)
from verification.checks.own_problem.studies import family_of
from verification.checks.study import Family, Outcome, Study, carry_out

FAMILIES = (
    in_space.FAMILY,
    in_space.SOLIDS_FAMILY,
    in_time.FAMILY,
    difference_orders.FAMILY,
    exact.FAMILY,
    reference.FAMILY,
    reference.SOLID_FAMILY,
    paths.FAMILY,
    open_air.FAMILY,
    axial.FAMILY,
    verdicts.FAMILY,
    answers.FAMILY,
    benchmarks.FAMILY,
    contacts.FAMILY,
    terms.FAMILY,
    own_physics.FAMILY,
    bridging.FAMILY,
    charging.FAMILY,
    grids.FAMILY,
    shells.FAMILY,
    constriction.FAMILY,
    pipes.FAMILY,
)
OWN = "own"


@dataclass(frozen=True)
class Verification(Plotted):
    """What `verify` found. `studies` lists every outcome, and `passed` is whether all did.

    Attributes:
        families: The outcomes, by family of studies.
        only: The text that chose the studies, or nothing if all were run.
        versions: Of railtherm and its libraries, by name.
        problem: The user's problem that was verified; None for the built-in studies.
    """

    families: Mapping[Family, tuple[Outcome, ...]]
    only: str
    versions: Mapping[str, str]
    problem: Problem | None = field(default=None, repr=False)

    @property
    def studies(self) -> list[Outcome]:
        return [outcome for outcomes in self.families.values() for outcome in outcomes]

    @property
    def passed(self) -> bool:
        return all(outcome.passed for outcome in self.studies)

    def to_dict(self) -> dict[str, Any]:
        """The object that `railtherm verify --json` prints."""
        return {
            "passed": self.passed,
            "only": self.only or None,
            **({"problem": self.problem.origin} if self.problem else {}),
            "studies": [
                {**outcome.to_dict(), "family": family.key}
                for family, outcomes in self.families.items()
                for outcome in outcomes
            ],
            "versions": dict(self.versions),
        }

    def _headline(self) -> str:
        failed = sum(not outcome.passed for outcome in self.studies)
        return f"{failed or 'all'} of {len(self.studies)} {'failed' if failed else 'passed'}"

    def _facts(self) -> dict[str, Any]:
        return {"only": self.only} if self.only else {}

    def _warnings(self) -> tuple[str, ...]:
        return tuple(f"{each.study.name}: {each.fault}" for each in self.studies if each.fault)

    def _tables(self) -> dict[str, Table]:
        return {"studies": table(self.to_dict()["studies"])}

    def _charts(self) -> Charts:
        shares = {
            family.key: 100 * sum(each.passed for each in outcomes) / len(outcomes)
            for family, outcomes in self.families.items()
            if outcomes
        }
        return {"families": Bars("Studies passed, %", shares)}


def verify(
    problem: Problem | PathLike | None = None,
    *,
    only: str | None = None,
    extra: Iterable[Study] = (),
    progress: Callable[[], None] | None = None,
    temperature_C: Any = None,
    potential_V: Any = None,
) -> Verification:
    """Check the solvers against known answers.

    Args:
        problem: Your own, or its file. Manufactured solutions on it replace the built-in studies.
        only: Keep built-in studies with this text in their name, or their family's key or title.
        extra: Your own studies, which are all run.
        progress: Called after each study.
        temperature_C, potential_V: The solution to manufacture, in place of ours. Each is a sympy
            expression, or its text, of x, y and z in metres. The temperature may use t in seconds.
    """
    only, own = only or "", None if problem is None else as_problem(problem)
    if own is None and not (temperature_C is None and potential_V is None):
        raise InputError("problem: a solution is manufactured on a problem. Give one.")

    def outcome_of(study: Study) -> Outcome:
        outcome = carry_out(study)
        if progress:
            progress()
        return outcome

    with one_thread():
        families = FAMILIES if own is None else (family_of(own, temperature_C, potential_V),)
        found = {
            family: tuple(map(outcome_of, studies))
            for family, studies in chosen_studies(only, extra, families).items()
        }
    return Verification(found, only, {**versions(), "sympy": version("sympy")}, own)


def as_problem(given: Any) -> Problem:
    subject = load_subject(given) if isinstance(given, str | Path) else given
    if not isinstance(subject, Problem):
        name = getattr(subject, "origin", type(subject).__name__)
        raise InputError(
            f"{name}: is not a problem on your own mesh. A standstill case's models are checked "
            "by `railtherm verify` alone, and its own error by `railtherm refine`."
        )
    return subject


def chosen_studies(
    only: str = "", extra: Iterable[Study] = (), families: Iterable[Family] = FAMILIES
) -> dict[Family, list[Study]]:
    own = Family(OWN, "Added studies", "Studies added by the user.", tuple(extra).__iter__)
    every = {family: list(family.studies()) for family in (*families, own)}
    names = Counter(study.name for studies in every.values() for study in studies)
    if repeated := [name for name, count in names.items() if count > 1]:
        raise InputError(f"extra: two studies are called '{repeated[0]}'. Rename one.")

    def matches(*texts: str) -> bool:
        return any(only.casefold() in text.casefold() for text in texts)

    chosen = {
        family: kept
        for family, studies in every.items()
        if (
            kept := [
                s for s in studies if family is own or matches(s.name, family.key, family.title)
            ]
        )
    }
    if not chosen:
        raise InputError(f"only: no study matches '{only}'. See `railtherm verify --list`.")
    return chosen
