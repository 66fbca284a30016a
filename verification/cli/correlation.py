"""`railtherm correlation`."""

from collections.abc import Collection, Sequence
from typing import Annotated, Any

import typer

from fem.errors import InputError
from verification.cli import options
from verification.cli.frame import Delivery, as_json_text

EXAMPLES = (
    "correlation",
    "correlation dittus-boelter Re=1e5 Pr=0.7",
    "correlation whitaker-sphere Re=[100,1e3,1e4] Pr=7 viscosity_ratio=1.5 --json",
)


def correlation(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="A correlation.")] = None,
    pairs: Annotated[
        list[str] | None, typer.Argument(metavar="[KEY=VALUE]...", help="Its inputs.")
    ] = None,
    as_json: options.Json = False,
    out: options.Out = None,
    figures: options.Figures = options.PNG,
) -> None:
    """Evaluate a heat transfer correlation, or list them all."""
    from fem.heat_transfer.correlations.catalogue import CORRELATIONS, find
    from verification.reports.correlation import listing, summary

    if name is None:
        if out is not None:
            raise InputError(
                "--out needs a correlation's name. `railtherm correlation` lists them."
            )
        every = {"correlations": [each.to_dict() for each in CORRELATIONS.values()]}
        print(as_json_text(every) if as_json else "\n".join(listing()))
        return
    chosen = find(name)
    estimate = chosen(**_inputs(pairs or [], chosen.keys))
    Delivery("correlation", as_json, out, figures).send(summary(estimate), estimate)


def _inputs(pairs: Sequence[str], keys: Collection[str]) -> dict[str, Any]:
    spellings = {key.lower(): key for key in keys}
    inputs = {}
    for pair in pairs:
        written, equals, text = (part.strip() for part in pair.partition("="))
        key = spellings.get(written.lower(), written)
        if not (key and equals):
            raise InputError(f"'{pair}': write KEY=VALUE with no spaces, such as Re=1e5.")
        if key in inputs:
            raise InputError(f"{key}: is given twice. Keep one.")
        inputs[key] = _value(text)
    return inputs


def _value(text: str) -> Any:
    """A list needs its brackets, so that a decimal comma is never read as two numbers."""
    try:
        if text.startswith("[") and text.endswith("]"):
            return [float(item) for item in text[1:-1].split(",")]
        return float(text)
    except ValueError:
        return {"true": True, "false": False}.get(text.lower(), text)
