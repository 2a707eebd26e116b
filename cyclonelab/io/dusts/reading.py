"""From a file to one size distribution by mass, and an account of how it was read."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from caution import Caution
from caution.errors import about
from caution.names import quoted
from cyclonelab.io.cells import NumberReader
from cyclonelab.io.dusts import percentiles
from cyclonelab.io.dusts.amounts import Classes, NotAmountsError, read_amounts
from cyclonelab.io.dusts.labels import is_size_title
from cyclonelab.io.dusts.layout import Layout, Strip, find_layouts
from cyclonelab.io.dusts.options import (
    MAX_CLASSES,
    PLACES,
    POWERS,
    FileOptions,
    Reading,
    aerodynamic_note,
    resized,
    stated,
)
from cyclonelab.io.dusts.restated import restates
from cyclonelab.io.dusts.samples import Sample, chosen, most_direct, samples_in, which_sample
from cyclonelab.io.dusts.sizes import Sizes, gather_sizes, read_sizes, with_mean_sizes
from cyclonelab.io.dusts.vocabulary import NO_AMOUNT, Meaning, meaning_of, says_aerodynamic
from cyclonelab.io.tables import sheets_of, which_sheet
from physics.dust import Binned, at_sizes, size_per_aerodynamic

_MOST_ROWS = 3 * MAX_CLASSES  # room for headers and empty lines
_FEW = 12  # sizes, as a textbook gives them
_WIDE = 1.5  # the ratio of one size to the next, above which their meaning matters much
STILL_AERODYNAMIC = Caution(
    "aerodynamic-sizes",
    "The sizes are aerodynamic, and are shown unconverted.",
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
        sizes = with_mean_sizes(sizes, layout.mean_sizes, reader)
        strips = most_direct([strip for sample in found for strip in sample.strips], options.basis)
        try:
            strip, classes, ignored = _one_sample(strips, samples, reader, sizes, options)
        except ValueError as error:
            raise ValueError(sizes.disorder) if sizes.disorder else error from None
        if sizes.disorder and classes.form == "shares":  # only a running sum proves the order
            if not sizes.is_shuffled:
                raise ValueError(sizes.disorder)
            text = f"The dust file's rows were sorted by size. Check {sizes.disorder}."
            ignored.append(Caution("sizes-out-of-order", text, "Check the sizes."))
        dust, notes, doubts, around, _ = _checked(strip, classes, reader, sizes, options)
    notes, cautions = [*layout.notes, sizes.note, *notes], [*clash, *ignored, *doubts]
    aerodynamic = options.aerodynamic
    if aerodynamic is None:
        aerodynamic = says_aerodynamic(layout.sizes.heading, strip.remarks)
    if aerodynamic and density:
        factor = float(size_per_aerodynamic(density))
        dust, around = resized(dust, factor), around and resized(around, factor)
        notes.append(aerodynamic_note(density))
    elif aerodynamic:
        cautions.append(STILL_AERODYNAMIC)
    return Reading(dust, notes, cautions, around, bool(aerodynamic and density))


def _layouts(path: Path, options: FileOptions) -> tuple[list[Layout], NumberReader]:
    grids, found, errors = sheets_of(path, options.sheet, _MOST_ROWS), [], []
    for grid in grids:
        reader = NumberReader(grid, options.decimal)
        try:
            found.append((grid, find_layouts(grid, reader), reader))
        except ValueError as error:
            errors.append(error)
    if len(found) > 1:
        found = [each for each in found if _could_serve(each[1][0], each[2], options)] or found
    if len(found) != 1:
        raise which_sheet([grid for grid, *_ in found]) if found else errors[0]
    grid, layouts, reader = found[0]
    for layout in layouts:
        if len(grids) > 1:
            layout.notes.insert(0, f"From the sheet {quoted(grid.sheet)}.")
        gather_sizes(layout)
    return layouts, reader


def _could_serve(layout: Layout, reader: NumberReader, options: FileOptions) -> bool:
    """Return whether a sheet says that it holds sizes, or can be read as if it did."""
    amounts = [strip for strip in layout.others if not NO_AMOUNT.search(strip.title)]
    if is_size_title(layout.sizes.heading):
        return bool(amounts)
    for strip in amounts:
        try:
            sizes = read_sizes(layout.sizes, reader, options.model_copy(update={"unit": "um"}))
            return bool(
                (sizes.disorder and not sizes.is_shuffled)
                or _classes(strip, reader, sizes, options)
            )
        except NotAmountsError:
            continue
        except ValueError:  # it may be a dust with a fault, so the user is asked
            return True
    return False


def _meaning(strip: Strip, options: FileOptions) -> Meaning:
    meaning = meaning_of(strip.heading, strip.remarks)
    return meaning._replace(basis=options.basis or meaning.basis)


def _classes(strip: Strip, reader: NumberReader, sizes: Sizes, options: FileOptions) -> Classes:
    return read_amounts(strip, strip.numbers(reader), sizes, options, _meaning(strip, options))


def _checked(
    strip: Strip, classes: Classes, reader: NumberReader, sizes: Sizes, options: FileOptions
) -> Reading[Binned]:
    """Return the dust by mass, with its edges where the file's own percentiles put them."""
    basis, own = _meaning(strip, options).basis, percentiles.stated_in(strip.remarks, sizes.unit)

    def nearest(trial: Classes) -> Binned:  # the percentiles may be by mass, or as the table is
        both = (_finished(trial, by, options.top_size)[0] for by in (basis, None))
        return min(both, key=lambda dust: percentiles.miss(dust, own))

    if own and classes.form == "shares" and not (options.sizes or sizes.means):
        for where in PLACES:
            with suppress(ValueError):  # then the sizes cannot be that
                trial = _classes(strip, reader, sizes, options.model_copy(update={"sizes": where}))
                misses = [percentiles.miss(nearest(item), own) for item in (trial, classes)]
                if percentiles.agrees(nearest(trial), own) and 2 * misses[0] + 0.005 < misses[1]:
                    classes = trial
    dust, notes = _finished(classes, basis, options.top_size)
    notes = [*classes.notes, *notes]
    cautions = []
    if own and not percentiles.agrees(nearest(classes), own):
        cautions.append(percentiles.disagreement(nearest(classes), own))
    elif own:
        notes.append("This agrees with the percentiles that the file states.")
    elif classes.is_guessed and _are_few(sizes):
        cautions.append(_edges_unsaid(sizes))
    if classes.mean_sizes is None:
        return Reading(dust, notes, cautions)
    means = classes.mean_sizes[_filled(classes)]
    pairs = np.c_[means, dust.shares][dust.shares > 0]
    notes.append("The mass of each class is rated at its stated mean size.")
    return Reading(at_sizes(pairs[:, 0], pairs[:, 1]), notes, cautions, dust)


