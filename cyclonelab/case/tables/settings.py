"""What experiments, tolerances and tables of runs may vary."""

import re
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


def other_names(**names: str) -> dict[str, str]:
    return {other: proper for proper, others in names.items() for other in others.split()}


# A search, an experiment or a tolerance may name these too, with a stage's number or `_ratio`.
OF_SETTINGS = other_names(
    diameter="body_diameter barrel_diameter cyclone_diameter cylinder_diameter",
    count="number_of_cyclones cyclones_in_parallel",
    finder_diameter="vortex_finder_diameter gas_outlet_diameter gas_exit_diameter",
    finder_length="vortex_finder_length vortex_finder_depth vortex_finder_height finder_depth",
    barrel_height="barrel_length cylinder_height cylinder_length",
    total_height="overall_height overall_length total_length",
    cone_height="cone_length",
    dust_outlet_diameter="dust_outlet dust_exit_diameter cone_tip_diameter cone_outlet_diameter "
    "cone_bottom_diameter apex_diameter solids_outlet_diameter",
    flow="flow_rate flowrate gas_flow gas_flow_rate air_flow airflow volume_flow",
    temperature="temp gas_temperature inlet_temperature",
    dust_density="particle_density",
    loading="dust_loading dust_load inlet_loading dust_concentration inlet_concentration",
    median="d50 x50 mmd median_size median_diameter mass_median_diameter",
    gsd="sigma_g geometric_standard_deviation",
    fiber_diameter="fibre_diameter",
)


def plain_key(name: object) -> str:
    return re.sub(r"[\s-]+", "_", str(name).strip().lower())


def proper_setting(name: Any) -> Any:
    """Return a setting's proper name.

    >>> proper_setting("stage_2_vortex_finder_diameter_ratio")
    'stage_2_finder_diameter_ratio'
    """
    parts = re.fullmatch(r"(stage_\d_|)(.*?)(_ratio|)", plain_key(name))
    return (
        parts[1] + OF_SETTINGS[parts[2]] + parts[3] if parts and parts[2] in OF_SETTINGS else name
    )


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
