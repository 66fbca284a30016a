"""An answer in an approver's words, as the terminal, the JSON and a report's first page give it."""

from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True)
class Answer:
    """One verdict or one current, with what a signer must know of it.

    Attributes:
        question: What was asked, with its conditions.
        headline: The verdict or the current, and whether the contact is only assumed.
        finding: The reason for it.
        rests_on: What is known of the contact, and how it was carried to this job.
        assumed: The inputs that are assumed.
        caveats: The case's own.
        to_settle: What would decide an open verdict, or raise the current.
    """

    question: str
    headline: str
    finding: str
    rests_on: tuple[str, ...]
    assumed: tuple[str, ...]
    caveats: tuple[str, ...]
    to_settle: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        members = asdict(self).items()
        return {name: list(each) if isinstance(each, tuple) else each for name, each in members}
