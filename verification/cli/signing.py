"""The options that every command with a report takes, and the record of what it reads."""

import inspect
from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from fem.errors import InputError
from verification.cli.options import parse_set

SIGNING: ContextVar[dict[str, Any]] = ContextVar("signing")
"""The running command's arguments for `Signing`."""

_OPTIONS = {
    "author": typer.Option("--author", metavar="NAME", help="Who prepared the report."),
    "organisation": typer.Option("--organisation", metavar="NAME", help="Who issues the report."),
    "reference": typer.Option("--reference", metavar="TEXT", help="The report's reference."),
}


def signed(command: Callable[..., None]) -> Callable[..., None]:
    """The command with those options, if it writes a report."""
    signature = inspect.signature(command)
    if "figures" not in signature.parameters:
        return command

    @wraps(command)
    def extended(**given: Any) -> None:
        names = {name: given.pop(name) or "" for name in _OPTIONS}
        if given["out"] is None:
            for name in filter(names.get, names):
                raise InputError(f"--{name}: goes in the report, so give --out too.")
            command(**given)
            return
        from fem.io.checksums import record_inputs

        # With no file given, a command reads only what it has made itself.
        reads = any(isinstance(value, Path) for name, value in given.items() if name != "out")
        overrides = parse_set(given.get("overrides"))
        with record_inputs() as inputs:
            token = SIGNING.set(
                {**names, "inputs": inputs if reads else (), "overrides": overrides}
            )
            try:
                command(**given)
            finally:
                SIGNING.reset(token)

    kinds: dict[str, Any] = {name: Annotated[str | None, each] for name, each in _OPTIONS.items()}
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
        for name, kind in kinds.items()
    ]
    whole = signature.replace(parameters=[*signature.parameters.values(), *added])
    vars(extended)["__signature__"] = whole
    extended.__annotations__ = command.__annotations__ | kinds
    return extended
