"""A warning as data: the one record that `physics`, `doe` and the layers above them share."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal


@dataclass(frozen=True)
class Caution:
    """A warning or a note about a result, as data.

    A program should test `code` and `figures`, because `text` may be reworded in a later release.

    Attributes
    ----------
    code : str
        A stable name for the kind of problem, such as "saltation".
    text : str
        The message that is shown to the user.
    remedy : str
        What to do about it.
    severity : {"warning", "note"}
        A warning calls for action. A note reports a choice that was made for the user.
    figures : dict
        The numbers behind the message, by name.
    subject : str
        The model, key or column concerned, where one code can apply to several.
    """

    code: str
    text: str
    remedy: str
    severity: Literal["note", "warning"] = "warning"
    figures: Mapping[str, Any] = field(default_factory=dict, compare=False)
    subject: str = ""

    @property
    def kind(self) -> tuple[str, str]:
        return self.code, self.subject

    def __getitem__(self, index: int) -> str:
        """Let `code, text, remedy = caution` work, as it does for every `doe.model_doubts`."""
        return (self.code, self.text, self.remedy)[index]

    def at(self, place: str) -> "Caution":
        """Return the caution as found at some place, such as an operating point."""
        return replace(self, text=f"{place}: {self.text}")


class CautionWarning(UserWarning):
    """The category of the Python warnings that carry cautions, for `warnings.simplefilter`."""


def distinct(cautions: Iterable[Caution]) -> list[Caution]:
    return list(dict.fromkeys(cautions))


def at_points(by_point: Mapping[str, list[Caution]]) -> list[Caution]:
    """Return each caution once, with its operating point unless that is the nominal one."""
    found: dict[Caution, Caution] = {}
    for name, cautions in by_point.items():
        for caution in cautions:
            found.setdefault(caution, caution if name == "nominal" else caution.at(f"At {name}"))
    return list(found.values())
