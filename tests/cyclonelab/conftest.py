import pytest

import cyclonelab


@pytest.fixture(scope="session")
def coarse_flow():
    """Return Stairmand's cyclone of 0.29 m at 16.1 m/s, solved once on a coarse mesh."""
    case = {
        "gas": {"name": "air", "temperature": "20 C", "flow": "0.1354 m3/s"},
        "dust": {"density": "2700 kg/m3", "median": "5 um", "gsd": 2.2},
        "cyclone": {"family": "stairmand-he", "diameter": "290 mm"},
    }
    return cyclonelab.flow(case, resolution=0.3)
