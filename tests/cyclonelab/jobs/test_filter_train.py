"""A cyclone followed by a filter."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad

import cyclonelab

CLASSES = {"median": None, "gsd": None, "edges_um": [0, 10, 100], "mass_percent": [40, 60]}


@given(seed=st.integers(0, 2**32 - 1))
def test_mass_is_conserved_through_the_train(shipped, seed):
    random = np.random.default_rng(seed)
    mat = {"fiber_diameter": 10 ** random.uniform(-6, -4), "packing": random.uniform(0.01, 0.3)}
    mat |= {"thickness": 10 ** random.uniform(-4, -2), "face_velocity": random.uniform(0.01, 1)}
    dust = CLASSES if seed % 2 else {"median": 10 ** random.uniform(-6, -4.5)}
    rated = cyclonelab.rate(
        shipped("train", filter=mat, dust=dust, cyclone={"diameter": random.uniform(0.3, 1)})
    )
    fed = 3 * 1500  # g/h
    in_hopper = fed * rated["cyclone_efficiency"]
    on_filter = rated["filter_dust_load_g_m2_h"] * rated["filter_area_m2"]
    emitted = rated["outlet_concentration_mg_m3"] * 1.5
    assert min(in_hopper, on_filter, emitted) >= 0
    assert in_hopper + on_filter + emitted == approx(fed, rel=1e-10)
    assert on_filter == approx((fed - in_hopper) * rated["filter_efficiency"])
    assert rated["outlet_pm2_5_mg_m3"] <= rated["outlet_concentration_mg_m3"] * (1 + 1e-12)


def test_the_filter_against_a_calculation_by_hand(shipped):
    alone = cyclonelab.rate(shipped("train", cyclone=None, gas={"viscosity": 1.8e-5}))
    assert alone.pressure_drop_pa == approx(
        64 * 1.8e-5 * 0.1 * 3e-3 * 0.06**1.5 * 1.012096 / 25e-12
    )
    slip, ku, ratio = float(alone.duty.gas.slip_correction(3e-7)), 0.715805, 0.06
    peclet = 0.1 * 5e-6 * 3 * np.pi * 1.8e-5 * 3e-7 / (1.380649e-23 * 293.15 * slip)
    stokes = 1400 * 9e-14 * slip * 0.1 / (18 * 1.8e-5 * 5e-6)
    single = cyclonelab.fiber(peclet, 0.06).single_fiber_efficiency + 0.94 / ku * ratio**2 / 1.06
    single += stokes * ((29.6 - 28 * 0.06**0.62) * ratio**2 - 27.5 * ratio**2.8) / (2 * ku**2)
    expected = np.exp(-4 * 0.06 * single * 3e-3 / (np.pi * 0.94 * 5e-6))
    assert alone.grade([0.3])["overall_penetration"][0] == approx(expected, rel=1e-3)
    assert "diameter_m" not in alone.values
    assert "dust cake" in alone.summary()


def test_the_most_penetrating_size_is_the_peak(shipped):
    alone = cyclonelab.rate(shipped("train", cyclone=None))
    curve = alone.grade(np.geomspace(0.01, 10, 3000))
    peak = curve.loc[curve["overall_penetration"].idxmax()]
    assert (alone["most_penetrating_size_um"], alone["peak_penetration"]) == approx(
        (peak["size_um"], peak["overall_penetration"]), rel=3e-3
    )


@pytest.mark.parametrize("dust", [CLASSES, {}], ids=["wide classes", "log-normal"])
def test_the_penetration_peak_is_not_hidden(shipped, dust):
    rated = cyclonelab.rate(shipped("train", dust=dust, models={"efficiency": "lapple"}))
    sizes = rated.duty.dust.distribution

    def passing(share):
        return rated.grade([1e6 * float(sizes.percentile(share))])["overall_penetration"][0]

    exact = quad(passing, 1e-5, 0.4, points=[1e-4, 1e-3, 1e-2, 0.1], epsrel=1e-4)[0]
    exact += 0 if dust else quad(passing, 0, 1e-5)[0]  # the log-normal's far tail
    assert rated["overall_penetration"] == approx(exact, rel=0.005)
    assert any("distribution of the fines" in text for text in rated.warnings) == bool(dust)


def test_a_filter_outside_the_surrogates_range_warns(shipped):
    warnings = cyclonelab.rate(shipped("train", filter={"packing": 0.005})).warnings
    assert any("packing is 0.005, which is outside the range" in text for text in warnings)


@pytest.mark.parametrize("cyclone", [None, {}], ids=["alone", "behind a cyclone"])
def test_doe_varies_the_filter(cli, shipped, cyclone):
    doe = {"factors": ["packing", "face_velocity"], "responses": "overall_penetration"}
    assert cli("doe", shipped("train", cyclone=cyclone, doe=doe)).status == 0
    last = cyclonelab.doe("case.toml").runs.iloc[-1]
    rated = cyclonelab.rate(
        shipped("train", cyclone=cyclone, filter={"packing": 0.063, "face_velocity": 0.105})
    )
    assert last["overall_penetration"] == approx(rated["overall_penetration"])


def test_optimize_varies_the_filter_and_keeps_the_outlet(shipped):
    front = cyclonelab.optimize(
        shipped("train", optimize={"max_outlet_concentration": "2 mg/m3", "designs": 10})
    )
    table = front.table
    assert table["filter_thickness_m"].nunique() > 3
    assert (table["cyclone_efficiency"] >= 0.8).all()
    assert front.recommended["outlet_concentration_mg_m3"] == approx(2, rel=1e-5)
    assert table["pressure_drop_pa"].to_numpy() == approx(
        table.eval("cyclone_pressure_drop_pa + filter_pressure_drop_pa")
    )


@pytest.mark.parametrize(
    ("mat", "words"),
    [
        ({"area": 4}, "either face_velocity or area"),
        ({"packing": 0.94}, "1 minus the porosity"),
        ({"fiber_diameter": 5}, '"5 um"'),
    ],
)
def test_a_bad_filter_is_refused(cli, shipped, mat, words):
    outcome = cli("rate", shipped("train", filter=mat))
    assert (outcome.status, words in outcome.err) == (2, True)


def test_the_fiber_command(cli):
    solved = cli("fiber", "--peclet", 20, "--packing", 0.1, "--out", "out", "--json").json
    assert solved["single_fiber_efficiency"] == approx(0.50116, rel=1e-3)
    assert "packing = 1.5" in cli("fiber", "--peclet", 20, "--packing", 1.5).err
    assert cli("fiber", "--peclet", "nan", "--packing", 0.1).status == 2


@pytest.mark.parametrize(
    ("peclets", "packings"), [((20, 80, 23), (0.1, 0.2)), ((100, 165, 21), (0.2, 0.3))]
)
def test_the_papers_network_is_within_a_fifth_of_a_per_cent(peclets, packings):
    network = cyclonelab.fiber_network(np.linspace(*peclets), np.linspace(*packings, 11), 165)
    assert len(network.test_errors) == 11 * peclets[2] - 165
    assert network.test_errors.abs().max() <= 0.002
