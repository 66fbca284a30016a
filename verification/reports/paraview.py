"""A body's fields as a VTU file for each time, with a PVD index that ParaView opens."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from fem.arrays import Array
from fem.standstill.result import Field


def write_series(folder: Path, name: str, field: Field) -> None:
    """Write `NAME.pvd`, and its frames in `NAME/`."""
    import meshio

    (folder / name).mkdir(parents=True)
    index = ElementTree.Element("VTKFile", type="Collection", version="0.1")
    frames = ElementTree.SubElement(index, "Collection")
    points, cells = _in_space(field.points_m), [(field.cell_type, field.cells)]
    for i, time in enumerate(field.time_s.tolist()):
        data = {
            "temperature_C": field.temperature_C[i],
            "potential_V": field.potential_V[i],
            "electric_field_V_per_m": _in_space(field.electric_field_V_per_m[i]),
            "current_density_A_per_m2": _in_space(field.current_density_A_per_m2[i]),
        }
        file = f"{name}/{i:04d}.vtu"
        meshio.Mesh(points, cells, point_data=data).write(folder / file)
        ElementTree.SubElement(frames, "DataSet", timestep=repr(time), part="0", file=file)
    ElementTree.indent(index)
    ElementTree.ElementTree(index).write(folder / f"{name}.pvd", "utf-8", xml_declaration=True)


def _in_space(vectors: Array) -> Array:
    """VTK wants three components."""
    columns = vectors.reshape(len(vectors), -1)
    return np.pad(columns, ((0, 0), (0, 3 - columns.shape[1])))
