from .area import Imprint as Imprint, measure_area as measure_area
from .formulas import (
    film_resistance as film_resistance,
    hertz_width as hertz_width,
    holm_resistance as holm_resistance,
    timsit_resistance as timsit_resistance,
)
from .position import ContactPosition as ContactPosition, find_position as find_position
from .published import FieldResistance as FieldResistance, field_resistances as field_resistances
from .regression import ForceRegression as ForceRegression, regress as regress
from .resistance import (
    ThermalResistances as ThermalResistances,
    measure_resistance as measure_resistance,
)
