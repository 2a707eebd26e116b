"""A hopper under each cyclone, sized for the dust that is collected between two emptyings."""

from typing import NamedTuple

import numpy as np

from caution import Caution
from caution.errors import InputError
from cyclonelab.case.case import Case
from physics.cyclone.hopper import Hopper
from physics.cyclone.proportions import Proportions
from physics.dust import bulk_density_of
from physics.line_quantities import caught_by
from physics.operation import Duty, in_service
from physics.passage import passage_of

_WIDEST = 3  # cyclone diameters, beyond which a valve that runs all the time is the usual answer


class Filled(NamedTuple):
    """A hopper, and the kg of dust that it holds after `hours`."""

    hopper: Hopper
    hours: float
    dust: float
    bulk_density: float

    def to_dict(self) -> dict[str, float]:
        return {
            "diameter_m": self.hopper.diameter,
            "height_m": self.hopper.height,
            "volume_m3": self.hopper.volume,
            "hours": self.hours,
            "dust_kg": self.dust,
            "bulk_density_kg_m3": self.bulk_density,
            "filled": self.dust / self.bulk_density / self.hopper.volume,
        }


def _catch(case: Case, duty: Duty, index: int) -> float:
    """Return the kg/s that a stage collects, at the best estimate; a lower bound is too little."""
    passage = passage_of(case.line, duty, case.models.best)
    share = max(np.max(passage.dust.mean(caught_by(passage, m, index))) for m in passage.chosen)
    return float(np.max(share * (passage.duty.dust.loading or 0.0) * passage.duty.flow))


def size_hoppers(case: Case, hours: float) -> tuple[dict[int, Filled], list[Caution]]:
    """Return each stage's hopper, for the operating point at which it collects most."""
    dust, hoppers, cautions = case.duty.dust, {}, []
    stages = case.line.cyclone_stages
    closed = [i for i, stage in stages.items() if Proportions.of(stage.geometry).has_dustbin]
    remedy = "To get a hopper in its place, remove the dustbin's diameter and height."
    if len(closed) == len(stages):
        raise InputError(
            f"a hopper cannot hang below a closed dustbin. {remedy}", "hopper-below-dustbin"
        )
    for index in closed:
        text = f"Stage {index + 1} gets no hopper, since it has a dustbin."
        cautions.append(Caution("hopper-below-dustbin", text, remedy, "note"))
    if dust.loading is None:
        raise ValueError(
            'sizing a hopper needs the dust loading; add it to [dust], as in loading = "5 g/m3"'
        )
    bulk = float(bulk_density_of(dust))
    if dust.bulk_density is None:
        remedy = "Give [dust] bulk_density."
        text = (
            f"The hopper is sized for a bulk density of {bulk:.4g} kg/m³, half the particle "
            f"density. Fine or fibrous dust has a much lower bulk density. {remedy}"
        )
        cautions.append(Caution("no-bulk-density", text, remedy))
    for index, stage in stages.items():
        if index in closed:
            continue
        catch = max(
            _catch(case, duty, index) / float(in_service(stage.count, duty))
            for duty in case.duties.values()
        )
        mass = catch * 3600 * hours
        hopper = Hopper.holding(mass / bulk, float(stage.geometry.dust_outlet_diameter))
        hoppers[index] = Filled(hopper, hours, mass, bulk)
        if (width := hopper.diameter / float(stage.geometry.diameter)) > _WIDEST:
            remedy = "Empty it more often, or continuously through a rotary valve."
            text = f"A hopper is {width:.1f} times as wide as its cyclone. {remedy}"
            cautions.append(Caution("wide-hopper", text, remedy, figures={"stage": index + 1}))
    return hoppers, cautions
