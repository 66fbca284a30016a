"""A case's [contact] as it is stored: with the library's values as numbers, and their origins."""

from collections.abc import Mapping, Sequence
from typing import Any

from fem.standstill.case.contact import ResolvedContact
from fem.standstill.library.laws import AREA, ELECTRICAL, THERMAL


def stored_contact(
    given: Mapping[str, Any], resolved: ResolvedContact, by_coupling: Sequence[str]
) -> dict[str, Any]:
    """`given` is the file's own table. `by_coupling` is to be looked up again for another one."""
    contact, known = resolved.contact, resolved.knowledge
    values: dict[str, Any] = {
        AREA: float(f"{contact.area * 1e6:.15g}"),
        THERMAL: contact.thermal_resistance.to_document(),
    }
    if contact.voltage_drop:
        values["voltage_drop_V"] = contact.voltage_drop.to_document()
    elif known.given != "tests":
        values[ELECTRICAL] = contact.electrical_resistance.to_document()
    if force := resolved.force:
        values[force.key.removeprefix("contact.")] = force.series.to_document()

    # What was filled in differs by coupling, so it is left out, to be filled in again.
    document = {
        **given,
        **{key: value for key, value in values.items() if key not in known.filled_in},
        "coupling": contact.coupling,
        "sources": {key: s for key, s in resolved.sources.items() if key not in known.filled_in},
        "assumed": [key for key in resolved.assumed if key not in known.filled_in],
    }
    only_if_any = {
        "tests": given["tests"],
        "by_coupling": list(by_coupling),
        "from_library": dict(known.from_library),
        "library_A": known.library_A and list(known.library_A),
        "scatter": known.scatter and known.scatter.model_dump(),
    }
    kept = {key: value for key, value in document.items() if key not in only_if_any}
    return kept | {key: value for key, value in only_if_any.items() if value}
