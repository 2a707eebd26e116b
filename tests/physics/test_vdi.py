"""Expected values are from Dyssol's own test, and from an independent implementation."""

from dataclasses import replace

import numpy as np
import pytest

from physics import Binned, Dust, Gas, Geometry, LogNormal, Shape
from physics.correlations.vdi import vdi, wall_speed
from physics.cyclone.geometry import Vanes
from physics.operation import Operation

EDGES = np.linspace(0, 1e-3, 101)
SIZES = Binned(tuple(EDGES), tuple(np.exp(-(((EDGES[1:] - 5e-6 - 5e-4) / 2e-4) ** 2) / 2)))
AIR = Gas(1.160669, 1.8474e-5)


@pytest.mark.parametrize(
    ("gas_flow", "loading", "efficiency", "at_5_um"),
    [
        (0.05, 1, 0.977071, 0.957523),
        (0.25, 1, 0.997080, 0.981004),
        (0.5, 1, 0.999019, 0.986567),
        (5, 1, 0.999964, 0.995752),
        (3, 7 / 3, 0.999911, 0.996880),
        (1, 9, 0.999469, 0.997746),
    ],
)
def test_dyssols_table(gas_flow, loading, efficiency, at_5_um):
    geometry = Geometry(5, 2.25, 1, 1.7, 2.25, 3, 8, 1.5)
    dust = Dust(2200, SIZES, loading * AIR.density)
    curve = vdi(Operation(geometry, gas_flow / AIR.density, AIR, dust), friction=0.01)
    assert 1 - curve.overall_penetration(SIZES) == pytest.approx(efficiency, abs=1e-6)
    assert 1 - curve.penetration(np.array([5e-6])) == pytest.approx(at_5_um, abs=1e-6)


def test_vanes_set_the_inlet_velocity_and_the_swirl():
    shape = Shape("mr-deduster-1", vanes=Vanes(8, np.radians(25), 0.002, "curved"))
    operation = Operation(shape.at(0.2), 0.1, AIR, Dust(2000, LogNormal(1e-5, 2)))
    speed = 0.1 / (0.05 * (2 * np.pi * 0.075 * np.sin(np.radians(25)) - 8 * 0.002))
    assert operation.inlet_velocity == pytest.approx(speed)
    assert wall_speed(operation) == pytest.approx(speed * np.cos(np.radians(25)) * 0.75 / 0.95)


def test_a_round_inlet_is_the_square_of_its_area():
    geometry = Shape("lapple", lengths={"inlet_diameter": 0.2}, inlet="round").at(1.0)
    operation = Operation(geometry, 0.6, AIR, Dust(2000, LogNormal(1e-5, 2)))
    assert operation.inlet_velocity == pytest.approx(0.6 / (np.pi * 0.1**2))
    square = replace(operation, geometry=replace(geometry, inlet="slot"))
    assert vdi(operation).cut_size == pytest.approx(vdi(square).cut_size)
