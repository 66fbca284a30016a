"""`railtherm compare`."""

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

EXAMPLES = (
    "compare case.toml --out models",
    "compare case.toml --set contact.patch_length_mm=5 --set solver.level=0 --json",
)


def compare(
    case_file: CaseFile,
    as_json: Json = False,
    out: Out = None,
    overrides: Set = None,
    figures: Figures = FigureFormat.png,
) -> None:
    """Solve one case in 1d, 2.5d and 3d, with both contact couplings."""
    from fem import load_case
    from fem.io.documents import parse_overrides
    from verification.comparisons.models import compare as compare_models
    from verification.reports.words.compare import summary

    case = load_case(case_file, parse_overrides(overrides or []))
    delivery = Delivery("compare", as_json, out, figures)
    with progress("Solving each model") as step:
        comparison = compare_models(case, progress=step)
    delivery.send(summary(comparison), comparison)
