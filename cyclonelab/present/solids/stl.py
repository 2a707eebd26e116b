"""Solids as ASCII STL."""

import numpy as np
from manifold3d import Manifold

from cyclonelab.io.write import warn
from cyclonelab.present.drawing.outline import Outline
from cyclonelab.present.solids.shapes import Shapes, normals, triangles

_SEGMENTS = 96  # a circle then lacks 0.07 % of its area
# Features finer than the first, in diameters, would not survive a reader's single precision.
_DETAILS = (1e-6, 1e-5, 1e-4)
_FACET = (
    "facet normal {:.6g} {:.6g} {:.6g}\n outer loop\n"
    + "  vertex {:.9g} {:.9g} {:.9g}\n" * 3
    + " endloop\nendfacet\n"
)


def fluid_stl(outline: Outline) -> bytes:
    """Return the gas's volume in metres, as the solids inlet, outlet and walls."""
    shapes = Shapes(outline, _SEGMENTS)
    faces = _as_read(shapes.gas(), shapes.unit)
    y, z, near = faces[..., 1], faces[..., 2], _DETAILS[-1] * shapes.unit
    duct, top = outline.gas_ends
    inlet = (np.abs(y + duct) < near).all(axis=1)
    outlet = (np.abs(z - top) < near).all(axis=1)
    patches = {"inlet": inlet, "outlet": outlet, "walls": ~(inlet | outlet)}
    return b"".join(_solid(name, faces[chosen]) for name, chosen in patches.items())


def body_stl(outline: Outline) -> bytes:
    """Return the shell in millimetres."""
    shapes = Shapes(outline, _SEGMENTS)
    return _solid("body", _as_read(shapes.steel(), 1000 * shapes.unit))


def _as_read(solid: Manifold, scale: float) -> np.ndarray:
    """Return the faces in single precision. They stay closed if no two vertices become one."""
    for detail in _DETAILS:
        simple = solid.as_original().simplify(detail)
        faces = (scale * triangles(simple)).astype(np.float32) + 0.0  # adding 0 turns -0 into 0
        if len(np.unique(faces.reshape(-1, 3), axis=0)) == simple.num_vert():
            break
    else:
        finding = "Two walls of this design just touch, so an STL file may not read as closed."
        warn("touching-walls", finding, "Change the inlet's size or the thickness a little.")
    return np.asarray(faces, dtype=float)


def _solid(name: str, faces: np.ndarray) -> bytes:
    rows = np.column_stack([normals(faces), faces.reshape(-1, 9)]).tolist()
    facets = "".join(_FACET.format(*row) for row in rows)
    return f"solid {name}\n{facets}endsolid {name}\n".encode()
