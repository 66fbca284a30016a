"""How much hotter a copper-tin wire runs than a copper one."""

from verification.validation.rows import SIMULATED, Topic, simulated
from verification.validation.thesis import ASSUMED, contact_C, mean_differences

TITLE = "CuSn against Cu at equal interface power"

_SOURCE = "Bausseron 2014, Figure 4.22"
# Cu's conductivity over the thesis's resistivity ratio (section 3.5.1.3), by Wiedemann and Franz.
_CONDUCTIVITY_BY_RATIO = 390 / 1.25


def compare() -> Topic:
    constant = {"resistivity_slope_per_K": 0}
    copper, alloy = contact_C(base="Cu", **constant), contact_C(base="CuSn", **constant)
    poorer = contact_C(base="CuSn", conductivity_W_per_mK=_CONDUCTIVITY_BY_RATIO, **constant)
    _, on_celsius, on_rise = mean_differences(alloy, copper)
    _, poorer_on_celsius, poorer_on_rise = mean_differences(poorer, copper)
    cause = (
        "The likely cause is the alloy's conductivity, which the thesis does not print. Its "
        f"resistivity ratio of 1.25 would imply {_CONDUCTIVITY_BY_RATIO:g} W/mK, and so "
        f"{poorer_on_celsius:.1f} % on °C and {poorer_on_rise:.1f} % on the rise. The text does "
        "not say on which of the two its 9 % is taken."
    )
    rows = (
        simulated("Mean excess, on °C", 9, on_celsius, "%", _SOURCE, cause),
        simulated("Mean excess, on the rise", 9, on_rise, "%", _SOURCE, cause),
    )
    method = "The wire's contact temperature at 60 N, with one contact and constant properties."
    assumed = (*ASSUMED, "The thesis's CuSn is the library's CuSn0.15.")
    return Topic(TITLE, method, SIMULATED, rows, assumed)
