"""Properties of the default models, on seeded random cyclones and duties."""

import gc
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from physics import Design, Dust, Duty, Gas, Geometry, LogNormal, Models, Shape, rate_designs
from physics.arrays import take
from physics.correlations.references import REFERENCES, STUDENT_95
from physics.cyclone.geometry import Vanes
from physics.cyclone.rules import BUILDABLE, SOUND, buildable
from physics.operation import Operation
from physics.passage import Passage
from physics.stages import Cyclones, Line

DEFAULT = Models.default()
SPANS = [(0.3, 0.8), (0.12, 0.35), (0.25, 0.75), (0.5, 1.5), (1, 2.5), (3, 5), (0.2, 0.5)]
USUAL = [(0.44, 0.6), (0.2, 0.25), (0.4, 0.5), (0.6, 0.7), (1.4, 2), (3.7, 4), (0.25, 0.4)]


def plants(inlet="slot", diameters=(0.02, 6), spans=SPANS, count=1500):
    random = np.random.default_rng(1)

    def between(low, high):
        return np.exp(random.uniform(np.log(low), np.log(high), count))

    diameter = between(*diameters)
    geometry = Geometry(diameter, *(between(*span) * diameter for span in spans), inlet=inlet)
    gas = Gas(between(0.4, 1.3), between(1.8e-5, 4e-5))
    sizes = LogNormal(between(5e-6, 150e-6), between(1.7, 3))
    dust = Dust(between(1000, 3500), sizes, between(1e-3, 10) * gas.density)
    duty = Duty(gas, dust, geometry.inlet_area * between(10, 28))
    sound = buildable(geometry, (*BUILDABLE, *SOUND))
    return take(Design(geometry), sound), take(duty, sound)


def passing(design, duty, name="consensus"):
    models = Models.named([name], ["consensus"])
    return rate_designs(design, duty, models, [f"penetration:{name}"])[f"penetration:{name}"]


def with_loading(duty, loading):
    return replace(duty, dust=replace(duty.dust, loading=loading))


@pytest.mark.parametrize("inlet", ["slot", "scroll", "half-scroll"])
def test_more_loading_never_lowers_the_efficiency(inlet):
    design, duty = plants(inlet, count=400)
    loadings = [None, 0.0, *np.geomspace(1e-6, 30, 16)]
    each = np.log([passing(design, with_loading(duty, loading)) for loading in loadings])
    assert (np.diff(each, axis=0) <= 1e-12).all()


@pytest.mark.parametrize("inlet", ["slot", "scroll"])
def test_a_wider_finder_always_costs_efficiency(inlet):
    design, duty = plants(inlet)
    wider = replace(design.geometry, finder_diameter=1.01 * design.geometry.finder_diameter)
    assert (passing(Design(wider), duty) > 1.001 * passing(design, duty)).all()


def test_the_headline_lies_inside_its_interval_and_95_per_cent_is_its_end():
    design, duty = plants()
    rated, wary = (rate_designs(design, duty, m) for m in (DEFAULT, DEFAULT.cautious(0.95)))
    for name in ("efficiency", "cut_size", "pressure_drop"):
        low, high = (rated[f"{name}:consensus_{end}"] for end in ("low", "high"))
        assert ((low < rated[name]) & (rated[name] < high)).all()
    assert wary["efficiency"] == pytest.approx(rated["efficiency:consensus_low"])
    assert wary["pressure_drop"] == pytest.approx(rated["pressure_drop:consensus_high"])


