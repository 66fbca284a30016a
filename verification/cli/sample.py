"""`railtherm sample`."""

from typing import Annotated

import typer

from verification.cli.frame import (
    CaseFile,
    Delivery,
    FigureFormat,
    Figures,
    Jobs,
    Json,
    Out,
    Scheduler,
    Set,
    Store,
    progress,
)

EXAMPLES = ("sample case.toml --samples 2000 --seed 1 --out sampled", "sample case.toml --json")


def sample(
    case_file: CaseFile,
    samples: Annotated[int, typer.Option(metavar="N", help="How many cases to draw.")] = 1000,
    seed: Annotated[int, typer.Option(metavar="S", help="The same seed draws the same.")] = 0,
    as_json: Json = False,
    out: Out = None,
    overrides: Set = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    store: Store = None,
    figures: Figures = FigureFormat.png,
) -> None:
    """Find the probability of exceeding the limit, from the inputs' distributions."""
    import fem
    from fem.decisions.sweep.plan import refuse_repeats
    from fem.io.documents import parse_overrides
    from verification.reports.words.sample import summary

    fixed = parse_overrides(overrides or [])
    case = fem.load_case(case_file, fixed)
    refuse_repeats([*fixed, *case.distributions])
    delivery = Delivery("sample", as_json, out, figures)
    with progress("Sampling", samples) as step:
        sampling = fem.sample(
            case,
            samples=samples,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            store=delivery.store(store),
            progress=step,
        )
    delivery.send(summary(sampling), sampling)
