"""The conditions and the dust balance at an operating point, for a data sheet."""

import numpy as np

from cyclonelab.present.datasheet import Conditions
from physics.arrays import Values
from physics.operation import Duty
from physics.passage import settled
from physics.rating import rate_designs
from physics.registry import Models
from physics.stages import Line


def _one(values: Values) -> float:
    return float(np.ravel(values)[0])


def conditions(line: Line, given: Duty, models: Models) -> Conditions:
    """Return one design's conditions, at the flow that any fan drives."""
    duty = settled(line, given, models)
    gas, dust, basis = duty.gas, duty.dust, duty.permit
    loading = feed = caught = emitted = None
    if dust.loading is not None and dust.has_sizes:
        [outlet] = rate_designs(line, duty, models, ["outlet_concentration"]).values()
        loading, feed = _one(dust.loading), _one(dust.loading * duty.flow)
        emitted = _one(outlet * duty.flow)
        caught = feed - emitted
    return Conditions(
        temperature=_one(gas.temperature),
        pressure=_one(gas.pressure),
        density=_one(gas.density),
        viscosity=_one(gas.viscosity),
        moisture=_one(basis.moisture or gas.moisture) if basis else None,
        oxygen=_one(basis.oxygen) if basis and basis.reference_oxygen is not None else None,
        dust_density=_one(dust.density),
        median=_one(dust.distribution.percentile(0.5)) if dust.has_sizes else None,
        loading=loading,
        feed=feed,
        caught=caught,
        emitted=emitted,
        finder_velocities={
            index: _one(stage.under(duty).finder_velocity)
            for index, stage in line.cyclone_stages.items()
        },
    )
