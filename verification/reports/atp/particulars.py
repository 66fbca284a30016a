"""The station and the equipment, in the order of model report 1A, and the unit that it needs."""

from math import ceil

from fem.atp import Assessment
from fem.atp.particulars import Equipment, Station
from verification.reports.document import Content, Marked, Passage, Tabular

_LABELS = {
    "report_number": "Test report number",
    "name": "Testing station",
    "address": "Its address",
    "test_began": "Test began",
    "test_ended": "Test ended",
    "kind": "Kind of equipment",
    "make": "Make",
    "registration": "Registration number",
    "serial_number": "Serial number",
    "first_service": "First entry into service",
    "tare_kg": "Tare, kg",
    "payload_kg": "Payload, kg",
    "body_make": "Body's make",
    "body_number": "Body's number",
    "builder": "Built by",
    "owner": "Owned by",
    "submitter": "Submitted by",
    "built": "Date built",
    "walls": "Make-up of the walls",
}


def particulars_section(result: Assessment) -> Passage:
    file, log = result.test.file, result.test.log
    given = dict(file.station or Station()) | dict(file.equipment or Equipment())
    rows = [
        (label, value if isinstance(value, str) else f"{value:.10g}")
        for key, label in _LABELS.items()
        if (value := given[key])
    ]
    blocks: list[Content] = [Tabular(("Item of model 1A", "As stated"), rows)] if rows else []
    if absent := [label.lower() for key, label in _LABELS.items() if not given[key]]:
        blocks.append(f"Not given in [station] or [equipment]: {'; '.join(absent)}.")
    if log:
        blocks.append(f"SHA-256 of the log: {log.sha256}")
    return Passage("Station and equipment", blocks)


def refrigeration_section(result: Assessment) -> Passage:
    rows = [
        (
            f"{duty.inside_C:g} °C".replace("-", "−"),
            f"{duty.outside_C:g} °C".replace("-", "−"),
            f"{ceil(duty.required_W)} W",
            "unknown" if duty.required_high_W is None else f"{ceil(duty.required_high_W)} W",
            "not given"
            if duty.capacity_W is None
            else Marked(f"{duty.capacity_W:g} W", "enough" if duty.sufficient else "too small"),
        )
        for duty in result.refrigeration
    ]
    header = ("Inside", "Outside", "Needed", "Needed at K + U", "The unit")
    caption = "A unit's capacity at these temperatures must exceed 1.75 K S ΔT (paragraph 3.2.6)."
    return Passage("Refrigerating capacity", [Tabular(header, rows, "rrrrr", caption)])