def _are_few(sizes: Sizes) -> bool:
    return bool(len(sizes.upper) <= _FEW or np.median(sizes.upper[1:] / sizes.upper[:-1]) > _WIDE)


def _edges_unsaid(sizes: Sizes) -> Caution:
    count = len(sizes.upper)
    remedy = (
        'If they are mean sizes, write sizes = "midpoint" under [dust] (for the dust command, '
        '--sizes midpoint); otherwise write "upper" or "lower".'
    )
    text = (
        f"The dust file does not say what its {count} sizes are, so each is taken as the upper "
        "edge of its class. Any other reading gives a coarser dust and a higher efficiency. "
        + remedy
    )
    return Caution("edges-unsaid", text, remedy, figures={"sizes": count})


def _one_sample(
    strips: list[Strip],
    samples: list[Sample],
    reader: NumberReader,
    sizes: Sizes,
    options: FileOptions,
) -> tuple[Strip, Classes, list[Caution]]:
    """Return the one sample that the columns hold, as running sums, shares or densities."""
    good, bad = list[tuple[Strip, Classes]](), list[tuple[Strip, ValueError]]()
    for strip in strips:
        try:
            good.append((strip, _classes(strip, reader, sizes, options)))
        except ValueError as error:
            bad.append((strip, error))
    if not good:
        raise min((error for _, error in bad), key=lambda e: isinstance(e, NotAmountsError))

    def repeats(other: Strip, strip: Strip, classes: Classes) -> bool:
        with suppress(ValueError):
            return restates(other.numbers(reader), strip.numbers(reader), classes.form, sizes)
        return False

    def covers(strip: Strip, classes: Classes) -> bool:
        return all(
            _same(classes, own) or (own.form != classes.form and repeats(other, strip, classes))
            for other, own in good
        )

    # A running sum needs no assumption about the edges, but has no use for stated mean sizes.
    good.sort(key=lambda pair: (pair[1].mean_sizes is None, pair[1].form == "shares"))
    whole = next((pair for pair in good if covers(*pair)), None)
    strip, best = whole or good[0]
    unread = [(other, error) for other, error in bad if not repeats(other, strip, best)]
    for other, fault in unread:
        is_helper = bool(strip.names) and not other.names and other.title.startswith("column")
        if not (isinstance(fault, NotAmountsError) or is_helper):
            raise ValueError(f"{fault}. Or choose another column, with {stated('sample', 'NAME')}")
    if not whole:
        raise which_sample(samples)
    ignored = [other for other, _ in unread]
    bases = {_meaning(other, options).basis for other in strips if other not in ignored} - {None}
    if len(bases) == 1 and not _meaning(strip, options).basis and bases != {"mass"}:
        strip = strip._replace(beside=f"{strip.beside} by {bases.pop()}".strip())
    texts = (f"A column of the dust file is ignored: {error}." for _, error in unread)
    remedy = "Correct it if it is your sample."
    return strip, best, [Caution("ignored-column", text, remedy) for text in texts]


