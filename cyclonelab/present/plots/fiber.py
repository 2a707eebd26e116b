"""The concentration around a fiber."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from cyclonelab.present.plots.canvas import axes_or_new, ink
from cyclonelab.present.plots.layout import finished
from physics.fiber.cell import Field


def draw_field(field: Field, peclet: float, packing: float, ax: Axes | None) -> Axes:
    """Draw the concentration in the Kuwabara cell; the gas flows from left to right."""
    ax = axes_or_new(ax, (7, 5.6))
    angles = np.concatenate([field.angles, 2 * np.pi - field.angles[::-1], field.angles[:1]])
    values = np.vstack([field.concentration, field.concentration[::-1], field.concentration[:1]])
    x, y = -np.outer(np.cos(angles), field.radii), np.outer(np.sin(angles), field.radii)
    filled = ax.contourf(x, y, values.clip(0, 1), np.linspace(0, 1, 11))
    ax.figure.colorbar(filled, ax=ax, label="Concentration relative to upstream")
    ax.add_patch(Circle((0, 0), 1, facecolor="0.75", edgecolor=ink(ax)))
    title = f"Pe {peclet:g}, packing {packing:g}: efficiency {field.efficiency:.4g}"
    ax.set(aspect="equal", title=title, xlabel="Distance along the flow (fiber radii)")
    ax.grid(False)
    return finished(ax)
