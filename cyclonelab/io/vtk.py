"""A surface of quadrilaterals as a legacy VTK file, which ParaView and VisIt read."""

import io
from collections.abc import Mapping

import numpy as np

from physics.arrays import Array

_QUADRILATERAL = 9


def vtk_bytes(title: str, points: Array, quads: np.ndarray, fields: Mapping[str, Array]) -> bytes:
    """Return the file. Each cell has a row of four point numbers, and a row in each field."""
    file = io.BytesIO()

    def block(heading: str, rows: np.ndarray, form: str = "%.8g") -> None:
        np.savetxt(file, rows, form, header=heading, comments="")

    used, numbers = np.unique(quads, return_inverse=True)
    count = len(quads)
    file.write(f"# vtk DataFile Version 3.0\n{title}\nASCII\nDATASET UNSTRUCTURED_GRID\n".encode())
    block(f"POINTS {len(used)} double", points[used])
    block(f"CELLS {count} {5 * count}", np.insert(numbers.reshape(-1, 4), 0, 4, axis=1), "%d")
    block(f"CELL_TYPES {count}", np.full(count, _QUADRILATERAL), "%d")
    file.write(f"CELL_DATA {count}\nFIELD fields {len(fields)}\n".encode())
    for name, values in fields.items():
        block(f"{name} {values.size // count} {count} double", values)
    return file.getvalue()
