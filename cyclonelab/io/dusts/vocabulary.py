"""What instruments call their columns and settings: a table, so that a new one is a new line."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from cyclonelab.io.dusts.labels import unit_in, words


class Meaning(NamedTuple):
    """What a heading says of its amounts; None where it does not say."""

    basis: str | None = None
    form: str | None = None  # also "cumulative", which leaves the direction open
    per: str | None = None  # a density: per "log" size, per "size", or "maybe" per log size
    sizes: str | None = None  # where this instrument puts its sizes


def _word(pattern: str) -> str:
    return rf"(?<![a-z])(?:{pattern})(?![a-z])"


_SERIAL = "".join(rf"(?<!{noun}.)" for noun in ("lot", "sample", "batch", "run", "test", "record"))
_COUNT = rf"{_SERIAL}number|counts?|anzahl\w*|nombre|n[úu]mero|num|(no\.?|%) of particles"
_PER_VOLUME = r"(#|1|particles?|p) ?/ ?(c?m\^?[3³]|cc|m?l\b|lit|ft)|(?<!g )c?m(\^?-3|⁻³)"
_AREA = (  # not a sample from the "loading area"
    r"surf(ace|\.)?.?area|by (surface|area)|oberfl|\bsurface\W*(%|fraction|share|dist|dens)|"
    r"^\W*((diff|cum)\w*\W*)?(surface|area)\W*($|%|fraction|share|dist|dens|under|over|in\b)"
)

# Of the lines that match, the first to give a field decides it. Q and q are as in ISO 9276.
_HEADINGS = [
    (words(pattern), meaning)
    for pattern, meaning in (
        (r"1 ?- ?(?-i:Q)_?[0-3]", Meaning(form="oversize")),
        (_word(r"(?-i:Q)_?[0-3](?!\d)"), Meaning(form="cumulative")),
        (_word(r"(?-i:p|dQ)_?[0-3](?!\d)"), Meaning(form="shares")),
        (r"/ ?\(?[dδ∆] ?(log|ln|lg)|per (log|ln|decade)", Meaning(per="log", sizes="midpoint")),
        (r"/ ?[dδ∆][dx]|(%|1) ?/ ?[µμumn]m|per [µμu]m", Meaning(per="size", sizes="midpoint")),
        (_word(r"(?-i:q)_?[0-3] ?(\*|lg|log|ln)"), Meaning(per="log", sizes="midpoint")),
        (_word(r"(?-i:q)_?[0-3](?!\d)"), Meaning(per="maybe")),  # Cilas
        (r"(volume|number|surface|area|mass) density", Meaning(per="log", sizes="midpoint")),
        (r"(volume|number|surface|area) in\W*$", Meaning(form="shares", sizes="lower")),  # Malvern
        (_word(r"diff"), Meaning(form="shares")),  # Coulter
        (r"[(\[_ ][mµμunk]?g(?![a-z])", Meaning("mass")),
        (_word(r"(?-i:[Qqp])_?0(?!\d)|[dδ∆]n(?! ?\d)|n ?/ ?n"), Meaning("number")),
        (_word(r"q_?1(?= ?[(\[%/])") + r"|^length\W*$", Meaning("length")),
        (_word(r"q_?2(?= ?[(\[%/])|[dδ∆][sa](?= ?/)"), Meaning("surface")),
        (_word(r"[qp]_?3(?!\d)|[dδ∆][mv](?= ?/)"), Meaning("mass")),
        (_word(_COUNT), Meaning("number")),
        (_AREA, Meaning("surface")),
        (_word(r"mass[ae]?|weight|wt|vol(umen?)?"), Meaning("mass")),
        (rf"{_PER_VOLUME}|^(?-i:N)\W*$|^particles\W*$", Meaning("number")),
    )
]
_BASIS = r"(number|count|surface|area|length|volume|mass)"
_SETTINGS = [  # of the lines around a table; a named setting outranks a phrase
    words(
        r"(?:\bmode|\bbas[ei]s?|\btype|\bweight(?:ing|ed)?|distribution|\bunits?|\bresults?|\bdata)"
        rf" ?[:=|][ :=|]*(?:by |particle )?{_BASIS}s?\b(?! of)"
    ),
    words(rf"\b(?:by|in) (?:particle )?{_BASIS}\b(?! of)"),
    words(
        rf"\b{_BASIS}s?(?: area)?[ -](?:weighted|based|basis|(?:size )?distribution|fraction|"
        r"per ?cent|%|per (?:class|channel|lit))(?! (?:mean|median))"
    ),
    words(r"\bparticle (count)s\b"),
    words(r"\bunits?[ :=|(]+(particles|#) ?/"),
]
_BASES = dict.fromkeys(("particles", "#", "count"), "number")
_BASES |= {"area": "surface", "volume": "mass"}
_RUNNING = words(r"(calculation|mode|type|data|format) ?[:=|][ :=|]*(counts? )?cumul")
_PER_LOG = words(r"\bd[nwmvs] ?/ ?d ?(log|ln)")
_SIZE_UNIT = words(r"\b(sizes?|diameters?)( are)?( in| units?\W+)(.{1,14})")

CUT_OFF = words(r"cut.?(off|point|size|diam)|\becd\b|\bd[pa]?.?50|\bstage|impa[ck]tor|stufe")
NO_AMOUNT = words(
    r"^(spht|symm|b/l|w/l|pdn|conv|rdns|trans\d|sigma.?v|aspect|circularity|sphericity|roundness)"
    r"|^(stage|plate|stufe|channel|bin|class)( (no\.?|number|#))?$|std\.? ?dev|\bs\.d\.|^tare"
    r"|^(ln|log|lg)(10)? ?(\(|[dxr]\b|ln|log)|probit|efficienc"
)
HEADING_PART = words(
    r"(\W*(channel|particle|aerodynamic|size|diameter|class(es)?|sieve|opening|cut|off|lower|"
    r"upper|cent(er|re)|mid(point)?|edge|[µμumn]m)\b){1,4}\W*"
)
_AERODYNAMIC = words(r"aerodyn|(?<![a-z])(d_?ae?|dp_?a|aed|aero)(?![a-z])")
_SAID_AERODYNAMIC = words(r"aerodynamic(\W*$|( particle| equivalent)? (diam|size))|impactor")
_PHYSICAL = words(r"stokes|physical|optical|geometric(?! m)")
_COMMON = words(
    _word(
        r"[qp]_?[0-3]?|d[nmvsw]?|d?(log|ln)\w*|diff\w*|cum\w*|(under|over)(size)?|passing|retained|"
        r"volume|vol|mass|weight|wt|number|counts?|surface|area|length|density|fraction|share|in|"
        r"by|per ?cent|pct|frequency|raw|[mµμun]?[gm]|cm|n"
    )
    + r"|[\W_]|(?<=m)[23³]|1(?= ?[-/])"
)


def meaning_of(heading: str, remarks: Iterable[str] = ()) -> Meaning:
    """Return what a column's heading says or, failing that, the lines around its table.

    >>> meaning_of("dN/dlogDp")
    Meaning(basis='number', form=None, per='log', sizes='midpoint')
    >>> meaning_of("Run 1", ["Mode: Count (particle/litre)"]).basis
    'number'
    """
    found = [meaning for pattern, meaning in _HEADINGS if pattern.search(heading[:300])]
    text = "\n".join(remarks)
    for setting in _SETTINGS:
        bases = {_BASES.get(name.lower(), name.lower()) for name in setting.findall(text)}
        found += [Meaning(basis) for basis in bases if len(bases) == 1]
    if "Lower Channel Bound" in text:  # TSI
        found.append(Meaning(sizes="midpoint"))
    if not any(meaning.form or meaning.per for meaning in found):
        if _RUNNING.search(text):
            found.append(Meaning(form="cumulative"))
        if (density := _PER_LOG.search(text)) and "%" not in heading:
            found.append(meaning_of(density[0]))
    return Meaning(*(next(filter(None, field), None) for field in zip(*found, strict=True)))


def says_aerodynamic(size_heading: str, remarks: Iterable[str]) -> bool:
    """Return whether sizes are aerodynamic, as an impactor's cut-offs always are."""
    if _AERODYNAMIC.search(size_heading) or _PHYSICAL.search(size_heading):
        return bool(_AERODYNAMIC.search(size_heading))
    return bool(CUT_OFF.search(size_heading)) or any(
        _SAID_AERODYNAMIC.search(line) and not re.search("(?i)mean|median", line)
        for line in remarks
    )


def unit_said(remarks: Iterable[str]) -> str | None:
    """Return the unit of a line such as "Sizes in nm"."""
    said = (unit_in(f" {found[4]}") for line in remarks if (found := _SIZE_UNIT.search(line)))
    return next(filter(None, said), None)


def own_name(heading: str) -> str:
    """Return what is left of a heading without the words that any sample's might have.

    >>> own_name("Diff. Surface Area %"), own_name("Inlet Q3 (%)")
    ('', 'inlet')
    """
    return _COMMON.sub("", heading[:300]).lower()
