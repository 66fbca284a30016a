from .errors import MeshError as MeshError
from .formats.reading import read_mesh as read_mesh, read_points as read_points
from .formats.writing import write_mesh as write_mesh
from .generate.strip import strip_mesh as strip_mesh
from .generate.wire import wire_axis_mesh as wire_axis_mesh, wire_section_mesh as wire_section_mesh
from .quality import Quality as Quality, mesh_quality as mesh_quality
from .refinement import refine_mesh as refine_mesh