@pytest.mark.parametrize("dimension", ["diameter", "dust_outlet_diameter", "finder_diameter"])
def test_the_figures_have_no_jump_or_kink(dimension):
    """The diameter runs through the passage between the models, and B through De."""
    steps = np.geomspace(*{"diameter": (0.1, 2)}.get(dimension, (0.3, 0.6)), 2000)
    shape = Shape("stairmand-he", ratios={} if dimension == "diameter" else {dimension: steps})
    geometry = shape.at(steps if dimension == "diameter" else 0.5)
    duty = Duty(Gas(1.2, 1.8e-5), Dust(2000, LogNormal(1e-5, 2.5), 0.02), 15 * geometry.inlet_area)
    rated = rate_designs(
        Design(geometry), duty, DEFAULT, ["penetration:consensus", "pressure_drop"]
    )
    for values in rated.values():
        slopes = np.diff(np.log(values)) / np.diff(np.log(steps))
        assert np.abs(np.diff(slopes)).max() < 0.05  # iozia-leith, in hybrid, has a slight one


def test_in_the_smallest_cyclones_it_has_hybrids_cut_size():
    design, duty = plants(diameters=(0.02, 0.05))
    duty = with_loading(replace(duty, gas=Gas(1.2, 1.81e-5)), None)
    rated = rate_designs(design, duty, Models.named(["consensus", "hybrid"], ["casal"]))
    misses = np.abs(rated["cut_size:consensus"] / rated["cut_size:hybrid"] - 1)
    assert np.median(misses) < 0.002
    assert misses.max() < 0.05


@pytest.mark.parametrize(("mass_ratio", "most"), [(3, 1.6), (10, 2)])
def test_in_dense_flow_it_follows_the_two_methods(mass_ratio, most):
    design, duty = plants(diameters=(0.8, 6), spans=USUAL)
    duty = with_loading(duty, mass_ratio * duty.gas.density)
    ours, methods = (
        passing(design, duty),
        [passing(design, duty, n) for n in ("muschelknautz", "vdi")],
    )
    outside = np.maximum(ours / np.max(methods, axis=0), np.min(methods, axis=0) / ours)
    assert np.percentile(outside, 99) < most


@pytest.mark.parametrize("loading", [None, 0.002, 0.01])
@pytest.mark.parametrize("stages", [1, 3])
def test_fume_escapes_from_lean_gas_even_at_the_hopeful_end(stages, loading):
    design, duty = plants(count=300)
    line, model = Line((Cyclones(design.geometry),) * stages), DEFAULT.efficiency[0]
    passage = Passage(line, with_loading(duty, loading), DEFAULT)
    cut_size = passage.curve(0, model).cut_size
    assert passage.grade_interval(model, cut_size * np.c_[[0.001, 0.1]])[1].max() < 0.5
    fume = replace(duty.dust, distribution=LogNormal(cut_size / 30, 1.2), loading=loading)
    passage = Passage(line, replace(duty, dust=fume), DEFAULT)
    assert passage.penetration_interval(model)[0].min() > 0.5


def test_the_hopeful_end_has_no_jump_in_the_loading():
    design, duty = (take(batch, slice(1)) for batch in plants(count=40))
    rated = rate_designs(design, with_loading(duty, np.geomspace(0.005, 0.04, 400)), DEFAULT)
    assert np.abs(np.diff(np.log(1 - rated["efficiency:consensus_high"]))).max() < 0.1


def test_the_interval_reaches_the_two_methods_from_20_grams_in_a_cubic_metre():
    design, duty = plants()
    duty = with_loading(duty, np.maximum(duty.dust.loading, 0.02))
    best = 1 - rate_designs(design, duty, DEFAULT)["efficiency:consensus_high"]
    for name in ("muschelknautz", "vdi"):
        assert (best <= passing(design, duty, name) * (1 + 1e-6) + 1e-15).all()


def test_in_clean_gas_little_escapes_at_ten_times_the_cut_size():
    design, duty = plants()
    curve = DEFAULT.efficiency[0](design.under(with_loading(duty, None)))
    assert curve.penetration(curve.cut_size[None]) == pytest.approx(0.5)
    assert curve.penetration(10 * curve.cut_size[None]).max() < 0.002


