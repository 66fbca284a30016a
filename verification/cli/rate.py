"""`railtherm rate`."""

from verification.cli import options
from verification.cli.frame import Delivery, progress

EXAMPLES = ("rate case.toml --out rating", "rate case.toml --set ambient.temperature_C=40 --json")


def rate(
    case_file: options.CaseFile,
    as_json: options.Json = False,
    out: options.Out = None,
    overrides: options.Set = None,
    figures: options.Figures = options.PNG,
) -> None:
    """Find the largest admissible current, the time to the limit and the least force."""
    import fem
    from verification.reports.rate import summary

    case = fem.load_case(case_file, options.parse_set(overrides))
    delivery = Delivery("rate", as_json, out, figures)
    with progress("Rating") as step:
        rating = fem.rate(case, progress=step)
    delivery.send(summary(rating), rating)
