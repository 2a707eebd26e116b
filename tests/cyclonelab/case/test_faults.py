"""A faulty case reports its faults as data, and no offer leads to another thing's number."""

import subprocess
import sys

import pytest

import cyclonelab
from caution.errors import Fault, InputError
from cyclonelab.case.case import load_for
from cyclonelab.io import fields

CASE = {
    "gas": {"name": "air", "temperature": "20 C", "flow": "9000 m3/h"},
    "dust": {"density": "2000 kg/m3", "median": "10 um", "gsd": 2.5},
    "cyclone": {"family": "stairmand-he", "diameter": "1 m"},
}


def faults(**changes):
    merged = {name: CASE.get(name, {}) | changes.get(name, {}) for name in CASE | changes}
    data = {n: {k: v for k, v in table.items() if v is not None} for n, table in merged.items()}
    with pytest.raises(InputError) as refused:
        load_for("rate", data)
    return refused.value.faults


@pytest.fixture(params=["as worded", "reworded"])
def _any_wording(request, monkeypatch):
    """Replace the sentence of each error and fault by its own reverse."""
    if request.param == "reworded":
        init, text = InputError.__init__, Fault.__str__
        monkeypatch.setattr(InputError, "__init__", lambda e, r, *a: init(e, r[::-1], *a))
        monkeypatch.setattr(Fault, "__str__", lambda fault: text(fault)[::-1])
        reworded = {kind: (code, "no") for kind, (code, _) in fields._PLAIN_WORDS.items()}
        monkeypatch.setattr(fields, "_PLAIN_WORDS", reworded)


@pytest.mark.usefixtures("_any_wording")
def test_each_fault_has_its_code_place_and_offers():
    found = faults(
        gas={"flow": 9000, "pressure": "200 mmWC", "temperature": None},
        dust={"gsd": "2.5", "medain": "10 um", "median": None},
        cyclone={"family": "laple", "count": 2.0, "diameter": None},
        optimize={"count": [4, 2], "diameter": [500, 2000]},
    )
    assert {fault.place: (fault.code, fault.offers) for fault in found} == {
        ("dust", "medain"): ("unknown-key", ((("dust", "median"), "10 um"),)),
        ("dust", "gsd"): ("wrong-type", (2.5,)),
        ("gas", "flow"): ("no-unit", ("9000 m3/h",)),
        ("gas", "pressure"): ("ambiguous", ("200 mmWC gauge", "200 mmWC abs")),
        ("gas", "temperature"): ("missing", ()),
        ("cyclone", "family"): ("unknown-name", ("lapple",)),
        ("cyclone", "count"): ("wrong-type", (2,)),
        ("cyclone", "diameter"): ("missing", ()),
        ("optimize", "count"): ("reversed", ([2, 4],)),
        ("optimize", "diameter"): ("no-unit", (["500 mm", "2000 mm"],)),
    }


@pytest.mark.usefixtures("_any_wording")
def test_a_fault_is_reported_once_and_never_for_a_stand_in():
    twice = faults(cyclone={"inlet_height": "1 m", "ratios": {"inlet_height": 0.5}})
    assert [(f.code, f.place) for f in twice] == [("conflict", ("cyclone", "inlet_height"))]
    # The example that stands in for d10, 3 µm, would lie above this d50.
    sizes = {"median": None, "gsd": None, "d10": "fine", "d50": "2 um", "d90": "9 um"}
    assert [(f.code, f.place) for f in faults(dust=sizes)] == [("not-a-quantity", ("dust", "d10"))]


def test_the_faults_of_a_file_are_data_too(tmp_path):
    path = cyclonelab.load_case(CASE).write(tmp_path / "case.toml")
    path.write_text(path.read_text().replace('"1 m"', "1 m"))
    with pytest.raises(InputError) as refused:
        cyclonelab.load_case(path)
    assert [(f.code, f.offers) for f in refused.value.faults] == [
        ("not-toml", ('diameter = "1 m"',))
    ]


@pytest.mark.parametrize(
    ("table", "key", "typed", "offers"),
    [
        ("cyclone", "inlet", "360 wrap", ["scroll"]),
        ("cyclone", "inlet", "involute", ["scroll"]),
        ("cyclone", "inlet", "180 scroll", ["half-scroll"]),
        ("cyclone", "inlet", "helical", []),
        ("cyclone", "inlet", "radial", []),
        ("cyclone", "family", "Zenz", []),
        ("cyclone", "family", "1d4d", []),
        ("gas", "name", "propene", []),
        ("gas", "name", "pentane", []),
        ("gas", "name", "SO3", []),
        ("gas", "name", "C02", ["CO2"]),
        ("gas", "name", "nitrogn", ["nitrogen"]),
        ("models", "efficiency", "barht", ["barth-muschelknautz"]),
        ("cyclone", "cone_hieght", "2 m", [(("cyclone", "cone_height"), "2 m")]),
        ("cyclone", "ratios", {"cone_hieght": 2}, []),
        ("gas", "cone_height", "2 m", [(("cyclone", "cone_height"), "2 m")]),
        ("gas", "name", {}, []),
        ("cyclone", "gas_outlet_dia_mm", 400, [(("cyclone", "finder_diameter"), "400 mm")]),
        ("cyclone", "count", "1,200", []),
    ],
)
def test_only_what_may_be_meant_is_offered(table, key, typed, offers):
    (fault,) = faults(**{table: {key: typed}})
    assert list(fault.offers) == offers


def test_a_bare_height_is_the_whole_or_the_barrel():
    (fault,) = faults(cyclone={"height": "4 m"})
    assert [place[-1] for place, _ in fault.offers] == ["total_height", "barrel_height"]


@pytest.mark.parametrize("cone", [{"cone_height": "2 m"}, {"cone_height_ratio": 2}])
def test_a_cone_without_a_barrel_is_never_passed_over(cone):
    with pytest.raises(InputError) as refused:
        cyclonelab.load_case(CASE | {"cyclone": cone})
    assert [(f.code, f.place[-1]) for f in refused.value.faults] == [("missing", "barrel_height")]


def test_each_wrong_name_in_a_list_is_reported():
    found = faults(optimize={"change": ["zz", "finder_diamter", "yy"]})
    assert [fault.offers for fault in found] == [(), (["finder_diameter", "yy"],), ()]


def test_a_normal_flow_is_not_offered_as_an_actual_one():
    (fault,) = faults(gas={"flow": None, "normal_flow": "900 m3/h"})
    assert fault.offers == ()
    (fault,) = faults(gas={"flow": None, "normal_flow": "900 Nm3/h"})
    assert fault.offers == ((("gas", "flow"), "900 Nm3/h"),)


@pytest.mark.parametrize("typed", ["wrap-around", "Wraparound", "wrap around inlet"])
def test_a_wrap_around_inlet_is_a_scroll(typed):
    assert cyclonelab.load_case(CASE).replace(cyclone={"inlet": typed}).shape.inlet_type == "scroll"


def test_a_sound_case_loads_neither_the_search_nor_the_search_for_faults():
    script = f"import sys, cyclonelab; cyclonelab.load_case({CASE}).line; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "cyclonelab.case.case" in loaded
    assert not {"cyclonelab.case.proofreading.key_faults", "optimize.search"} & set(loaded)
