"""Tagged meshes: scikit-fem meshes, in metres, with named `boundaries` and `subdomains`."""

from typing import TYPE_CHECKING

from meshes.lazy import lazy_names

if TYPE_CHECKING:
    from meshes.errors import MeshError
    from meshes.quality import Quality, mesh_quality
    from meshes.reading import read_mesh, read_points
    from meshes.refinement import refine_mesh
    from meshes.strip import strip_mesh
    from meshes.wire import wire_axis_mesh, wire_section_mesh
    from meshes.writing import write_mesh

__all__ = [
    "MeshError",
    "Quality",
    "mesh_quality",
    "read_mesh",
    "read_points",
    "refine_mesh",
    "strip_mesh",
    "wire_axis_mesh",
    "wire_section_mesh",
    "write_mesh",
]

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "meshes.errors": ["MeshError"],
        "meshes.quality": ["Quality", "mesh_quality"],
        "meshes.reading": ["read_mesh", "read_points"],
        "meshes.refinement": ["refine_mesh"],
        "meshes.strip": ["strip_mesh"],
        "meshes.wire": ["wire_axis_mesh", "wire_section_mesh"],
        "meshes.writing": ["write_mesh"],
    },
)
