from .assessment import Assessment as Assessment, assess as assess
from .formulas.coefficient import (
    delivered_power as delivered_power,
    insulation_class as insulation_class,
    k_coefficient as k_coefficient,
)
from .formulas.propagation import (
    Budget as Budget,
    MonteCarlo as MonteCarlo,
    budget_2017 as budget_2017,
    monte_carlo as monte_carlo,
    signed_gum as signed_gum,
)
from .formulas.quantities import Quantity as Quantity, best_lag as best_lag, repeated as repeated
from .formulas.surfaces import (
    Body as Body,
    Door as Door,
    insulated as insulated,
    mean_surface as mean_surface,
    surface as surface,
)
from .formulas.thickness import (
    ThicknessStep as ThicknessStep,
    method_c as method_c,
    method_d as method_d,
)
from .record import Record as Record, load_test as load_test
