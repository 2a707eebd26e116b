"""From a file to one size distribution by mass, and an account of how it was read."""

from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from cyclonelab.io.cells import NumberReader
from cyclonelab.io.dusts import labels
from cyclonelab.io.dusts.amounts import Classes, NotAmountsError, read_amounts
from cyclonelab.io.dusts.layout import Layout, Strip, find_layout
from cyclonelab.io.dusts.options import MAX_CLASSES, FileOptions, stated
from cyclonelab.io.dusts.sizes import read_sizes
from cyclonelab.io.errors import about, choose, quoted
from cyclonelab.io.tables import sheets_of, which_sheet
from physics.caution import Caution
from physics.dust import Binned, Distribution

_MOST_ROWS = 3 * MAX_CLASSES  # room for headers and empty lines
_MOST_COLUMNS = 200  # compared with each other; beyond that, the user must choose


_Sizes = TypeVar("_Sizes", bound=Distribution, covariant=True)


class Reading(NamedTuple, Generic[_Sizes]):
    distribution: _Sizes
    notes: list[str]
    cautions: list[Caution]


def read_dust(path: Path, options: FileOptions) -> Reading[Binned]:
    with about(path.name):
        layout, reader = _one_layout(path, options)
        sizes = read_sizes(layout, reader, options)

        def counted(strip: Strip) -> bool:
            said = layout.by_number or bool(labels.BY_NUMBER.search(strip.title))
            return options.basis == "number" if options.basis else said

        strips, read = _offered(layout.others, options.sample), dict[int, Classes | ValueError]()
        for index, strip in enumerate(strips):
            tally = counted(strip) and "%" not in strip.title and not layout.by_number
            try:
                read[index] = read_amounts(strip, strip.numbers(reader), sizes, options, tally)
            except ValueError as error:
                read[index] = error
        chosen, classes, ignored = _one_sample(strips, read)
        distribution, notes = _finished(classes, counted(chosen), options.top_size)
    return Reading(distribution, [*layout.notes, sizes.note, *classes.notes, *notes], ignored)


def _one_layout(path: Path, options: FileOptions) -> tuple[Layout, NumberReader]:
    grids, found, errors = sheets_of(path, options.sheet, _MOST_ROWS), [], []
    for grid in grids:
        reader = NumberReader(grid, options.decimal)
        try:
            found.append((grid, find_layout(grid, reader), reader))
        except ValueError as error:
            errors.append(error)
    if len(found) != 1:
        raise which_sheet([grid for grid, *_ in found]) if found else errors[0]
    grid, layout, reader = found[0]
    layout.notes[:0] = [f"From the sheet {quoted(grid.sheet)}."] * (len(grids) > 1)
    return layout, reader


def _which_sample(strips: list[Strip]) -> ValueError:
    names = "; ".join(f"{n} {quoted(strip.title)}" for n, strip in enumerate(strips[:40], start=1))
    return ValueError(
        f"it holds several samples: {names}. Choose with {stated('sample', 'NAME', 'NUMBER')}"
    )


def _offered(strips: list[Strip], sample: str | int | None) -> list[Strip]:
    titles = [strip.title for strip in strips]
    if not strips:
        raise ValueError("it has sizes, but no column of amounts beside them")
    if sample is None:
        if len(strips) > _MOST_COLUMNS:
            raise _which_sample(strips)
        return strips
    if sample not in titles and str(sample).isdecimal() and 1 <= int(sample) <= len(strips):
        return [strips[int(sample) - 1]]
    name = choose("sample", str(sample), dict.fromkeys(titles))
    if titles.count(name) > 1:
        raise _which_sample(strips)
    return [strips[titles.index(name)]]


def _one_sample(
    strips: list[Strip], read: dict[int, Classes | ValueError]
) -> tuple[Strip, Classes, list[Caution]]:
    """Return the one sample that the columns hold; shares and their running sum are one."""
    good = {index: item for index, item in read.items() if isinstance(item, Classes)}
    errors = {index: item for index, item in read.items() if isinstance(item, ValueError)}
    faults = [error for error in errors.values() if not isinstance(error, NotAmountsError)]
    if not good:
        raise [*faults, *errors.values()][0]
    if faults:
        raise ValueError(f"{faults[0]}. Or choose another column, with {stated('sample', 'NAME')}")
    best = max(good, key=lambda index: good[index].form != "shares")  # it needs no assumption
    if not all(_same(good[best], other) for other in good.values()):
        raise _which_sample(strips)
    ignored = [
        Caution(
            "ignored-column",
            f"A column of the dust file is ignored: {error}.",
            "Correct it if it is your sample.",
        )
        for error in errors.values()
    ]
    return strips[best], good[best], ignored


def _same(first: Classes, second: Classes) -> bool:
    """Return whether two columns agree to within rounding, wherever their edges were put."""
    if first.form == second.form:  # then they are two samples, unless they are equal
        return first.shares.shape == second.shares.shape and np.allclose(
            first.shares, second.shares, atol=1e-3
        )
    sums = [np.cumsum(np.trim_zeros(np.round(item.shares, 9), "f")) for item in (first, second)]
    count = max(map(len, sums))
    padded = [np.pad(values, (0, count - len(values)), constant_values=1) for values in sums]
    aligned = np.interp(
        second.edges[1:-1], first.edges[:-1], np.cumsum(first.shares) - first.shares
    )
    return np.allclose(padded[0], padded[1], atol=0.011) or np.allclose(
        aligned, np.cumsum(second.shares)[:-1], atol=0.011
    )


def _finished(classes: Classes, counted: bool, top_size: float | None) -> tuple[Binned, list[str]]:
    """Drop the empty ends, close an open class, and turn numbers of particles into mass."""
    filled = np.flatnonzero(classes.shares > 1e-12)
    edges, shares = (
        classes.edges[filled[0] : filled[-1] + 2].copy(),
        classes.shares[filled[0] : filled[-1] + 1],
    )
    notes = []
    if np.isinf(edges[-1]):
        edges[-1] = top_size or 2 * edges[-2]
        if edges[-1] <= edges[-2]:
            raise ValueError(f"top_size must lie above the last edge, {1e6 * edges[-2]:g} µm")
        notes.append(
            f"The top class, {100 * shares[-1]:.3g} % above {1e6 * edges[-2]:g} µm, is open; it is "
            f"taken to end at {1e6 * edges[-1]:g} "
            f"µm{'' if top_size else ', unless top_size is given'}."
        )
    if edges[0] == 0:
        notes.append(f"The finest class, below {1e6 * edges[1]:g} µm, is taken to start at zero.")
    if counted:
        shares = shares * (edges[1:] + edges[:-1]) ** 3
        notes.append(
            "The amounts are by number, and are converted to mass at each class's midpoint."
        )
    return Binned(tuple(edges.tolist()), tuple((shares / shares.sum()).tolist())), notes
