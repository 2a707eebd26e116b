import json
import os
import shutil
from pathlib import Path

import pytest

HERE = Path(__file__).parent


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
