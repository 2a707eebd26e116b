"""Fonts for users' text in scripts that the plots' own font lacks."""

from functools import cache

from matplotlib import font_manager
from matplotlib.axis import Axis
from matplotlib.figure import FigureBase
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from cyclonelab.io.write import warn

_BUNDLED = "DejaVu Sans"


@cache
def _family_with(character: str) -> str | None:
    if font_manager.get_font(font_manager.findfont(_BUNDLED)).get_char_index(ord(character)):
        return _BUNDLED
    for path, family, codes in _system_fonts():
        if ord(character) in codes:
            # matplotlib's own list misses fonts installed since it was first run.
            if family not in font_manager.get_font_names():
                font_manager.fontManager.addfont(path)
            return family
    return None


@cache
def _system_fonts() -> list[tuple[str, str, set[int]]]:
    """Return each font's path, family and characters; plain sans-serif ones first."""
    fonts = []
    for path in font_manager.findSystemFonts():
        try:
            font = FT2Font(path)
            entry = font_manager.ttfFontProperty(font)
        except (OSError, RuntimeError, ValueError):  # damaged, or bitmaps only
            continue
        if "lastresort" not in entry.name.lower().replace(" ", ""):  # it has only boxes
            rank = (entry.style != "normal", entry.weight != 400, "Sans" not in entry.name, path)
            fonts.append((rank, (path, entry.name, set(font.get_charmap()))))
    return [font for _, font in sorted(fonts, key=lambda pair: pair[0])]


def drawable(text: str) -> str:
    """Return text with its code in place of each character that no font has."""
    shown = "".join(c if c.isascii() or _family_with(c) else f"<{ord(c):X}>" for c in text)
    if shown != text:
        warn(
            "missing-font",
            "No font on this computer has all the characters of your names, so the pictures show "
            "codes in their place.",
            "Install a font for that script, such as Noto Sans, or use Latin names.",
        )
    return shown


def choose_fonts(figure: FigureBase) -> None:
    """Add to each text of a figure the fonts that its characters need."""
    for axis in figure.findobj(Axis):
        axis.get_ticklabels()  # they have no text until asked for
    for text in figure.findobj(Text):
        needed = {_family_with(c) for c in text.get_text() if not c.isascii()}
        families = list(text.get_fontfamily())
        if more := sorted(name for name in needed if name and name not in families):
            text.set_fontfamily([*families, *more])
