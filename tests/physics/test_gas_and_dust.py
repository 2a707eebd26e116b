import numpy as np
import pytest
from chemicals.viscosity import mu_air_lemmon
from pytest import approx
from scipy import integrate, stats

from physics import Binned, Design, Dust, Duty, Gas, Geometry, LogNormal, Models, rate_designs
from physics.gas import SPECIES
from physics.grade import logistic_curve


def test_nitrogen_matches_the_duty_behind_enujekwu_and_kuyes_table():
    gas = Gas.from_composition({"nitrogen": 1.0}, 423.0, 101325.0)
    assert gas.density == approx(0.8068, rel=1e-3)
    assert gas.viscosity == approx(2.3037e-5, rel=5e-3)


@pytest.mark.parametrize("temperature", [70.0, 100.0, 293.15, 700.0, 2000.0, 3000.0])
def test_airs_viscosity_is_that_of_the_package_chemicals(temperature):
    expected = mu_air_lemmon(temperature, 101325 / (8.314462618 * temperature))
    air = Gas.from_composition({"air": 1.0}, temperature, 101325.0)
    assert air.viscosity == approx(expected, rel=1e-13, abs=0)


def test_air_mixed_from_its_parts_is_air():
    temperatures = np.array([300.0, 700.0, 300.0])
    mixed = Gas.from_composition(
        {"nitrogen": 0.781, "oxygen": 0.2096, "argon": 0.0094}, temperatures, 1e5
    )
    air = Gas.from_composition({"air": 1.0}, temperatures, 1e5)
    assert mixed.density == approx(air.density, rel=1e-3)
    assert mixed.viscosity == approx(air.viscosity, rel=0.02)


@pytest.mark.parametrize("name", [name for name in SPECIES if name != "air"])
def test_species_agree_with_their_formulas(name):
    from chemicals.elements import molecular_weight, simple_formula_parser

    weight = molecular_weight(simple_formula_parser(SPECIES[name].formula))
    assert SPECIES[name].molar_mass == approx(weight, rel=1e-4)
    assert 8e-6 < Gas.from_composition({name: 1.0}, 400.0, 1e5).viscosity < 3e-5


def test_log_normal_sum_matches_adaptive_integration():
    dust, curve = LogNormal(8e-6, 3.0), logistic_curve(3e-6, 5)
    exact = integrate.quad(
        lambda z: stats.norm.pdf(z) * curve.penetration(8e-6 * 3.0**z), -10, 10, points=[-1]
    )[0]
    assert curve.overall_penetration(dust) == approx(exact, abs=1e-6)


def test_percentiles_invert_the_undersize_curve():
    for dust in (LogNormal(8e-6, 3.0), Binned((0, 1e-6, 2e-6, 3e-6, 9e-6), (0, 0.4, 0, 0.6))):
        shares = np.array([0.1, 0.5, 0.9])
        assert dust.undersize(dust.percentile(shares)) == approx(shares)


def test_pm_is_by_aerodynamic_size():
    # At 4000 kg/m³ a 5 µm particle settles like a 10 µm drop of water.
    dust = Dust(4000.0, LogNormal(5e-6, 2.0), loading=0.01)
    duty = Duty(Gas(1.2, 1.8e-5), dust, 2.0)
    design, models = (
        Design(Geometry.from_family("lapple", 1.0)),
        Models.named(["lapple"], ["ogawa"]),
    )
    rated = rate_designs(design, duty, models)
    cut = rated["cut_size"][0]
    for name, top in (("outlet_pm10", 0), ("outlet_pm2_5", -2)):
        escaping = integrate.quad(
            lambda z: stats.norm.pdf(z) / (1 + (5e-6 * 2**z / cut) ** 2), -9, top
        )
        assert rated[name] == approx(0.01 * escaping[0], rel=5e-3)
