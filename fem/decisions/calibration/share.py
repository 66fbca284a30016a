"""What must be said of a fit of the wire's share of the contact's heat."""

from collections.abc import Iterator, Mapping

from fem.decisions.calibration.findings import Fitted
from fem.io.tables.units import fold
from fem.standstill.case.case import Case

_SHARE = "contact.wire_fraction"


def share_cautions(case: Case, fitted: Mapping[str, Fitted]) -> Iterator[str]:
    share = next((each for key, each in fitted.items() if fold(key) == fold(_SHARE)), None)
    if share is None:
        return
    if not _heat_is_given(case):
        yield (
            f"{_SHARE}: the contact's heat may not be this test's own, and the share "
            "makes up for any error in it. Measure the drop, and give contact.voltage_drop_V."
        )
    if share.status == "at-bound" and share.value > 0.999:
        yield (
            f"{_SHARE}: even at 1 the model's wire is colder than the readings, so the fitted "
            "case is not cautious. Check the voltage drop, h and the contact's thermal resistance."
        )


def _heat_is_given(case: Case) -> bool:
    key = "voltage_drop_V" if case.contact.voltage_drop else "electrical_resistance_ohm"
    return case.knowledge.given in ("drop", "resistance") and f"contact.{key}" not in case.assumed
