"""What each service sets by default. These are rules of thumb, recalled and unchecked."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from caution import Caution
from optimize.constraints import KEPT_FLOW

# A round inlet is no narrower than a slot, and its jet clears the narrowest vortex finder.
PROVEN_RATIOS = {
    "inlet_height": (0.44, 0.65),
    "inlet_width": (0.18, 0.26),
    "inlet_diameter": (0.18, 0.31),
    "finder_diameter": (0.38, 0.6),
    "finder_length": (0.5, 0.9),
    "barrel_height": (1.0, 2.0),
    "total_height": (3.0, 4.5),
    "dust_outlet_diameter": (0.25, 0.5),
}
_LINING = Caution(
    "lining",
    "The dust is abrasive. Line the inlet, the barrel opposite it and the lower cone, and build "
    "so that the dimensions hold inside the lining.",
    "Line the cyclone against wear.",
    "note",
)
_COMBUSTIBLE = Caution(
    "combustible",
    "The dust is probably combustible, and explosion protection is not designed here. Have the "
    "dust tested, and provide earthing, venting or suppression, and isolation.",
    "Have the explosion protection designed.",
    "note",
)


class Service(NamedTuple):
    """The defaults of a case's keys, in SI units."""

    inlet_velocity: tuple[float, float]
    max_outlet_velocity: float
    max_solids_flux: float
    most_cyclones: int | None  # where the count is free; None keeps it as built
    later_stages: Mapping[str, Any] = {}  # the keys that differ after the first stage
    constraints: tuple[str, ...] = ("saltation", "finder-depth")
    kept_flow: float = KEPT_FLOW  # the default of min_flow, as a share of what a fan drives today
    confidence: float = 0.75
    advice: tuple[Caution, ...] = ()
    ignored: tuple[str, ...] = ()  # the codes of warnings that do not apply
    diplegs: bool = False  # whether each stage returns its catch to a bed


SERVICES = {
    "general": Service((12, 25), 30, 150, 8),
    "abrasive": Service((12, 20), 25, 150, 8, advice=(_LINING,)),
    "food": Service((15, 22), 25, 150, 4, advice=(_COMBUSTIBLE,)),
    "wood": Service((15, 23), 25, 150, 2, kept_flow=1.0, advice=(_COMBUSTIBLE,)),
    "conveying": Service((12, 20), 25, 150, 1),
    "fluid-bed": Service(
        (15, 20),
        30,
        730,
        None,
        later_stages={"inlet_velocity": (15, 23), "max_outlet_velocity": 50},
        constraints=("finder-depth",),
        ignored=("saltation",),
        diplegs=True,
    ),
}
