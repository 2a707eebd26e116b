"""What the title block of a drawing and of its patterns says. It has no date, so that one design
always gives the same drawing."""

from dataclasses import dataclass

from cyclonelab.io.columns import Units
from cyclonelab.io.gauges import SheetGauge
from cyclonelab.present.display import with_unit
from cyclonelab.present.drawing.outline import Outline

LONGEST_TITLE = 150


@dataclass(frozen=True)
class TitleBlock:
    title: str
    count: int
    outline: Outline
    version: str

    def rows(self, units: Units, lengths: str) -> dict[str, str]:
        """Return each field's name and its text, on one line. `lengths` says how they are shown."""
        o = self.outline
        plate = _sheet(o.thickness, units) if o.thickness else "Not specified"
        if o.finder_sheet > o.thickness:
            plate += f"; vortex finder {_sheet(o.finder_sheet, units)}"
        printable = "".join(letter if letter.isprintable() else " " for letter in self.title)
        return {
            "Title": " ".join(printable.split()),
            "Number of cyclones": str(self.count),
            "Units": lengths,
            "Plate": plate,
            "Hand of rotation": f"{o.hand.capitalize()}, seen from above",
            "Made with": f"cyclonelab {self.version}",
        }


def _sheet(thickness: float, units: Units) -> str:
    shown = with_unit("diameter_m", thickness, units)
    return f"{shown} ({thickness.name})" if isinstance(thickness, SheetGauge) else shown
