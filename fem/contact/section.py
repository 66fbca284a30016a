"""The wire's own thermal resistance, from its meshed section."""

import numpy as np
from scipy.sparse.linalg import spsolve

from fem.solver.space import MeshSpace
from fem.standstill.part import node_nearest
from meshes import wire_section_mesh


def section_resistance(radius: float, contact_width: float, length: float) -> float:
    """(T_contact − T_top)/P for a conductivity of 1 W/mK (3.8).

    The heat enters evenly through the arc. It leaves evenly through the rim, which is nearly
    isothermal, so the answer needs no convection coefficient.
    """
    space = MeshSpace(wire_section_mesh(radius, contact_width, half=True), extent=2 * length)
    heat = space.boundary("contact").mean - space.boundary("rim").mean
    rise = np.zeros(space.size)
    rise[1:] = spsolve(space.stiffness(1.0)[1:, 1:], heat[1:])
    return float((node_nearest(space, 0, 0) - node_nearest(space, 0, 2 * radius)) @ rise)
