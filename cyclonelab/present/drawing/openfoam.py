"""An OpenFOAM case of one cyclone, and the figures of the three-dimensional one.

`templates/openfoam` has the files that it shares with the wedge; `openfoam-3d` and `openfoam-wedge`
have the rest.
"""

import math
import shlex
from typing import Any

import numpy as np

from cyclonelab.present.drawing.outline import Outline
from physics import flow
from physics.operation import Operation

SURFACE = "constant/triSurface/fluid.stl"

_FIELDS = {
    "U": "volVectorField",
    "R": "volSymmTensorField",
    **dict.fromkeys(("p", "k", "epsilon", "nut"), "volScalarField"),
}
_WIDE_PASSAGE = 0.1  # diameters; a narrower one gets at least as many cells across as this would
_LEAST_ACROSS = 1.9  # cells; with fewer the mesher closes a passage
# Round dimensions would put cells' centres exactly on a surface, and the mesher then loses it.
_NOT_ROUND = 0.9973
_MOST_HALVINGS = 4


def vector(*values: float) -> str:
    return f"({' '.join(f'{value:.8g}' for value in values)})"


def isotropic(stress: float, dissipation: float) -> dict[str, str]:
    """Return the fields of turbulence that is alike in all directions."""
    return {
        "R": vector(stress, 0, 0, stress, 0, stress),
        "k": f"{1.5 * stress:.8g}",
        "epsilon": f"{dissipation:.8g}",
    }


def _turbulence(fluctuation: float, eddy_size: float) -> dict[str, str]:
    stress = fluctuation**2
    return isotropic(stress, 0.09**0.75 * (1.5 * stress) ** 1.5 / eddy_size)


def _block(outline: Outline, cell: float) -> dict[str, Any]:
    """Return a box of cubes around the gas, with faces on the axis and the roof."""
    (duct, top), wide = outline.gas_ends, max(-outline.outer_x, *(r for r, _ in outline.profile))
    low = np.floor(np.array([-wide, -max(duct, wide), outline.profile[-1][1]]) / cell) - 1
    high = np.ceil(np.array([wide, wide, top]) / cell) + 1
    (x0, y0, z0), (x1, y1, z1) = low * cell, high * cell
    square = (x0, y0), (x1, y0), (x1, y1), (x0, y1)
    return {
        "corners": [vector(x, y, z) for z in (z0, z1) for x, y in square],
        "counts": vector(*(high - low)),
    }


def _narrows(outline: Outline, cell: float) -> list[dict[str, Any]]:
    """Return a box around each passage that needs finer cells, and how often they are halved."""
    o, (duct, top), (lip, lip_z) = outline, outline.gas_ends, outline.lip
    narrow, wide = sorted((o.finder_radius, lip))
    (outlet, bottom), leg_end = o.dust_outlet, o.leg_end[1]

    def column(radius: float, low: float, high: float) -> tuple[tuple[float, ...], ...]:
        return (-radius, -radius, low), (radius, radius, high)

    left, right = sorted((o.mirror * o.outer_x, o.mirror * o.inner_x))
    around_duct = (left, -duct, -o.inlet_height), (right, 0, 0)
    passages = {
        "duct": (min(o.inlet_width, o.inlet_height), around_duct),
        "finder": (narrow, column(wide, lip_z, top)),
        "annulus": (o.finder_room - o.finder_width, column(o.radius, lip_z, 0)),
        "dustOutlet": (2 * outlet, column(2 * outlet, leg_end - 2 * outlet, bottom + 4 * outlet)),
    }
    for radius, z in o.in_metres(o.shape.body)[2:-1]:
        passages["lowerCone"] = 2 * radius, column(2 * radius, bottom, z + 4 * radius)
    for radius, floor in o.in_metres(o.shape.dustbin)[1:]:
        passages["dustbin"] = min(2 * radius, leg_end - floor), column(radius, floor, leg_end)
    boxes, wanted = [], max(_WIDE_PASSAGE * 2 * o.radius, _LEAST_ACROSS * cell)
    for name, (width, (low, high)) in passages.items():
        if (level := math.ceil(math.log2(wanted / width) - 1e-6)) > 0:
            ends = {"low": vector(*np.add(low, -cell)), "high": vector(*np.add(high, cell))}
            boxes.append({"name": name, "level": min(level, _MOST_HALVINGS), **ends})
    return boxes


def figures_3d(outline: Outline, operation: Operation, cells: int) -> dict[str, Any]:
    """Return the figures of a three-dimensional case with `cells` across the barrel."""
    cell, speed = _NOT_ROUND * 2 * outline.radius / cells, float(operation.inlet_velocity)
    off_faces = min(cell, outline.finder_radius) * np.array([0.137, 0.171, 0.213])
    return {
        "wedge": False,
        "inflow": _turbulence(0.05 * speed, 0.07 * outline.hydraulic_diameter),
        "start": _turbulence(0.2 * speed, 0.1 * 2 * outline.radius),
        "block": _block(outline, cell),
        "narrows": _narrows(outline, cell),
        "inside": vector(*off_faces),
        "cells": cells,
    }


def case_files(
    figures: dict[str, Any], operation: Operation, name: str, case_file: str, options: list[str]
) -> dict[str, bytes]:
    """Return the files of a wedge, or of a three-dimensional case but for its `SURFACE`.

    Its script draws other runs from `case_file` with these `options`, as the folder `name`.
    """
    from jinja2 import Environment, PackageLoader, StrictUndefined

    gas, is_wedge = operation.gas, figures["wedge"]
    numbers = {"flow": operation.flow, "density": gas.density, "nu": gas.viscosity / gas.density}
    values = {key: f"{float(value):.8g}" for key, value in numbers.items()} | {
        "shape_file": "system/blockMeshDict" if is_wedge else SURFACE,
        "c_eps2": flow.C_EPS2,
        "name": name,
        "case_file": shlex.quote(case_file),
        "options": shlex.join(options),
    }
    templates = Environment(
        loader=PackageLoader("cyclonelab.present"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    sources = {
        template.removeprefix(top): template
        for top in ("openfoam/", "openfoam-wedge/" if is_wedge else "openfoam-3d/")
        for template in templates.list_templates()
        if template.startswith(top)
    }
    files = {}
    for path, template in sources.items():
        folder, _, file = path.rpartition("/")
        kind = _FIELDS.get(file, "dictionary")
        header = f"FoamFile {{ version 2.0; format ascii; class {kind}; object {file}; }}\n\n"
        text = templates.get_template(template).render(values | figures)
        files[path] = (header + text if folder else text).encode()
    return files
