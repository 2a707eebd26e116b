"""`fiber`: one fiber's efficiency by diffusion."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cyclonelab.io.columns import Units
from cyclonelab.io.errors import choose
from cyclonelab.io.write import csv_bytes
from cyclonelab.jobs.result import Result
from cyclonelab.present import plots
from cyclonelab.present.section import Section
from physics.caution import Caution
from physics.fiber.cell import PACKING_RANGE, PECLET_RANGE, Cell, Field
from physics.fiber.marching import march
from physics.fiber.topus import solve_topus

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CELLS = 64  # gives 0.01 % over the whole range


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Fiber(Result):
    """A solved Kuwabara cell. `grid_error` is relative, estimated from a grid half as fine."""

    peclet: float
    packing: float
    scheme: str
    grid_error: float
    field: Field

    @property
    def single_fiber_efficiency(self) -> float:
        return self.field.efficiency

    @property
    def concentration(self) -> pd.DataFrame:
        """Return the field, by angle from the upstream point (rows) and radius in fiber radii."""
        angles, radii = (
            pd.Index(self.field.angles, name="angle"),
            pd.Index(self.field.radii, name="radius"),
        )
        return pd.DataFrame(self.field.concentration, angles, radii)

    def to_dict(self) -> dict[str, Any]:
        names = ("single_fiber_efficiency", "peclet", "packing", "scheme", "grid_error")
        return {name: getattr(self, name) for name in names} | self._warned

    def sections(self, units: Units) -> list[Section]:
        sentences = [
            f"{self.single_fiber_efficiency:.5g} at Pe {self.peclet:g} "
            f"and packing {self.packing:g}.",
            f"By the {self.scheme} scheme; the grid's error is "
            f"about {100 * self.grid_error:.1g} %.",
        ]
        return [Section("Single-fiber efficiency by diffusion", sentences)]

    def _files(self, units: Units) -> dict[str, bytes]:
        return {
            "field.csv": csv_bytes(
                self.concentration.stack().rename("concentration").reset_index()
            ),
            "field.png": plots.picture(lambda ax: plot_field(self, ax), size=(7, 5.6)),
        }


def fiber(
    peclet: float,
    packing: float,
    *,
    scheme: str = "marching",
    beta: float | None = None,
    cells: int = CELLS,
) -> Fiber:
    """Solve for the concentration around one fiber, on a grid of `cells` by `cells`.

    The scheme is "marching", or "topus" with its `beta` from -2 to 2 (by default 2).
    """
    scheme = choose("scheme", scheme, ("marching", "topus"))
    if beta is not None and scheme != "topus":
        raise ValueError("beta belongs to the topus scheme; choose that, or leave beta out")
    beta = 2.0 if beta is None else beta
    limits = {
        "peclet": (peclet, 1e-3, 1e8),
        "packing": (packing, 1e-4, 0.9),
        "beta": (beta, -2, 2),
        "cells": (cells, 8, 512),
    }
    for name, (value, low, high) in limits.items():
        if not low <= value <= high:
            raise ValueError(f"{name} = {value:g}: give a number from {low:g} to {high:g}")
    cell = Cell(peclet, packing)
    field, coarse = (
        march(cell, n) if scheme == "marching" else solve_topus(cell, n, beta)
        for n in (cells, cells // 2)
    )
    warnings = [
        Caution(
            "solver-range",
            f"The solver is verified for a {name} of {low:g} to {high:g}, and this is {value:g}.",
            "Check it on a finer grid.",
            subject=name,
        )
        for name, value, (low, high) in [
            ("Peclet number", peclet, PECLET_RANGE),
            ("packing", packing, PACKING_RANGE),
        ]
        if not low <= value <= high
    ]
    if field.efficiency > 1:
        warnings.append(
            Caution(
                "rough-model",
                "An efficiency above one means that diffusion outruns the flow, where this "
                "model is rough.",
                "Take it as an order of magnitude.",
            )
        )
    error = float(np.abs(coarse.efficiency / field.efficiency - 1) / 3)
    return Fiber(
        peclet=peclet,
        packing=packing,
        scheme=scheme,
        grid_error=error,
        field=field,
        cautions=warnings,
    )


def plot_field(fiber: Fiber, ax: "Axes | None" = None) -> "Axes":
    """Draw the concentration in the Kuwabara cell; the gas flows from left to right."""
    return plots.draw_field(fiber.field, fiber.peclet, fiber.packing, ax)
