"""Models and quantities are known by their records, and never by the look of their names."""

import pickle
import subprocess
import sys
from dataclasses import replace

import pytest

from cyclonelab.io.columns import QUANTITIES, column, quantity_in
from physics import Design, Dust, Duty, Gas, Geometry, LogNormal, Models, rate_designs, registry
from physics.quantities import Quantity
from physics.stages import as_line
from physics.validity import doubts

DESIGN = Design(Geometry.from_family("lapple", diameter=1.0))
DUTY = Duty(Gas(1.0, 2e-5), Dust(1600.0, LogNormal(1e-5, 2.0)), flow=2.5)  # a head of 200 Pa
ABOUT = {"source": "a test", "status": "unchecked", "note": "None.", "ranges": {}}


@pytest.fixture
def own_registry(monkeypatch):
    copy = {kind: registry.registered(kind) for kind in ("efficiency", "pressure_drop")}
    monkeypatch.setattr(registry, "_REGISTRY", copy)


def drop_by(name):
    return rate_designs(DESIGN, DUTY, Models.named(["lapple"], [name]))["pressure_drop"][0]


def test_a_model_may_be_registered_after_a_rating_and_again(own_registry):
    assert drop_by("shepherd-lapple") == pytest.approx(1600)
    for euler in (3.0, 5.0):
        registry.register("pressure_drop", "mine", **ABOUT)(lambda _, euler=euler: euler)
        assert drop_by("mine") == pytest.approx(200 * euler)


def test_a_model_registered_before_any_rating_replaces_ours():
    program = (
        "from physics.registry import register, registered\n"
        f"register('pressure_drop', 'dirgo', **{ABOUT})(lambda _: 3.0)\n"
        "print(registered('pressure_drop')['dirgo'](None))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "3.0"


@pytest.mark.parametrize(("model", "is_default"), [("lapple", False), ("consensus", True)])
@pytest.mark.parametrize("name", ["consensus-of-mine", "blend"])
def test_a_name_does_not_make_a_model_the_default(model, is_default, name):
    ranges = {"diameter (m)": (0.1, 0.2)}
    renamed = replace(registry.registered("efficiency")[model], name=name, ranges=ranges)
    found = doubts(as_line(DESIGN), DUTY, Models((renamed,), Models.default().pressure_drop))
    (remedy,) = (caution.remedy for caution in found if caution.subject == name)
    assert remedy.startswith("Stay within" if is_default else "Use the default model")


@pytest.mark.parametrize(("model", "stage"), [("", None), ("lapple_low", None), ("", 1)])
def test_a_quantity_comes_back_from_its_name_and_from_its_column(model, stage):
    for base in QUANTITIES:
        quantity = Quantity(base, model, stage)
        copy = pickle.loads(pickle.dumps(quantity))
        for back in (Quantity.named(f"{quantity}"), quantity_in(column(quantity)), copy):
            assert (back, back.base, back.model, back.stage) == (quantity, base, model, stage)
