"""A hopper under each cyclone, for its catch between two emptyings."""

from typing import NamedTuple

import numpy as np

from cyclonelab.case.case import Case
from physics.caution import Caution
from physics.dust import bulk_density_of
from physics.hopper import Hopper
from physics.line_quantities import caught_by
from physics.operation import Duty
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
    """Return a stage's kg/s. A cautious efficiency would make it too small, so take the best."""
    passage = passage_of(case.line, duty, case.models.best)
    share = max(np.max(passage.dust.mean(caught_by(passage, m, index))) for m in passage.chosen)
    return float(np.max(share * (passage.duty.dust.loading or 0.0) * passage.duty.flow))


def size_hoppers(case: Case, hours: float) -> tuple[dict[int, Filled], list[Caution]]:
    """Return each stage's hopper, for the operating point at which it catches most."""
    dust, hoppers, cautions = case.duty.dust, {}, []
    if dust.loading is None:
        raise ValueError('a hopper is sized from the catch; add loading = "5 g/m3" to [dust]')
    bulk = float(bulk_density_of(dust))
    if dust.bulk_density is None:
        remedy = "Give [dust] bulk_density."
        text = (
            f"The hopper takes the dust to settle at {bulk:.4g} kg/m³, half its particles' "
            f"density; fine or fibrous dust lies much looser. {remedy}"
        )
        cautions.append(Caution("no-bulk-density", text, remedy))
    for index, stage in case.line.cyclone_stages.items():
        catch = max(_catch(case, duty, index) for duty in case.duties.values())
        mass = catch * 3600 * hours / float(stage.count)
        hopper = Hopper.holding(mass / bulk, float(stage.geometry.dust_outlet_diameter))
        hoppers[index] = Filled(hopper, hours, mass, bulk)
        if (width := hopper.diameter / float(stage.geometry.diameter)) > _WIDEST:
            remedy = "Empty it more often, or all the time through a rotary valve."
            text = f"A hopper is {width:.1f} times as wide as its cyclone. {remedy}"
            cautions.append(Caution("wide-hopper", text, remedy, figures={"stage": index + 1}))
    return hoppers, cautions
