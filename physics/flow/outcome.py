"""The few figures of a computed flow that a rating needs."""

from typing import NamedTuple

import numpy as np

from physics.arrays import Array, Values
from physics.flow.dust import DustTransport
from physics.flow.solution import Solution

# Close where cyclones cut, and sparse in the tails.
STOKES = np.array([1e-8, 1e-6, *np.geomspace(1e-5, 0.1, 28), 0.3, 1.0, 10.0])


class Outcome(NamedTuple):
    """`log_odds` is ln(caught/lost) at each of `STOKES`. An unsettled flow has only NaN."""

    euler_number: float
    wall_euler_number: float
    peak_swirl: float
    log_odds: tuple[float, ...]

    @property
    def converged(self) -> bool:
        return bool(np.isfinite(self.euler_number))


FAILED = Outcome(np.nan, np.nan, np.nan, (np.nan,) * len(STOKES))


def outcome_of(solution: Solution, walls_catch: bool = False) -> Outcome:
    if not solution.converged:
        return FAILED
    transport = DustTransport(solution, walls_catch)
    escaping = np.array([transport.fate(stokes).lost for stokes in (0, *STOKES)])
    # The reduced efficiency, which is 0 for a tracer.
    caught, lost = np.maximum([escaping[0] - escaping[1:], escaping[1:]], 1e-15)
    log_odds = np.maximum.accumulate(np.log(caught / lost))
    figures = solution.euler_number, solution.wall_euler_number, solution.peak_swirl[0]
    return Outcome(*figures, tuple(log_odds.tolist()))


def penetration(log_odds: Array, stokes: Values) -> Array:
    """Return the share that is lost. `log_odds` has a row for each design, or one for all."""
    place = np.interp(np.log(stokes), np.log(STOKES), np.arange(len(STOKES)))
    below = np.minimum(np.nan_to_num(place).astype(int), len(STOKES) - 2)
    designs, share = np.arange(len(log_odds)), place - below
    between = (1 - share) * log_odds[designs, below] + share * log_odds[designs, below + 1]
    return np.asarray(1 / (1 + np.exp(between)))
