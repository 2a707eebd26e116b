import copy
import json
import os
import tomllib
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pytest
import tomli_w
from hypothesis import settings

os.environ.setdefault("MPLBACKEND", "Agg")
settings.register_profile("quick", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("quick")

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    """Keep the tests' solved flows apart from the user's."""
    os.environ["CYCLONELAB_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def outside_data():
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("needs ../shared/data: outside measurements that we may not redistribute")
    return folder


@pytest.fixture(scope="session")
def shipped():
    """Return a shipped case as a dictionary, with some keys changed; None removes one."""

    def load(name, **changes):
        case = tomllib.loads((ROOT / "studies" / "cases" / f"{name}.toml").read_text("utf-8"))
        for table, keys in copy.deepcopy(changes).items():
            merged = {**case.pop(table, {}), **(keys or {})}
            if keys is not None:
                case[table] = {key: value for key, value in merged.items() if value is not None}
        return case

    return load


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder. A dictionary among the arguments becomes case.toml."""
    from cyclonelab.cli.main import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        words = []
        for argument in arguments:
            if isinstance(argument, dict):
                Path("case.toml").write_text(tomli_w.dumps(argument), "utf-8")
                argument = "case.toml"
            words.append(str(argument))
        with pytest.raises(SystemExit) as stop:
            main(words)
        return Outcome(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def nist(outside_data):
    """Return a NIST set's header text and its data."""

    def load(name):
        lines = (outside_data / "nist" / f"{name}.dat").read_text().splitlines()
        rows = [[float(word) for word in line.split()] for line in lines[60:] if line.strip()]
        return "\n".join(lines[:60]), pd.DataFrame(rows, columns=lines[59].split()[1:])

    return load
