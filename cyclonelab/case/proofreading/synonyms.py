"""The other names that engineers use for a case's keys: those with one meaning, and the rest."""

from collections.abc import Mapping
from functools import cache

from cyclonelab.case.proofreading.known_keys import Model
from cyclonelab.case.schema import Tables
from cyclonelab.case.tables.cost import CostTable
from cyclonelab.case.tables.cyclone import CycloneTable
from cyclonelab.case.tables.dust import DustTable
from cyclonelab.case.tables.fan import DuctTable
from cyclonelab.case.tables.filter import FilterRanges, FilterTable
from cyclonelab.case.tables.gas import GasTable
from cyclonelab.case.tables.optimize import OptimizeTable, StageRanges
from cyclonelab.case.tables.plant import OperatingPoint, SizeTable
from cyclonelab.case.tables.settings import OF_SETTINGS, other_names
from cyclonelab.case.tables.vendor import OTHER_NAMES, QuotedAt, VendorTable
from cyclonelab.io.fields import Table

_OF_TABLES: Mapping[type[Table] | tuple[type[Table], ...], dict[str, str]] = {
    Tables: other_names(
        ducts="duct ductwork",
        stages="stage",
        operating_points="operating_point",
        optimize="optimise optimization optimisation",
        emission="emissions",
        cost="costs",
        models="model",
        tolerances="tolerance",
        dust="particles solids",
        size="sizing",
    ),
    GasTable: other_names(
        viscosity="dynamic_viscosity", density="gas_density", altitude="elevation"
    ),
    DustTable: other_names(
        density="particle_density dust_density true_density",
        loading="concentration feed feed_rate",
        cumulative="cumulative_percent cumulative_mass_percent cumulative_undersize undersize "
        "undersize_percent percent_undersize passing percent_passing percent_finer",
        sizes_um="size_um diameters_um",
    ),
    CycloneTable: other_names(inlet="inlet_type", count="number"),
    (FilterTable, FilterRanges): other_names(packing="solidity packing_density"),
    VendorTable: OTHER_NAMES,
    DuctTable: other_names(bends="elbows"),
    CostTable: other_names(electricity="electricity_price", hours="hours_per_year operating_hours"),
    SizeTable: other_names(cut_size="cut_diameter cut_point"),
    OptimizeTable: other_names(max_pressure_drop="max_dp"),
}
_WITH_SETTINGS = (
    GasTable,
    DustTable,
    CycloneTable,
    FilterTable,
    FilterRanges,
    StageRanges,
    OperatingPoint,
    QuotedAt,
)


@cache
def synonyms(model: Model) -> dict[str, str]:
    """Return the proper key for each other name that a table takes."""
    names = dict(OF_SETTINGS) if issubclass(model, _WITH_SETTINGS) else {}
    for kind, own in _OF_TABLES.items():
        names |= own if issubclass(model, kind) else {}
    known = model.model_fields
    return {other: name for other, name in names.items() if name in known and other not in known}


MOISTURE = ("moisture", "water", "water_content")
_SHARES = {"mass_percent": "each class's own share", "cumulative": "the share below each size"}
_DROPS = {"max_pressure_drop": "a limit", "pressure_drop": "a target"}
# Beside those of the settings, these are never taken, but
# each of their meanings is offered, in whichever table it belongs.
MEANINGS: dict[str, dict[str, str]] = {
    **dict.fromkeys(("dp", "pressure_loss", "pressure_drop"), _DROPS),
    "efficiency": {"min_efficiency": "a limit", "efficiency": "a target"},
    **{
        name: {"min_efficiency": "a limit"} for name in ("target_efficiency", "required_efficiency")
    },
    **{name: {"family": ""} for name in ("shape", "design", "model")},
    **{
        f"{basis}_flow": {"flow": "with a unit such as Nm3/h, scfm or kmol/h"}
        for basis in ("normal", "standard", "molar")
    },
    "mmad": {"median": "with `aerodynamic = true`"},
    "type": {"family": "", "name": ""},
    "geometry": {"family": "", "cyclone": ""},
    **{name: {"optimize": ""} for name in ("limits", "constraints")},
    **{name: {"gas": ""} for name in ("air", "fluid")},
    **{name: {"curve": ""} for name in ("flow", "pressure", "static_pressure")},
    **dict.fromkeys(("fractions", "mass_fractions", "mass_fraction", "percent"), _SHARES),
    **{name: {"humidity": "or in % RH, if it is relative"} for name in MOISTURE},
}
