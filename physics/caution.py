"""A warning as data."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal


@dataclass(frozen=True)
class Caution:
    """A reason to doubt a result. Programs go by `code` and `figures`; `text` may be reworded.

    A `note` tells of a choice that was made for the user, and a `warning` calls for action.
    `subject` names the model, key or column, where one code can concern several.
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

    def at(self, place: str) -> "Caution":
        """Return the caution as found at some place, such as an operating point."""
        return replace(self, text=f"{place}: {self.text}")


def distinct(cautions: Iterable[Caution]) -> list[Caution]:
    return list(dict.fromkeys(cautions))


def at_points(by_point: Mapping[str, list[Caution]]) -> list[Caution]:
    """Return each caution once, with its operating point unless that is the nominal one."""
    found: dict[Caution, Caution] = {}
    for name, cautions in by_point.items():
        for caution in cautions:
            found.setdefault(caution, caution if name == "nominal" else caution.at(f"At {name}"))
    return list(found.values())
