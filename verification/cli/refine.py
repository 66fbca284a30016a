"""`railtherm refine`."""

from pathlib import Path
from typing import Annotated

import typer

from verification.cli import options
from verification.cli.frame import Delivery
from verification.cli.progress import progress

EXAMPLES = ("refine case.toml --out study", "refine problem.toml --levels 0,1,2 --accuracy 0.01")


def refine(
    file: Annotated[Path, typer.Argument(metavar="CASE", help="A case or a problem file (TOML).")],
    levels: options.Levels = None,
    accuracy: Annotated[
        float, typer.Option(metavar="K", help="Find the level that gives this accuracy, in K.")
    ] = 0.1,
    as_json: options.Json = False,
    out: options.Out = None,
    overrides: options.Set = None,
    figures: options.Figures = options.PNG,
) -> None:
    """Refine the mesh, the element order and the time step, and estimate the error."""
    import fem
    from fem.io.documents import read_document
    from verification.refinement import levels as refinement
    from verification.reports.refine import summary

    chosen = options.parse_levels(levels)
    is_problem = "mesh" in (key.strip().lower() for key in read_document(file))
    load = fem.load_problem if is_problem else fem.load_case
    subject = load(file, options.parse_set(overrides))
    delivery = Delivery("refine", as_json, out, figures)
    with progress("Refining"):
        study = refinement.refine(subject, levels=chosen, accuracy_K=accuracy)
    delivery.send(summary(study), study)
