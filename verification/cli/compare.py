"""`railtherm compare`."""

from verification.cli import options
from verification.cli.frame import Delivery
from verification.cli.progress import progress

EXAMPLES = (
    "compare case.toml --out models",
    "compare case.toml --set contact.patch_length_mm=5 --set solver.level=0 --json",
)


def compare(
    case_file: options.CaseFile,
    as_json: options.Json = False,
    out: options.Out = None,
    overrides: options.Set = None,
    figures: options.Figures = options.PNG,
) -> None:
    """Solve one case in 1d, 2.5d and 3d, with both contact couplings."""
    from fem import load_case
    from verification.comparisons.models import compare as compare_models
    from verification.reports.compare import summary

    case = load_case(case_file, options.parse_set(overrides))
    delivery = Delivery("compare", as_json, out, figures)
    with progress("Solving each model"):
        comparison = compare_models(case)
    delivery.send(summary(comparison), comparison)
