"""The error for a plot that is given the wrong result. It loads without matplotlib."""

import inspect
from collections.abc import Callable
from functools import wraps
from operator import attrgetter
from typing import ParamSpec, TypeVar

_P = ParamSpec("_P")
_R = TypeVar("_R")

FIT = 'a Fit, which doe.fit returns and an analysis holds for each response, as in analysis["dp"]'
MODEL = f"{FIT}, or a surrogate"
RATING = "a Rating, which rate, size and pick return"


def takes(wanted: str, *parts: str) -> Callable[[Callable[_P, _R]], Callable[_P, _R]]:
    """Make a plot refuse a first argument that lacks any of `parts`, the attributes that it reads.

    The class is not tested, since other results, and users' own objects, may have the same parts.
    """

    def checked(plot: Callable[_P, _R]) -> Callable[_P, _R]:
        first = next(iter(inspect.signature(plot).parameters))

        @wraps(plot)
        def call(*args: _P.args, **kwargs: _P.kwargs) -> _R:
            if args or first in kwargs:
                given = args[0] if args else kwargs[first]
                try:
                    attrgetter(*parts)(given)
                except AttributeError:
                    raise wrong_argument(plot.__name__, wanted, given) from None
            return plot(*args, **kwargs)

        return call

    return checked


def wrong_argument(taker: str, wanted: str, given: object) -> ValueError:
    kind = "None" if given is None else f"of type {type(given).__name__}"
    return ValueError(f"{taker} takes {wanted}; what it was given is {kind}")
