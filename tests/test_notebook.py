"""The example notebook is stored without outputs, and runs from its case to its report."""

import os
import sys
from pathlib import Path

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient

ROOT = Path(__file__).parents[1]


@pytest.mark.slow
def test_the_notebook_runs(tmp_path, monkeypatch):
    notebook = nbformat.read(ROOT / "examples/case_to_report.ipynb", as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in code)

    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    # With no folder of kernels to search, the only one is this Python's.
    specs = KernelSpecManager(kernel_dirs=[])
    kernel = AsyncKernelManager(kernel_spec_manager=specs, transport="tcp", ip="127.0.0.1")
    assert kernel.format_kernel_cmd()[0] == sys.executable
    client = NotebookClient(notebook, kernel, timeout=120)
    client.execute(cwd=str(tmp_path), cleanup_kc=True)

    shown = [output.get("data", {}) for cell in code for output in cell.outputs]
    pages = "".join(each.get("text/html", "") for each in shown)
    assert "<b>Result: STUDY. The wire peaks at" in pages
    assert "<b>Refinement: " in pages
    assert sum("image/png" in each for each in shown) == 2
    assert "Two minutes at 90 A" in (tmp_path / "report.html").read_text("utf-8")
