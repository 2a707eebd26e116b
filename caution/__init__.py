"""A warning as data: the one record that `physics`, `doe` and the layers above them share."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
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
    severity : {"warning", "note", "assumption"}
        A warning calls for action. A note reports a choice that was made for the user. An
        assumption says how the input was understood: a report lists it under its assumptions,
        and it is never among a result's `cautions`.
    figures : dict
        The numbers behind the message, by name.
    subject : str
        The model, key or column concerned, where one code can apply to several.
    """

    code: str
    text: str
    remedy: str
    severity: Literal["assumption", "note", "warning"] = "warning"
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
    """The category of the Python warnings that carry cautions, for `warnings.simplefilter`.

    Attributes
    ----------
    cautions : tuple of Caution
        The cautions that the message reports.
    """

    def __init__(self, text: str = "", cautions: Iterable[Caution] = ()) -> None:
        super().__init__(text)
        self.cautions = tuple(cautions)


def assumption(code: str, text: str) -> Caution:
    """Return a statement of how the input was understood, which calls for no action."""
    return Caution(code, text, "", "assumption")


def assumptions(cautions: Iterable[Caution]) -> list[str]:
    """Return the sentence of each assumption, once."""
    return list(dict.fromkeys(each.text for each in cautions if each.severity == "assumption"))


def without_assumptions(cautions: Iterable[Caution]) -> list[Caution]:
    return [each for each in cautions if each.severity != "assumption"]


def warn(cautions: Iterable[Caution], text: str = "", stacklevel: int = 1) -> None:
    """Give one Python warning that carries the cautions, unless there is nothing to say.

    Its message is `text`, or else their sentences. `stacklevel` is as for `warnings.warn`.
    """
    carried = without_assumptions(cautions)
    if message := text or "\n".join(each.text for each in carried):
        warnings.warn(CautionWarning(message, carried), stacklevel=stacklevel + 1)


@contextmanager
def held_back() -> Iterator[list[Caution]]:
    """Hold back what a block gives to `warn`; the list has each caution once when it ends."""
    held: list[Caution] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", CautionWarning)
        yield held
    for item in {str(item.message): item for item in caught}.values():
        if isinstance(item.message, CautionWarning):
            held += item.message.cautions
        else:
            warnings.warn_explicit(item.message, item.category, item.filename, item.lineno)


def as_records(cautions: Iterable[Caution]) -> list[dict[str, Any]]:
    """Return the cautions as a result's JSON has them."""
    keys = ("code", "severity", "text", "remedy", "subject", "figures")
    return [{key: getattr(each, key) for key in keys} for each in cautions]


def distinct(cautions: Iterable[Caution]) -> list[Caution]:
    return list(dict.fromkeys(cautions))


def at_points(by_point: Mapping[str, list[Caution]]) -> list[Caution]:
    """Return each caution once, with its operating point unless that is the nominal one."""
    found: dict[Caution, Caution] = {}
    for name, cautions in by_point.items():
        for caution in cautions:
            found.setdefault(caution, caution if name == "nominal" else caution.at(f"At {name}"))
    return list(found.values())
