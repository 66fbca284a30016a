"""A verification in words, the same on the terminal and in the report."""

from verification.checks.study import Outcome
from verification.checks.suite import Verification
from verification.reports.words.columns import aligned

HEADER = ("Result", "Study", "Value", "Expected", "Tolerance", "Finest error")


def row(outcome: Outcome) -> tuple[str, ...]:
    def number(value: float | None, form: str) -> str:
        return "–" if value is None else format(value, form)

    study, finest = outcome.study, f"{outcome.errors[-1]:.1e}" if outcome.errors else ""
    if finest and study.largest_error is not None:
        sign = "<" if outcome.errors[-1] <= study.largest_error else ">"
        finest += f" {sign} {study.largest_error:g}"
    digits = ".6g" if outcome.passed else ".12g"
    return (
        "passed" if outcome.passed else "FAILED",
        f"{study.name} ({study.unit})" if study.unit else study.name,
        number(outcome.value, ".3f" if outcome.errors else digits),
        number(outcome.expected, digits),
        number(outcome.tolerance, ".2g"),
        finest,
    )


def faults(verification: Verification) -> list[str]:
    return [f"{each.study.name}. {each.fault}" for each in verification.studies if each.fault]


def verdict(verification: Verification) -> str:
    count, failed = len(verification.studies), len(faults(verification))
    found = f"{failed} of {count} failed" if failed else f"{count} of {count} passed"
    scope = f" Only those matching '{verification.only}' were run." if verification.only else ""
    return f"Studies: {found}.{scope}"


def summary(verification: Verification) -> list[str]:
    table = aligned([HEADER, *map(row, verification.studies)])
    return [*table, "", *faults(verification), verdict(verification)]
