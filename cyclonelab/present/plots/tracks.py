"""The paths of particles on a cyclone's section. Their turning about the axis is not shown."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from cyclonelab.io.columns import Units
from cyclonelab.present.display import shown_unit, with_unit
from cyclonelab.present.flow_tracks import FlowTracks
from cyclonelab.present.plots.canvas import COLOURS, axes_or_new, ink, literal, palette, picture
from cyclonelab.present.plots.flow import draw_walls
from cyclonelab.present.plots.layout import finished
from physics.flow.solution import OUTLET_DEPTH
from physics.flow.tracks import CAUGHT, LOST, UNFINISHED

_FATES = {CAUGHT: ("Caught", COLOURS[0]), LOST: ("Lost", COLOURS[3])}
_FATES |= {UNFINISHED: ("Still circling", COLOURS[7])}


def draw_tracks(tracks: FlowTracks, ax: Axes | None, units: Units) -> Axes:
    """Draw two paths of each of three sizes, one on either side of the axis."""
    ax = axes_or_new(ax, (4.8, 7))
    unit, scale = shown_unit("diameter_m", units)
    length, colours = scale * tracks.field.diameter, palette(ax) * 3
    for (size, paths), colour in zip([*tracks.paths.items()][::2], colours, strict=False):
        labels = literal(with_unit("size_um", size)), None
        for side, label, (_, path) in zip((length, -length), labels, paths, strict=False):
            ax.plot(side * path[2], length * path[1], "-", color=colour, lw=0.7, label=label)
    draw_walls(ax, tracks.field.solution.mesh, length)
    ax.set(xlabel=f"Radius ({unit})", ylabel=f"Depth ({unit})")
    beside = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
    return finished(ax, {"title": "Particle size", "frameon": False} | beside)


def tracks_picture(tracks: FlowTracks, units: Units, signed: str = "") -> bytes:
    """Return a section for each size, with its paths coloured by their fate."""
    mesh, efficiency = tracks.field.solution.mesh, tracks.table.set_index("size_um")["efficiency"]

    def draw(axes: Sequence[Axes]) -> None:
        lines = {}
        for ax, (size, paths) in zip(axes, tracks.paths.items(), strict=True):
            for number, (fate, (_, depth, r, _)) in enumerate(paths):
                name, colour = _FATES[fate]
                (lines[name],) = ax.plot((-1) ** number * r, depth, color=colour, lw=0.6)
                ax.plot((-1) ** number * r[-1], depth[-1], "o", color=colour, ms=4, clip_on=False)
            draw_walls(ax, mesh, 1)
            title = f"{with_unit('size_um', size)}\n{100 * efficiency[size]:.0f} % efficiency"
            ax.set_title(literal(title), color=ink(ax), pad=14)
            ax.set_axis_off()
        ax.figure.legend(lines.values(), lines, loc="outside upper center", ncols=3, frameon=False)

    tall = mesh.shape.bottom - OUTLET_DEPTH
    size = 11, min(1.5 + 1.5 * tall, 8)
    return picture(draw, size=size, grid=(1, len(tracks.paths)), signed=signed)
