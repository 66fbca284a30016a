"""Characterising a contact: its formulas, and the reduction of a bench's readings."""

from fem.analytical.contact import film_resistance, hertz_width, holm_resistance, timsit_resistance
from fem.contact.area import Imprint, measure_area
from fem.contact.position import ContactPosition, find_position
from fem.contact.regression import ForceRegression, regress
from fem.contact.resistance import ThermalResistances, measure_resistance

__all__ = [
    "ContactPosition",
    "ForceRegression",
    "Imprint",
    "ThermalResistances",
    "film_resistance",
    "find_position",
    "hertz_width",
    "holm_resistance",
    "measure_area",
    "measure_resistance",
    "regress",
    "timsit_resistance",
]
