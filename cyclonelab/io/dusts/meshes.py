"""Sieve numbers as openings. The tables are recalled, and not checked against the standards."""

import numpy as np

from cyclonelab.io.dusts.labels import words
from physics.arrays import Array

# fmt: off
_OPENINGS: dict[str, dict[float, float]] = {  # µm
    "ASTM E11": {
        3.5: 5600, 4: 4750, 5: 4000, 6: 3350, 7: 2800, 8: 2360, 10: 2000, 12: 1700, 14: 1400,
        16: 1180, 18: 1000, 20: 850, 25: 710, 30: 600, 35: 500, 40: 425, 45: 355, 50: 300, 60: 250,
        70: 212, 80: 180, 100: 150, 120: 125, 140: 106, 170: 90, 200: 75, 230: 63, 270: 53,
        325: 45, 400: 38, 450: 32, 500: 25, 635: 20,
    },
    "Tyler": {
        3.5: 5600, 4: 4750, 5: 4000, 6: 3350, 7: 2800, 8: 2360, 9: 2000, 10: 1700, 12: 1400,
        14: 1180, 16: 1000, 20: 850, 24: 710, 28: 600, 32: 500, 35: 425, 42: 355, 48: 300, 60: 250,
        65: 212, 80: 180, 100: 150, 115: 125, 150: 106, 170: 90, 200: 75, 250: 63, 270: 53,
        325: 45, 400: 38, 500: 25,
    },
    "BS 410": {
        4: 4000, 5: 3350, 6: 2800, 7: 2360, 8: 2000, 10: 1700, 12: 1400, 14: 1180, 16: 1000,
        18: 850, 22: 710, 25: 600, 30: 500, 36: 425, 44: 355, 52: 300, 60: 250, 72: 212, 85: 180,
        100: 150, 120: 125, 150: 106, 170: 90, 200: 75, 240: 63, 300: 53, 350: 45, 400: 38,
    },
}
# fmt: on
_NAMED = {
    "ASTM E11": words(r"astm|\bu\.?s\b"),
    "Tyler": words("tyler"),
    "BS 410": words(r"\bb\.?s\.?s?\b|british"),
}


def series_of(numbers: Array, title: str) -> str | None:
    """Return the series that has all these sieves: the one that is named, or the commonest."""
    named = [series for series, name in _NAMED.items() if name.search(title)]
    sieves = set(numbers.ravel()) - {0}
    return next((series for series in named or _NAMED if sieves <= set(_OPENINGS[series])), None)


def openings(numbers: Array, series: str) -> Array:
    """Return the openings in metres; the number 0 stands for the pan."""
    found = [_OPENINGS[series].get(number, 0) for number in numbers.ravel()]
    return np.asarray(1e-6 * np.reshape(found, numbers.shape))
