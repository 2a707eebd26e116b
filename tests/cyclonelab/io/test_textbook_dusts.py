"""Mass at stated sizes. Expected efficiencies are summed here from Lapple's grade curve."""

import numpy as np
import pytest
from pytest import approx

import cyclonelab

SIZES, PERCENTS = np.array([0.5, 2, 8, 32, 128]), np.array([6, 19, 38, 27, 10])
ROWS = "0.5,6\n2,19\n8,38\n32,27\n128,10"
TYPED = {"sizes_um": SIZES.tolist(), "mass_percent": PERCENTS.tolist()}
CASE = {
    "gas": {"density": 1.1, "viscosity": 1.95e-5, "flow": 1.28},
    "cyclone": {"family": "lapple", "diameter": 0.8},
    "models": {"efficiency": "lapple", "pressure_drop": "shepherd-lapple"},
}
CUT_UM = 1e6 * (9 * 1.95e-5 * 0.2 / (2 * np.pi * 6 * 16 * 1800)) ** 0.5  # 6 turns at 16 m/s


def by_hand(sizes=SIZES, masses=PERCENTS):
    return approx(np.average(1 / (1 + (CUT_UM / np.array(sizes)) ** 2), weights=masses), rel=5e-4)


def case_with(**dust):
    return CASE | {"dust": {"density": 1800} | dust}


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "sizes.csv").write_text(text, "utf-8")
        return str(tmp_path / "sizes.csv")

    return write


@pytest.mark.parametrize(
    "text",
    [
        f"Mean size (µm),Mass (%)\n{ROWS}",
        f"Avg. diameter (um),wt%\n{ROWS}",
        f"Mittlere Korngröße (µm),Anteil (%)\n{ROWS}",
        "Midpoint (um),128,32,8,2,0.5\nMass (%),10,27,38,19,6",
        "Mean size (um),Mass (%),Cumulative (%)\n0.5,6,6\n2,19,25\n8,38,63\n32,27,90\n128,10,100",
        "Range (um),Mean size (um),Mass (%)\n0-1,0.5,6\n1-4,2,19\n4-16,8,38\n16-64,32,27\n"
        ">64,128,10",
        "Sieve (um),Mean size (um),Mass (g)\n64,128,20\n16,32,54\n4,8,76\n1,2,38\nPan,0.5,12",
    ],
)
def test_a_file_is_rated_at_its_mean_sizes_and_saved_so(file, tmp_path, text):
    cyclonelab.dust(file(text)).save(tmp_path / "out")
    for path in (file(text), str(tmp_path / "out" / "dust.csv")):
        assert cyclonelab.rate(case_with(file=path)).efficiency == by_hand()


def test_counts_become_mass_at_the_stated_sizes(file):
    rated = cyclonelab.rate(case_with(file=file(f"Mean size (µm),Count\n{ROWS}")))
    assert rated.efficiency == by_hand(masses=PERCENTS * SIZES**3)


@pytest.mark.parametrize("sizes", [None, "midpoint", "upper"])
def test_bare_sizes_are_warned_of_until_the_option_settles_them(file, sizes):
    stated = {"sizes": sizes} if sizes else {}
    rated = cyclonelab.rate(case_with(file=file(f"Size (µm),Mass (%)\n{ROWS}"), **stated))
    assert ("edges-unsaid" in [caution.code for caution in rated.cautions]) == (sizes is None)
    assert rated.efficiency == by_hand(SIZES if sizes == "midpoint" else [0.25, 1.25, 5, 20, 80])


@pytest.mark.parametrize(
    ("dust", "sizes", "masses"),
    [
        (TYPED, SIZES, PERCENTS),
        (TYPED | {"aerodynamic": True}, SIZES / 1.8**0.5, PERCENTS),
        ({"sizes_um": [8, 2], "mass_percent": [30, 70]}, [8, 2], [30, 70]),
        ({"sizes_um": [9], "mass_percent": [100]}, [9], [1]),
        ({"median": "9 um", "gsd": 1}, [9], [1]),
    ],
)
def test_typed_sizes(dust, sizes, masses):
    assert cyclonelab.rate(case_with(**dust)).efficiency == by_hand(sizes, masses)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("model", ["consensus", "barth-muschelknautz"])
def test_one_size_is_the_limit_of_a_narrow_dust(model):
    def results(**dust):
        case = case_with(loading="50 g/m3", **dust) | {"models": {"efficiency": model}}
        found = cyclonelab.rate(case).to_dict()
        return {key: value for key, value in found.items() if isinstance(value, float)}

    narrow = approx(results(median="5 um", gsd=1.00001), rel=1e-3)
    assert results(median="5 um", gsd=1) == narrow
    assert results(sizes_um=[5], mass_percent=[100]) == narrow


def test_a_filter_and_a_new_median_keep_the_mass_at_its_sizes(file):
    dust = cyclonelab.dust(file(f"Mean size (µm),Mass (%)\n{ROWS}")).distribution
    assert dust.refined() == dust
    assert dust.undersize([7.9e-6, 8.1e-6, 31e-6]) == approx([0.25, 0.63, 0.63])
    table = cyclonelab.evaluate(case_with(**TYPED), median=16e-6)
    assert table["efficiency"].iloc[0] == by_hand(2 * SIZES)
