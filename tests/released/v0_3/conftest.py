"""The fixtures of 0.2.0's tests, on this folder's snapshots and files."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

HERE = Path(__file__).parent
EARLIER = HERE.parent / "v0_2"

_fixtures = runpy.run_path(str(EARLIER / "conftest.py"), run_name="fixtures_of_0_2")
released, stored, holds, helpers = (
    _fixtures[name] for name in ("released", "stored", "holds", "helpers")
)
# They find their folder, and the figures that they leave free, in their own module's names.
released.__wrapped__.__globals__.update(HERE=HERE, UNPINNED="consensus|hybrid|cfd|cautio")


@pytest.fixture(scope="session")
def earlier():
    """Return the helpers and tests of 0.2.0."""
    names = {}
    for kind in ("surface", "stored", "results"):
        names |= runpy.run_path(str(EARLIER / f"test_{kind}_0_2.py"))
    return SimpleNamespace(**names)
