"""Rules of thumb from plant practice. All are recalled and unchecked."""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from caution import Caution
from physics.arrays import Values
from physics.cyclone.geometry import Geometry, length_of
from physics.dust import Dust
from physics.passage import Passage
from physics.plant.ducts import lowest_velocity
from physics.stages import Cyclones, separators

SAMPLING_FLOW = 100 / 3600  # m³/s; a cyclone for less is a sampler, and is cleaned after each use
SMALLEST_TUBE = 0.15  # m
NARROWEST_PASSAGE = 0.025  # m
_OVER_PARTICLE = 10  # a passage over the largest particles
_BANK = 4  # cyclones in parallel
LONGEST_BODY = 8.0  # diameters; twice the standard families
LEAST_PENETRATION = 1e-4
CONVEYING = 15.0  # m/s; dust settles in a slower duct

Trouble = tuple[Values, Caution]  # each design's excess, positive where it is affected


def passages(geometry: Geometry) -> dict[str, Values]:
    """Return the width of each opening that the dust must pass."""
    finder = np.maximum(geometry.finder_diameter, length_of(geometry, "finder_lip_diameter"))
    widths = {
        "gap around the vortex finder": (geometry.diameter - finder) / 2 - geometry.finder_wall,
        "dust outlet": geometry.dust_outlet_diameter,
    }
    if geometry.inlet != "axial":
        widths["inlet"] = np.minimum(*geometry.mouth)
    elif geometry.vanes:
        widths["gap between the vanes"] = geometry.inlet_height / geometry.vanes.count
    return widths


def believable(penetration: Values, past_cyclones: Values) -> Values:
    """Return a line's penetration if its cyclones collect no more than 99.99 %."""
    past_rest = (penetration + 1e-300) / (past_cyclones + 1e-300)
    least = LEAST_PENETRATION * (1 - 1e-6)  # so that a limit of just 99.99 % can be met
    return np.maximum(penetration, least * np.minimum(past_rest, 1))


def needed_width(dust: Dust, index: int) -> Values:
    """Return how wide a stage's passages must be, in m. The first takes out the coarsest dust."""
    if index or not dust.has_sizes:
        return NARROWEST_PASSAGE
    return np.maximum(NARROWEST_PASSAGE, _OVER_PARTICLE * dust.distribution.percentile(0.99))


def troubles_in_service(passage: Passage) -> Iterator[Trouble]:
    """Yield one caution of each kind for the whole line."""
    found = [_slow_ducts(passage)] if passage.duty.ducts else []
    if stages := list(passage.line.cyclone_stages.values()):
        found += [_narrow(passage), _bank(stages), _long(stages)]
    if separators(passage.line) and passage.duty.dust.has_sizes:
        found.append(_beyond_belief(passage))
    is_sampler = passage.duty.flow < SAMPLING_FLOW
    for excess, caution in found:
        yield np.where(is_sampler, 0, excess) if np.any(is_sampler) else excess, caution


def _narrow(passage: Passage) -> Trouble:
    stages = passage.line.cyclone_stages
    each = []
    for index, stage in stages.items():
        needed = needed_width(passage.duty.dust, index)
        place = f" of stage {index + 1}" if len(stages) > 1 else ""
        each += [(w / needed, name + place, w) for name, w in passages(stage.geometry).items()]
    least, name, width = min((np.min(share), name, np.min(w)) for share, name, w in each)
    narrowest = float(width)
    rule = f"{1000 * NARROWEST_PASSAGE:g} mm"
    if narrowest >= NARROWEST_PASSAGE:
        rule = "ten times the size of the largest particles"
    caution = Caution(
        "narrow-passage",
        f"The {name} is only {1000 * narrowest:.3g} mm wide. As a rule of thumb, a passage under "
        f"{rule} is likely to plug in plant service",
        "Widen it, or use fewer and larger cyclones.",
        figures={"width_m": narrowest},
    )
    return 0.0 if least >= 1 else 1 - 1e-6 - reduce(np.minimum, (x[0] for x in each)), caution


def _bank(stages: list[Cyclones]) -> Trouble:
    count = reduce(np.maximum, (stage.count for stage in stages))
    text = (
        f"The rating assumes that {np.max(count):.0f} cyclones share the flow evenly. As a rule of "
        "thumb, a bank is less efficient than a single cyclone, because of uneven flow and "
        "cross-flow in a shared hopper"
    )
    smallest = SMALLEST_TUBE * (1 - 1e-6)
    if any(np.any((s.count >= _BANK) & (s.geometry.diameter < smallest)) for s in stages):
        text += f". Cyclones under {1000 * SMALLEST_TUBE:g} mm in diameter also tend to plug"
    remedy = "Leave a margin, and design the inlet plenum and the hopper with care."
    return count - _BANK + 0.5, Caution("bank", text, remedy, figures={"count": np.max(count)})


def _long(stages: list[Cyclones]) -> Trouble:
    length = reduce(np.maximum, (stage.geometry.ratio("total_height") for stage in stages))
    caution = Caution(
        "long-body",
        f"The body is {np.max(length):.3g} diameters long. As a rule of thumb, the vortex dies out "
        f"within {LONGEST_BODY:g} diameters, so the models may overestimate the efficiency",
        "Shorten the body, or test one before you build.",
        figures={"ratio": np.max(length)},
    )
    return length / LONGEST_BODY - 1 - 1e-6, caution


def _beyond_belief(passage: Passage) -> Trouble:
    """Warn of cyclones rated above 99.99 %. A filter may collect that much, so it is left out."""
    end = next((i for i in passage.indices if i not in separators(passage.line)), None)
    passing = (passage.dust.mean(passage.passing(model, slice(end))) for model in passage.chosen)
    caution = Caution(
        "beyond-99.99",
        "The cyclones are rated above 99.99 %. As a rule of thumb, losses that small are set by "
        "attrition of the particles and by the seal of the dipleg or hopper, which no model "
        "includes",
        "Do not count on more than 99.99 %.",
    )
    least = 0.99 * LEAST_PENETRATION  # a search stops at the limit itself
    if np.min(worst := reduce(np.maximum, passing)) >= least:
        return 0.0, caution
    return np.log(least / (worst + 1e-300)), caution


def _slow_ducts(passage: Passage) -> Trouble:
    duty = passage.duty
    velocity = lowest_velocity(duty.ducts, duty.flow)
    caution = Caution(
        "slow-duct",
        f"The lowest duct velocity is {np.min(velocity):.3g} m/s ({np.min(velocity) / 0.00508:.0f} "
        f"ft/min). As a rule of thumb, dust settles in ducts below {CONVEYING:g} to 20 m/s",
        "If that duct carries dust, reduce its diameter or raise the flow.",
        figures={"velocity_m_s": np.min(velocity)},
    )
    return 1 - velocity / CONVEYING - 1e-6, caution
