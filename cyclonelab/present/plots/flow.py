"""Computed fields: the flow in a cyclone's section and across it, and the dust around a fiber."""

from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm, LogNorm
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator, NullLocator
from numpy.lib.stride_tricks import sliding_window_view

from cyclonelab.io.columns import Units
from cyclonelab.present.display import figure, shown_unit, with_unit
from cyclonelab.present.flow_field import FlowField
from cyclonelab.present.flow_measured import shown_depths
from cyclonelab.present.plots.canvas import (
    axes_or_new,
    ink,
    line_styles,
    literal,
    palette,
    picture,
)
from cyclonelab.present.plots.layout import finished
from physics.arrays import Array
from physics.cyclone.proportions import RADIUS
from physics.fiber.cell import Field
from physics.flow.mesh import Mesh
from physics.flow.solution import OUTLET_DEPTH

_DUST_LEVELS = 2 ** np.linspace(-3, 3, 25)
_POINTS: dict[str, Any] = {"linestyle": "none", "marker": "o", "markersize": 4, "fillstyle": "none"}


class _View(NamedTuple):
    title: str
    column: str
    measured_as: str  # a column with the same unit
    colours: str


_VIEWS = {
    "swirl": _View("Swirl velocity", "tangential_velocity_m_s", "inlet_velocity_m_s", "magma"),
    "axial": _View("Axial velocity, upwards", "axial_velocity_m_s", "inlet_velocity_m_s", "RdBu_r"),
    "pressure": _View("Static pressure", "pressure_pa", "pressure_drop_pa", "viridis"),
    "streamlines": _View("Streamlines", "", "efficiency", "BrBG"),
    "dust": _View("Dust", "cut_size_concentration_ratio", "", "YlOrBr"),
}


def draw_section(field: FlowField, show: str, ax: Axes | None, units: Units) -> Axes:
    """Draw one quantity on the section, with the walls and the inlet's ring."""
    ax = axes_or_new(ax, (4.2, 7))
    _fill(ax, field, show, units, location="right", aspect=30)
    unit = shown_unit("diameter_m", units)[0]
    ax.set(xlabel=f"Radius ({unit})", ylabel=f"Depth ({unit})")
    return finished(ax)


def overview_picture(field: FlowField, units: Units, signed: str = "") -> bytes:
    """Return every quantity side by side."""

    def draw(axes: Sequence[Axes]) -> None:
        for ax, (show, view) in zip(axes, _VIEWS.items(), strict=True):
            _fill(ax, field, show, units, location="bottom", aspect=14, shrink=0.85, pad=0.01)
            ax.set_title(view.title.partition(",")[0], color=ink(ax), weight="bold")
            ax.set_axis_off()
            finished(ax)

    tall = field.solution.mesh.shape.bottom - OUTLET_DEPTH
    return picture(draw, size=(11, min(1.5 + 1.5 * tall, 8)), grid=(1, len(_VIEWS)), signed=signed)


def _fill(ax: Axes, field: FlowField, show: str, units: Units, **bar: Any) -> None:
    view, mesh = _VIEWS[show], field.solution.mesh
    length = field.diameter * shown_unit("diameter_m", units)[1]
    unit, scale = shown_unit(view.measured_as, units)
    if show == "streamlines":
        nodes = -_split(mesh, field.solution.stream_function).round(6)  # not over the top level
    else:
        nodes = _at_nodes(mesh, field[view.column])
    if show == "swirl":
        nodes[:, 0] = 0  # on the axis
    r, z = np.broadcast_arrays(_split(mesh, mesh.r_nodes), mesh.z_nodes[:, None])
    nodes[np.isnan(_at_nodes(mesh, mesh.r))] = np.nan  # where there is no gas
    rows = slice(int(np.searchsorted(mesh.z_nodes, OUTLET_DEPTH)) - 1, None)
    r, z = (length * np.hstack([side * x[rows, :0:-1], x[rows]]) for x, side in ((r, -1), (z, 1)))
    values = np.ma.masked_invalid(scale * np.hstack([nodes[rows, :0:-1], nodes[rows]]))

    label, ticks = f"{view.title} ({unit})", MaxNLocator(5, steps=[1, 2, 5, 10])
    look: dict[str, Any] = {"levels": MaxNLocator(24).tick_values(values.min(), values.max())}
    if show in ("axial", "streamlines"):
        look["norm"] = CenteredNorm(halfrange=abs(values).max())
    if show == "streamlines":
        label = f"Net upward flow within\nthe radius ({unit} of the inflow)"
    if show == "dust":
        label = (
            f"Concentration at {with_unit('cut_size_um', field.cut_size_um)}\nrelative to the inlet"
        )
        values = np.ma.maximum(values, _DUST_LEVELS[0] / 2)
        look = {"levels": _DUST_LEVELS, "norm": LogNorm(), "extend": "both"}
    filled = ax.contourf(r, z, values, cmap=view.colours, corner_mask=False, **look)
    if show == "streamlines":
        levels = np.arange(-195, 200, 10)
        ax.contour(r, z, values, levels, colors="0.15", linewidths=0.5, linestyles="solid")
    colour_bar = ax.figure.colorbar(filled, ax=ax, label=literal(label), format="{x:g}", **bar)
    colour_bar.set_ticks([0.25, 1, 4] if show == "dust" else ticks)
    colour_bar.minorlocator = NullLocator()
    draw_walls(ax, mesh, length)


