"""No model's result may jump with the shape, not even where a cone or a taper vanishes."""

import numpy as np
import pytest
from pytest import approx

from physics import DIMENSIONS, Dust, Gas, LogNormal, Shape
from physics.cyclone.geometry import Vanes
from physics.cyclone.rules import buildable
from physics.operation import Operation
from physics.registry import registered

LOWEST = [0.1, 0.05, 0.15, 0.1, 0.3, 1.5, 0.05]
HIGHEST = [1.2, 0.5, 0.95, 3.0, 4.0, 8.0, 1.0]
# Each pair of ratios is made equal; a number is a fixed ratio.
MEETINGS = [
    ("dust_outlet_diameter", 1.0),
    ("dust_outlet_diameter", "finder_diameter"),
    ("barrel_height", "total_height"),
    ("finder_length", "barrel_height"),
    ("finder_length", "inlet_height"),
    ("inlet_height", "barrel_height"),
    ("inlet_width", 0.5),
]
CASES = [
    pytest.param(model, inlet, id=f"{kind}-{name}-{inlet}")
    for kind in ("efficiency", "pressure_drop")
    for name, model in registered(kind).items()
    for inlet in ("slot", "scroll", "axial")
    if inlet in model.inlets and not model.is_slow
]
# Far from their data, their curves are flat at about one half, which leaves no definite cut size.
REGRESSIONS = ("bpnn", "svr")


def shapes(random, count):
    """Return random ratios, of which most are degenerate in one or more ways."""
    ratios = dict(zip(DIMENSIONS, random.uniform(LOWEST, HIGHEST, (count, 7)).T, strict=True))
    for name, other in MEETINGS:
        ratios[name] = np.where(random.random(count) < 0.3, ratios.get(other, other), ratios[name])
    return np.array(list(ratios.values()))


def geometry(ratios, inlet, diameter):
    named = dict(zip(DIMENSIONS, ratios, strict=True))
    if inlet != "axial":
        return Shape(ratios=named, inlet=inlet).at(diameter)
    del named["inlet_height"], named["inlet_width"]
    return Shape(ratios=named, inlet=inlet, vanes=Vanes(8, 0.4)).at(diameter)


def result(model, cyclones):
    """Return ln Eu, ln d50 or, for a regression, the penetration."""
    dust = Dust(2000.0, LogNormal(5e-6, 2.5), 0.005)
    found = model(Operation(cyclones, 15 * cyclones.inlet_area, Gas(1.2, 1.8e-5), dust))
    if model.name in REGRESSIONS:
        return found.overall_penetration(dust.distribution)
    return np.log(np.ravel(getattr(found, "cut_size", found)))


@pytest.mark.parametrize(("model", "inlet"), CASES)
def test_no_result_jumps_between_two_shapes(model, inlet):
    """Each path is halved towards the side that changes more; only a jump survives that."""
    random, count = np.random.default_rng(0), 40 if model.name in REGRESSIONS else 600
    start, end = shapes(random, count), shapes(random, count)
    diameter = 10 ** random.uniform(-1.5, 0.5, count)
    on_the_way = (start + share * (end - start) for share in np.linspace(0, 1, 21))
    kept = np.all([buildable(geometry(each, inlet, diameter)) for each in on_the_way], axis=0)
    assert kept.sum() > count / 2
    start, end, diameter = start[:, kept], end[:, kept], diameter[kept]
    first, last = (result(model, geometry(each, inlet, diameter)) for each in (start, end))
    for _ in range(28):
        middle = (start + end) / 2
        between = result(model, geometry(middle, inlet, diameter))
        early = abs(between - first) > abs(last - between)
        start, first = np.where(early, start, middle), np.where(early, first, between)
        end, last = np.where(early, middle, end), np.where(early, between, last)
    assert first == approx(last, abs=2e-3)


@pytest.mark.parametrize("finder", [0.3, 0.5, 0.75])
def test_the_last_of_the_taper_hardly_changes_the_default_cut_size(finder):
    ratios = {"finder_diameter": finder, "dust_outlet_diameter": np.linspace(0.9, 1, 101)}
    log_sizes = result(registered("efficiency")["consensus"], Shape("lapple", ratios).at(1.1))
    assert np.ptp(log_sizes) < 0.02


def test_a_core_as_wide_as_a_plain_tube_does_not_end_at_the_barrel():
    """With this small inlet, Iozia and Leith's core reaches the diameter at De/D = 0.88."""
    ratios = {"inlet_height": 0.2, "inlet_width": 0.1, "dust_outlet_diameter": 1.0}
    ratios["finder_diameter"] = np.linspace(0.8, 0.95, 151)
    log_sizes = result(registered("efficiency")["iozia-leith"], Shape("lapple", ratios).at(1.0))
    assert abs(np.diff(log_sizes)).max() < 2e-3
