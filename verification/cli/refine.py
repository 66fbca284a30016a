"""`railtherm refine`."""

from pathlib import Path
from typing import Annotated

import typer

from verification.cli.frame import (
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

EXAMPLES = ("refine case.toml --out study", "refine problem.toml --levels 0,1,2 --accuracy 0.01")


def refine(
    file: Annotated[Path, typer.Argument(metavar="CASE", help="A case or a problem file (TOML).")],
    levels: Levels = None,
    accuracy: Annotated[
        float, typer.Option(metavar="K", help="Find the level that gives this accuracy, in K.")
    ] = 0.1,
    as_json: Json = False,
    out: Out = None,
    overrides: Set = None,
    figures: Figures = FigureFormat.png,
) -> None:
    """Refine the mesh, the element order and the time step, and estimate the error."""
    import fem
    from fem.io.documents import parse_overrides, read_document
    from verification.refinement import levels as refinement
    from verification.reports.words.convergence import level_sentence, summary
    from verification.reports.words.run import force_sentences

    chosen = parse_levels(levels)
    is_problem = "mesh" in (key.strip().lower() for key in read_document(file))
    load = fem.load_problem if is_problem else fem.load_case
    subject = load(file, parse_overrides(overrides or []))
    delivery = Delivery("refine", as_json, out, figures)
    with progress("Refining") as step:
        study = refinement.refine(subject, levels=chosen, accuracy_K=accuracy, progress=step)
    heading = f"Levels {', '.join(str(run.settings.level) for run in study.mesh_runs[::-1])}"
    force = force_sentences(subject.force) if isinstance(subject, fem.Case) else []
    delivery.send([heading, *summary(study.quantities), level_sentence(study), *force], study)
