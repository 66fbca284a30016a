"""Refining, measuring and probing, against closed forms and scikit-fem's own cell maps."""

from dataclasses import replace

import numpy as np
import pytest
import skfem

from meshes import MeshError, mesh_quality, refine_mesh, strip_mesh, wire_axis_mesh
from meshes.cells import locate

STRAIGHT = [skfem.MeshTri1, skfem.MeshQuad1, skfem.MeshTet1, skfem.MeshHex1]
CURVED = [skfem.MeshTri2, skfem.MeshQuad2, skfem.MeshTet2, skfem.MeshHex2]


def body(kind):
    """A unit box in two halves. If second-order, it is sheared by y += x²/4, at equal volume."""
    straight = STRAIGHT[(STRAIGHT + CURVED).index(kind) % 4]
    mesh = straight.init_tensor([0, 0.5, 1], *[[0, 1]] * (straight().dim() - 1))
    regions = {"left": mesh.elements_satisfying(lambda x: x[0] < 0.5)}
    sides = {
        "base": mesh.facets_satisfying(lambda x: x[1] == 0),
        "joint": mesh.facets_satisfying(lambda x: x[0] == 0.5),
    }
    if kind in CURVED:
        mesh = kind.from_mesh(mesh)
        mesh.doflocs[1] += mesh.doflocs[0] ** 2 / 4
    return mesh.with_subdomains(regions).with_boundaries(sides)


def check_body(mesh):
    volumes = skfem.Basis(mesh, mesh.elem(), intorder=2).dx.sum(axis=1)
    assert volumes.sum() == pytest.approx(1)
    left = np.flatnonzero(mesh.p[0, mesh.t].mean(axis=0) < 0.5)
    np.testing.assert_equal(mesh.subdomains["left"], left)
    flat = mesh.p.copy()
    flat[1] -= (type(mesh) in CURVED) * flat[0] ** 2 / 4
    corners = flat[:, mesh.facets].round(12)
    for name, on in {"base": corners[1] == 0, "joint": corners[0] == 0.5}.items():
        np.testing.assert_equal(mesh.boundaries[name], np.flatnonzero(on.all(axis=0)))
    # A hanging node would leave an unshared facet inside.
    outer = corners[:, :, mesh.boundary_facets()]
    assert ((outer == 0).all(axis=1) | (outer == 1).all(axis=1)).any(axis=0).all()
    np.testing.assert_allclose(flat * 2**12, np.rint(flat * 2**12), atol=1e-9)
    assert mesh_quality(mesh).inverted == 0


@pytest.mark.parametrize("kind", STRAIGHT + CURVED)
def test_uniform_refinement_keeps_tags_and_shape(kind):
    mesh = body(kind)
    fine = refine_mesh(mesh, times=2)
    assert type(fine) is kind
    assert fine.nelements == mesh.nelements * 4 ** mesh.dim()
    check_body(fine)
    assert refine_mesh(mesh, times=0) is mesh


@pytest.mark.parametrize("kind", STRAIGHT[::2] + CURVED[::2])
def test_adaptive_refinement_keeps_tags_and_shape(kind):
    mesh, random = body(kind), np.random.default_rng(1)
    for _ in range(4):
        count = mesh.nelements
        mesh = refine_mesh(mesh, cells=random.choice(count, 2))
        assert mesh.nelements > count
        check_body(mesh)
    assert mesh.nelements < count * 2 ** mesh.dim() / 2


def test_refining_a_line():
    mesh = wire_axis_mesh(1, 0.01)
    fine = refine_mesh(refine_mesh(mesh), times=2, cells=[0])
    assert fine.nelements == 2 * mesh.nelements + 3
    assert fine.p[0, fine.facets[0, fine.boundaries["ends"]]] == pytest.approx([-1.005, 1.005])


@pytest.mark.parametrize(
    ("times", "cells"), [(-1, None), (1.5, None), (10**9, None), (1, [9]), (1, [-1]), (1, [True])]
)
def test_bad_refinements_are_refused(times, cells):
    with pytest.raises(MeshError):
        refine_mesh(skfem.MeshTri1(), times=times, cells=cells)


@pytest.mark.parametrize(
    ("mesh", "expected"),
    [
        (skfem.MeshLine(np.array([0, 1, 3.0])), (2, 1, 2, 1, None, 0)),
        (skfem.MeshTri1().scaled((3**0.5, 1)), (2, 2, 2, 2, 30, 0)),
        (skfem.MeshTet1.init_refdom(), (1, 2**0.5, 2**0.5, 2**0.5, 45, 0)),
        (skfem.MeshHex1().scaled((1, 2, 5)), (1, 5, 5, 5, 90, 0)),
    ],
)
def test_quality_of_known_shapes(mesh, expected):
    assert tuple(vars(mesh_quality(mesh)).values()) == pytest.approx(expected)


def test_quality_sees_curves_and_folds():
    assert mesh_quality(body(skfem.MeshQuad2)).smallest_angle_deg == pytest.approx(
        90 - np.degrees(np.arctan(0.5))
    )
    line = skfem.MeshLine1(np.array([[0, 2, 1, 3.0]]), np.array([[0, 1, 2], [1, 2, 3]]))
    assert mesh_quality(line).inverted == 1
    tangled = skfem.MeshTri2.from_mesh(skfem.MeshTri1.init_refdom())
    tangled.doflocs[1, 3] = 0.6
    assert mesh_quality(tangled).inverted == 1
    collapsed = mesh_quality(replace(skfem.MeshTri1(), doflocs=np.zeros((2, 4))))
    assert collapsed.inverted == 2
    assert np.isfinite(list(vars(collapsed).values())).all()


@pytest.mark.parametrize("kind", STRAIGHT + CURVED)
def test_points_inside_on_and_just_off_the_boundary_are_found(kind):
    mesh, random = refine_mesh(body(kind)), np.random.default_rng(2)
    points = random.random((6, mesh.dim()))
    points[0], points[1, 1], points[2, 1], points[3] = 1, 0, -1e-12, -1e-12
    points[:, 1] += (kind in CURVED) * points[:, 0] ** 2 / 4
    for point in points:
        cell, local = locate(mesh, point)
        place = mesh.mapping().F(local[:, None], tind=np.array([cell]))
        assert place.ravel() == pytest.approx(point, abs=3e-12)
        assert 0 <= local.min() <= local.max() <= 1
    with pytest.raises(MeshError, match=r"is 0\.25 m outside"):
        locate(mesh, [-0.25, 0.3, 0.4][: mesh.dim()])


def test_a_point_on_a_faceted_circle_is_answered():
    mesh, angle = skfem.MeshTri1.init_circle(3), np.pi / 32
    cell, local = locate(mesh, [np.cos(angle), np.sin(angle)])
    place = mesh.mapping().F(local[:, None], tind=np.array([cell]))
    assert np.linalg.norm(place) == pytest.approx(np.cos(angle))


def test_points_outside_or_malformed_are_refused():
    with pytest.raises(MeshError, match=r"0\.005 m outside"):
        locate(wire_axis_mesh(1, 0.01), [0])
    strip = strip_mesh(1, 0.02, 0.003)
    with pytest.raises(MeshError, match=r"0\.001 m outside"):
        locate(strip, [0.4, 0.001])
    for point in ([0], [0, np.nan], [0, 0, 0]):
        with pytest.raises(MeshError, match="2 finite coordinates"):
            locate(strip, point)
