"""The gas's volume and the steel around it, as unions and differences of simple solids.

They are built in diameters, so that a tolerance means the same at any size.
"""

from collections.abc import Sequence

import numpy as np
from manifold3d import CrossSection, JoinType, Manifold

from cyclonelab.present.drawing.outline import Outline, Point

_CORNER_SEGMENTS = 16


class Shapes:
    def __init__(self, outline: Outline, segments: int) -> None:
        self.outline, self.segments, self.unit = outline, segments, 2 * outline.radius

    def gas(self) -> Manifold:
        return self._handed(self._hollow(*self.outline.gas_ends, drain=0))

    def steel(self) -> Manifold:
        """Return walls that lie outside the gas, open at the inlet and at any outlet."""
        o, sheet = self.outline, self.outline.thickness
        wall = self._section([(0, 0), *o.profile, (0, o.profile[-1][1])])
        grown = wall.offset(sheet / self.unit, JoinType.Miter, 2.0)
        outside = (
            Manifold.revolve(grown, self.segments)
            + self._inlet(o.duct_length, sheet)
            + self._cylinder(o.finder_radius + o.finder_wall, 0, max(o.finder_top, 2 * sheet))
        )
        beyond = self.unit + 2 * sheet
        drain = 0 if o.shape.has_dustbin else beyond
        inside = self._hollow(o.duct_length + beyond, o.finder_top + beyond, drain)
        return self._handed(outside - inside)

    def _handed(self, clockwise: Manifold) -> Manifold:
        return clockwise if self.outline.mirror > 0 else clockwise.mirror((1, 0, 0))

    def _hollow(self, duct: float, top: float, drain: float) -> Manifold:
        o, (outlet, bottom) = self.outline, self.outline.profile[-1]
        # The pipe is made too wide and then cut by the finder, so that no two faces coincide.
        pipe, bottom = o.finder_radius + o.finder_wall / 2, bottom - drain
        wall = [(0, top), (pipe, top), (pipe, 0), *o.profile, (outlet, bottom), (0, bottom)]
        bore = [(o.finder_radius, 2 * top), *[(o.finder_radius, 0)] * o.is_tapered, o.lip]
        outside = [(r + o.finder_width, z) for r, z in bore]
        sheet = self._section([bore[0], *outside, *bore[:0:-1]])
        finder = Manifold.revolve(sheet, self.segments)
        return Manifold.revolve(self._section(wall), self.segments) + self._inlet(duct, 0) - finder

    def _section(self, clockwise: Sequence[Point]) -> CrossSection:
        return CrossSection([np.array(clockwise[::-1], dtype=float) / self.unit])

    def _cylinder(self, radius: float, bottom: float, top: float) -> Manifold:
        wall = [(0, top), (radius, top), (radius, bottom), (0, bottom)]
        return Manifold.revolve(self._section(wall), self.segments)

    def _inlet(self, length: float, sheet: float) -> Manifold:
        """Return the duct and any scroll, grown by a sheet on all sides but the mouth."""
        o = self.outline
        if o.geometry.inlet == "round":
            return self._pipe(length, sheet)
        axis = [(0.0, 0.0)] if o.is_scroll else []
        back = [] if o.wraps_fully else [*axis, (o.inner_x, 0.0)]
        mouth = [(o.inner_x, -length), (o.outer_x, -length)]
        plan = self._section([*mouth, *o.outer_wall(self.segments), *back])
        if sheet:
            plan = plan.offset(sheet / self.unit, JoinType.Round, 2.0, _CORNER_SEGMENTS)
        prism = Manifold.extrude(plan, (o.inlet_height + 2 * sheet) / self.unit)
        # Hung from the roof, since its top must lie exactly there.
        prism = prism.mirror((0, 0, 1)).translate((0, 0, sheet / self.unit))
        return prism.trim_by_plane((0, 1, 0), -length / self.unit) if sheet else prism

    def _pipe(self, length: float, sheet: float) -> Manifold:
        o, bore = self.outline, self.outline.inlet_width / 2
        pipe = self._cylinder(bore + sheet, -sheet if o.below_inlet < 0 else 0, length)
        # With a flat towards the roof and the barrel, it just misses being tangent to them.
        pipe = pipe.rotate((0, 0, 180 / self.segments)).rotate((90, 0, 0))
        return pipe.translate(((o.outer_x + bore) / self.unit, 0, -bore / self.unit))


def triangles(solid: Manifold) -> np.ndarray:
    """Return each face's three corners, anticlockwise as seen from outside."""
    mesh = solid.to_mesh64()
    return np.asarray(np.asarray(mesh.vert_properties)[:, :3][np.asarray(mesh.tri_verts)])


def normals(faces: np.ndarray) -> np.ndarray:
    across = np.cross(faces[:, 1] - faces[:, 0], faces[:, 2] - faces[:, 0])
    return np.asarray(across / np.maximum(np.linalg.norm(across, axis=1, keepdims=True), 1e-300))
