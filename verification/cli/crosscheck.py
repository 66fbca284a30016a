"""`railtherm crosscheck`."""

from verification.cli import options
from verification.cli.frame import Delivery
from verification.cli.progress import progress

EXAMPLES = ("crosscheck case.toml --out check", "crosscheck case.toml --levels 1,2,3 --json")


def crosscheck(
    case_file: options.CaseFile,
    levels: options.Levels = None,
    as_json: options.Json = False,
    out: options.Out = None,
    overrides: options.Set = None,
    figures: options.Figures = options.PNG,
) -> None:
    """Compare the finite elements with the thesis's finite differences."""
    from fem import load_case
    from verification.comparisons.crosscheck import crosscheck as compare
    from verification.reports.crosscheck import summary
    from verification.reports.wording import force_sentences

    chosen = options.parse_levels(levels)
    case = load_case(case_file, options.parse_set(overrides))
    delivery = Delivery("crosscheck", as_json, out, figures)
    with progress("Solving by both methods"):
        check = compare(case, levels=chosen)
    delivery.send([*summary(check), *force_sentences(case.force)], check)
