"""Density and viscosity of the carrier gas."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from caution.errors import InputError
from caution.names import choose
from physics.arrays import Batch, Values, as_values

GAS_CONSTANT = 8.314462618  # J/(mol K)
GRAVITY = 9.80665  # m/s²
ATMOSPHERE = 101325.0  # Pa
_CRITICAL_WATER = 647.096  # K
_CRITICAL_AIR = 132.5, 37.86e5, 0.0335  # K, Pa and the acentric factor
# Lemmon and Jacobsen's b, and their N, t, d and g: see `air_viscosity`.
_AIR_COLLISIONS = 0.431, -0.4623, 0.08406, 0.005341, -0.00331
_AIR_DENSITY_TERMS = (
    (10.72, 0.2, 1, 0),
    (1.122, 0.05, 4, 0),
    (0.002019, 2.4, 9, 0),
    (-8.876, 0.6, 1, 1),
    (-0.02916, 3.6, 8, 1),
)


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


GAS_NAMES = (
    {name: name for name in SPECIES}
    | {species.formula: name for name, species in SPECIES.items()}
    | {"steam": "water", "water-vapor": "water", "water-vapour": "water"}
    | {"sulphur-dioxide": "sulfur-dioxide"}
)


def known_gas(name: str) -> str:
    return GAS_NAMES[choose("gas", name, GAS_NAMES)]


def checked_composition(given: Mapping[str, float]) -> dict[str, float]:
    """Return mole fractions under the names of `SPECIES`, from fractions or percentages."""
    given = dict(given.items())
    total, fractions = sum(given.values()), dict[str, float]()
    if abs(total - 1) > 0.0101 and abs(total - 100) > 1.01:
        raise InputError(
            f"the mole fractions add up to {total:g}; make them add up to 1", "fractions-sum"
        )
    for name, share in given.items():
        if share < 0:
            raise ValueError(f"the mole fraction of {name} is negative")
        species = known_gas(name)
        fractions[species] = fractions.get(species, 0) + share / total
    return {name: share for name, share in fractions.items() if share}


@dataclass(frozen=True)
class Gas(Batch):
    """The state and properties of the gas at the inlet.

    `from_composition` computes the density and the viscosity for you.

    Parameters
    ----------
    density : float or array_like
        The density in kg/m³.
    viscosity : float or array_like
        The dynamic viscosity in Pa s.
    temperature : float or array_like, default 293.15
        The temperature in K.
    pressure : float or array_like, default 101325
        The absolute pressure in Pa.
    compressibility : float or array_like, default 1
        The compressibility factor Z, for normal volumes. It does not change `density`.
    moisture : float or array_like, default 0
        The volume fraction of water vapour.

    Attributes
    ----------
    mean_free_path : float or ndarray
        The mean free path of the molecules in m.

    Examples
    --------
    >>> air = Gas.from_composition({"air": 1.0}, temperature=293.15, pressure=101325.0)
    >>> round(air.density, 3), round(float(air.viscosity) * 1e6, 1)
    (1.204, 18.2)
    """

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
        """Return an ideal gas mixture at a temperature and a pressure.

        Viscosities are those at low pressure: Lemmon and Jacobsen's reference equation for air,
        and the fits of Perry's Handbook (8th edition, table 2-312) for other gases, mixed by
        Wilke's rule. The last two come from the package chemicals. With the mole fractions x and
        the molar masses M::

            rho    = p sum(x_i M_i)/(R T)
            mu_i   = C1 T^C2/(1 + C3/T + C4/T²), for gases other than air
            mu     = sum_i(x_i mu_i/sum_j(x_j phi_ij))
            phi_ij = (1 + sqrt(mu_i/mu_j) (M_j/M_i)^(1/4))²/sqrt(8 (1 + M_i/M_j))

        The viscosity of air holds from 100 to 2000 K, and each fit over the range in that table.

        Parameters
        ----------
        mole_fractions : dict
            The mole fraction or percentage of each gas, by name or formula, as in "air" or "CO2".
        temperature : float or array_like
            The temperature in K.
        pressure : float or array_like
            The absolute pressure in Pa.

        Returns
        -------
        Gas
            The mixture. Its `compressibility` and `moisture` keep their defaults.
        """
        mole_fractions = checked_composition(mole_fractions)
        temperature, pressure = as_values(temperature), as_values(pressure)
        if np.any(temperature <= 0):
            raise ValueError("the temperature is in kelvin, and must be above absolute zero")
        molar_mass = sum(SPECIES[name].molar_mass * x for name, x in mole_fractions.items())
        density = pressure * molar_mass / (1000 * GAS_CONSTANT * temperature)
        distinct, positions = np.unique(temperature, return_inverse=True)
        viscosities = np.array([_viscosity(mole_fractions, value) for value in distinct])
        viscosity = viscosities[positions].reshape(np.shape(temperature))
        return cls(density, viscosity, temperature, pressure)

    @property
    def mean_free_path(self) -> Values:
        """Return the mean free path in m, by the kinetic theory of an ideal gas.

        It is mu sqrt(pi/(2 p rho)), with mu in Pa s, p in Pa and rho in kg/m³.
        """
        return self.viscosity * (np.pi / (2 * self.pressure * self.density)) ** 0.5

    def slip_correction(self, size: Values) -> Values:
        """Return Cunningham's slip correction, with Davies' constants.

        With the Knudsen number Kn = 2 `mean_free_path`/`size`::

            Cc = 1 + Kn (1.257 + 0.4 exp(-1.1/Kn))

        It is meant for spheres at any Kn. The constants are recalled and unchecked.

        Parameters
        ----------
        size : float or array_like
            The particle diameter in m.

        Returns
        -------
        float or ndarray
            The factor, which is 1 for large particles.

        Examples
        --------
        >>> round(float(Gas(1.204, 1.81e-5).slip_correction(1e-6)), 2)
        1.16
        """
        knudsen = 2 * self.mean_free_path / as_values(size)
        return 1 + knudsen * (1.257 + 0.4 * np.exp(-1.1 / knudsen))


def pressure_at_altitude(altitude: float) -> float:
    """Return the pressure in Pa at an altitude in m, in the US standard atmosphere of 1976.

    It comes from the package fluids.

    >>> round(pressure_at_altitude(1000.0))
    89876
    """
    from fluids.atmosphere import ATMOSPHERE_1976

    return float(ATMOSPHERE_1976(altitude).P)


def saturation_pressure(temperature: float) -> float:
    """Return the vapour pressure of liquid water in Pa, by IAPWS-IF97, at a temperature in K.

    It is held at its values for 200 K and for the critical point beyond those.

    >>> round(saturation_pressure(300.0), 1)
    3536.6
    """
    from chemicals.vapor_pressure import Psat_IAPWS

    return float(Psat_IAPWS(min(max(temperature, 200.0), _CRITICAL_WATER)))


def dew_point(water_pressure: float) -> float:
    """Return the temperature in K at which water vapour of a partial pressure in Pa condenses."""
    from chemicals.vapor_pressure import Tsat_IAPWS

    low, high = saturation_pressure(200.0), saturation_pressure(_CRITICAL_WATER)
    return float(Tsat_IAPWS(min(max(water_pressure, low), high)))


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


def air_viscosity(temperature: float) -> float:
    """Return the viscosity of air at 1 atm in Pa s, at a temperature T in K.

    In µPa s, with tau = 132.6312/T and the molar density over 10447.7 mol/m³ as delta::

        mu       = 0.0266958 sqrt(28.9586 T)/(0.36² Omega) + sum(N tau^t delta^d exp(-g delta))
        ln Omega = sum(b_i ln(T/103.3)^i)

    We use it from 100 to 2000 K. It is the equation of Lemmon and Jacobsen (2004), Int. J.
    Thermophys. 25, 21, known second-hand from the package chemicals and tested against it. It is
    written out because importing that package would slow every rating by a tenth.

    >>> round(1e6 * air_viscosity(300.0), 2)
    18.54
    """
    log_reduced = math.log(temperature / 103.3)
    collisions = math.exp(sum(b * log_reduced**i for i, b in enumerate(_AIR_COLLISIONS)))
    dilute = 0.0266958 * math.sqrt(28.9586 * temperature) / (0.36**2 * collisions)
    tau, delta = 132.6312 / temperature, ATMOSPHERE / (GAS_CONSTANT * temperature) / 10447.7
    dense = sum(n * tau**t * delta**d * math.exp(-g * delta) for n, t, d, g in _AIR_DENSITY_TERMS)
    return float(1e-6 * (dilute + dense))


def _pure_viscosity(name: str, temperature: float) -> float:
    if name == "air":
        return air_viscosity(temperature)
    from chemicals.dippr import EQ102

    fit = _viscosity_fit(name)
    return float(EQ102(temperature, fit["C1"], fit["C2"], fit["C3"], fit["C4"]))


def _viscosity(mole_fractions: Mapping[str, float], temperature: float) -> float:
    pure = [_pure_viscosity(name, temperature) for name in mole_fractions]
    if len(pure) == 1:
        return pure[0]
    from chemicals.viscosity import Wilke

    masses = [SPECIES[name].molar_mass for name in mole_fractions]
    return float(Wilke(list(mole_fractions.values()), pure, masses))


def compressibility(
    mole_fractions: Mapping[str, float], temperature: float, pressure: float
) -> float:
    """Return an estimate of Z at a temperature in K and a pressure in Pa.

    Z is the largest root of Peng and Robinson's equation::

        Z³ - (1 - B) Z² + (A - 3 B² - 2 B) Z - (A B - B² - B³) = 0
        A = 0.45724 (1 + k (1 - sqrt(Tr)))² Pr/Tr²;   B = 0.0778 Pr/Tr
        k = 0.37464 + 1.54226 w - 0.26992 w²

    Tr and Pr are the reduced temperature and pressure, and w is the acentric factor. By Kay's rule,
    a mixture's constants are the means by mole of those in the package chemicals. It holds for a
    gas that does not condense. The equation is recalled, and was not checked against the paper.
    """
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
