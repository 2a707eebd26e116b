"""The pictures that are saved of one cyclone's flow."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from cyclonelab.io.columns import Units
from cyclonelab.present import plots
from cyclonelab.present.flow_field import FlowField

ON_SECTION = ("swirl", "axial", "pressure", "streamlines", "dust")
PROFILES = {f"{show}-profiles": show for show in ON_SECTION[:3]}
IN_REPORT = ("flow.png", "profiles.png", "tracks.png")
CAPTION = (
    "The dashed line marks the inlet. Pressures are relative to the mean pressure in the outlet "
    "pipe. A tenth of the gas flows between two neighbouring streamlines. The dust concentration "
    "is that of particles of the cut size."
)


def stage_pictures(
    field: FlowField, draw: Callable[..., object], units: Units, signed: str
) -> dict[str, bytes]:
    """Return each picture by its file's name. `draw(show, ax=ax)` draws one view."""

    def saved(shows: Sequence[str], size: tuple[float, float]) -> bytes:
        def each(axes: Any) -> None:
            for show, ax in zip(shows, np.ravel(axes), strict=True):
                draw(show, ax=ax)

        return plots.picture(each, size=size, grid=(1, len(shows)), signed=signed)

    return {
        "flow.png": plots.overview_picture(field, units, signed),
        **{f"{show}.png": saved([show], (4.2, 7)) for show in ON_SECTION},
        "profiles.png": saved(list(PROFILES), (11, 3.8)),
    }
