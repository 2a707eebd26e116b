"""What experiments, tolerances and tables of runs may vary."""

from collections.abc import Collection
from typing import Any

from cyclonelab.io import units
from physics.arrays import Values
from physics.cyclone.families import ANY_DIMENSIONS, DIMENSIONS
from physics.dust import LogNormal
from physics.operation import Duty
from physics.stages import Cyclones, Line, staged

# What may vary, and how its values are read.
OF_CYCLONES: dict[str, units.Kind] = {
    "diameter": units.LENGTH,
    **dict.fromkeys(ANY_DIMENSIONS, units.HEIGHT),
    **{f"{name}_ratio": units.NUMBER_ALONE for name in ANY_DIMENSIONS},
    "finder_wall": units.THICKNESS,
    "turns": units.NUMBER_ALONE,
    "count": units.NUMBER_ALONE,
    "inlet_velocity": units.VELOCITY,
}
SETTINGS = OF_CYCLONES | {
    "flow": units.FLOW,
    "temperature": units.TEMPERATURE,
    "pressure": units.PRESSURE,
    "dust_density": units.DUST_DENSITY,
    "loading": units.LOADING,
    "median": units.PARTICLE_SIZE,
    "gsd": units.NUMBER_ALONE,
    "fiber_diameter": units.PARTICLE_SIZE,
    "packing": units.FRACTION,
    "filter_thickness": units.MAT_THICKNESS,
    "face_velocity": units.FACE_VELOCITY,
    "filter_area": units.AREA,
}
OF_FILTER = {
    "fiber_diameter": "fiber_diameter",
    "packing": "packing",
    "filter_thickness": "thickness",
    "face_velocity": "face_velocity",
    "filter_area": "area",
}
MOST_STAGES = 9


def with_stages(names: Collection[str]) -> list[str]:
    """Return some names, and those of them that belong to a stage for each stage by its number."""
    own = [name for name in names if name in OF_CYCLONES or name in OF_FILTER]
    return [*names, *(staged(index, name) for index in range(MOST_STAGES) for name in own)]


def _ratios(stage: Cyclones) -> dict[str, Values]:
    names = ANY_DIMENSIONS if stage.geometry.inlet == "round" else DIMENSIONS
    return {f"{name}_ratio": stage.geometry.ratio(name) for name in names}


def settings_of(line: Line, duty: Duty) -> dict[str, Values]:
    """Return the present value of everything that can vary."""
    sizes, values = duty.dust.distribution, dict[str, Any]()
    if line.has_cyclones:
        values |= _ratios(line.cyclones)
        values["inlet_velocity"] = line.cyclones.under(duty).inlet_velocity
    for index, stage in line.cyclone_stages.items() if line.numbered else ():
        values |= {staged(index, name): ratio for name, ratio in _ratios(stage).items()}
        values[staged(index, "inlet_velocity")] = stage.under(duty).inlet_velocity
    values |= {
        **line.described(duty.flow),
        "temperature": duty.gas.temperature,
        "pressure": duty.gas.pressure,
        "dust_density": duty.dust.density,
        "loading": duty.dust.loading,
        "median": sizes.percentile(0.5) if sizes.is_known else None,
        "gsd": sizes.gsd if isinstance(sizes, LogNormal) else None,
    }
    return {name: value for name, value in values.items() if value is not None}