def _split(mesh: Mesh, nodes: Array) -> Array:
    """Return values at the nodes with the finder's column twice, once for each of its sides."""
    return np.insert(nodes, mesh.finder_columns, nodes[:, mesh.finder_columns], axis=1)


def _at_nodes(mesh: Mesh, values: Array) -> Array:
    """Return the mean of the cells around each node, but never across the finder's wall."""

    def averaged(cells: Array) -> Array:
        around = sliding_window_view(np.pad(cells, 1, constant_values=np.nan), (2, 2))
        return np.asarray(np.ma.masked_invalid(around).mean(axis=(2, 3)).filled(np.nan))

    grid, wall = mesh.on_grid(values), mesh.finder_columns
    nodes = np.hstack([averaged(grid[:, :wall]), averaged(grid[:, wall:])])
    below_lip = nodes[int(np.searchsorted(mesh.z_nodes, mesh.shape.finder_length - 1e-9)) :]
    below_lip[:, wall : wall + 2] = below_lip[:, wall : wall + 2].mean(axis=1, keepdims=True)
    return nodes


def draw_walls(ax: Axes, mesh: Mesh, length: float) -> None:
    """Draw the walls and the inlet's ring, and fit the axes to them. `length` is the diameter."""
    shape = mesh.shape
    body = [shape.finder[0], *shape.wall, (0, shape.bottom)]
    pipe = [(shape.finder_radius, OUTLET_DEPTH), *shape.finder]
    for side in (-length, length):
        for r, z in (np.transpose(body), np.transpose(pipe)):
            ax.plot(side * r, length * z, "-", color=ink(ax), lw=1.6)
    inner, edge = RADIUS - shape.inlet_width, float(shape.wall_radius(shape.inlet_height))
    inlet = [[inner, inner, edge], [0, shape.inlet_height, shape.inlet_height]]
    ax.plot(*length * np.array(inlet), "--", color=ink(ax), lw=0.8)
    widest = length * (max(radius for radius, _ in shape.wall) + 0.06)
    ax.set(aspect="equal", xlim=(-widest, widest))
    ax.set_ylim(length * (shape.bottom + 0.06), length * OUTLET_DEPTH)
    ax.grid(False)


def draw_profiles(
    field: FlowField, show: str, ax: Axes | None, units: Units, measured: pd.DataFrame | None = None
) -> Axes:
    """Draw a quantity against the radius, with any measured points, and then at their depths."""
    ax, view, shape = axes_or_new(ax), _VIEWS[show], field.solution.mesh.shape
    length_unit, length = shown_unit("diameter_m", units)
    unit, scale = shown_unit(view.measured_as, units)
    if measured is None or measured.empty:
        body = np.linspace(field.solution.swirl_depth, shape.total_height, 4)[:-1]
        dustbin = [shape.bottom - shape.dustbin_height / 2] if shape.has_dustbin else []
        depths, measured = field.diameter * np.append(body, dustbin), None
    else:
        depths = shown_depths(measured["depth_m"])
    sides = [1, -1] if measured is not None and measured["r_m"].min() < 0 else [1]
    has_points = measured is not None and view.column in measured
    for depth, look in zip(depths, line_styles(palette(ax)), strict=False):
        label = f"{figure(float(length * depth), 3)} {length_unit}"
        for side, part in product(sides, field.across(depth)):
            ax.plot(side * length * part["r_m"], scale * part[view.column], label=label, **look)
            label = ""
        if measured is not None and has_points:
            own = measured[measured["depth_m"] == depth]
            ax.plot(length * own["r_m"], scale * own[view.column], color=look["color"], **_POINTS)
    if has_points:
        ax.plot([], [], color=ink(ax), label="Measured", **_POINTS)
    ax.set(xlabel=f"Radius ({length_unit})", ylabel=f"{view.title} ({unit})")
    ax.set_xlim(None if -1 in sides else 0, None)
    return finished(ax, {"title": "Depth", "frameon": False})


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
