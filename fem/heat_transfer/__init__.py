"""Heat transfer correlations, each with its range and source, and the insulated pipe."""

from fem.analytical.heat_transfer.bars import bar, bar_in_gas, rectangular_bar
from fem.analytical.heat_transfer.boiling import rohsenow, zuber
from fem.analytical.heat_transfer.catalogue import CORRELATIONS
from fem.analytical.heat_transfer.condensation import (
    condensate_temperature,
    condensation_bundle,
    condensation_horizontal,
    condensation_vertical,
)
from fem.analytical.heat_transfer.correlation import Correlation, Estimate
from fem.analytical.heat_transfer.cross_flow import (
    churchill_bernstein,
    cigre_smooth,
    hilpert,
    katsnelson_timofeyeva,
    sphere_stagnation,
    whitaker_cylinder,
    whitaker_sphere,
)
from fem.analytical.heat_transfer.free_convection import (
    churchill_chu,
    morgan,
    pipe_in_room,
    plate_facing_down,
    plate_facing_up,
    vertical_plate,
)
from fem.analytical.heat_transfer.numbers import (
    biot,
    fourier,
    grashof,
    h_from_nusselt,
    nusselt,
    prandtl,
    rayleigh,
    regime,
    reynolds,
)
from fem.analytical.heat_transfer.tubes import (
    annulus_inner_heated,
    annulus_outer_heated,
    bundle_diameter,
    colburn,
    dittus_boelter,
    laminar_fixed_flux,
    laminar_fixed_temperature,
    petukhov,
    sieder_tate,
    sieder_tate_laminar,
)
from fem.heat_transfer.pipe import InsulatedPipe, insulated_pipe

__all__ = [
    "CORRELATIONS",
    "Correlation",
    "Estimate",
    "InsulatedPipe",
    "annulus_inner_heated",
    "annulus_outer_heated",
    "bar",
    "bar_in_gas",
    "biot",
    "bundle_diameter",
    "churchill_bernstein",
    "churchill_chu",
    "cigre_smooth",
    "colburn",
    "condensate_temperature",
    "condensation_bundle",
    "condensation_horizontal",
    "condensation_vertical",
    "dittus_boelter",
    "fourier",
    "grashof",
    "h_from_nusselt",
    "hilpert",
    "insulated_pipe",
    "katsnelson_timofeyeva",
    "laminar_fixed_flux",
    "laminar_fixed_temperature",
    "morgan",
    "nusselt",
    "petukhov",
    "pipe_in_room",
    "plate_facing_down",
    "plate_facing_up",
    "prandtl",
    "rayleigh",
    "rectangular_bar",
    "regime",
    "reynolds",
    "rohsenow",
    "sieder_tate",
    "sieder_tate_laminar",
    "sphere_stagnation",
    "vertical_plate",
    "whitaker_cylinder",
    "whitaker_sphere",
    "zuber",
]