def test_a_short_finder_never_rates_better_than_one_of_the_inlets_height():
    design, duty = plants()
    flush, short = (
        Design(replace(design.geometry, finder_length=share * design.geometry.inlet_height))
        for share in (1, 0.6)
    )
    assert (passing(short, duty) >= passing(flush, duty) * (1 - 1e-9)).all()


def test_the_cut_size_scales_smoothly_from_laboratory_to_plant():
    """By Stokes's law, d50 goes as the root of the diameter at one shape and inlet velocity."""
    scaled = []
    for diameter in (0.3, 0.7):
        design, duty = plants(diameters=(diameter, diameter))
        duty = with_loading(replace(duty, gas=Gas(1.2, 1.81e-5)), None)
        scaled.append(rate_designs(design, duty, DEFAULT, ["cut_size"])["cut_size"] / diameter**0.5)
    assert np.percentile(scaled[1] / scaled[0], 95) < 1.15


def test_stairmands_high_throughput_cut_size_lies_in_the_interval():
    """Handbooks give Stk50 = 6e-3 on the body velocity, which is 6.0 µm here."""
    geometry = Geometry.from_family("stairmand-ht", 0.203)
    duty = Duty(Gas(1.2, 1.81e-5), Dust(2000, LogNormal(1e-5, 2.5)), 15.2 * geometry.inlet_area)
    rated = rate_designs(Design(geometry), duty, DEFAULT)
    assert rated["cut_size:consensus_low"] < 6e-6 < rated["cut_size:consensus_high"]


def test_the_interval_widens_away_from_the_measurements():
    geometry = Geometry.from_family("stairmand-he", np.array([0.25, 1.0, 5.0]))
    duty = Duty(Gas(1.2, 1.8e-5), Dust(2000, LogNormal(1e-5, 2.5)), 15 * geometry.inlet_area)
    rated = rate_designs(Design(geometry), duty, DEFAULT)
    assert (np.diff(rated["cut_size:consensus_high"] / rated["cut_size:consensus_low"]) > 0).all()


def test_slip_helps_in_a_thin_gas():
    """At one density and viscosity, only the mean free path follows the pressure."""
    gas = Gas(0.3, 1.8e-5, pressure=np.array([1e5, 1e4]))
    duty = Duty(gas, Dust(2000, LogNormal(1e-5, 2.5)), 1.5)
    sizes = rate_designs(Design(Geometry.from_family("lapple", 0.8)), duty, DEFAULT)["cut_size"]
    assert sizes[1] < 0.95 * sizes[0]


def test_flatter_vanes_separate_better_and_cost_more():
    geometry = Shape("mr-deduster-1", vanes=Vanes(8, np.radians([20.0, 30.0]))).at(0.25)
    duty = Duty(Gas(1.2, 1.8e-5), Dust(2000, LogNormal(1e-5, 2.5), 0.005), 0.2)
    rated = rate_designs(Design(geometry), duty, Models.default("axial", vanes=True))
    assert np.diff(rated["efficiency"]) < 0
    assert np.diff(rated["pressure_drop"]) < 0


def test_students_t_is_that_of_the_references():
    assert pytest.approx(stats.t.ppf(0.95, len(REFERENCES) - 1), abs=1e-5) == STUDENT_95


def test_a_rating_leaves_no_arrays_for_the_garbage_collector():
    # Otherwise the chunks of a large batch pile up in memory.
    def alive():
        return sum(type(each) is Operation for each in gc.get_objects())

    design = Design(Geometry.from_family("lapple", [0.2, 1.0]))
    duty = Duty(Gas(1.0, 2e-5), Dust(1600.0, LogNormal(1e-5, 2.0), loading=0.005), flow=0.5)
    rate_designs(design, duty, DEFAULT)
    gc.collect()
    gc.disable()
    try:
        before = alive()
        rate_designs(design, duty, DEFAULT)
        assert alive() == before
    finally:
        gc.enable()
