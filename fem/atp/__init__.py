"""ATP tests: from a body's dimensions and a station's log to K, its class and its uncertainty.

`load_test` and `assess` do what `railtherm atp` does. The other names are formulas, with no file.
"""

from typing import TYPE_CHECKING

from meshes.lazy import lazy_names

if TYPE_CHECKING:
    from fem.analytical.atp.coefficient import delivered_power, insulation_class, k_coefficient
    from fem.analytical.atp.propagation import (
        Budget,
        MonteCarlo,
        budget_2017,
        monte_carlo,
        signed_gum,
    )
    from fem.analytical.atp.quantities import Quantity, best_lag, repeated
    from fem.analytical.atp.surfaces import Body, Door, insulated, mean_surface, surface
    from fem.analytical.atp.thickness import ThicknessStep, method_c, method_d
    from fem.atp.assessment import Assessment, assess
    from fem.atp.record import Record, load_test

__all__ = [
    "Assessment",
    "Body",
    "Budget",
    "Door",
    "MonteCarlo",
    "Quantity",
    "Record",
    "ThicknessStep",
    "assess",
    "best_lag",
    "budget_2017",
    "delivered_power",
    "insulated",
    "insulation_class",
    "k_coefficient",
    "load_test",
    "mean_surface",
    "method_c",
    "method_d",
    "monte_carlo",
    "repeated",
    "signed_gum",
    "surface",
]

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "fem.analytical.atp.coefficient": ["delivered_power", "insulation_class", "k_coefficient"],
        "fem.analytical.atp.propagation": [
            "Budget",
            "MonteCarlo",
            "budget_2017",
            "monte_carlo",
            "signed_gum",
        ],
        "fem.analytical.atp.quantities": ["Quantity", "best_lag", "repeated"],
        "fem.analytical.atp.surfaces": ["Body", "Door", "insulated", "mean_surface", "surface"],
        "fem.analytical.atp.thickness": ["ThicknessStep", "method_c", "method_d"],
        "fem.atp.assessment": ["Assessment", "assess"],
        "fem.atp.record": ["Record", "load_test"],
    },
)
