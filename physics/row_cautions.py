"""Which designs of a batch each caution applies to."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from caution import Caution, warn, without_assumptions


class RowCautions:
    """Collects cautions, part by part, and keeps the gravest wording of each code."""

    def __init__(self, count: int) -> None:
        self.count = count
        self.affected: dict[str, np.ndarray] = {}
        self._gravest: dict[str, tuple[float, Caution]] = {}

    def add(self, troubles: Iterable[tuple[Any, Caution]], rows: Any = slice(None)) -> None:
        """Take each caution with its excess, which is positive for those `rows` that it affects."""
        for excess, caution in troubles:
            if (hit := np.asarray(excess) > 0).any():
                self._mark(caution, rows, hit, float(np.max(excess)))

    def include(self, part: "RowCautions", rows: Any = slice(None)) -> None:
        """Take the cautions that were collected for some `rows`."""
        for code, (gravity, caution) in part._gravest.items():  # noqa: SLF001
            self._mark(caution, rows, part.affected[code], gravity)

    def _mark(self, caution: Caution, rows: Any, hit: np.ndarray, gravity: float) -> None:
        if caution.code not in self.affected:
            self.affected[caution.code] = np.zeros(self.count, bool)
        self.affected[caution.code][rows] |= hit
        if caution.code not in self._gravest or gravity > self._gravest[caution.code][0]:
            self._gravest[caution.code] = gravity, caution

    def codes(self) -> np.ndarray:
        """Return each row's codes in alphabetical order, joined by spaces."""
        names = sorted(self.affected)
        flags = np.zeros(self.count, np.min_scalar_type(2 ** len(names)))
        for place, name in enumerate(names):
            flags |= self.affected[name].astype(flags.dtype) << place
        texts = np.empty(int(flags.max(initial=0)) + 1, object)
        for kind in np.flatnonzero(np.bincount(flags)):
            texts[kind] = " ".join(name for place, name in enumerate(names) if kind >> place & 1)
        return texts.take(flags)

    def warn(self, notes: Iterable[Caution] = (), stacklevel: int = 1) -> None:
        """Give one Python warning, of `notes` on the whole table and of what calls for action."""
        notes = without_assumptions(notes)
        text = "\n".join([*(note.text for note in notes), self.summary()]).strip()
        warn(notes + self._warnings, text, stacklevel + 1)

    @property
    def _warnings(self) -> list[Caution]:
        return [caution for _, caution in self._gravest.values() if caution.severity == "warning"]

    def summary(self) -> str:
        """Return a line for each caution that calls for action, or an empty text."""
        if not (found := self._warnings):
            return ""
        rows = np.count_nonzero(np.any([self.affected[each.code] for each in found], axis=0))
        which = f"{rows:,} of the {self.count:,} designs" if self.count > 1 else "the design"
        lines = [f"There are warnings about {which}; the column cautions has their codes."]
        for caution in found:
            hits = np.count_nonzero(self.affected[caution.code])
            times = f" ({hits:,} of {self.count:,})" if self.count > 1 else ""
            lines.append(f"- {caution.code}{times}: {_with_remedy(caution)}")
        return "\n".join(lines)


def _with_remedy(caution: Caution) -> str:
    """The checks of a batch leave their sentence open, so that a count can be added to it."""
    return caution.text if caution.text.endswith(".") else f"{caution.text}. {caution.remedy}"
