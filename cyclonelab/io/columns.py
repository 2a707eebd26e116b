"""The public columns: their names, units and labels."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache, reduce
from typing import Literal, NamedTuple, TypeAlias, TypeVar

import numpy as np

from cyclonelab.io.frames import pd
from physics.arrays import Array, Values
from physics.cyclone.dimensions import ANY_DIMENSIONS
from physics.quantities import Quantity
from physics.stages import unstaged

T = TypeVar("T")
Units: TypeAlias = Literal["si", "us"]


class Measure(NamedTuple):
    """A column's suffix and scale from SI, and the unit and scale shown to people in SI and US."""

    suffix: str
    scale: float
    si: tuple[str, float]
    us: tuple[str, float]


PLAIN = Measure("", 1, ("", 1), ("", 1))
PERCENT = Measure("", 1, ("%", 100), ("%", 100))
METRES = Measure("_m", 1, ("mm", 1e3), ("in", 1 / 0.0254))
LEVEL = Measure("_m", 1, ("m", 1), ("ft", 1 / 0.3048))
MICRONS = Measure("_um", 1e6, ("µm", 1e6), ("µm", 1e6))
AERODYNAMIC = Measure("_um", 1e6, ("µm aerodynamic", 1e6), ("µm aerodynamic", 1e6))
PASCALS = Measure("_pa", 1, ("Pa", 1), ("inH2O", 1 / 249.08891))
AREA = Measure("_m2", 1, ("m²", 1), ("ft²", 0.3048**-2))
SPEED = Measure("_m_s", 1, ("m/s", 1), ("ft/min", 60 / 0.3048))
MASS_FLOW = Measure("_kg_h", 3600, ("kg/h", 3600), ("lb/h", 7936.6414))
CONCENTRATION = Measure("_mg_m3", 1e6, ("mg/m³", 1e6), ("gr/ft³", 436.99572))
DUST_LOAD = Measure("_g_m2_h", 3.6e6, ("g/(m² h)", 3.6e6), ("lb/(ft² h)", 737.33811))
MASS_FLUX = Measure("_kg_m2_s", 1, ("kg/(m² s)", 1), ("lb/(ft² s)", 0.20481614))
FLOW = Measure("_m3_s", 1, ("m³/h", 3600), ("cfm", 60 / 0.3048**3))
POWER = Measure("_w", 1, ("kW", 1e-3), ("hp", 1 / 745.69987))
VOLUME = Measure("_m3", 1, ("m³", 1), ("ft³", 0.3048**-3))
TEMPERATURE = Measure("_k", 1, ("K", 1), ("°R", 1.8))
PRESSURE = Measure("_pa", 1, ("kPa", 1e-3), ("psia", 1 / 6894.7573))
DENSITY = Measure("_kg_m3", 1, ("kg/m³", 1), ("lb/ft³", 0.06242796))
LOADING = Measure("_g_m3", 1e3, ("g/m³", 1e3), CONCENTRATION.us)
EMISSION = Measure("_mg_nm3", 1e6, ("mg/Nm³", 1e6), ("mg/Nm³", 1e6))
MASS = Measure("_kg", 1, ("kg", 1), ("lb", 2.2046226))


class Role(NamedTuple):
    """What a quantity means for a design. An `aim` has `overall` measures, and stand-ins."""

    worse: Literal["lower", "higher"] | None = None
    aims: tuple[str, ...] = ()
    overall: bool = False


NEUTRAL = Role()
FLOOR = Role("lower")  # too little is a fault, but more is no aim
SEPARATION = Role("lower", ("separation",), overall=True)
ESCAPE = Role("higher", ("separation",), overall=True)
HELPS_SEPARATION = Role("lower", ("separation",))
HARMS_SEPARATION = Role("higher", ("separation",))
LOSS = Role("higher", ("low loss",), overall=True)
ADDS_LOSS = Role("higher", ("low loss",))
COST = Role("higher", ("low loss", "low cost"), overall=True)
ADDS_COST = Role("higher", ("low cost",))


class Entry(NamedTuple):
    """All that tables, sentences, limits and goals know of a quantity.

    A quantity with an `error` is predicted at each operating point, with the interval that follows
    from the "efficiency" models, from the "pressure_drop" models, or with "none".
    """

    label: str
    measure: Measure
    role: Role = NEUTRAL
    error: Literal["efficiency", "pressure_drop", "none"] | None = None
    noun: str = ""  # in a sentence, where the name does not serve

    @property
    def goal(self) -> Literal["min", "max"]:
        """Return the better direction; less is better unless the role says otherwise."""
        return "max" if self.role.worse == "lower" else "min"


