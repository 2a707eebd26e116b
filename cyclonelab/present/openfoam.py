"""An OpenFOAM case of one cyclone: the figures that fill in `templates/openfoam`."""

import math
import shlex
from typing import Any

import numpy as np

from cyclonelab.present.outline import Outline
from physics.operation import Operation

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


def _vector(*values: float) -> str:
    return f"({' '.join(f'{value:.8g}' for value in values)})"


def _turbulence(fluctuation: float, eddy_size: float) -> dict[str, str]:
    """Return the fields of turbulence that is alike in all directions."""
    stress = fluctuation**2
    return {
        "R": _vector(stress, 0, 0, stress, 0, stress),
        "k": f"{1.5 * stress:.8g}",
        "epsilon": f"{0.09**0.75 * (1.5 * stress) ** 1.5 / eddy_size:.8g}",
    }


def _block(outline: Outline, cell: float) -> dict[str, Any]:
    """Return a box of cubes around the gas, with faces on the axis and the roof."""
    (duct, top), wide = outline.gas_ends, max(-outline.outer_x, *(r for r, _ in outline.profile))
    low = np.floor(np.array([-wide, -max(duct, wide), outline.profile[-1][1]]) / cell) - 1
    high = np.ceil(np.array([wide, wide, top]) / cell) + 1
    (x0, y0, z0), (x1, y1, z1) = low * cell, high * cell
    square = (x0, y0), (x1, y0), (x1, y1), (x0, y1)
    return {
        "corners": [_vector(x, y, z) for z in (z0, z1) for x, y in square],
        "counts": _vector(*(high - low)),
    }


def _narrows(outline: Outline, cell: float) -> list[dict[str, Any]]:
    """Return a box around each passage that needs finer cells, and how often they are halved."""
    o, (duct, top), geometry = outline, outline.gas_ends, outline.geometry
    finder, depth = o.finder_radius, float(geometry.finder_length)
    outlet, bottom = o.profile[2]

    def column(radius: float, low: float, high: float) -> tuple[tuple[float, ...], ...]:
        return (-radius, -radius, low), (radius, radius, high)

    passages = {
        "duct": (
            min(o.inlet_width, o.inlet_height),
            ((o.outer_x, -duct, -o.inlet_height), (o.inner_x, 0, 0)),
        ),
        "finder": (finder, column(finder, -depth, top)),
        "annulus": (o.finder_room - o.finder_wall, column(o.radius, -depth, 0)),
        "dustOutlet": (2 * outlet, column(2 * outlet, bottom - 2 * outlet, bottom + 4 * outlet)),
    }
    boxes, wanted = [], max(_WIDE_PASSAGE * 2 * o.radius, _LEAST_ACROSS * cell)
    for name, (width, (low, high)) in passages.items():
        if (level := math.ceil(math.log2(wanted / width) - 1e-6)) > 0:
            ends = {"low": _vector(*np.add(low, -cell)), "high": _vector(*np.add(high, cell))}
            boxes.append({"name": name, "level": min(level, _MOST_HALVINGS), **ends})
    return boxes


def case_files(
    outline: Outline,
    operation: Operation,
    cells: int,
    name: str,
    case_file: str,
    options: list[str],
) -> dict[str, bytes]:
    """Return the case's files but its surface, with `cells` across the barrel.

    Its script draws other runs from `case_file` with these `options`, as the folder `name`.
    """
    from jinja2 import Environment, PackageLoader, StrictUndefined

    cell, gas = _NOT_ROUND * 2 * outline.radius / cells, operation.gas
    speed = float(operation.inlet_velocity)
    numbers = {"flow": operation.flow, "density": gas.density, "nu": gas.viscosity / gas.density}
    off_faces = min(cell, outline.finder_radius) * np.array([0.137, 0.171, 0.213])
    values = {key: f"{float(value):.8g}" for key, value in numbers.items()} | {
        "inflow": _turbulence(0.05 * speed, 0.07 * outline.hydraulic_diameter),
        "start": _turbulence(0.2 * speed, 0.1 * 2 * outline.radius),
        "block": _block(outline, cell),
        "narrows": _narrows(outline, cell),
        "inside": _vector(*off_faces),
        "cells": cells,
        "name": name,
        "case_file": shlex.quote(case_file),
        "options": shlex.join(options),
    }
    templates = Environment(
        loader=PackageLoader("cyclonelab.present", "templates/openfoam"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    files = {}
    for path in templates.list_templates():
        folder, _, file = path.rpartition("/")
        kind = _FIELDS.get(file, "dictionary")
        header = f"FoamFile {{ version 2.0; format ascii; class {kind}; object {file}; }}\n\n"
        files[path] = (header * bool(folder) + templates.get_template(path).render(values)).encode()
    return files
