"""The case file's JSON Schema, with which an editor completes and checks keys."""

from collections.abc import Iterator, Mapping
from typing import Any

from cyclonelab.case.proofreading.conversions import FAN_PRESSURES
from cyclonelab.case.proofreading.known_keys import LISTS, Model, inner_tables
from cyclonelab.case.proofreading.synonyms import synonyms
from cyclonelab.case.schema import Tables
from cyclonelab.case.stages import FilterStage, VendorStage
from cyclonelab.case.tables.cyclone import WITH_RATIOS, CycloneTable
from cyclonelab.case.tables.dust import DustTable
from cyclonelab.case.tables.filter import FilterTable
from cyclonelab.case.tables.gas import GasTable
from cyclonelab.case.tables.settings import OF_FILTER, OF_SETTINGS
from cyclonelab.io.fields import toml_line
from physics.stages import unstaged

Node = dict[str, Any]
_QUANTITY = {"type": ["string", "number"]}
_OF_RATIOS = {f"{other}_ratio": f"{name}_ratio" for other, name in OF_SETTINGS.items()}
_WITHOUT_A_KEY = {
    "dimensions": "All dimensions of the cyclones.",
    "dust_density": "The particle density, not the bulk density.",
}
# These keys are shared with the command `dust`, whose options describe them there.
_OF_DUST_FILES = {
    "sample": 'The name or number of the sample in the file. Example: sample = "Inlet"',
    "sheet": 'The sheet of the workbook. Example: sheet = "Sizes"',
    "decimal": 'The decimal mark of the file. Example: decimal = "comma"',
    "unit": 'The unit of the sizes in the file. Example: unit = "um"',
    "form": 'The form of the amounts in the file. Example: form = "undersize"',
    "sizes": 'Where in its class each size of the file lies. Example: sizes = "upper"',
    "basis": 'What the amounts in the file measure. Example: basis = "mass"',
    "top_size": 'The upper edge of an open top class. Example: top_size = "200 um"',
    "aerodynamic": "Whether the sizes are aerodynamic. Example: aerodynamic = true",
}
# The other form that some keys take.
_ALSO: Node = {
    "bends": {"type": "integer", "minimum": 0},
    "factors": {"type": "array", "items": {"type": "string"}},
    "sizes": {"type": "array", "items": {"type": "string"}},
    "rpm": {"type": "string"},
}


def case_schema() -> dict[str, Any]:
    """Return the JSON Schema of a case file.

    It checks the keys, their types and the names to choose from. Units, and rules that involve
    several keys, are checked only when the case is read.

    Returns
    -------
    dict
        The schema, in JSON Schema draft 7, with a description of each key.
    """
    schema: Node = _tidy(Tables.model_json_schema(ref_template="#/definitions/{model}"))
    for model in dict.fromkeys([*_models(Tables), *_models(FilterStage), *_models(VendorStage)]):
        _finish(model, schema if model is Tables else schema["$defs"][model.__name__])
    for name in LISTS:  # a single table will do for a list of one
        listed = schema["properties"][name]
        listed["anyOf"] = [{"type": listed.pop("type"), "items": listed["items"]}, listed["items"]]
        del listed["items"]
    _allow(schema, synonyms(Tables))
    del schema["required"]  # other names may stand for them
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "cyclonelab case",
        "definitions": schema.pop("$defs"),  # draft 7's name
    } | schema


def _models(model: Model) -> Iterator[Model]:
    yield model
    for inner in inner_tables(model).values():
        yield from _models(inner)


def _tidy(node: Any) -> Any:
    """Return a schema without nulls, which TOML lacks, and without defaults, which are in SI."""
    if isinstance(node, list):
        return [_tidy(item) for item in node if item != {"type": "null"}]
    if not isinstance(node, dict):
        return node
    node = {k: _tidy(v) for k, v in node.items() if k not in ("title", "default")}
    if "oneOf" in node:  # a stage of either kind
        node["anyOf"] = node.pop("oneOf")
    if "prefixItems" in node:  # draft 7 has the list of a pair's types under `items`
        node["items"] = node.pop("prefixItems")
    return node.pop("anyOf")[0] | node if len(node.get("anyOf", ())) == 1 else node


def _units(node: Any) -> list[str]:
    """Take the words on units out of a key's schema, and return them."""
    if isinstance(node, dict):
        own = [node.pop("units")] if "units" in node else []
        return own + _units(list(node.values()))
    return [words for item in node for words in _units(item)] if isinstance(node, list) else []


def _allow(table: Node, others: Mapping[str, str]) -> None:
    """Accept the other names of some keys. As patterns, an editor does not offer them."""
    for name, node in table["properties"].items():
        if names := [other for other, proper in others.items() if proper == name]:
            checks = {k: v for k, v in node.items() if k != "examples"}
            checks["description"] = f"Another name for {name}."
            table.setdefault("patternProperties", {})[f"^({'|'.join(names)})$"] = checks


def _finish(model: Model, table: Node) -> None:
    keys = table["properties"]
    for name, node in keys.items():
        words = [node.get("description") or _OF_DUST_FILES[name], *_units(node)[:1]]
        words += [f"Example: {toml_line(name, value)}" for value in node.get("examples", ())]
        node["description"] = " ".join(words)
        _name_settings(name, node)
        if name in _ALSO:
            keys[name] = {"anyOf": [node, _ALSO[name]], "description": node["description"]}
    keys |= _converted(keys)
    if model is not Tables:
        _allow(table, synonyms(model) | (_OF_RATIOS if "ratios" in keys else {}))
        others = set(synonyms(model).values())
        table["required"] = [name for name in table.get("required", ()) if name not in others]


def _name_settings(key: str, node: Node) -> None:
    """Describe the keys of a table such as `ratios`, and allow their other names."""
    names = node.get("properties", {})
    if staged := [name for name in names if unstaged(name)[0] is not None]:
        node["patternProperties"] = {r"^stage_\d_": {"description": "The entry for one stage."}}
        names = node["properties"] = {n: each for n, each in names.items() if n not in staged}
    if key in ("ratios", "factors"):
        totals = [name for name in ("total_height", "total_height_ratio") if name in names]
        names |= {name.replace("total", "cone"): dict(names[name]) for name in totals}
    for name, inner in names.items():
        base = name.removesuffix("_ratio")
        over = " As a ratio to the diameter." if key == "ratios" or name != base else ""
        inner["description"] = _setting_in_words(base) + over
    if names:
        _allow(node, OF_SETTINGS | _OF_RATIOS)


def _setting_in_words(name: str) -> str:
    tables = (CycloneTable, GasTable, DustTable, FilterTable)
    fields = (table.model_fields.get(OF_FILTER.get(name, name)) for table in tables)
    return _WITHOUT_A_KEY.get(name) or next(str(field.description) for field in fields if field)


def _converted(keys: Node) -> Node:
    """Return the keys that a table takes only to convert them."""
    more: Node = {}
    if "ratios" in keys and "diameter" in keys:
        ratios = keys["ratios"]["properties"]
        more |= {f"{name}_ratio": ratios[name] for name in WITH_RATIOS}
    if "humidity" in keys:
        more["inlet_velocity"] = _QUANTITY | {"description": _setting_in_words("inlet_velocity")}
        words = 'The relative humidity. Example: relative_humidity = "50 %"'
        more["relative_humidity"] = _QUANTITY | {"description": words}
    if "curve" in keys:
        words = "In place of curve: a list of flows with a list of pressures, each with its unit."
        listed = {"type": "array", "items": _QUANTITY, "description": words}
        more |= dict.fromkeys(("flow", *FAN_PRESSURES), listed)
    return more