QUANTITIES: dict[str, Entry] = {
    "diameter": Entry("Diameter D", METRES),
    **{name: Entry(f"{d.label} {d.symbol}", METRES) for name, d in ANY_DIMENSIONS.items()},
    "total_height": Entry("Total height H", METRES, error="none"),
    "mid_cone_diameter": Entry("Mid-cone diameter Dm", METRES, noun="mid-cone diameter"),
    "finder_wall": Entry("Vortex finder wall t", METRES),
    "turns": Entry("Turns Ne", PLAIN),
    "count": Entry("Cyclones", PLAIN, noun="number of cyclones"),
    "flow": Entry("Flow", FLOW, FLOOR, error="pressure_drop"),
    "inlet_velocity": Entry("Inlet velocity", SPEED, error="pressure_drop"),
    "outlet_velocity": Entry(
        "Vortex finder velocity", SPEED, error="pressure_drop", noun="vortex finder velocity"
    ),
    "solids_flux": Entry("Dust outlet solids flux", MASS_FLUX, error="none"),
    "cut_size": Entry("Cut size", MICRONS, HARMS_SEPARATION, error="efficiency"),
    "aerodynamic_cut_size": Entry(
        "Cut size", AERODYNAMIC, HARMS_SEPARATION, error="efficiency", noun="cut size"
    ),
    "efficiency": Entry("Efficiency", PERCENT, SEPARATION, error="efficiency"),
    "grade_efficiency": Entry("Grade efficiency", PERCENT, HELPS_SEPARATION),
    "pressure_drop": Entry("Pressure drop", PASCALS, LOSS, error="pressure_drop"),
    "fan_power": Entry("Fan power", POWER, LOSS, error="pressure_drop"),
    "outlet_concentration": Entry(
        "Outlet dust", CONCENTRATION, ESCAPE, error="efficiency", noun="outlet dust"
    ),
    "outlet_pm10": Entry("Outlet PM10", CONCENTRATION, ESCAPE),
    "outlet_pm2_5": Entry("Outlet PM2.5", CONCENTRATION, ESCAPE),
    "euler_number": Entry("Euler number", PLAIN, ADDS_LOSS),
    "stokes_number": Entry("Stokes number", PLAIN, HARMS_SEPARATION),
    "volume": Entry("Volume", VOLUME, ADDS_COST),
    "plate_area": Entry("Plate area", AREA, ADDS_COST),
    "size": Entry("Size", MICRONS),
    **{f"{name}_ratio": Entry(f"{d.symbol}/D", PLAIN) for name, d in ANY_DIMENSIONS.items()},
    "temperature": Entry("Temperature", TEMPERATURE),
    "pressure": Entry("Pressure", PRESSURE),
    "dust_density": Entry("Dust density", DENSITY),
    "loading": Entry("Loading", LOADING),
    "median": Entry("Median size", MICRONS),
    "fiber_diameter": Entry("Fiber diameter", MICRONS),
    "packing": Entry("Packing", PLAIN, noun="packing density"),
    "filter_thickness": Entry("Thickness", METRES),
    "filter_area": Entry("Filter area", AREA),
    "face_velocity": Entry("Face velocity", SPEED, error="pressure_drop"),
    "overall_penetration": Entry("Penetration", PLAIN, ESCAPE),
    "cyclone_efficiency": Entry(
        "Cyclone efficiency", PERCENT, HELPS_SEPARATION, error="efficiency"
    ),
    "cyclone_pressure_drop": Entry("Cyclone pressure drop", PASCALS, ADDS_LOSS),
    "cyclone_outlet_concentration": Entry(
        "Dust after the cyclones", CONCENTRATION, HARMS_SEPARATION
    ),
    "cyclone_outlet_pm2_5": Entry("PM2.5 after the cyclones", CONCENTRATION, HARMS_SEPARATION),
    "filter_efficiency": Entry("Filter efficiency", PERCENT, HELPS_SEPARATION),
    "filter_pressure_drop": Entry("Filter pressure drop, clean", PASCALS, ADDS_LOSS),
    "filter_dust_load": Entry("Dust load on the filter", DUST_LOAD, ESCAPE),
    "most_penetrating_size": Entry("Most penetrating size", MICRONS),
    "peak_penetration": Entry("Penetration at that size", PLAIN, HARMS_SEPARATION),
    "catch": Entry("Dust collected", MASS_FLOW, HELPS_SEPARATION, error="none"),
    **{f"catch_d{share}": Entry(f"Collected dust d{share}", MICRONS) for share in (10, 50, 90)},
    "duct_pressure_drop": Entry(
        "Pressure drop of the ducts", PASCALS, ADDS_LOSS, error="pressure_drop"
    ),
    "system_pressure_drop": Entry(
        "Pressure drop of the system", PASCALS, ADDS_LOSS, error="pressure_drop"
    ),
    "duct_velocity": Entry("Lowest duct velocity", SPEED, FLOOR, error="pressure_drop"),
    "fan_pressure": Entry("Fan pressure", PASCALS, ADDS_LOSS),
    "emission": Entry("Emission", EMISSION, ESCAPE, error="efficiency"),
    "emission_rate": Entry("Emission rate", MASS_FLOW, ESCAPE, error="efficiency"),
    **{
        f"{name}_emission{end}": Entry(label, measure, ESCAPE, error="efficiency", noun=label)
        for name, fines in (("pm10", "PM10"), ("pm2_5", "PM2.5"))
        for end, label, measure in (
            ("", f"{fines} emission", EMISSION),
            ("_rate", f"{fines} emission rate", MASS_FLOW),
        )
    },
    "dipleg_level": Entry(
        "Solids height in the dipleg", LEVEL, error="pressure_drop", noun="solids height"
    ),
    "steel": Entry("Steel", MASS, ADDS_COST),
    "capital_cost": Entry("Capital", PLAIN, ADDS_COST),
    "annual_capital_cost": Entry("Capital, per year", PLAIN, ADDS_COST),
    "annual_energy_cost": Entry("Energy, per year", PLAIN, ADDS_LOSS),
    "annual_product_loss": Entry("Lost product, per year", PLAIN, HARMS_SEPARATION),
    "annual_cost": Entry("Annual cost", PLAIN, COST),
    "gsd": Entry("Geometric standard deviation", PLAIN),
}
_BY_COLUMN = {name + own.measure.suffix: name for name, own in QUANTITIES.items()}
_SYMBOLS = {"diameter": "D", "finder_wall": "t"} | {n: d.symbol for n, d in ANY_DIMENSIONS.items()}


