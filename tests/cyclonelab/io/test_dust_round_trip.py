"""One generated dust, written in every basis, form and layout, is read back as the same."""

from itertools import product

import numpy as np
import pytest
from pytest import approx

import cyclonelab

POWERS = {"Volume": 0, "Surface Area": 1, "Number": 3}
FORMS = ("Diff.", "Cum. <", "Cum. >", "per log")


def amounts(edges, mass, basis, form):
    """Return a heading of two words, the sizes and the amounts."""
    shares = mass / (edges[1:] + edges[:-1]) ** POWERS[basis]
    shares *= 100 / shares.sum()
    under = np.r_[0, shares.cumsum()]
    if form == "per log":
        letter = basis[0]
        return ["", f"d{letter}/dlogD"], np.sqrt(edges[1:] * edges[:-1]), 7 * shares
    values = {"Diff.": np.r_[0, shares], "Cum. <": under, "Cum. >": (100 - under).clip(0)}[form]
    return [form, f"{basis} %"], edges, values


def down(size, heading, sizes, values, other):
    return [[size, " ".join(heading)], *zip(sizes, values, strict=True)]


def falling(size, heading, sizes, values, other):
    return down(size, heading, sizes[::-1], values[::-1], other)


def folded(size, heading, sizes, values, other):
    top = [["File ID:", "ours"], [], ["Channel", heading[0]], ["Diameter", heading[1]]]
    return [*top, [size.split()[1], ""], *zip(sizes, values, strict=True)]


def commented(size, heading, sizes, values, other):
    return [["# from the lab"], *down(f"# {size}", heading, sizes, values, other)]


def across(size, heading, sizes, values, other):
    return [[size, *sizes], [" ".join(heading), *values]]


def wrapped(size, heading, sizes, values, other):
    blocks = (slice(start, start + 7) for start in range(0, len(sizes), 7))
    return [row for at in blocks for row in across(size, heading, sizes[at], values[at], other)]


def in_pieces(size, heading, sizes, values, other):
    half = (len(sizes) + 1) // 2
    left, right = (down(size, heading, sizes[at], values[at], other) for at in np.s_[:half, half:])
    return [[*a, *b] for a, b in zip(left, [*right, []], strict=False)]


def stacked(size, heading, sizes, values, other):
    return [
        row
        for name, column in (("theirs", other), ("ours", values))
        for row in [["Sample ID", name], *down(size, heading, sizes, column, other), []]
    ]


def side_by_side(size, heading, sizes, values, other):
    left, right = (down(size, heading, sizes, column, other) for column in (other, values))
    return [["theirs", "", "ours"], *([*a, *b] for a, b in zip(left, right, strict=True))]


def names_above(size, heading, sizes, values, other):
    titles = [size, *[" ".join(heading)] * 2]
    return [["Sample", "theirs", "ours"], titles, *zip(sizes, other, values, strict=True)]


def by_rows(size, heading, sizes, values, other):
    named = (("theirs", other), ("ours", values))
    rows = ([name, *np.c_[sizes, column].ravel()] for name, column in named)
    return [["Sample Name", size, " ".join(heading)], *rows]


SINGLE = (down, falling, folded, commented, across, wrapped, in_pieces)
SEVERAL = (stacked, side_by_side, names_above, by_rows)


@pytest.mark.parametrize("layout", [*SINGLE, *SEVERAL], ids=lambda layout: layout.__name__)
def test_every_basis_and_form_is_read_back(tmp_path, layout):
    random = np.random.default_rng([*layout.__name__.encode()])
    for basis, form in product(POWERS, FORMS):
        edges = np.geomspace(
            random.uniform(0.4, 2), random.uniform(30, 90), random.integers(12, 30)
        )
        mass, other = random.dirichlet(np.full(len(edges) - 1, 3), 2)
        heading, sizes, values = amounts(edges, mass, basis, form)
        unit, scale = [("µm", 1), ("mm", 1e-3), ("nm", 1e3)][random.integers(3)]
        other = amounts(edges, other, basis, form)[2]
        rows = layout(f"Size ({unit})", heading, sizes * scale, values, other)
        delimiter, mark = [",.", ";,", "\t.", "\t,"][random.integers(4)]
        lines = (
            delimiter.join(c if isinstance(c, str) else f"{c:.13f}".replace(".", mark) for c in row)
            for row in rows
        )
        path = tmp_path / "dust.txt"
        path.write_text("\n".join(lines), random.choice(["utf-8", "utf-16", "cp1252"]))
        dust = cyclonelab.dust(path, sample="ours" if layout in SEVERAL else None)
        read = dust.distribution.undersize(edges[1:] * 1e-6)
        assert read == approx(mass.cumsum(), abs=1e-5), (basis, form)
        assert not dust.cautions
