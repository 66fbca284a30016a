"""A body's fields as a VTU file for each time, with a PVD index that ParaView opens."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from fem.arrays import Array, Indices
from fem.solver.fields import Field, nodal_values
from meshes.formats.contents import PLACES, ElementBlock, Group
from meshes.formats.cutting import cut, right_handed
from meshes.formats.vtu import array_name


def write_series(folder: Path, name: str, field: Field) -> None:
    """Write `NAME.pvd`, and its frames in `NAME/`."""
    import meshio

    (folder / name).mkdir(parents=True)
    index = ElementTree.Element("VTKFile", type="Collection", version="0.1")
    frames = ElementTree.SubElement(index, "Collection")
    points, block = _in_space(field.points_m), _cells(name, field)
    cells, regions = [(block.kind, block.nodes)], _region_arrays(block)
    for i, time in enumerate(field.time_s.tolist()):
        data = {
            key: values[i] if values.ndim == 2 else _in_space(values[i])
            for key, values in nodal_values(field).items()
        }
        file = f"{name}/{i:04d}.vtu"
        meshio.Mesh(points, cells, point_data=data, cell_data=regions).write(folder / file)
        ElementTree.SubElement(frames, "DataSet", timestep=repr(time), part="0", file=file)
    ElementTree.indent(index)
    ElementTree.ElementTree(index).write(folder / f"{name}.pvd", "utf-8", xml_declaration=True)


def _cells(name: str, field: Field) -> ElementBlock:
    """VTK's versions disagree on which way round a prism is, and agree on tetrahedra."""
    regions = field.regions or {name: np.arange(len(field.cells))}
    groups: dict[Group, Indices] = {(region, None): rows for region, rows in regions.items()}
    block = ElementBlock(field.cell_type, PLACES[field.cell_type].shape[1], field.cells, groups)
    return right_handed(cut(block) if block.kind == "wedge" else block, field.points_m)


def _region_arrays(block: ElementBlock) -> dict[str, list[Indices]]:
    """A flag for each region, and one number to colour by, where the fewest cells win."""
    arrays: dict[str, list[Indices]] = {}
    numbers = np.zeros(len(block.nodes), dtype=np.int32)
    numbered = enumerate(block.groups.items(), 1)
    for number, ((name, _), rows) in sorted(numbered, key=lambda item: -len(item[1][1])):
        flags = np.zeros(len(numbers), dtype=np.uint8)
        flags[rows], numbers[rows] = 1, number
        arrays[array_name("region", str(name))] = [flags]
    return {"region": [numbers], **arrays}


def _in_space(vectors: Array) -> Array:
    """VTK wants three components."""
    columns = vectors.reshape(len(vectors), -1)
    return np.pad(columns, ((0, 0), (0, 3 - columns.shape[1])))
