"""Quadrilaterals or lines as a legacy VTK file, which ParaView and VisIt read."""

import io
from collections.abc import Mapping, Sequence

import numpy as np

from physics.arrays import Array

POLYLINE, QUADRILATERAL = 4, 9


def vtk_bytes(
    title: str,
    points: Array,
    cells: np.ndarray | Sequence[np.ndarray],
    fields: Mapping[str, Array],
    kind: int = QUADRILATERAL,
    point_fields: Mapping[str, Array] | None = None,
) -> bytes:
    """Return the file. Each cell has a row of point numbers, and a row in each of the `fields`."""
    file = io.BytesIO()

    def block(heading: str, rows: np.ndarray, form: str = "%.8g") -> None:
        np.savetxt(file, rows, form, header=heading, comments="")

    def data(owner: str, count: int, arrays: Mapping[str, Array]) -> None:
        file.write(f"{owner}_DATA {count}\nFIELD fields {len(arrays)}\n".encode())
        for name, values in arrays.items():
            block(f"{name} {values.size // count} {count} double", values)

    used, numbers = np.unique(np.concatenate(list(cells)), return_inverse=True)
    count, rows = len(cells), np.split(numbers, np.cumsum([len(cell) for cell in cells])[:-1])
    file.write(f"# vtk DataFile Version 3.0\n{title}\nASCII\nDATASET UNSTRUCTURED_GRID\n".encode())
    block(f"POINTS {len(used)} double", points[used])
    lines = np.array([" ".join(map(str, [len(row), *row])) for row in rows], object)
    block(f"CELLS {count} {count + len(numbers)}", lines, "%s")
    block(f"CELL_TYPES {count}", np.full(count, kind), "%d")
    data("CELL", count, fields)
    if point_fields:
        data("POINT", len(used), {name: values[used] for name, values in point_fields.items()})
    return file.getvalue()
