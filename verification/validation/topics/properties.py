"""What it costs to hold copper's properties constant."""

from verification.validation.rows import SIMULATED, Topic, simulated
from verification.validation.thesis import ASSUMED, contact_C, mean_differences

TITLE = "Constant against varying properties"

_SOURCE = "Bausseron 2014, section 4.1.4.1"
_CAUSE = (
    "Only the resistivity varies in the library's copper, and the wire's own Joule heat is small "
    "beside the contact's. The thesis probably varies the thermal properties too, by laws that it "
    "does not print. Both find the effect small."
)


def compare() -> Topic:
    constant, varying = contact_C(base="Cu", resistivity_slope_per_K=0), contact_C(base="Cu")
    in_K, on_celsius, _ = mean_differences(constant, varying)
    rows = (
        simulated("Mean difference", 0.88, in_K, "K", _SOURCE, _CAUSE),
        simulated("Mean difference, on °C", 2, on_celsius, "%", _SOURCE, _CAUSE),
    )
    method = "The wire's contact temperature at 60 N, with and without the resistivity's slope."
    return Topic(TITLE, method, SIMULATED, rows, ASSUMED)