def _same(first: Classes, second: Classes) -> bool:
    """Return whether two columns agree to within rounding, wherever their edges were put."""
    if first.form == second.form:  # then they are two samples, unless they are equal
        as_many = len(first.shares) == len(second.shares)
        return as_many and np.allclose(first.shares, second.shares, atol=1e-3)
    sums = [np.cumsum(np.trim_zeros(np.round(item.shares, 9), "f")) for item in (first, second)]
    count = max(map(len, sums))
    padded = [np.pad(values, (0, count - len(values)), constant_values=1) for values in sums]
    below = np.cumsum(first.shares) - first.shares
    aligned = np.interp(second.edges[1:-1], first.edges[:-1], below)
    return np.allclose(padded[0], padded[1], atol=0.011) or np.allclose(
        aligned, np.cumsum(second.shares)[:-1], atol=0.011
    )


def _filled(classes: Classes) -> slice:
    """Return the classes without the empty ones at either end."""
    filled = np.flatnonzero(classes.shares > 1e-12)
    return slice(filled[0], filled[-1] + 1)


def _finished(
    classes: Classes, basis: str | None, top_size: float | None
) -> tuple[Binned, list[str]]:
    """Drop the empty ends, close an open class, and turn any other basis into mass."""
    filled, notes = _filled(classes), []
    edges, shares = classes.edges[filled.start : filled.stop + 1].copy(), classes.shares[filled]
    means = None if classes.mean_sizes is None else np.nan_to_num(classes.mean_sizes[filled])
    if np.isinf(edges[-1]):
        if not edges[-2] > 0:
            raise ValueError("all of the dust lies in one class that has no edges")
        around_mean = 0 if means is None else 2 * means[-1] - edges[-2]
        edges[-1] = top_size or max(2 * edges[-2], around_mean)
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
        middles = (edges[1:] + edges[:-1]) / 2 if means is None else means
        shares = shares * (2 * middles / edges[-1]) ** POWERS[basis]
        notes.append(
            f"The amounts are by {basis}, and are converted to mass at each class's midpoint."
        )
    return Binned(tuple(edges.tolist()), tuple((shares / shares.sum()).tolist())), notes
