"""Which of a file's columns the user means."""

from typing import NamedTuple

from caution import Caution
from caution.errors import InputError
from caution.names import loosely, quoted, unknown
from cyclonelab.io.dusts.layout import Layout, Strip
from cyclonelab.io.dusts.options import stated
from cyclonelab.io.dusts.vocabulary import NO_AMOUNT, meaning_of, own_name

_MOST_COLUMNS = 200  # compared with each other; beyond that, the user must choose
_NEAREST_TO_MASS = ("mass", "surface", "length", "number")


class Sample(NamedTuple):
    """What can be chosen: a column, or a report whose columns all describe one dust."""

    label: str
    names: tuple[str, ...]
    layout: Layout
    strips: list[Strip]


def samples_in(layouts: list[Layout]) -> list[Sample]:
    samples = []
    for layout in layouts:
        titles = [strip.title for strip in layout.others]
        if len(layouts) > 1 and len({own_name(t) for t in titles if not NO_AMOUNT.search(t)}) == 1:
            label = layout.name or titles[0]
            samples.append(Sample(label, (label, *titles), layout, layout.others))
            continue
        for strip in layout.others:
            repeated = len(titles) > len(set(titles)) and strip.names
            label = f"{layout.name or (strip.names[0] if repeated else '')} {strip.title}".strip()
            names = (label, strip.title, layout.name, *strip.names)
            samples.append(Sample(label, tuple(filter(None, names)), layout, [strip]))
    if not samples:
        raise ValueError("it has sizes, but no column of amounts beside them")
    return samples


def which_sample(samples: list[Sample]) -> ValueError:
    mark = "#" if any(name.isdecimal() for sample in samples for name in sample.names) else ""
    listed = (f"{mark}{n} {quoted(s.label)}" for n, s in enumerate(samples[:40], start=1))
    how = stated("sample", "NAME", "'#NUMBER'" if mark else "NUMBER")
    text = f"it holds several samples: {'; '.join(listed)}. Choose with {how}"
    return InputError(text, "several-samples", [sample.label for sample in samples])


def chosen(samples: list[Sample], wanted: str | int | None) -> tuple[list[Sample], list[Caution]]:
    """Return the samples that go by a name or number. They share a table, and may be one dust."""
    found, cautions = samples, []
    if wanted is not None:
        name, number = str(wanted), str(wanted).removeprefix("#")
        found = (
            [s for s in samples if name == s.label]
            or [s for s in samples if name in s.names]
            or [s for s in samples if loosely(name) in map(loosely, s.names)]
        )
        if number.isdecimal() and len(number) < 9 and 1 <= int(number) <= len(samples):
            placed = samples[int(number) - 1]
            if len(found) != 1 or isinstance(wanted, int):
                if any(sample is not placed for sample in found):
                    cautions = [_clash(name, placed, "give its position")]
                found = [placed]
            elif found[0] is not placed:
                cautions = [_clash(name, found[0], f"give '#{number}'")]
        if not found:
            raise unknown("sample", name, dict.fromkeys(sample.label for sample in samples))
    if len(found) > _MOST_COLUMNS or any(s.layout is not found[0].layout for s in found):
        raise which_sample(samples)
    return found, cautions


def _clash(name: str, taken: Sample, remedy: str) -> Caution:
    return Caution(
        "sample-name-or-number",
        f"{name} is the name of one sample and the position of another; "
        f"{quoted(taken.label)} is read.",
        f"For the other, {remedy} as the sample.",
        "note",
    )


def most_direct(strips: list[Strip], basis: str | None) -> list[Strip]:
    """Return the amounts; of one dust given in several ways, those that need least conversion."""
    strips = [strip for strip in strips if not NO_AMOUNT.search(strip.title)] or strips
    wanted = "mass" if basis == "volume" else basis

    def detour(strip: Strip) -> tuple[bool, int, bool]:
        meaning = meaning_of(strip.heading, strip.remarks)
        said = meaning.basis or "mass"
        return said != (wanted or "mass"), _NEAREST_TO_MASS.index(said), bool(meaning.per)

    keyed = [(own_name(strip.title), detour(strip), strip) for strip in strips]
    least = {dust: steps for dust, steps, _ in sorted(keyed, key=lambda k: k[1], reverse=True)}
    return [strip for dust, steps, strip in keyed if steps == least[dust]]
