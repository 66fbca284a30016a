"""`railtherm rate`."""

from verification.cli.frame import (
    CaseFile,
    Delivery,
    FigureFormat,
    Figures,
    Json,
    Out,
    Set,
    progress,
)

EXAMPLES = ("rate case.toml --out rating", "rate case.toml --set ambient.temperature_C=40 --json")


def rate(
    case_file: CaseFile,
    as_json: Json = False,
    out: Out = None,
    overrides: Set = None,
    figures: Figures = FigureFormat.png,
) -> None:
    """Find the largest admissible current, the time to the limit and the least force."""
    import fem
    from fem.io.documents import parse_overrides
    from verification.reports.words.rate import summary

    case = fem.load_case(case_file, parse_overrides(overrides or []))
    delivery = Delivery("rate", as_json, out, figures)
    with progress("Rating") as step:
        rating = fem.rate(case, progress=step)
    delivery.send(summary(rating), rating)
