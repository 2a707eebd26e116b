"""Names in any script are drawn with a font that has them, or warned of once."""

from pathlib import Path

import matplotlib
import pytest

from caution import held_back
from cyclonelab.present.plots import canvas, fonts

pytestmark = pytest.mark.filterwarnings("error:Glyph")
NAME = "\u3059"  # a hiragana letter, which DejaVu Sans lacks
CIRCLED = "\u24b6"  # likewise, but matplotlib's STIX font has it


@pytest.fixture(autouse=True)
def only_stix(monkeypatch):
    stix = Path(matplotlib.get_data_path(), "fonts", "ttf", "STIXGeneral.ttf")
    monkeypatch.setattr(fonts.font_manager, "findSystemFonts", lambda: [str(stix)])
    for name in ("_family_with", "_system_fonts"):  # past their caches
        monkeypatch.setattr(fonts, name, getattr(fonts, name).__wrapped__)


@pytest.mark.parametrize(("name", "codes"), [(CIRCLED, []), (NAME, ["missing-font"])])
def test_no_empty_boxes(name, codes):
    def draw(ax):
        ax.barh([canvas.literal(name), canvas.literal(name * 2)], [1, 2])
        ax.set_xlabel(canvas.literal(name))

    with held_back() as held:
        canvas.picture(draw, size=(2, 2))
    assert [warning.code for warning in held] == codes
