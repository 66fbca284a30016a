"""`railtherm rate`."""

from verification.cli import options
from verification.cli.frame import Delivery
from verification.cli.progress import progress

EXAMPLES = ("rate case.toml --out rating", "rate case.toml --set ambient.temperature_C=40 --json")

_USUAL_SOLVES = 26


def rate(
    case_file: options.CaseFile,
    as_json: options.Json = False,
    out: options.Out = None,
    overrides: options.Set = None,
    figures: options.Figures = options.PNG,
) -> None:
    """Find the largest admissible current, the time to the limit and the least force."""
    import fem
    from fem.progress import solves_over
    from verification.reports.rate import summary

    case = fem.load_case(case_file, options.parse_set(overrides))
    delivery = Delivery("rate", as_json, out, figures)
    with progress("Rating", solves=_USUAL_SOLVES * solves_over(case.envelope)):
        rating = fem.rate(case)
    delivery.send(summary(rating), rating)
