"""`railtherm crosscheck`."""

from verification.cli.frame import (
    CaseFile,
    Delivery,
    FigureFormat,
    Figures,
    Json,
    Levels,
    Out,
    Set,
    parse_levels,
    progress,
)

EXAMPLES = ("crosscheck case.toml --out check", "crosscheck case.toml --levels 1,2,3 --json")


def crosscheck(
    case_file: CaseFile,
    levels: Levels = None,
    as_json: Json = False,
    out: Out = None,
    overrides: Set = None,
    figures: Figures = FigureFormat.png,
) -> None:
    """Compare the finite elements with the thesis's finite differences."""
    from fem import load_case
    from fem.io.documents import parse_overrides
    from verification.comparisons.methods import crosscheck as compare
    from verification.reports.crosscheck import summary
    from verification.reports.words.run import force_sentences

    chosen = parse_levels(levels)
    case = load_case(case_file, parse_overrides(overrides or []))
    delivery = Delivery("crosscheck", as_json, out, figures)
    with progress("Solving by both methods") as step:
        check = compare(case, levels=chosen, progress=step)
    delivery.send([*summary(check), *force_sentences(case.force)], check)
