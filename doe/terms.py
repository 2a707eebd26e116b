"""The terms of a regression model. They are data, never a formula, so any column name is safe."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import combinations
from math import comb
from numbers import Integral
from typing import TypeAlias

from caution.errors import InputError
from caution.names import unknown

Term: TypeAlias = tuple[tuple[str, int], ...]  # factors and their powers; () is the intercept

MODELS = ("linear", "interaction", "quadratic", "factorial")
MAX_COLUMNS = 3000
MAX_LEVELS = 1000  # of a category
# The squares that centre points cannot tell apart, as one term. No factor has the power 0.
CURVATURE: Term = (("Curvature", 0),)


class TooLargeError(InputError):
    """A model is past a limit that keeps its time and memory in bounds."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason, "too-large")


def label(term: Term) -> str:
    """Return a term's name.

    >>> label((("a/D", 1), ("Q", 2))), label(())
    ('a/D:Q^2', 'Intercept')
    """
    parts = (name if power <= 1 else f"{name}^{power}" for name, power in term)
    return ":".join(parts) or "Intercept"


def degree(term: Term) -> int:
    return sum(power for _, power in term)


def precedence(term: Term) -> tuple[int, int, list[tuple[str, int]]]:
    """Return a key that puts simple terms first, whatever order the factors were listed in."""
    return degree(term) or 2, -len(term), sorted(term)


def contains(term: Term, other: Term) -> bool:
    """Return whether `other` is a lower-order part of a term, as A is of A:B and of A^2."""
    powers = dict(term)
    return term != other and all(powers.get(name, -1) >= power for name, power in other)


def model_terms(
    model: str, factors: Sequence[str], squared: Collection[str], order: int | None = None
) -> list[Term]:
    """Return a named model's terms; `order` is the most factors in one interaction."""
    if model not in MODELS:
        raise unknown("model", model, MODELS)
    if not isinstance(order, Integral | None):
        raise ValueError(f"order = {order!r}: must be one whole number")
    if order is not None and order < 1:
        raise ValueError(f"order = {order}: must be at least 1")
    order = min(order or {"linear": 1, "factorial": len(factors)}.get(model, 2), len(factors))
    if sum(comb(len(factors), size) for size in range(order + 1)) > MAX_COLUMNS:
        raise TooLargeError(f"the model has over {MAX_COLUMNS} terms; lower its order")
    terms: list[Term] = [
        tuple((name, 1) for name in group)
        for size in range(1, order + 1)
        for group in combinations(factors, size)
    ]
    if model == "quadratic":
        terms += [((name, 2),) for name in factors if name in squared]
    return terms


def parse_terms(text: str, factors: Sequence[str]) -> list[Term]:
    """Return the terms that text names. Factors are matched whole, so they may hold `:` or `^`.

    >>> [label(term) for term in parse_terms("Q * a/D^2", ["a/D", "Q"])]
    ['Q', 'a/D^2', 'a/D^2:Q']
    """
    names = "|".join(map(re.escape, sorted(factors, key=len, reverse=True)))
    part = rf"\s*({names})\s*(?:\^\s*([1-9]\d?))?\s*([:*](?=.)|$)"
    crossed, rest = [Counter[str]()], text
    while rest or not crossed[0]:
        match = re.match(part, rest) or re.match(part, rest, re.IGNORECASE)
        if not match:
            raise ValueError(
                f'cannot read the term "{text}"; write A, A:B, A*B or A^2 with the factors '
                + ", ".join(factors)
            )
        same = (name for name in factors if name.lower() == match[1].lower())
        crossed[-1][match[1] if match[1] in factors else next(same)] += int(match[2] or 1)
        if match[3] == "*":
            crossed.append(Counter())
        rest = rest[match.end() :]
    if 2 ** len(crossed) > MAX_COLUMNS:
        raise ValueError(f'"{text}" has over {MAX_COLUMNS} terms; cross fewer factors')
    products = (
        sum(group, Counter[str]())
        for size in range(1, len(crossed) + 1)
        for group in combinations(crossed, size)
    )
    return [tuple((n, powers[n]) for n in factors if n in powers) for powers in products]


def lowered(term: Term, factor: str) -> Term:
    """Return a term with one power of a factor taken out."""
    powers = ((name, power - (name == factor)) for name, power in term)
    return tuple((name, power) for name, power in powers if power)
