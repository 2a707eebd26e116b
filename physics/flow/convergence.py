"""The discretisation error of a figure, from its values on three meshes.

This is the grid convergence index of Celik, Ghia, Roache, Freitas, Coleman and Raad (2008),
J. Fluids Eng. 130, 078001, for two dimensions. It is checked second-hand, against other programs'
accounts of the paper's equations and of its Table 1. The paper also gives an index where the values
oscillate; we give none.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy.optimize import brentq

SAFETY_FACTOR = 1.25
_ORDERS = 1e-3, 100  # between which the observed order is sought


class Convergence(NamedTuple):
    """Only a series that `converges` has an order, an extrapolated value and indices.

    The indices are fractions of the value on the fine and on the medium mesh.
    """

    verdict: Literal["converges", "diverges", "oscillates", "unresolved", "unsolved"]
    observed_order: float | None = None
    extrapolated: float | None = None
    gci_fine: float | None = None
    gci_medium: float | None = None


def refinement_ratios(cells: Sequence[int]) -> tuple[float, float]:
    """Return the ratios of the cells' sizes: coarse over medium, and medium over fine."""
    coarse, medium, fine = cells
    return (medium / coarse) ** 0.5, (fine / medium) ** 0.5


def convergence_of(cells: Sequence[int], values: Sequence[float], error: float = 0) -> Convergence:
    """Return how three values converge, from the coarse mesh to the fine one.

    A step is known only to within `error`, a fraction of the value. The series is unresolved if
    its last step is smaller than that. It diverges unless the steps shrink whatever their errors.

    >>> round(convergence_of([100, 400, 1600], [1.16, 1.04, 1.01]).observed_order, 6)
    2.0
    """
    if not np.isfinite(values).all():
        return Convergence("unsolved")
    coarse, medium, fine = values
    first, second, noise = medium - coarse, fine - medium, error * abs(fine)
    r32, r21 = refinement_ratios(cells)
    if abs(second) <= noise or min(r32, r21) <= 1:
        return Convergence("unresolved")
    if first * second < 0 and abs(first) > noise:
        return Convergence("oscillates")

    def step_ratio(order: float) -> float:
        return float((r32**order - 1) / (1 - r21**-order))

    # Where the refinement ratios differ, even an order of zero has unequal steps.
    if (abs(first) - noise) / (abs(second) + noise) <= max(1, step_ratio(_ORDERS[0])):
        return Convergence("diverges")
    if first / second >= step_ratio(_ORDERS[1]):
        return Convergence("unresolved")
    order = float(brentq(lambda order: step_ratio(order) - first / second, *_ORDERS))
    extrapolated = fine + second / (r21**order - 1)
    indices = (SAFETY_FACTOR * abs(extrapolated / value - 1) for value in (fine, medium))
    return Convergence("converges", order, extrapolated, *indices)
