import re

import numpy as np
import pytest
from pytest import approx

from doe import fit_curve

FORMULAS = {
    "Misra1a": lambda x, b1, b2: b1 * (1 - np.exp(-b2 * x)),
    "BoxBOD": lambda x, b1, b2: b1 * (1 - np.exp(-b2 * x)),
    "DanWood": lambda x, b1, b2: b1 * x**b2,
    "Rat43": lambda x, b1, b2, b3, b4: b1 / (1 + np.exp(b2 - b3 * x)) ** (1 / b4),
    "Thurber": lambda x, b1, b2, b3, b4, b5, b6, b7: (
        np.polyval([b4, b3, b2, b1], x) / np.polyval([b7, b6, b5, 1], x)
    ),
}
X = np.arange(1.0, 7)


@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("name", FORMULAS)
def test_six_digits_of_nist_certified_values(nist, name, start):
    header, data = nist(name)
    rows = {
        key: [float(word) for word in rest.split()]
        for key, rest in re.findall(r"(?m)^ +(b\d) = +([-\d.].*)", header)
    }
    first = {key: row[start] for key, row in rows.items()}
    fit = fit_curve(lambda **b: FORMULAS[name](data["x"], **b), data["y"], first)
    certified = np.array([row[2:] for row in rows.values()])
    assert fit.constants[["estimate", "std_error"]].to_numpy() == approx(certified, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("predict", "points", "words"),
    [
        (lambda a, b, c: a * b * X + c, 6, "cannot tell a and b apart"),
        (lambda a, b, c: a * X + b, 6, "cannot determine c"),
        (lambda a, b, c: X[:3], 3, "too few points"),
    ],
)
def test_constants_that_the_data_cannot_give_are_named(predict, points, words):
    with pytest.raises(ValueError, match=words):
        fit_curve(predict, (2 * X + np.sin(X))[:points], {"a": 1, "b": 1, "c": 1})
