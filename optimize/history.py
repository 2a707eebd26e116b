"""How NSGA-II's population improved from one generation to the next."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from pymoo.indicators.hv import HV

from physics.arrays import Array

_REFERENCE = 1.1  # a little beyond the front's worst values, so that its ends count too


class Generation(NamedTuple):
    evaluations: int  # so far
    objectives: Array  # the penetration and the cost of each feasible design


def hypervolume(objectives: Array, front: Array) -> float:
    """Return the area that some designs dominate, with a front scaled to run from 0 to 1.

    >>> front = np.array([[0.1, 900.0], [0.3, 400.0]])
    >>> round(hypervolume(front, front), 6)
    0.21
    """
    if not len(objectives):
        return 0.0
    best, span = front.min(axis=0), np.ptp(front, axis=0)
    span = np.where(span > 0, span, np.maximum(best, 1e-12))  # a front of one design has none
    return float(HV(ref_point=np.full(2, _REFERENCE))((objectives - best) / span))


def history(generations: Sequence[Generation], front: Array) -> pd.DataFrame:
    rows = [
        (number, each.evaluations, hypervolume(each.objectives, front))
        for number, each in enumerate(generations, start=1)
    ]
    return pd.DataFrame(rows, columns=["generation", "evaluations", "hypervolume"])
