"""`fiber`: one fiber's efficiency by diffusion."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from caution import Caution
from caution.names import choose
from cyclonelab.io.columns import Units
from cyclonelab.io.write import csv_bytes
from cyclonelab.jobs.result import Result
from cyclonelab.present import plots
from cyclonelab.present.plots.arguments import takes
from cyclonelab.present.section import Section
from physics.fiber.cell import PACKING_RANGE, PECLET_RANGE, Cell, Field
from physics.fiber.marching import march
from physics.fiber.topus import solve_topus

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CELLS = 64  # gives 0.01 % over the whole range


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Fiber(Result):
    """The result of `fiber`: the particle concentration around one fiber, and its efficiency.

    Attributes
    ----------
    single_fiber_efficiency : float
        The particles that the fiber collects by diffusion, divided by those that would flow
        through its projected area.
    concentration : DataFrame
        The concentration relative to upstream. Rows are angles in radians from the upstream
        stagnation point, and columns are radii in fiber radii.
    grid_error : float
        The relative error of the efficiency, estimated from a grid with half as many cells in
        each direction.
    peclet, packing : float
        The Peclet number and the packing density that were given.
    scheme : str
        The numerical scheme that was used.
    """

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
        angles = pd.Index(self.field.angles, name="angle")
        radii = pd.Index(self.field.radii, name="radius")
        return pd.DataFrame(self.field.concentration, angles, radii)

    def to_dict(self) -> dict[str, Any]:
        names = ("single_fiber_efficiency", "peclet", "packing", "scheme", "grid_error")
        return {name: getattr(self, name) for name in names} | self._warned

    def sections(self, units: Units) -> list[Section]:
        sentences = [
            f"The efficiency is {self.single_fiber_efficiency:.5g}, at a Peclet number of "
            f"{self.peclet:g} and a packing density of {self.packing:g}.",
            f"Method: the {self.scheme} scheme. The discretization error is "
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
    """Compute the efficiency of a single filter fiber by diffusion.

    It solves convection and diffusion in Kuwabara's cell. The solver is verified for Peclet
    numbers of 1 to 100,000 and packing densities of 0.01 to 0.4, and warns outside them.

    Parameters
    ----------
    peclet : float
        The Peclet number: face velocity × fiber diameter / particle diffusivity.
    packing : float
        The packing density: the fraction of the filter's volume that is fiber.
    scheme : {"marching", "topus"}, default "marching"
        "marching" steps downstream from the stagnation point. "topus" is the finite-volume scheme
        of Filletti, Silva and Ferreira (2015).
    beta : float, optional
        The parameter of the "topus" scheme, from -2 to 2; by default 2.
    cells : int, default 64
        The number of grid cells in each direction, from 8 to 512.

    Returns
    -------
    Fiber
        The efficiency and the concentration field.

    Examples
    --------
    >>> round(fiber(peclet=20, packing=0.1).single_fiber_efficiency, 2)
    0.5
    """
    scheme = choose("scheme", scheme, ("marching", "topus"))
    if beta is not None and scheme != "topus":
        raise ValueError("beta belongs to the topus scheme; choose that scheme, or leave beta out")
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
                "An efficiency above one means that diffusion dominates the flow. The model is "
                "only approximate there.",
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


@takes("a Fiber, which fiber returns", "field", "peclet", "packing")
def plot_field(fiber: Fiber, ax: "Axes | None" = None) -> "Axes":
    """Plot the particle concentration around a fiber. The gas flows from left to right.

    Parameters
    ----------
    fiber : Fiber
        A result of `fiber`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    return plots.draw_field(fiber.field, fiber.peclet, fiber.packing, ax)
