import json
import os
import re
import runpy
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

HERE = Path(__file__).parent
# Their keys are pinned, but not their figures: learned models, and whatever is judged by them.
UNPINNED = "consensus|hybrid|cautious|cautions"


@pytest.fixture(scope="session")
def helpers():
    """Return the helpers of the first release's tests."""
    names = {}
    for kind in ("surface", "results"):
        names |= runpy.run_path(str(HERE.parent / f"test_released_{kind}.py"))
    return SimpleNamespace(**names)


@pytest.fixture
def released():
    """Return a snapshot. With RECORD_RELEASED set, a missing one is first written from `now`."""

    def load(name, now):
        path = HERE / "expected" / f"{name}.json"
        if os.environ.get("RECORD_RELEASED") and not path.exists():
            path.parent.mkdir(exist_ok=True)
            lines = [f" {json.dumps(key)}: {json.dumps(value)}" for key, value in now.items()]
            path.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
        return json.loads(path.read_text("utf-8"))

    return load


@pytest.fixture
def stored(tmp_path, monkeypatch):
    """Work in a copy of the files that the release wrote."""
    shutil.copytree(HERE / "files", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def holds(released, helpers, request):
    """Assert that all released keys are there, and the figures whose paths match `figures`.

    Paths that match `free` are not pinned at all. Nor are the entries of a list of cautions.
    """

    def check(result, figures=None, free="^$", rel=1e-9):
        now = helpers.flat(result)
        pinned = {
            path: value
            if figures is not None and re.search(figures, path) and not re.search(UNPINNED, path)
            else None
            for path, value in now.items()
            if not re.search(f"cautions/|{free}", path)
        }
        name = re.sub(r"\W+", "_", request.node.name.removeprefix("test_")).strip("_")
        old = released(name, pinned)
        assert not [path for path in old if path not in now]
        for path, value in old.items():
            if value is not None:
                assert now[path] == pytest.approx(value, rel=rel, abs=1e-14), path

    return check
