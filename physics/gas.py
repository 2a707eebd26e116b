"""Density and viscosity of the carrier gas."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from physics.arrays import Values

GAS_CONSTANT = 8.314462618  # J/(mol K)
GRAVITY = 9.80665  # m/s²
ATMOSPHERE = 101325.0  # Pa
_CRITICAL_AIR = 132.5, 37.86e5, 0.0335  # K, Pa and the acentric factor


@dataclass(frozen=True)
class Species:
    formula: str
    cas: str
    molar_mass: float  # g/mol


SPECIES = {
    "air": Species("air", "132259-10-0", 28.9647),
    "ammonia": Species("NH3", "7664-41-7", 17.0305),
    "argon": Species("Ar", "7440-37-1", 39.948),
    "carbon-dioxide": Species("CO2", "124-38-9", 44.0095),
    "carbon-monoxide": Species("CO", "630-08-0", 28.0101),
    "chlorine": Species("Cl2", "7782-50-5", 70.906),
    "ethane": Species("C2H6", "74-84-0", 30.069),
    "ethylene": Species("C2H4", "74-85-1", 28.0532),
    "helium": Species("He", "7440-59-7", 4.0026),
    "hydrogen": Species("H2", "1333-74-0", 2.01588),
    "hydrogen-chloride": Species("HCl", "7647-01-0", 36.4609),
    "hydrogen-sulfide": Species("H2S", "7783-06-4", 34.0809),
    "methane": Species("CH4", "74-82-8", 16.0425),
    "nitric-oxide": Species("NO", "10102-43-9", 30.0061),
    "nitrogen": Species("N2", "7727-37-9", 28.0134),
    "nitrous-oxide": Species("N2O", "10024-97-2", 44.0128),
    "oxygen": Species("O2", "7782-44-7", 31.9988),
    "propane": Species("C3H8", "74-98-6", 44.0956),
    "sulfur-dioxide": Species("SO2", "7446-09-5", 64.0638),
    "water": Species("H2O", "7732-18-5", 18.01528),
}


@dataclass(frozen=True)
class Gas:
    """A gas at the cyclone's inlet, in SI units."""

    density: Values
    viscosity: Values
    temperature: Values = 293.15
    pressure: Values = ATMOSPHERE
    compressibility: Values = 1.0  # its volume over an ideal gas's
    moisture: Values = 0.0  # water's share of the volume

    @classmethod
    def from_composition(
        cls, mole_fractions: Mapping[str, float], temperature: Values, pressure: Values
    ) -> "Gas":
        """Return an ideal mixture of `SPECIES`.

        Viscosities are at low pressure: Lemmon and Jacobsen's reference equation for air, the
        fits of Perry's Handbook (8th edition, table 2-312) for the rest, mixed by Wilke's rule.

        >>> air = Gas.from_composition({"air": 1.0}, 293.15, 101325.0)
        >>> round(air.density, 3), round(float(air.viscosity) * 1e6, 1)
        (1.204, 18.2)
        """
        molar_mass = sum(SPECIES[name].molar_mass * x for name, x in mole_fractions.items())
        density = pressure * molar_mass / (1000 * GAS_CONSTANT * temperature)
        distinct, positions = np.unique(temperature, return_inverse=True)
        viscosities = np.array([_viscosity(mole_fractions, value) for value in distinct])
        viscosity = viscosities[positions].reshape(np.shape(temperature))
        return cls(density, viscosity, temperature, pressure)

    @property
    def mean_free_path(self) -> Values:
        """Return the mean free path from kinetic theory, mu sqrt(pi / (2 p rho))."""
        return self.viscosity * (np.pi / (2 * self.pressure * self.density)) ** 0.5

    def slip_correction(self, size: Values) -> Values:
        """Return Cunningham's factor, with Davies' constants.

        >>> round(float(Gas(1.204, 1.81e-5).slip_correction(1e-6)), 2)
        1.16
        """
        knudsen = 2 * self.mean_free_path / size
        return 1 + knudsen * (1.257 + 0.4 * np.exp(-1.1 / knudsen))


def pressure_at_altitude(altitude: float) -> float:
    """Return the pressure of the 1976 standard atmosphere.

    >>> round(pressure_at_altitude(1000.0))
    89876
    """
    from fluids.atmosphere import ATMOSPHERE_1976

    return float(ATMOSPHERE_1976(altitude).P)


def viscosity_range(name: str) -> tuple[float, float]:
    """Return the temperatures between which a species' viscosity was fitted."""
    if name == "air":
        return 100.0, 2000.0
    fit = _viscosity_fit(name)
    return fit["Tmin"], fit["Tmax"]


@cache
def _viscosity_fit(name: str) -> dict[str, Any]:
    from chemicals.viscosity import mu_data_Perrys_8E_2_312

    return dict(mu_data_Perrys_8E_2_312.loc[SPECIES[name].cas])


def _pure_viscosity(name: str, temperature: float) -> float:
    from chemicals.dippr import EQ102
    from chemicals.viscosity import mu_air_lemmon

    if name == "air":
        return float(mu_air_lemmon(temperature, ATMOSPHERE / (GAS_CONSTANT * temperature)))
    fit = _viscosity_fit(name)
    return float(EQ102(temperature, fit["C1"], fit["C2"], fit["C3"], fit["C4"]))


def _viscosity(mole_fractions: Mapping[str, float], temperature: float) -> float:
    from chemicals.viscosity import Wilke

    pure = [_pure_viscosity(name, temperature) for name in mole_fractions]
    masses = [SPECIES[name].molar_mass for name in mole_fractions]
    return float(Wilke(list(mole_fractions.values()), pure, masses))


def compressibility(
    mole_fractions: Mapping[str, float], temperature: float, pressure: float
) -> float:
    """Return an estimate of Z, by Peng and Robinson's equation and Kay's mixing rule."""
    from chemicals.acentric import omega
    from chemicals.critical import Pc, Tc

    def critical(name: str) -> tuple[float, float, float]:
        cas = SPECIES[name].cas
        return _CRITICAL_AIR if name == "air" else (Tc(cas), Pc(cas), omega(cas))

    mixed = np.array(list(mole_fractions.values())) @ [critical(name) for name in mole_fractions]
    reduced, loaded, acentric = temperature / mixed[0], pressure / mixed[1], mixed[2]
    kappa = 0.37464 + 1.54226 * acentric - 0.26992 * acentric**2
    a = 0.45724 * (1 + kappa * (1 - reduced**0.5)) ** 2 * loaded / reduced**2
    b = 0.0778 * loaded / reduced
    roots = np.roots([1, b - 1, a - 3 * b**2 - 2 * b, b**3 + b**2 - a * b])
    return float(roots[np.abs(roots.imag) < 1e-9].real.max())
