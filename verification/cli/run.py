"""`railtherm run`."""

from typing import Annotated

import typer

from verification.cli import options
from verification.cli.frame import Delivery
from verification.cli.progress import progress

EXAMPLES = ("run case.toml --out results", "run case.toml --set contact.force_N=60 --json")


def run(
    case_file: options.CaseFile,
    error_bars: Annotated[
        bool, typer.Option("--error-bars", help="Add each peak's discretisation error.")
    ] = False,
    as_json: options.Json = False,
    out: options.Out = None,
    overrides: options.Set = None,
    figures: options.Figures = options.PNG,
) -> None:
    """Find how hot the wire and the strip get, and when."""
    from fem import load_case
    from fem.progress import solves_over
    from verification.methods import simulate
    from verification.reports.run.summary import summary

    case = load_case(case_file, options.parse_set(overrides))
    delivery = Delivery("run", as_json, out, figures)
    with progress("Solving", solves=solves_over(case.envelope)):
        result = simulate(case, fields=out is not None)
    if error_bars:
        from verification.refinement.error_bars import with_error_bars

        with progress("Estimating the error"):
            result = with_error_bars(result)
    other = "The other contact coupling may give another verdict: --out shows both."
    delivery.send([*summary(result), *([] if out else [other])], result)
