"""What must hold for every model in the registry, on any buildable cyclone."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from physics import (
    DIMENSIONS,
    Binned,
    Design,
    Dust,
    Duty,
    Gas,
    LogNormal,
    Models,
    Shape,
    grade_efficiency,
    rate_designs,
    rating,
)
from physics.arrays import take
from physics.cyclone.rules import buildable
from physics.registry import registered

EVERY = Models.fitting("slot")
SIZES = np.geomspace(1e-8, 1e-3, 120)
LOWEST = [0.1, 0.05, 0.15, 0.1, 0.3, 1.5, 0.05]
HIGHEST = [1.2, 0.5, 0.95, 3.0, 4.0, 8.0, 1.0]
seeds = st.integers(0, 2**32 - 1)


def random_plant(seed, size=60):
    """Return buildable designs well beyond the usual shapes, and a duty for each."""
    random = np.random.default_rng(seed)
    ratios = random.uniform(LOWEST, HIGHEST, (size, 7))
    ratios[:3, 4], ratios[3:6, 6] = ratios[:3, 5], 1.0  # no cone; no taper
    geometry = Shape(ratios=dict(zip(DIMENSIONS, ratios.T, strict=True))).at(
        10 ** random.uniform(-1.7, 0.7, size)
    )
    kept = buildable(geometry)
    design = Design(take(geometry, kept), int(random.integers(1, 5)))
    sizes = [LogNormal(10 ** random.uniform(-6, -4), 2.5), Binned((0, 2e-6, 5e-5), (0.3, 0.7))]
    dust = Dust(random.uniform(500, 8000), sizes[seed % 2], [None, 0.0, 0.002, 1.0][seed // 2 % 4])
    gas = Gas(random.uniform(0.3, 5), random.uniform(1e-5, 5e-5), random.uniform(250, 1200))
    flow = random.uniform(3, 50, kept.sum()) * design.geometry.inlet_area * design.count
    return design, Duty(gas, dust, flow)


@pytest.mark.parametrize("name", registered("efficiency"))
@given(seed=seeds)
def test_efficiency_lies_within_0_and_1_and_rises_with_size(name, seed):
    efficiency = grade_efficiency(*random_plant(seed), registered("efficiency")[name], SIZES)
    assert ((efficiency >= 0) & (efficiency <= 1)).all()
    assert (np.diff(efficiency, axis=0) >= -1e-12).all()


@pytest.mark.parametrize("name", registered("efficiency"))
def test_half_is_caught_at_the_cut_size(name):
    design = Design(Shape("stairmand-he").at(np.array([0.1, 0.3])))
    duty = Duty(Gas(1.2, 1.8e-5), Dust(2000.0, LogNormal(5e-6, 2.0)), np.array([0.015, 0.14]))
    curve = registered("efficiency")[name](design.under(duty))
    assert curve.penetration(curve.cut_size[None]) == approx(0.5, abs=1e-9)


@given(seed=seeds)
def test_results_are_finite_on_every_buildable_geometry(seed):
    for name, values in rate_designs(*random_plant(seed), EVERY).items():
        assert (np.isfinite(values) & (values >= 0)).all(), name


@pytest.mark.parametrize("seed", range(8))
def test_a_batch_equals_its_designs_one_by_one(seed):
    design, duty = random_plant(seed, size=12)
    batch = rate_designs(design, duty, EVERY)
    for row in range(len(duty.flow)):
        rows = slice(row, row + 1)
        for name, value in rate_designs(take(design, rows), take(duty, rows), EVERY).items():
            assert value == approx(batch[name][row], rel=1e-9, abs=1e-14), name


def test_chunks_do_not_change_the_result(monkeypatch):
    plant = random_plant(6)
    whole = rate_designs(*plant, Models.standard())
    monkeypatch.setattr(rating, "_CELLS_PER_CHUNK", 61 * 7)
    for name, values in rate_designs(*plant, Models.standard()).items():
        assert values == approx(whole[name], rel=1e-12)


def test_parallel_cyclones_share_the_flow():
    geometry, dust = Shape("lapple").at(0.5), Dust(1600.0, LogNormal(1e-5, 2.0), 0.01)
    one = rate_designs(Design(geometry), Duty(Gas(1.2, 1.8e-5), dust, 0.5), EVERY)
    four = rate_designs(Design(geometry, 4), Duty(Gas(1.2, 1.8e-5), dust, 2.0), EVERY)
    for total in ("fan_power", "volume", "plate_area"):
        assert four.pop(total) == approx(4 * one.pop(total))
    assert {name: value[0] for name, value in four.items()} == approx(
        {name: value[0] for name, value in one.items()}
    )
