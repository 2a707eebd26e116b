"""From a file to one size distribution by mass, and an account of how it was read."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from cyclonelab.io.cells import NumberReader
from cyclonelab.io.dusts import percentiles
from cyclonelab.io.dusts.account import Reading, aerodynamic_note
from cyclonelab.io.dusts.amounts import Classes, NotAmountsError, read_amounts
from cyclonelab.io.dusts.layout import Layout, Strip, find_layouts
from cyclonelab.io.dusts.options import MAX_CLASSES, POWERS, FileOptions, stated
from cyclonelab.io.dusts.samples import Sample, chosen, most_direct, samples_in, which_sample
from cyclonelab.io.dusts.sizes import Sizes, gather_sizes, read_sizes
from cyclonelab.io.dusts.vocabulary import Meaning, meaning_of, says_aerodynamic
from cyclonelab.io.errors import about, quoted
from cyclonelab.io.tables import sheets_of, which_sheet
from physics.caution import Caution
from physics.dust import Binned, size_per_aerodynamic

_MOST_ROWS = 3 * MAX_CLASSES  # room for headers and empty lines
STILL_AERODYNAMIC = Caution(
    "aerodynamic-sizes",
    "The sizes are aerodynamic, and are shown so.",
    "Give --density to convert them. A case converts the file with its dust's density.",
)


def read_dust(path: Path, options: FileOptions, density: float | None = None) -> Reading[Binned]:
    """Read a file. Aerodynamic sizes become real ones if the particles' density is known."""
    with about(path.name), np.errstate(over="ignore", invalid="ignore"):
        layouts, reader = _layouts(path, options)
        samples = samples_in(layouts)
        found, clash = chosen(samples, options.sample)
        layout = found[0].layout
        sizes = read_sizes(layout.sizes, reader, options)
        strips = most_direct([strip for sample in found for strip in sample.strips], options.basis)
        read = dict[int, Classes | ValueError]()
        for index, strip in enumerate(strips):
            try:
                read[index] = _classes(strip, reader, sizes, options)
            except ValueError as error:
                read[index] = error
        strip, classes, ignored = _one_sample(strips, read, samples)
        dust, notes, doubts = _checked(strip, classes, reader, sizes, options)
    notes, cautions = [*layout.notes, sizes.note, *notes], [*clash, *ignored, *doubts]
    aerodynamic = options.aerodynamic
    if aerodynamic is None:
        aerodynamic = says_aerodynamic(layout.sizes.heading, strip.remarks)
    if aerodynamic and density:
        factor = float(size_per_aerodynamic(density))
        dust = Binned(tuple(edge * factor for edge in dust.edges), dust.fractions)
        notes.append(aerodynamic_note(density))
    return Reading(dust, notes, cautions + [STILL_AERODYNAMIC] * (aerodynamic and not density))


def _layouts(path: Path, options: FileOptions) -> tuple[list[Layout], NumberReader]:
    grids, found, errors = sheets_of(path, options.sheet, _MOST_ROWS), [], []
    for grid in grids:
        reader = NumberReader(grid, options.decimal)
        try:
            found.append((grid, find_layouts(grid, reader), reader))
        except ValueError as error:
            errors.append(error)
    if len(found) != 1:
        raise which_sheet([grid for grid, *_ in found]) if found else errors[0]
    grid, layouts, reader = found[0]
    for layout in layouts:
        layout.notes[:0] = [f"From the sheet {quoted(grid.sheet)}."] * (len(grids) > 1)
        gather_sizes(layout)
    return layouts, reader


def _meaning(strip: Strip, options: FileOptions) -> Meaning:
    meaning = meaning_of(strip.heading, strip.remarks)
    return meaning._replace(basis=options.basis or meaning.basis)


def _classes(strip: Strip, reader: NumberReader, sizes: Sizes, options: FileOptions) -> Classes:
    return read_amounts(strip, strip.numbers(reader), sizes, options, _meaning(strip, options))


def _checked(
    strip: Strip, classes: Classes, reader: NumberReader, sizes: Sizes, options: FileOptions
) -> tuple[Binned, list[str], list[Caution]]:
    """Return the dust by mass, with its edges where the file's own percentiles put them."""
    basis, own = _meaning(strip, options).basis, percentiles.stated_in(strip.remarks, sizes.unit)

    def nearest(trial: Classes) -> Binned:  # the percentiles may be by mass, or as the table is
        both = (_finished(trial, by, options.top_size)[0] for by in (basis, None))
        return min(both, key=lambda dust: percentiles.miss(dust, own))

    if own and classes.form == "shares" and not (options.sizes or sizes.means):
        for where in ("upper", "lower", "midpoint"):
            with suppress(ValueError):  # then the sizes cannot be that
                trial = _classes(strip, reader, sizes, options.model_copy(update={"sizes": where}))
                misses = [percentiles.miss(nearest(item), own) for item in (trial, classes)]
                if percentiles.agrees(nearest(trial), own) and 2 * misses[0] + 0.005 < misses[1]:
                    classes = trial
    dust, notes = _finished(classes, basis, options.top_size)
    notes = [*classes.notes, *notes]
    if own and not percentiles.agrees(nearest(classes), own):
        return dust, notes, [percentiles.disagreement(nearest(classes), own)]
    return dust, notes + ["This agrees with the percentiles that the file states."] * bool(own), []


def _one_sample(
    strips: list[Strip], read: dict[int, Classes | ValueError], samples: list[Sample]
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
        raise which_sample(samples)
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


def _finished(
    classes: Classes, basis: str | None, top_size: float | None
) -> tuple[Binned, list[str]]:
    """Drop the empty ends, close an open class, and turn any other basis into mass."""
    filled = np.flatnonzero(classes.shares > 1e-12)
    edges, shares = (
        classes.edges[filled[0] : filled[-1] + 2].copy(),
        classes.shares[filled[0] : filled[-1] + 1],
    )
    notes = []
    if np.isinf(edges[-1]):
        if not edges[-2] > 0:
            raise ValueError("all of the dust lies in one class that has no edges")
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
    if basis in POWERS:
        shares = shares * ((edges[1:] + edges[:-1]) / edges[-1]) ** POWERS[basis]
        notes.append(
            f"The amounts are by {basis}, and are converted to mass at each class's midpoint."
        )
    return Binned(tuple(edges.tolist()), tuple((shares / shares.sum()).tolist())), notes
