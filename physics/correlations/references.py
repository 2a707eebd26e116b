"""The few cyclones whose pressure drop, cut size or efficiency is known from other sources.

- Three NIIOGAZ standard types. Their ratings are from teaching manuals (Kobzar, 2007). Their
  dimensions are recalled and unchecked, so they score and correct models but are no families.
- The conventional cyclone of Karagoz and others (J. Aerosol Sci. 59, 2013, 57), read off a figure.
- Stairmand's two, by Svarovsky's Euler numbers: recalled and unchecked.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from physics.cyclone.dimensions import DIMENSIONS
from physics.cyclone.geometry import Geometry, Shape
from physics.dust import Dust, LogNormal, RosinRammler
from physics.gas import Gas
from physics.operation import Operation
from physics.special import normal_share


class Reference(NamedTuple):
    name: str
    status: str
    operation: Operation
    euler: float  # in inlet velocity heads
    cut_size: float | None = None


def _niiogaz(name: str, ratios: tuple[float, ...], loss: float, cut_um: float) -> Reference:
    """They are rated at 0.6 m and 3.5 m/s in the barrel; `loss` is in heads of that velocity."""
    geometry = Shape(ratios=dict(zip(DIMENSIONS, ratios, strict=True))).at(0.6)
    operation = _at_work(geometry, 3.5 * np.pi * 0.3**2, 22.2e-6)
    euler = _on_inlet(geometry, loss)
    return Reference(name, "dimensions unchecked", operation, euler, cut_um * 1e-6)


def _stairmand(family: str, loss: float) -> Reference:
    geometry = Geometry.from_family(family, 0.3)
    operation = _at_work(geometry, 15 * float(geometry.inlet_area))
    return Reference(family, "unchecked", operation, _on_inlet(geometry, loss))


def _at_work(geometry: Geometry, flow: float, viscosity: float = 1.81e-5) -> Operation:
    return Operation(geometry, flow, Gas(1.2, viscosity), Dust(1930.0, LogNormal(1e-5, 2.0)))


def _on_inlet(geometry: Geometry, loss: float) -> float:
    return float(loss * (geometry.inlet_area / (np.pi * geometry.radius**2)) ** 2)


_KARAGOZ = Geometry(0.19, 0.095, 0.038, 0.1, 0.095, 0.49, 0.97, 0.084)

REFERENCES = (
    _niiogaz("TsN-15", (0.66, 0.2, 0.59, 1.74, 2.26, 4.26, 0.35), 159, 4.5),
    _niiogaz("TsN-24", (1.11, 0.2, 0.59, 2.11, 2.11, 3.86, 0.35), 77.5, 8.5),
    _niiogaz("SK-TsN-34", (0.515, 0.214, 0.34, 0.515, 0.515, 2.625, 0.229), 1100, 1.95),
    Reference("Karagoz", "checked", _at_work(_KARAGOZ, 257.5 / 3600), 3.52),
    _stairmand("stairmand-he", 320),
    _stairmand("stairmand-ht", 46),
)
STUDENT_95 = 2.01505  # t for as many degrees of freedom as six references leave

# The cyclone of the examples in the models' docstrings: 305 mm, at 15 m/s in clean air.
_STAIRMAND = Geometry.from_family("stairmand-he", 0.305)
EXAMPLE = Operation(
    _STAIRMAND, 15 * _STAIRMAND.inlet_area, Gas(1.2, 1.81e-5), Dust(860.0, LogNormal(1e-5, 2.0))
)

# The three NIIOGAZ types' pressure drop with dust, over that in clean gas.
DUST_LOADINGS = np.array([10, 20, 40, 80, 120, 150]) / 1200  # kg/kg, from g/m³
DUSTY_OVER_CLEAN = np.array(
    [
        [0.93, 0.92, 0.91, 0.90, 0.87, 0.86],
        [0.95, 0.93, 0.92, 0.90, 0.87, 0.86],
        [0.98, 0.947, 0.93, 0.915, 0.91, 0.90],
    ]
)


class DustTest(NamedTuple):
    """The share of a dust that escapes from a cyclone at a stated loading."""

    name: str
    status: str
    operation: Operation
    penetration: float


def _karagoz_test(flow_m3_h: float, efficiency: float) -> DustTest:
    """The feed was 15 g/min of cement, whose d10, d50 and d90 of 2, 14 and 48 µm this curve has."""
    sizes = RosinRammler(20.35e-6, 0.97)
    dust = Dust(3100.0, sizes, 0.9 / flow_m3_h)  # the density is assumed
    operation = Operation(_KARAGOZ, flow_m3_h / 3600, Gas(1.2, 1.81e-5), dust)
    return DustTest(f"Karagoz, {flow_m3_h:g} m³/h", "measured", operation, 1 - efficiency)


def _niiogaz_test(
    type_: Reference, log10_spread: float, sizes: LogNormal, loading: float
) -> DustTest:
    """The manuals rate a type by a log-normal grade curve, whatever the loading."""
    assert type_.cut_size
    spread = np.hypot(log10_spread, np.log10(sizes.gsd))
    escaping = float(normal_share(np.log10(type_.cut_size / sizes.median) / spread))
    dust = replace(type_.operation.dust, distribution=sizes, loading=loading)
    return DustTest(type_.name, "handbook", replace(type_.operation, dust=dust), escaping)


DUST_TESTS = (
    *(_karagoz_test(*point) for point in ((200, 0.851), (257.5, 0.893), (295, 0.924))),
    *(
        _niiogaz_test(type_, spread, sizes, loading)
        for type_, spread in zip(REFERENCES[:3], (0.352, 0.308, 0.308), strict=True)
        for sizes, loading in ((LogNormal(10e-6, 2.7), 2e-3), (LogNormal(20e-6, 3.5), 20e-3))
    ),
)
