from .correlations.bars import (
    bar as bar,
    bar_in_gas as bar_in_gas,
    rectangular_bar as rectangular_bar,
)
from .correlations.boiling import rohsenow as rohsenow, zuber as zuber
from .correlations.catalogue import CORRELATIONS as CORRELATIONS
from .correlations.condensation import (
    condensate_temperature as condensate_temperature,
    condensation_bundle as condensation_bundle,
    condensation_horizontal as condensation_horizontal,
    condensation_vertical as condensation_vertical,
)
from .correlations.correlation import Correlation as Correlation, Estimate as Estimate
from .correlations.cross_flow import (
    churchill_bernstein as churchill_bernstein,
    cigre_smooth as cigre_smooth,
    hilpert as hilpert,
    katsnelson_timofeyeva as katsnelson_timofeyeva,
    sphere_stagnation as sphere_stagnation,
    whitaker_cylinder as whitaker_cylinder,
    whitaker_sphere as whitaker_sphere,
)
from .correlations.free_convection import (
    churchill_chu as churchill_chu,
    morgan as morgan,
    pipe_in_room as pipe_in_room,
    plate_facing_down as plate_facing_down,
    plate_facing_up as plate_facing_up,
    vertical_plate as vertical_plate,
)
from .correlations.numbers import (
    biot as biot,
    fourier as fourier,
    grashof as grashof,
    h_from_nusselt as h_from_nusselt,
    nusselt as nusselt,
    prandtl as prandtl,
    rayleigh as rayleigh,
    regime as regime,
    reynolds as reynolds,
)
from .correlations.tubes import (
    annulus_inner_heated as annulus_inner_heated,
    annulus_outer_heated as annulus_outer_heated,
    bundle_diameter as bundle_diameter,
    colburn as colburn,
    dittus_boelter as dittus_boelter,
    laminar_fixed_flux as laminar_fixed_flux,
    laminar_fixed_temperature as laminar_fixed_temperature,
    petukhov as petukhov,
    sieder_tate as sieder_tate,
    sieder_tate_laminar as sieder_tate_laminar,
)
from .pipe import InsulatedPipe as InsulatedPipe, insulated_pipe as insulated_pipe
