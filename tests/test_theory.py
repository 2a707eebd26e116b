"""The equations of the theory page, typed in again from that page, against the product."""

from math import log, pi, prod, sqrt
from pathlib import Path
from statistics import NormalDist

import pytest
from pytest import approx

import cyclonelab
import physics

PAGE = (Path(__file__).parent.parent / "docs/theory.md").read_text("utf-8")
RHO, MU, RHO_P, V = 1.2, 1.81e-5, 2000, 15


def case(diameter, loading=None, **models):
    """Return Stairmand's cyclone: a, b, De, h and H are 0.5, 0.2, 0.5, 1.5 and 4 diameters."""
    return {
        "gas": {"density": RHO, "viscosity": MU, "flow": V * 0.1 * diameter**2},
        "dust": {"density": RHO_P, "median": 1e-5, "gsd": 2}
        | ({"loading": loading} if loading else {}),
        "cyclone": {"family": "stairmand-he", "diameter": diameter, "wall_roughness": 5e-4},
        "models": models,
    }


def rated(column, diameter=1.0, **models):
    return cyclonelab.evaluate(case(diameter, **models))[column].item()


def without_slip(size_um):
    return sqrt(size_um * (size_um + 2.514e6 * physics.Gas(RHO, MU).mean_free_path))


def test_the_classical_equations():
    lapple = sqrt(9 * MU * 0.2 / (2 * pi * (1.5 + 2.5 / 2) / 0.5 * V * (RHO_P - RHO)))
    assert rated("cut_size_um", efficiency="lapple") == approx(1e6 * lapple)
    assert rated("euler_number", pressure_drop="shepherd-lapple") == approx(16 * 0.1 / 0.5**2)
    assert rated("euler_number", pressure_drop="ogawa") == approx(3.33 + 11.3 * (0.1 / 0.5) ** 2)


@pytest.mark.parametrize("diameter", [0.3, 1.0])
def test_the_defaults_cut_size(diameter):
    assert r"0.92 \sqrt{" in PAGE and r"\ln(0.7 / 0.05)" in PAGE and r"2.514 \lambda" in PAGE
    hybrid, one, other = (
        rated("cut_size_um", diameter, efficiency=name)
        for name in ("hybrid", "muschelknautz", "vdi")
    )
    s = min(log(diameter / 0.05) / log(0.7 / 0.05), 1)
    w = 3 * s**2 - 2 * s**3
    blended = without_slip(hybrid) ** (1 - w) * (0.92 * sqrt(one * other)) ** w
    # The wall is rough, so it is far from the kink that the product rounds off.
    assert without_slip(rated("cut_size_um", diameter)) == approx(blended, rel=0.02)


def test_the_defaults_grade_curve():
    assert r"\right)^{-0.18}" in PAGE and r"\ln 2.10" in PAGE and "$C_0$ is 5 g/m³" in PAGE
    rating = cyclonelab.rate(case(1.0, loading=0.02), [10]).to_dict()
    escaping = (1 + 20 / 5) ** -0.18 * NormalDist().cdf(log(rating["cut_size_um"] / 10) / log(2.1))
    assert 1 - rating["grade_efficiency"][0] == approx(escaping, rel=0.005)


def test_the_defaults_pressure_drop():
    assert r"\frac{0.80 \," in PAGE and r"1 + 0.31 \, c^{0.376}" in PAGE
    names = ("muschelknautz", "barth-muschelknautz", "dirgo", "casal")
    mean = prod(rated("euler_number", pressure_drop=name) for name in names) ** 0.25
    expected = 0.80 * mean / (1 + 0.31 * (0.06 / RHO) ** 0.376)
    assert rated("euler_number", loading=0.06) == approx(expected, rel=0.01)
