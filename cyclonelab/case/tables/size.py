"""The [size] table."""

from cyclonelab.io.fields import Count, Fraction, ParticleSize, PressureDrop, Table, Velocity, key


class SizeTable(Table):
    stage: Count | None = key("Which stage to size, counted from 1.", 1)
    cut_size: ParticleSize | None = key("The cut size to reach.", "5 um")
    efficiency: Fraction | None = key("The efficiency to reach.", "85 %")
    pressure_drop: PressureDrop | None = key("The pressure drop to reach.", "1200 Pa")
    inlet_velocity: Velocity | None = key("The inlet velocity to reach.", "15 m/s")
