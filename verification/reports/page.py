"""Chapters as one self-contained HTML page."""

from base64 import b64encode
from collections.abc import Sequence
from datetime import UTC, datetime
from importlib.metadata import version

from jinja2 import Environment, PackageLoader, StrictUndefined

from verification.reports.document import Chapter
from verification.reports.signing import Signing


def render(chapters: Sequence[Chapter], signing: Signing | None = None) -> bytes:
    signing = signing or Signing()
    environment = Environment(
        loader=PackageLoader("verification.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["base64"] = lambda data: b64encode(data).decode()
    environment.filters["kind"] = lambda block: type(block).__name__
    writer = version("railtherm")
    page = environment.get_template("base.html").render(
        chapters=[signing.marked(chapter) for chapter in chapters],
        signing=signing,
        files=None if signing.inputs is None else list(signing.inputs),
        version=writer,
        written=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
    )
    # A file's name can hold bytes that are not text.
    return page.encode("utf-8", errors="replace")
