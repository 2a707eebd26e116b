"""The shell with a quarter cut away, shaded. A depth buffer of our own keeps it quick and right:
matplotlib sorts whole faces, and these are long and cross one another in depth."""

import io
from dataclasses import replace

import numpy as np
from manifold3d import Manifold
from matplotlib.image import imsave

from cyclonelab.present.drawing.outline import Outline
from cyclonelab.present.solids.shapes import Shapes, normals, triangles

_SEGMENTS = 48
_PIXELS = 640  # along the longer side
_SHEET = 0.012  # diameters: the least that shows
_EYE = np.array([0.55, -0.75, 0.37]) / np.linalg.norm([0.55, -0.75, 0.37])
_RIGHT = np.cross([0, 0, 1], _EYE) / np.hypot(*_EYE[:2])
_CAMERA = np.array([_RIGHT, np.cross(_RIGHT, _EYE), _EYE])  # right, down, towards the eye
_LIGHT = np.array([-0.45, -0.45, 0.77])
_STEEL, _CUT, _INK = (196, 214, 230), (222, 143, 5), (27, 39, 51)
_CREASE = 0.9  # the cosine between two faces below which a line parts them


def shaded(outline: Outline) -> np.ndarray:
    """Return the picture as rows of red, green and blue."""
    sheet = max(outline.thickness, min(_SHEET * 2 * outline.radius, outline.finder_room / 2))
    # The picture is mirrored in place of the solid, so that the cut never takes the inlet away.
    steel = Shapes(replace(outline, thickness=sheet, hand="clockwise"), _SEGMENTS).steel()
    far = 2 * float(np.abs(steel.bounding_box()).max())
    faces = triangles(steel - Manifold.cube((far, far, 2 * far)).translate((0, -far, -far)))
    faces = faces[normals(faces) @ _EYE > 1e-6]
    is_cut = (np.abs(faces[..., :2]) < 1e-9).all(axis=1).any(axis=1)

    seen = faces @ _CAMERA.T
    seen -= seen.min(axis=(0, 1))
    seen = seen * (_PIXELS / seen[..., :2].max()) + 4
    facing = normals(faces) @ _CAMERA.T
    colours = _STEEL * (0.5 + 0.5 * np.clip(facing @ _LIGHT, 0, 1))[:, None]
    colours[is_cut] = _CUT
    nearest, depth = _nearest_faces(seen, facing)
    nearest[_on_edges(nearest, depth, facing, is_cut)] = len(faces)
    palette = np.vstack([colours, _INK, (255, 255, 255)]).astype(np.uint8)
    return np.asarray(palette.take(nearest[:, :: outline.mirror], axis=0))


def view_png(outline: Outline) -> bytes:
    buffer = io.BytesIO()
    pixels = shaded(outline)
    imsave(buffer, pixels, metadata={"Software": "cyclonelab"}, pil_kwargs={"compress_level": 3})
    return buffer.getvalue()


def _whole_numbers(low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return which range each belongs to, and the whole numbers in some half-open ranges."""
    first = np.ceil(low).astype(int)
    counts = np.ceil(high).astype(int) - first
    owner = np.repeat(np.arange(len(first)), counts)
    return owner, np.arange(len(owner)) + (first + counts - counts.cumsum())[owner]


def _nearest_faces(seen: np.ndarray, facing: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the face that shows in each pixel, or -1, and how near it is."""
    top, middle, bottom = np.take_along_axis(seen, seen[..., 1:2].argsort(axis=1), 1).swapaxes(0, 1)
    face, row = _whole_numbers(top[:, 1], bottom[:, 1])

    def x_along(start: np.ndarray, end: np.ndarray) -> np.ndarray:
        slope = (end[:, 0] - start[:, 0]) / np.maximum(end[:, 1] - start[:, 1], 1e-12)
        return np.asarray(start[face, 0] + slope[face] * (row - start[face, 1]))

    long = x_along(top, bottom)
    short = np.where(row < middle[face, 1], x_along(top, middle), x_along(middle, bottom))
    span, column = _whole_numbers(np.minimum(long, short), np.maximum(long, short))
    level = (facing * top).sum(axis=1)[face] - facing[face, 1] * row
    face, row = face[span], row[span]
    near = (level[span] - facing[face, 0] * column) / facing[face, 2]

    width, height = seen.max(axis=(0, 1))[:2].astype(int) + 5
    depth, nearest = np.zeros(height * width), np.full(height * width, -1)
    pixel = row * width + column
    np.maximum.at(depth, pixel, near)
    shows = near == depth[pixel]
    nearest[pixel[shows]] = face[shows]
    return nearest.reshape(height, width), depth.reshape(height, width)


def _on_edges(
    nearest: np.ndarray, depth: np.ndarray, facing: np.ndarray, is_cut: np.ndarray
) -> np.ndarray:
    """Return the pixels at a crease, or where one part passes before another."""
    edges = np.zeros(nearest.shape, dtype=bool)
    for down, right in ((0, 1), (1, 0)):
        rows, columns = np.nonzero(nearest != np.roll(nearest, (down, right), axis=(0, 1)))
        here, beside = (rows, columns), (rows - down, columns - right)
        one, other = nearest[here], nearest[beside]
        crease = (facing[one] * facing[other]).sum(axis=1) < _CREASE
        step = np.abs(depth[here] - depth[beside]) * np.minimum(facing[one, 2], facing[other, 2])
        parted = (crease | (step > 2)) & ~(is_cut[one] | is_cut[other])
        edges[here] |= parted | (one < 0) | (other < 0)
    return edges
