"""The d10, d50 and d90 that a file states, as a check on how it was read."""

from collections.abc import Iterable

import numpy as np

from caution import Caution
from cyclonelab.io.dusts.labels import unit_in, words
from cyclonelab.io.dusts.options import UNITS
from cyclonelab.io.numbers import read_number
from physics.dust import Binned

_STATEMENT = words(
    r"(?:(?<![a-z])[dx] ?[vn_]? ?[(\[]? ?(?:[vn] ?[,;|] ?)?"
    r"(?:0[.,](?P<tenths>[159])0?|(?P<tens>[159])0(?:[.,][03])?)(?!\d) ?%? ?[)\]]?"
    r"|(?:x\W*\w*\W* at Q3 ?=|diameter at) ?(?P<at>[159])0(?:[.,]0+)? ?%"
    r"|(?<![a-z/])median(?: size| diameter)?(?: \(d50\))?)"
    r"(?P<before>[ _]?[(\[]?(?:[µμumn]m|microns?)[)\]]?)?[ :=|]+"
    r"(?P<value>\d[\d.,]*(?:e[+-]?\d+)?)(?P<after>[ |(\[]*[^\s|]*)"
)
_AGREEMENT = 0.02  # and a quarter of the class's width, for another way to interpolate

Stated = dict[float, float]  # the size in metres below which each share lies


def stated_in(remarks: Iterable[str], table_unit: float) -> Stated:
    """Return the first statement of each percentile; one with no unit has the table's.

    >>> stated_in(["COV of D(v,0.5) | 7.4 (%)", "d(0.5): | 2 | mm"], 1e-6)
    {0.5: 0.002}
    """
    sizes: Stated = {}
    for found in (found for line in remarks for found in _STATEMENT.finditer(line)):
        text = found["value"].rstrip(".,")
        size = read_number(text, ".") if "," not in text else read_number(text, ",")
        if size and np.isfinite(size) and "%" not in found["after"]:
            before = found[0][: found.start("value") - found.start()]
            unit = unit_in(found["after"]) or unit_in(before)
            share = int(found["tenths"] or found["tens"] or found["at"] or 5) / 10
            sizes.setdefault(share, size * (UNITS[unit] if unit else table_unit))
    return {share: size for share, size in sorted(sizes.items()) if size > 0}


def _misses(dust: Binned, stated: Stated) -> np.ndarray:
    return np.abs([np.log(dust.percentile(share)) - np.log(stated[share]) for share in stated])


def miss(dust: Binned, stated: Stated) -> float:
    return float(_misses(dust, stated).mean())


def agrees(dust: Binned, stated: Stated) -> bool:
    edges = np.array(dust.edges)
    above = np.searchsorted(edges, [float(dust.percentile(share)) for share in stated])
    above = above.clip(1, len(edges) - 1)
    widths = np.log(edges[above] / np.maximum(edges[above - 1], edges[above] / 10))
    return bool((_misses(dust, stated) <= _AGREEMENT + widths / 4).all())


def disagreement(dust: Binned, stated: Stated) -> Caution:
    both = "; ".join(
        f"d{100 * share:.0f} {1e6 * size:.4g} µm against {1e6 * float(dust.percentile(share)):.4g}"
        for share, size in stated.items()
    )
    return Caution(
        "stated-percentiles",
        f"The percentiles that the dust file states differ from those of its table: {both}.",
        "Check that the table is complete, and check its unit and basis.",
    )
