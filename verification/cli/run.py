"""`railtherm run`."""

from typing import Annotated

import typer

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

EXAMPLES = ("run case.toml --out results", "run case.toml --set contact.force_N=60 --json")


def run(
    case_file: CaseFile,
    error_bars: Annotated[
        bool, typer.Option("--error-bars", help="Add each peak's discretisation error.")
    ] = False,
    as_json: Json = False,
    out: Out = None,
    overrides: Set = None,
    figures: Figures = FigureFormat.png,
) -> None:
    """Find how hot the wire and the strip get, and when."""
    from fem import load_case
    from fem.io.documents import parse_overrides
    from verification.methods import simulate
    from verification.reports.words.run import summary

    case = load_case(case_file, parse_overrides(overrides or []))
    delivery = Delivery("run", as_json, out, figures)
    with progress("Solving"):
        result = simulate(case, fields=out is not None)
    if error_bars:
        from verification.refinement.error_bars import with_error_bars

        with progress("Estimating the error"):
            result = with_error_bars(result)
    other = "The other contact coupling may give another verdict: --out shows both."
    delivery.send([*summary(result), *([] if out else [other])], result)
