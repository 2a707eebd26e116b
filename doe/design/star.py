"""How far from the centre the star points of a composite design lie, in half ranges of its cube."""

import numpy as np
import pandas as pd

from doe.coding import Array
from doe.design.plan import PLAIN_STARS, Plan


def require_star(plan: Plan, needed: str) -> None:
    """Refuse a distance for runs that have no star. The plain names are also the defaults."""
    if plan.star not in (*PLAIN_STARS, None):
        raise ValueError(f"star = {plan.star} needs {needed}; choose that, or leave out star")


def orthogonal_distance(cube: int, factors: int, centres: int, blocks: int) -> float:
    """Return the distance at which the squares are uncorrelated with each other, or with blocks.

    The last block is the star, and the centre points are dealt out from the first.
    """
    if blocks == 1:
        return float(np.sqrt((np.sqrt(cube * (cube + 2 * factors + centres)) - cube) / 2))
    own = centres // blocks
    return block_distance(cube / (cube + centres - own), 2 * factors + own)


def block_distance(mean_square: float, runs: int) -> float:
    """Return the distance at which a star block of so many runs has the others' mean square."""
    return float(np.sqrt(mean_square * runs / 2))


def require_orthogonal_blocks(coded: Array, blocks: np.ndarray) -> None:
    squares = pd.DataFrame(coded**2).groupby(blocks).mean()
    if np.ptp(squares.to_numpy()) > 1e-9:
        raise ValueError(
            "star = orthogonal: no distance makes these blocks orthogonal. That takes numeric "
            "factors, one block for the star and 1, 2, 4 or more equal ones for the cube, and "
            "centre points in each. Change the blocks or centre points, or give star as a number"
        )


def star_distance(settings: pd.DataFrame) -> float:
    """Return the distance of the star points among some runs, or NaN if they have none."""
    numbers = settings.select_dtypes("number")
    offsets = (numbers - (numbers.min() + numbers.max()) / 2).abs()
    offsets /= offsets.max()
    moved = (offsets > 1e-9).sum(axis=1)
    arms, corners = offsets[moved == 1].max(), offsets[moved == numbers.shape[1]].max()
    return float((arms / corners).max()) if numbers.shape[1] > 1 else np.nan
