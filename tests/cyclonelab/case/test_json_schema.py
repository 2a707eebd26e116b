"""The JSON Schema against the cases that the product reads."""

import json
import tomllib
from importlib.resources import files
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

import cyclonelab
from cyclonelab.case.proofreading.known_keys import tables_in, validate
from cyclonelab.case.schema import Tables

ROOT = Path(__file__).parents[3]
SHIPPED = json.loads(files("cyclonelab").joinpath("case/case.schema.json").read_text("utf-8"))
TYPED = ("ratios", "sieves", "woodshop")
CASES = [
    *ROOT.glob("cyclonelab/case/starters/*.toml"),
    *ROOT.glob("studies/**/*.toml"),
    *ROOT.glob("tests/released/**/*.toml"),
    *(Path(__file__).parent / f"first_attempts/{name}.toml" for name in TYPED),
]


def errors(data):
    return [error.message for error in Draft7Validator(SHIPPED).iter_errors(data)]


def test_the_shipped_schema_is_current():
    Draft7Validator.check_schema(SHIPPED)
    remedy = "run: cyclonelab schema --out cyclonelab/case/case.schema.json"
    assert cyclonelab.case_schema() == SHIPPED, remedy


def test_only_keywords_of_draft_7_are_used():
    """A validator skips any other keyword in silence."""

    def keywords(node):
        for inner in node if isinstance(node, list) else ():
            yield from keywords(inner)
        for word, inner in node.items() if isinstance(node, dict) else ():
            yield word
            if word in ("properties", "patternProperties", "definitions"):
                yield from keywords(list(inner.values()))
            elif word != "examples":
                yield from keywords(inner)

    assert (
        {"items", "$ref"} < set(keywords(SHIPPED)) <= set(Draft7Validator.META_SCHEMA["properties"])
    )


def test_each_pair_of_a_fan_curve_is_checked():
    assert errors({"fan": {"curve": [[0, "2 kPa"], ["1 m3/s", 900]]}}) == []
    for pair in ([1, True], [[1], 2], [1], [1, 2, 3]):
        assert errors({"fan": {"curve": [[0, "2 kPa"], pair]}}), pair


def test_out_replaces_a_schema_in_utf_8_but_never_a_case(cli):
    for name in ("case.schema.json", "case.toml"):
        Path(name).write_text("old")
    assert cli("schema", "--out", "case.schema.json").status == 0
    assert json.loads(Path("case.schema.json").read_text("utf-8")) == cli("schema").json == SHIPPED
    assert cli("schema", "--out", "case.toml").status == 2
    assert Path("case.toml").read_text() == "old"


def test_every_key_has_a_description():
    def keys(node):
        if isinstance(node, dict):
            yield from node.get("properties", {}).items()
        for inner in node.values() if isinstance(node, dict) else node:
            yield from keys(inner) if isinstance(inner, dict | list) else ()

    found = list(keys(SHIPPED))
    assert "finder_diameter" in dict(found)
    assert [name for name, node in found if not node.get("description")] == []


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_every_example_case_is_valid(path):
    assert errors(tomllib.loads(path.read_text("utf-8"))) == []


@pytest.mark.parametrize(
    "data",
    [
        {"cyclone": {"outlet_diameter": "1 m"}},
        {"cyclone": {"family": "stairmand"}},
        {"cyclone": {"count": "2"}},
        {"stages": [{"diamter": "1 m"}]},
        {"optimize": {"ratios": {"finder": [0.4, 0.6]}}},
        {"gass": {}},
    ],
)
def test_a_wrong_key_or_value_is_marked(data):
    assert errors(data)


def test_the_example_of_every_key_is_accepted():
    """The messages advise these examples too."""
    whole = {name: field.examples[0] for name, field in Tables.model_fields.items()}
    assert errors(whole) == []
    for _, _, model in tables_in(whole):
        for name, field in model.model_fields.items():
            for example in field.examples or ():
                validate(model, name, example)


def test_init_points_an_editor_to_the_schema(tmp_path):
    first = cyclonelab.init(tmp_path / "a.toml").read_text("utf-8").splitlines()[0]
    schema = tmp_path / first.removeprefix("#:schema ")
    assert json.loads(schema.read_text("utf-8")) == SHIPPED
    schema.write_text("mine")
    cyclonelab.init(tmp_path / "b.toml")
    assert schema.read_text() == "mine"
