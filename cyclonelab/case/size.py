"""The [size] table."""

from cyclonelab.io.fields import Count, Fraction, ParticleSize, PressureDrop, Table, Velocity


class SizeTable(Table):
    stage: Count | None = None
    cut_size: ParticleSize | None = None
    efficiency: Fraction | None = None
    pressure_drop: PressureDrop | None = None
    inlet_velocity: Velocity | None = None
