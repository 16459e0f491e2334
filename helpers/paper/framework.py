"""The task of estimation, and the names that all the methods use (the paper's Section 2).

Each method sees the game as one player does. As in the paper, the hidden payoff ``x`` is in her
first row and her first column. The table gives the paper's symbol, and Row's values in Game 1.

| Name | Symbol | Meaning | Game 1 |
| --- | --- | --- | --- |
| ``payoffs[j, k]`` | u | Her payoff from action j against column k | ``[[x, 0], [9, 10]]`` |
| ``own[j]`` | p_i | The share of rounds in which she chose j | ``[0.079, 0.921]`` |
| ``others[k]`` | p_-i | The share of rounds with column k | ``[0.690, 0.310]`` |
| ``bounds`` | | The lowest and the highest possible x | ``(0, 22)`` |
| ``step`` | | The distance between two values of x that we try | ``0.01`` |

A column is an action of the opponent. With several opponents, it is a combination of their actions.
So ``payoffs @ others`` is the expected payoff of each of the player's own actions.

Four methods try every x on a grid. For them, `payoffs` may have one more axis in front, with one
game for each x. That is why the code counts axes from the end: -2 is the action, and -1 the column.

An estimate is ``nan`` if the play says nothing about x, as when column 0 was never played.
"""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Bounds = tuple[float, float]

ROUNDING = 1e-12
"""Two numbers of size 1 count as equal if they differ by less than this. We need such a margin
because a computer cannot store a number like 7.3 exactly.
"""


def grid(bounds: Bounds, step: float | None = None) -> Array:
    """The values of x that we try. By default there are 2,200 steps, as in the paper's Section 4.

    >>> grid((0, 1), 0.25).tolist()
    [0.0, 0.25, 0.5, 0.75, 1.0]
    """
    lowest, highest = bounds
    if step is None:
        step = (highest - lowest) / 2200
    steps = int((highest - lowest) / step + 1e-6)  # 2199.9999999 means 2200
    return lowest + step * np.arange(steps + 1)


def with_hidden(payoffs: Array, x: Array | float) -> Array:
    """A copy of the game with `x` in the hidden cell. An array of x gives one game for each.

    >>> with_hidden(np.array([[np.nan, 0], [9, 10]]), 7).tolist()
    [[7.0, 0.0], [9.0, 10.0]]
    """
    games = np.full(np.shape(x) + np.shape(payoffs), payoffs, dtype=float)
    games[..., 0, 0] = x
    return games


def best_fit(x: Array, misfit: Array) -> float:
    """The x with the least misfit. If a range fits equally well, we take its middle (Section 3.2).

    The paper is silent on the case in which every x fits equally well. We then return ``nan``.

    >>> best_fit(np.array([1, 2, 3, 4]), np.array([0.3, 0.1, 0.1, 0.2]))
    2.5
    """
    best = x[misfit <= misfit.min() + ROUNDING]
    if len(best) == len(x):
        return np.nan
    return float(best[0] + best[-1]) / 2
