"""What model report 1A says of the station and the equipment. None of it bears on K."""

from datetime import date
from typing import Annotated

from pydantic import BeforeValidator

from fem.io.documents import Positive, Section


def _as_text(given: object) -> object:
    """TOML reads an unquoted date or serial number as something else."""
    return str(given) if isinstance(given, date) or type(given) is int else given


Text = Annotated[str, BeforeValidator(_as_text)]


class Station(Section):
    name: Text = ""
    address: Text = ""
    report_number: Text = ""
    test_began: Text = ""
    test_ended: Text = ""


class Equipment(Section):
    kind: Text = ""
    make: Text = ""
    registration: Text = ""
    serial_number: Text = ""
    first_service: Text = ""
    tare_kg: Positive | None = None
    payload_kg: Positive | None = None
    body_make: Text = ""
    body_number: Text = ""
    builder: Text = ""
    built: Text = ""
    owner: Text = ""
    submitter: Text = ""
    walls: Text = ""
