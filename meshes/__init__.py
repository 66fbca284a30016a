"""Tagged meshes: scikit-fem meshes, in metres, with named `boundaries` and `subdomains`."""

from meshes.errors import MeshError
from meshes.strip import strip_mesh
from meshes.wire import wire_axis_mesh, wire_section_mesh

__all__ = ["MeshError", "strip_mesh", "wire_axis_mesh", "wire_section_mesh"]
