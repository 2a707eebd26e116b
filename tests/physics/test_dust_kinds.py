"""Rating a dust that has no size distribution, or whose cut sizes are aerodynamic."""

import numpy as np
import pytest
from pytest import approx

from physics import DIMENSIONS, Dust, Gas, Geometry, LogNormal
from physics.operation import Duty
from physics.rating import rate_designs
from physics.registry import Models, registered
from physics.stages import Cyclones, Design, Line

DESIGN = Design(Geometry.from_family("stairmand-he", diameter=np.array([0.2, 0.3])))
DEFAULT = Models.named(["consensus"], ["consensus"])
SIZES = LogNormal(1e-5, 2.0)


def rated(dust, models=DEFAULT, design=DESIGN, quantities=None):
    return rate_designs(design, Duty(Gas(1.2, 1.8e-5), dust, 0.1), models, quantities)


@pytest.mark.parametrize("loading", [None, 0.5])
def test_without_sizes_every_model_gives_its_clean_gas_figures(loading):
    models = Models.named(list(registered("efficiency")), list(registered("pressure_drop")))
    bare, full = rated(Dust(2000.0, loading=loading), models), rated(Dust(2000.0, SIZES), models)
    kinds = {name.partition(":")[0] for name in bare}
    of_shape = {"volume", "plate_area", *(f"{name}_ratio" for name in DIMENSIONS)}
    of_flow = {"inlet_velocity", "outlet_velocity", "cut_size", "pressure_drop", "fan_power"}
    assert kinds == of_shape | of_flow | {"euler_number", "stokes_number"}
    for name, values in bare.items():
        assert values == approx(full[name]), name


def test_stages_in_series_need_no_sizes():
    line = Line((Cyclones(DESIGN.geometry),) * 2, numbered=True)
    two, one = rated(Dust(2000.0), design=line), rated(Dust(2000.0))
    assert two["pressure_drop"] == approx(2 * one["pressure_drop"])
    assert (two["cut_size"] < one["cut_size"]).all()
    assert not [name for name in two if "efficiency" in name or "catch" in name]


def test_an_efficiency_without_sizes_says_what_to_add():
    with pytest.raises(ValueError, match="efficiency needs the dust's size distribution"):
        rated(Dust(2000.0), quantities=["efficiency"])


def test_an_aerodynamic_cut_size_stands_beside_the_physical_one():
    """By Stokes's law, a particle four times as dense as water settles like a drop twice as big."""
    plain, both = rated(Dust(4000.0, SIZES)), rated(Dust(4000.0, SIZES, aerodynamic=True))
    assert "aerodynamic_cut_size" not in plain
    for name in ("cut_size", "cut_size:consensus_high"):
        assert both[name] == approx(plain[name])
        assert both[f"aerodynamic_{name}"] == approx(2 * plain[name])
