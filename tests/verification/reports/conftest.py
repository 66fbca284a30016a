import pytest


@pytest.fixture
def read_by_vtk():
    """A VTU file as VTK itself sees it: cell arrays with sizes, point arrays, and integrals."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersParallel import vtkIntegrateAttributes
    from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    def arrays(data):
        each = map(data.GetArray, range(data.GetNumberOfArrays()))
        return {array.GetName(): vtk_to_numpy(array).copy() for array in each}

    def read(path):
        reader = vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(path))
        sizes, integrals = vtkCellSizeFilter(), vtkIntegrateAttributes()
        for step in (sizes, integrals):
            step.SetInputConnection(reader.GetOutputPort())
            step.Update()
        grid, totals = sizes.GetOutput(), integrals.GetOutput().GetPointData()
        return arrays(grid.GetCellData()), arrays(grid.GetPointData()), arrays(totals)

    return read
