"""What experiments, tolerances and tables of runs may vary."""

from typing import Any

from cyclonelab.io import units
from physics.arrays import Values
from physics.dust import LogNormal
from physics.families import ANY_DIMENSIONS, DIMENSIONS
from physics.operation import Duty
from physics.stages import Line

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


def settings_of(line: Line, duty: Duty) -> dict[str, Values]:
    """Return the present value of everything that can vary."""
    sizes, values = duty.dust.distribution, dict[str, Any]()
    if line.has_cyclones:
        geometry = line.cyclones.geometry
        names = ANY_DIMENSIONS if geometry.inlet == "round" else DIMENSIONS
        values |= {f"{name}_ratio": geometry.ratio(name) for name in names}
        values["inlet_velocity"] = line.cyclones.under(duty).inlet_velocity
    values |= {
        **line.described(duty.flow),
        "temperature": duty.gas.temperature,
        "pressure": duty.gas.pressure,
        "dust_density": duty.dust.density,
        "loading": duty.dust.loading,
        "median": sizes.percentile(0.5),
        "gsd": sizes.gsd if isinstance(sizes, LogNormal) else None,
    }
    return {name: value for name, value in values.items() if value is not None}
