"""Run the notebooks and store their outputs: `make notebook-outputs`, or name some as arguments."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient

ROOT = Path(__file__).parent.parent
WIDGET = "application/vnd.jupyter.widget-view+json"


def store_outputs(path: Path) -> None:
    """Run a notebook in a scratch folder, and save it without timings or widget state."""
    notebook = nbformat.read(path, as_version=4)
    metadata = notebook.metadata.copy()
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(ROOT / "studies" / "cases", Path(scratch, "studies", "cases"))
        folder = Path(scratch, "notebooks")
        folder.mkdir()
        client = NotebookClient(
            notebook, record_timing=False, store_widget_state=False, coalesce_streams=True
        )
        # With no widget to receive it, a widget's first picture becomes the output of its cell.
        client.comm_open_handlers.clear()
        client.execute(cwd=folder)
    notebook.metadata = metadata  # the kernel adds the version of Python
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [shown for shown in cell.outputs if WIDGET not in shown.get("data", {})]
    nbformat.write(notebook, path)


os.environ.pop("MPLBACKEND", None)  # another backend would show no pictures
for path in [*map(Path, sys.argv[1:])] or sorted(ROOT.glob("notebooks/*.ipynb")):
    print(path.name, flush=True)
    store_outputs(path)
