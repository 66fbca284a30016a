"""Each tuned operator of the solver against its form, as scikit-fem assembles it."""

from pathlib import Path

import numpy as np
import pytest
import skfem

from fem import equations, simulate
from fem.materials.lookup import resolve_material
from fem.solver.body import STEADY, Cooling, HeatedBody
from fem.solver.current import SolvedCurrent
from fem.solver.medium import Medium
from fem.solver.spaces.contact import Contact
from fem.solver.spaces.jointed import JointedSpace
from fem.solver.spaces.space import MeshSpace
from fem.solver.spaces.swept import SweptSpace
from fem.solver.terms import radiation_coefficient

TICKS = np.array([0, 0.1, 0.35, 1.0])
SIDES = {"west": lambda x: x[0] == 0, "east": lambda x: x[0] == 1}
MESHES = {
    "triangles": skfem.MeshTri.init_tensor(TICKS, TICKS),
    "quadrilaterals": skfem.MeshQuad.init_tensor(TICKS, TICKS),
    "tetrahedra": skfem.MeshTet.init_tensor(TICKS, TICKS, TICKS[::3]),
}
VARYING = {
    "conductivity_W_per_mK": {"poly": [10, 0.02]},
    "density_kg_per_m3": 2000,
    "specific_heat_J_per_kgK": 800,
    "resistivity_ohm_m": {"poly": [1e-5, 3e-8]},
}


def as_material(table):
    return resolve_material(table, Path(), [], "test", "material")


def close(found, expected):
    return np.abs(found - expected).max() < 1e-8 * np.abs(expected).max()


@pytest.fixture(params=MESHES)
def space(request):
    return MeshSpace(MESHES[request.param].with_boundaries(SIDES))


def body_on(space, material, h):
    medium, fed = Medium(space, material), space.boundary("west").load(5e3)
    current = SolvedCurrent(space, medium.resistivity(20.0), fed, space.nodes_on("east"))
    heatings = {"sun": space.boundary("west").load(0.8)}
    return HeatedBody(
        space, medium, 20.0, [Cooling(space.boundary("east"), h, "air")], heatings, [current]
    )


def test_the_balance_is_the_weak_form(space):
    material, basis = as_material(VARYING), space.basis
    body = body_on(space, material, lambda T, _: 12 + radiation_coefficient(T, 25.0, 0.7))
    rise = 80 * space.nodes[0] * (1 + space.nodes[1])
    balance = body.balance(rise, {STEADY: 1.0, "air": 5.0, "sun": 900.0}, 1e-12)

    west, east = (basis.boundary(name, intorder=space.degree) for name in SIDES)
    T = 20 + np.asarray(basis.interpolate(rise))
    sigma = 1 / material.resistivity(T)
    fed = equations.source.assemble(west, density=5e3)
    conductance = equations.conduction.assemble(basis, conductivity=sigma)
    potential = skfem.solve(*skfem.condense(conductance, fed, D=basis.get_dofs("east")))
    net = (
        equations.joule_heating.assemble(basis, conductivity=sigma, potential=potential)
        + equations.source.assemble(west, density=0.8 * 900)
        - equations.conduction.assemble(basis, conductivity=material.conductivity(T)) @ rise
        - equations.convection.assemble(east, h=12.0) @ (rise - 5)
        - equations.radiation.assemble(
            east, emissivity=0.7, temperature_C=20 + rise, ambient_C=25.0
        )
    )
    assert close(balance.net, net)
    assert close(balance.stored, equations.storage.assemble(basis, capacity=1.6e6) @ rise)


def test_the_modes_take_the_same_loads_as_the_balance(space):
    constant = {**VARYING, "conductivity_W_per_mK": 10, "resistivity_ohm_m": 1e-5}
    body, signals = body_on(space, as_material(constant), 12.0), {STEADY: 1, "air": 5, "sun": 900}
    loads = sum(signals[signal] * load for signal, load, _ in body.linear_loads())
    assert close(loads, body.balance(np.zeros(space.size), signals, 1e-12).net)


def test_a_swept_solid_has_the_matrices_of_its_bricks():
    swept = SweptSpace(MeshSpace(MESHES["quadrilaterals"]), MeshSpace(skfem.MeshLine(TICKS)))
    bricks = skfem.Basis(skfem.MeshHex.init_tensor(TICKS, TICKS, TICKS), skfem.ElementHex2())
    ours, theirs = (np.lexsort(nodes.round(9)) for nodes in (swept.nodes, bricks.doflocs))
    field, same = np.random.default_rng(0).random(swept.size), np.empty(swept.size)
    same[theirs] = field[ours]
    for tuned, form in (
        (swept.stiffness(3.0), equations.conduction.assemble(bricks, conductivity=3.0)),
        (swept.mass(3.0), equations.storage.assemble(bricks, capacity=3.0)),
    ):
        assert close((tuned @ field)[ours], (form @ same)[theirs])


def test_a_run_follows_the_finite_coupling(reference):
    """In `1d` the wire's side is one temperature. The strip's mean is a little under its middle."""
    values = {"solver.model": "1d", "contact.coupling": "finite"}
    history = simulate(reference.with_values(values), fields=False).history
    power = equations.contact_power(0.008, history["current_A"])
    jump = history["wire_contact_C"] - history["strip_contact_C"]
    expected = equations.finite_wire_power(power, 0.5, jump, 464.0)
    assert history["wire_power_W"][1:] == pytest.approx(expected[1:], rel=1e-3)


@pytest.mark.parametrize("name", MESHES)
def test_contacts_and_a_grain_are_their_forms(name):
    mesh = MESHES[name]
    cuts = mesh.facets_satisfying(lambda x: np.isclose(x[0], 0.35))
    space, random = MeshSpace(mesh, cuts=cuts), np.random.default_rng(0)
    basis, field = space.basis, random.random(space.size)
    root = random.random((mesh.dim(), mesh.dim()))
    tensor = (root @ root.T)[:, :, None, None] * np.ones(basis.dx.shape)
    contact = Contact(*(space.side(cuts, cells) for cells in mesh.f2t[:, cuts]), 7.0, 0.8)
    grain = tensor.reshape(mesh.dim(), mesh.dim(), -1)
    jointed = JointedSpace(space, [contact], np.arange(space.size), grain)

    sides = [
        skfem.InteriorFacetBasis(
            mesh, basis.elem, facets=cuts, side=side, dofs=basis.dofs, intorder=space.degree
        )
        for side in (0, 1)
    ]
    across = skfem.asm(equations.contact, sides, sides, conductance=7.0)
    matrix = equations.anisotropic_conduction.assemble(basis, conductivity=3 * tensor) + across
    assert abs(across @ field).max() > 0.01
    assert close(jointed.stiffness(3.0) @ field, matrix @ field)
    assert close(jointed.conduct(3.0, field), matrix @ field)
    drop = np.asarray(sides[0].interpolate(field) - sides[1].interpolate(field))
    heat = sum(
        equations.contact_heating.assemble(side, share=share, conductance=7.0, drop_V=drop)
        for side, share in zip(sides, (0.8, 0.2), strict=True)
    )
    assert close(contact.release(3.0, *contact.made(3.0, field)), heat)