def entry(quantity: str) -> Entry:
    """Return the entry of a quantity, whichever stage or model it is of."""
    return QUANTITIES[Quantity.named(quantity).base]


def worst_of(quantity: str, values: Sequence[Values]) -> Array:
    """Return each design's least favourable value, as among models or operating points."""
    worse = np.minimum if entry(quantity).role.worse == "lower" else np.maximum
    return np.asarray(reduce(worse, values))


def usual_goals(names: Sequence[str]) -> dict[str, Literal["min", "max"]]:
    """Return the better direction of each column that measures an aim.

    A stand-in has no goal beside an overall measure of its aim, which would then count twice.

    >>> usual_goals(["efficiency", "cut_size_um", "euler_number", "flow_m3_s"])
    {'efficiency': 'max', 'euler_number': 'min'}
    """
    known = {name: quantity for name in names if (quantity := quantity_in(name))}
    roles = {name: entry(quantity).role for name, quantity in known.items()}
    overall = [name for name in known if roles[name].overall and known[name].stage is None]
    measured = {aim for name in overall for aim in roles[name].aims}
    return {
        name: entry(quantity).goal
        for name, quantity in known.items()
        if name in overall or set(roles[name].aims) - measured
    }


def column(quantity: str) -> str:
    """Return the public name of a quantity.

    >>> column("pressure_drop"), column("pressure_drop:shepherd_lapple")
    ('pressure_drop_pa', 'pressure_drop_pa_shepherd_lapple')
    """
    record = Quantity.named(quantity)
    name = Quantity(record.base, stage=record.stage) + QUANTITIES[record.base].measure.suffix
    return f"{name}_{record.model}" if record.model else name


@cache
def quantity_in(name: str) -> Quantity | None:
    """Return the quantity that a column holds, if it is one of ours: the inverse of `column`."""
    stage, rest = unstaged(name)
    starts = (start for start in _BY_COLUMN if f"{rest}_".startswith(f"{start}_"))
    if not (start := max(starts, key=len, default="")):
        return None
    return Quantity(_BY_COLUMN[start], rest.removeprefix(start).strip("_"), stage)


def symbol_of(name: str) -> str:
    """Return the letter that stands for a dimension's column in a drawing."""
    quantity = quantity_in(name)
    return _SYMBOLS.get(quantity.base, name) if quantity else name


def column_scale(quantity: str) -> float:
    """Return the factor from SI to the unit of a quantity's column."""
    return entry(quantity).measure.scale


def public_name(name: str) -> str:
    """Return a quantity's column; any other name stays as it is."""
    return column(name) if unstaged(name)[1] in QUANTITIES else name


def as_columns(values: Mapping[str, Values], rows: int) -> pd.DataFrame:
    return pd.DataFrame(as_arrays(values, rows))


def as_arrays(values: Mapping[str, Values], rows: int) -> dict[str, Array]:
    """Return SI quantities under their public names and in those names' units."""
    table = {}
    for quantity, value in values.items():
        if (name := Quantity.named(quantity).base) in QUANTITIES:
            scale = column_scale(name)
            scaled = np.asarray(value if scale == 1 else value * scale)
            scaled = scaled if scaled.shape == (rows,) else np.broadcast_to(scaled, rows)
            table[column(quantity)] = scaled.round().astype(int) if name == "count" else scaled
    return table


def from_columns(table: pd.DataFrame) -> dict[str, Array]:
    """Return a table's public columns as SI quantities."""
    prefixes = dict.fromkeys(title.removesuffix(unstaged(title)[1]) for title in map(str, table))
    names = (prefix + name for prefix in prefixes for name in QUANTITIES)
    return {
        n: table[column(n)].to_numpy(float) / column_scale(n) for n in names if column(n) in table
    }


def of_stage(row: Mapping[str, T], index: int) -> dict[str, T]:
    """Return one stage's own entries, under their plain names."""
    split = ((unstaged(name), value) for name, value in row.items())
    return {name: value for (stage, name), value in split if stage == index}
