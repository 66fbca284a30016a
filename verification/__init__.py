"""Evidence, and what people see: studies, reports and the command line."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from verification.outputs import write_outputs, write_report

__all__ = ["write_outputs", "write_report"]

# Each name is imported on first use, so that a command loads only what it needs.
_HOMES = {"write_outputs": "outputs", "write_report": "outputs"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
