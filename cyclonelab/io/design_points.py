"""ANSYS Workbench's tables, whose columns P1, P2 and so on are named in a comment above them."""

import re

from cyclonelab.io.grids import Row

_CODE = re.compile(r"\b(P\d+) - ")
_TITLE = re.compile(r"(P\d+) - ((.+?)(?: ?\[[^\[\]]*\]| \([^()]*\))?)")


def legend(rows: list[Row]) -> tuple[int, dict[str, str]]:
    """Return which row is a header of explained codes, and each code's full title; or 0, {}."""
    titles: dict[str, str] = {}
    for index, row in enumerate(rows):
        if any(cell in titles for cell in row.cells):
            return index, titles
        _, *parts = _CODE.split(" ".join(map(str, row.cells)))
        for code, name in zip(parts[::2], parts[1::2], strict=True):
            titles[code] = f"{code} - {name.strip(' ,;')}"
    return 0, {}


def short_names(title: str) -> tuple[str, ...]:
    """Return what else a parameter may be called, the most telling first.

    >>> short_names("P2 - finder [mm]"), short_names("finder [mm]")
    (('finder [mm]', 'finder', 'P2'), ())
    """
    parts = _TITLE.fullmatch(title) if len(title) < 300 else None
    return (parts[2], parts[3], parts[1]) if parts else ()
