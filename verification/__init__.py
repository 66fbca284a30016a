"""Evidence, and what people see: studies, reports and the command line."""

from typing import TYPE_CHECKING

from fem.lazy import lazy_names

if TYPE_CHECKING:
    from verification.outputs import write_outputs, write_report

__all__ = [
    "write_outputs",
    "write_report",
]

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "verification.outputs": ["write_outputs", "write_report"],
    },
)
