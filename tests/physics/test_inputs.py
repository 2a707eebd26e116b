"""What a researcher passes to `physics`: lists, Series, names, and shapes that cannot exist."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from caution.errors import InputError
from physics import (
    Binned,
    Cyclones,
    Design,
    Dust,
    Duty,
    Fan,
    Gas,
    Geometry,
    Line,
    LogNormal,
    Models,
    Shape,
    cautions,
    grade_efficiency,
    rate_designs,
)

MODELS = Models.default()
DUTY = Duty(Gas(1.2, 1.8e-5), Dust(2000, LogNormal(1e-5, 2)), 1.0)
ONE = Geometry.from_family("lapple", 0.7)


def series(values):
    return pd.Series(values, index=range(50, 50 + len(values)))


@pytest.mark.parametrize("row", [list, tuple, np.array, series])
def test_any_row_of_values_rates_as_its_designs_do_one_by_one(row):
    def rated(diameter, ratio, count, temperature, density, flow, row=tuple):
        geometry = Shape("lapple", {"finder_diameter": ratio}).at(diameter)
        sizes = Binned(row([0, 2e-6, 8e-6, 3e-5]), row([10, 40, 50]))
        gas = Gas.from_composition({"air": 1}, temperature, 101325)
        duty = Duty(gas, Dust(density, sizes), flow, fan=Fan(row([0, 9, 20]), row([900, 500, 0])))
        return rate_designs(Design(geometry, count), duty, MODELS)

    columns = [1, 2], [0.4, 0.5], [1, 3], [300, 400], [1000, 2000], [2, 15]
    batch = rated(*map(row, columns), row)
    for index, values in enumerate(zip(*columns, strict=True)):
        assert {n: x[index] for n, x in batch.items()} == approx(
            {n: x[0] for n, x in rated(*values).items()}
        )


def test_a_geometry_from_a_table():
    names = list(vars(ONE))[:8]
    table = pd.DataFrame([[getattr(ONE, name) for name in names]] * 2, ["a", "b"], names)
    expected = rate_designs(Design(ONE), DUTY, MODELS)["efficiency"][0]
    assert rate_designs(Design(Geometry(**table)), DUTY, MODELS)["efficiency"] == approx(expected)


@pytest.mark.parametrize(
    ("name", "value"), [("finder_diameter", 0.97), ("inlet_width", -0.1), ("diameter", np.nan)]
)
def test_an_impossible_shape_has_no_rating_and_is_named(name, value):
    design = Design(replace(ONE, **{name: [getattr(ONE, name), value]}))
    alone = rate_designs(Design(ONE), DUTY, MODELS)
    for quantity, (good, bad) in rate_designs(design, DUTY, MODELS).items():
        assert good == approx(alone[quantity][0], rel=1e-6) and np.isnan(bad)
    assert np.isnan(grade_efficiency(design, DUTY, "lapple", [1e-6])).tolist() == [[False, True]]
    first = cautions(design, DUTY, MODELS)[0]
    assert "1 of 2 designs are impossible" in first and name in first


def test_percentages_are_a_composition_too():
    air = Gas.from_composition({"nitrogen": 79, "O2": 21}, 293.15, 101325)
    assert air.density == approx(1.2, rel=2e-3)
    with pytest.raises(InputError) as raised:
        Gas.from_composition({"nitrogen": 50}, 293.15, 101325)
    assert raised.value.code == "fractions-sum"


def test_the_curve_of_a_line_is_that_of_its_stages_in_turn():
    one = grade_efficiency(Design(ONE), DUTY, "lapple", [2e-6, 5e-6])
    two = grade_efficiency(
        Line([Cyclones(ONE), Cyclones(ONE)]), DUTY, "lapple", series([2e-6, 5e-6])
    )
    assert two == approx(1 - (1 - one) ** 2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Models.named(["laple"], []), "Choose from: .*lapple"),
        (lambda: Geometry.from_family("laple", 1), "Choose from: .*lapple"),
        (lambda: Shape("lapple", {"inlet": 0.2}), "Choose from: .*inlet_width"),
        (lambda: Gas.from_composition({"phlogiston": 1}, 300, 1e5), "Choose from: .*argon"),
        (lambda: rate_designs(Design(ONE), DUTY, MODELS, ["cut"]), "Choose from: .*cut_size"),
        (lambda: Binned([1, 2, 3], [1, 2, 3]), "need 4 edges"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("call", "code"),
    [
        (lambda: Shape().at(1), "missing-dimensions"),
        (
            lambda: rate_designs(Design(ONE, [1, 2]), DUTY.at_flow([1, 2, 3]), MODELS),
            "unequal-lengths",
        ),
    ],
)
def test_bad_input_has_its_code(call, code):
    with pytest.raises(InputError) as raised:
        call()
    assert raised.value.code == code


@pytest.mark.parametrize(
    ("name", "offers"), [("laple", ("lapple",)), ("zenz", ()), ("stern", ()), ("1d4d", ())]
)
def test_a_family_is_offered_for_a_slip_and_not_for_another_shape(name, offers):
    with pytest.raises(InputError) as raised:
        Shape(name)
    assert raised.value.offers == offers
