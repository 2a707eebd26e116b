"""The public columns: their names, units and labels."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Literal, NamedTuple, TypeAlias, TypeVar

import numpy as np

from cyclonelab.io.frames import pd
from physics.arrays import Array, Values
from physics.cyclone.families import SYMBOLS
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
MICRONS = Measure("_um", 1e6, ("µm", 1e6), ("µm", 1e6))
AERODYNAMIC = Measure("_um", 1e6, ("µm aerodynamic", 1e6), ("µm aerodynamic", 1e6))
PASCALS = Measure("_pa", 1, ("Pa", 1), ("inH2O", 1 / 249.08891))
AREA = Measure("_m2", 1, ("m²", 1), ("ft²", 0.3048**-2))
SPEED = Measure("_m_s", 1, ("m/s", 1), ("ft/min", 60 / 0.3048))
MASS_FLOW = Measure("_kg_h", 3600, ("kg/h", 3600), ("lb/h", 7936.6414))
CONCENTRATION = Measure("_mg_m3", 1e6, ("mg/m³", 1e6), ("gr/ft³", 436.99572))

QUANTITIES: dict[str, tuple[str, Measure]] = {
    "diameter": ("Diameter D", METRES),
    **{
        name: (f"{name.replace('_', ' ').capitalize()} {symbol}", METRES)
        for name, symbol in SYMBOLS.items()
    },
    "finder_diameter": ("Vortex finder diameter De", METRES),
    "finder_length": ("Vortex finder length S", METRES),
    "inlet_diameter": ("Inlet diameter Di", METRES),
    "inlet_diameter_ratio": ("Di/D", PLAIN),
    "finder_wall": ("Vortex finder wall t", METRES),
    "turns": ("Turns Ne", PLAIN),
    "count": ("Cyclones", PLAIN),
    "flow": ("Flow", Measure("_m3_s", 1, ("m³/h", 3600), ("cfm", 60 / 0.3048**3))),
    "inlet_velocity": ("Inlet velocity", SPEED),
    "cut_size": ("Cut size", MICRONS),
    "aerodynamic_cut_size": ("Cut size", AERODYNAMIC),
    "efficiency": ("Efficiency", PERCENT),
    "grade_efficiency": ("Grade efficiency", PERCENT),
    "pressure_drop": ("Pressure drop", PASCALS),
    "fan_power": ("Fan power", Measure("_w", 1, ("kW", 1e-3), ("hp", 1 / 745.69987))),
    "outlet_concentration": ("Outlet dust", CONCENTRATION),
    "outlet_pm10": ("Outlet PM10", CONCENTRATION),
    "outlet_pm2_5": ("Outlet PM2.5", CONCENTRATION),
    "euler_number": ("Euler number", PLAIN),
    "stokes_number": ("Stokes number", PLAIN),
    "volume": ("Volume", Measure("_m3", 1, ("m³", 1), ("ft³", 0.3048**-3))),
    "plate_area": ("Plate area", AREA),
    "size": ("Size", MICRONS),
    **{f"{name}_ratio": (f"{symbol}/D", PLAIN) for name, symbol in SYMBOLS.items()},
    "temperature": ("Temperature", Measure("_k", 1, ("K", 1), ("°R", 1.8))),
    "pressure": ("Pressure", Measure("_pa", 1, ("kPa", 1e-3), ("psia", 1 / 6894.7573))),
    "dust_density": ("Dust density", Measure("_kg_m3", 1, ("kg/m³", 1), ("lb/ft³", 0.06242796))),
    "loading": ("Loading", Measure("_g_m3", 1e3, ("g/m³", 1e3), CONCENTRATION.us)),
    "median": ("Median size", MICRONS),
    "fiber_diameter": ("Fiber diameter", MICRONS),
    "packing": ("Packing", PLAIN),
    "filter_thickness": ("Thickness", METRES),
    "filter_area": ("Filter area", AREA),
    "face_velocity": ("Face velocity", SPEED),
    "overall_penetration": ("Penetration", PLAIN),
    "cyclone_efficiency": ("Cyclone efficiency", PERCENT),
    "cyclone_pressure_drop": ("Cyclone pressure drop", PASCALS),
    "cyclone_outlet_concentration": ("Dust after the cyclones", CONCENTRATION),
    "cyclone_outlet_pm2_5": ("PM2.5 after the cyclones", CONCENTRATION),
    "filter_efficiency": ("Filter efficiency", PERCENT),
    "filter_pressure_drop": ("Filter pressure drop, clean", PASCALS),
    "filter_dust_load": (
        "Dust load on the filter",
        Measure("_g_m2_h", 3.6e6, ("g/(m² h)", 3.6e6), ("lb/(ft² h)", 737.33811)),
    ),
    "most_penetrating_size": ("Most penetrating size", MICRONS),
    "peak_penetration": ("Penetration at that size", PLAIN),
    "catch": ("Dust collected", MASS_FLOW),
    **{f"catch_d{share}": (f"Collected dust d{share}", MICRONS) for share in (10, 50, 90)},
    "duct_pressure_drop": ("Pressure drop of the ducts", PASCALS),
    "system_pressure_drop": ("Pressure drop of the system", PASCALS),
    "duct_velocity": ("Lowest duct velocity", SPEED),
    "fan_pressure": ("Fan pressure", PASCALS),
    "emission": ("Emission", Measure("_mg_nm3", 1e6, ("mg/Nm³", 1e6), ("mg/Nm³", 1e6))),
    "emission_rate": ("Emission rate", MASS_FLOW),
    "steel": ("Steel", Measure("_kg", 1, ("kg", 1), ("lb", 2.2046226))),
    "capital_cost": ("Capital", PLAIN),
    "annual_capital_cost": ("Capital, per year", PLAIN),
    "annual_energy_cost": ("Energy, per year", PLAIN),
    "annual_product_loss": ("Lost product, per year", PLAIN),
    "annual_cost": ("Annual cost", PLAIN),
    "gsd": ("Geometric standard deviation", PLAIN),
}
_SYMBOLS = {"diameter": "D", "inlet_diameter": "Di", "finder_wall": "t", **SYMBOLS}


def column(quantity: str) -> str:
    """Return the public name of a quantity.

    >>> column("pressure_drop"), column("pressure_drop:shepherd_lapple")
    ('pressure_drop_pa', 'pressure_drop_pa_shepherd_lapple')
    """
    record = Quantity.named(quantity)
    name = Quantity(record.base, stage=record.stage) + QUANTITIES[record.base][1].suffix
    return f"{name}_{record.model}" if record.model else name


@cache
def quantity_in(name: str) -> Quantity | None:
    """Return the quantity that a column holds, if it is one of ours: the inverse of `column`."""
    stage, rest = unstaged(name)
    bases = (base for base in QUANTITIES if f"{rest}_".startswith(f"{column(base)}_"))
    base = max(bases, key=lambda base: len(column(base)), default=None)
    return Quantity(base, rest.removeprefix(column(base)).strip("_"), stage) if base else None


def symbol_of(name: str) -> str:
    """Return the letter that stands for a dimension's column in a drawing."""
    quantity = quantity_in(name)
    return _SYMBOLS.get(quantity.base, name) if quantity else name


def column_scale(quantity: str) -> float:
    """Return the factor from SI to the unit of a quantity's column."""
    return QUANTITIES[Quantity.named(quantity).base][1].scale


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
