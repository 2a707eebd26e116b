"""Each model is written up where it is defined: its equation, units, range and reference."""

import inspect
import re

import pytest
from numpydoc.docscrape import NumpyDocString

from physics.registry import registered

MODELS = {
    f"{kind} {name}": model
    for kind in ("efficiency", "pressure_drop")
    for name, model in registered(kind, with_slow=True).items()
}


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_a_models_docstring_has_its_parts(model):
    text = NumpyDocString(inspect.getdoc(model.function))
    assert any(line.startswith("    ") and " = " in line for line in text["Extended Summary"])

    described = {name for entry in text["Parameters"] for name in entry.name.split(", ")}
    assert described == {"operation", *model.constants}
    assert re.search(r"\bin m\b", " ".join(text["Parameters"][0].desc))
    assert text["Returns"][0].desc

    assert model.ranges
    for condition, (low, high) in model.ranges.items():
        assert f"- {condition} from {low:g} to {high:g}" in text["Notes"]

    author = re.findall(r"\w+", model.source.removeprefix("After "))[0]
    assert author in " ".join(text["References"])
