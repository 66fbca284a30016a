"""The wire's axis, its polar section and the Cartesian strip (thesis 2.1.2), at any spacing.

A node owns the cell that reaches half-way to its neighbours: half a cell on an edge, and a
quarter in a corner.
"""

from dataclasses import dataclass
from functools import cached_property
from math import pi, sqrt

import numpy as np

from fem.arrays import Array, Indices
from verification.finite_differences.network import Network


@dataclass(frozen=True)
class Grid:
    whole: Network
    points: Array
    cells: Indices
    cell_type: str
    contact: Array
    """Each node's area within the contact."""
    unknown_of: Indices
    """Each node's unknown. In a symmetric body, a node shares it with its mirror image."""

    @cached_property
    def network(self) -> Network:
        """The network of the unknowns."""
        mirrored = self.unknown_of.max() + 1 < self.whole.size
        return self.whole.merged(self.unknown_of) if mirrored else self.whole

    def gathered(self, amounts: Array) -> Array:
        """Amounts at the nodes, summed onto the unknowns."""
        return np.asarray(np.bincount(self.unknown_of, amounts), dtype=float)

    def nearest(self, *point: float) -> Array:
        """The weights that pick the unknown nearest to a point."""
        node = np.linalg.norm(self.points - point, axis=1).argmin()
        return self.gathered(1.0 * (np.arange(self.whole.size) == node))


def axis_grid(arm: Array, area: float) -> Grid:
    """The right arm has its nodes at `arm`. The left is its image, and no link joins the two."""
    count, z = len(arm), np.r_[-arm[::-1], arm]
    lengths = np.diff(_faces(arm))
    lengths = np.r_[lengths[::-1], lengths]
    first = np.delete(np.arange(2 * count - 1), count - 1)
    perimeter = 2 * sqrt(pi * area)
    shapes = area / (z[first + 1] - z[first])
    network = Network(area * lengths, perimeter * lengths, first, first + 1, shapes)
    nodes = np.arange(2 * count)
    return Grid(network, z[:, None], np.c_[nodes[:-1], nodes[1:]], "line", 0 * z, nodes)


def polar_grid(radii: Array, angles: Array, length: float, contact_width: float) -> Grid:
    """A section that stands on the origin, and is symmetric about the vertical through it.

    `radii` run from 0 to the rim, and `angles` from 0 at the contact to π. Node 0 is the centre.
    """
    radius, half = radii[-1], len(angles)
    theta = np.r_[-angles[-2:0:-1], angles]
    gaps = np.diff(theta, append=theta[0] + 2 * pi)
    theta_faces = np.r_[theta[0] - gaps[-1] / 2, theta + gaps / 2]
    sectors, r_faces = np.diff(theta_faces), _faces(radii)
    ring = 1 + np.arange((len(radii) - 1) * len(theta)).reshape(-1, len(theta))
    inner, beside = np.vstack([0 * ring[0], ring[:-1]]), np.roll(ring, -1, axis=1)

    areas = np.r_[pi * r_faces[1] ** 2, np.outer(np.diff(r_faces[1:] ** 2) / 2, sectors).ravel()]
    radial = np.outer(r_faces[1:-1] / np.diff(radii), sectors)
    angular = np.outer(np.diff(r_faces[1:]) / radii[1:], 1 / gaps)
    rim, contact = np.zeros((2, len(areas)))
    rim[ring[-1]] = length * radius * sectors
    contact[ring[-1]] = length * _overlaps(radius * theta_faces, 0, contact_width)
    contact[ring[-1, -1]] *= 2  # the top node's cell lies half on either side
    first, second = np.append(inner, ring), np.append(ring, beside)
    shapes = length * np.append(radial, angular)
    network = Network(length * areas, np.maximum(rim - contact, 0), first, second, shapes)

    x = np.r_[0, np.outer(radii[1:], np.sin(theta)).ravel()]
    y = radius - np.r_[0, np.outer(radii[1:], np.cos(theta)).ravel()]
    outward = np.stack([inner, ring, beside], axis=-1).reshape(-1, 3)
    inward = np.stack([ring[:-1], beside[1:], beside[:-1]], axis=-1).reshape(-1, 3)
    column = abs(np.arange(len(theta)) - (half - 2))
    unknown_of = np.r_[0, 1 + np.add.outer(half * np.arange(len(ring)), column).ravel()]
    return Grid(network, np.c_[x, y], np.r_[outward, inward], "triangle", contact, unknown_of)


def cartesian_grid(x: Array, y: Array, width: float, offset: float, contact_width: float) -> Grid:
    """A strip whose top is at the last of `y`. Its two side faces are in the air too."""
    dx, dy = np.diff(_faces(x)), np.diff(_faces(y))
    node = np.arange(len(y) * len(x)).reshape(len(y), len(x))
    areas, contact = np.outer(dy, dx), np.zeros(node.shape)
    contact[-1] = width * _overlaps(_faces(x), offset, contact_width)
    exposed = 2 * areas - contact
    exposed[[0, -1]] += width * dx
    exposed[:, [0, -1]] += width * dy[:, None]
    first, second = np.append(node[:, :-1], node[:-1]), np.append(node[:, 1:], node[1:])
    shapes = width * np.append(np.outer(dy, 1 / np.diff(x)), np.outer(1 / np.diff(y), dx))
    network = Network(width * areas.ravel(), exposed.ravel(), first, second, shapes)

    points = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    corners = [node[:-1, :-1], node[:-1, 1:], node[1:, 1:], node[1:, :-1]]
    cells = np.stack(corners, axis=-1).reshape(-1, 4)
    symmetric = offset == 0 and np.allclose(x, -x[::-1], rtol=1e-9, atol=0)
    same = np.minimum(node, node[:, ::-1]) if symmetric else node
    unknown_of = np.unique(same.ravel(), return_inverse=True)[1]
    return Grid(network, points, cells, "quad", contact.ravel(), unknown_of)


def _faces(ticks: Array) -> Array:
    return np.concatenate([ticks[:1], (ticks[:-1] + ticks[1:]) / 2, ticks[-1:]])


def _overlaps(faces: Array, middle: float, width: float) -> Array:
    return np.diff(np.clip(faces, middle - width / 2, middle + width / 2))
