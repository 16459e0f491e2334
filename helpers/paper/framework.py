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

A row is always the player's own action, and a column is the opponent's. With several opponents, a
column is a combination of their actions. So ``payoffs @ others`` is each row's expected payoff.

Four methods try every x on a grid. They use one game for each x, ``payoffs[x, action, column]``.
That is why the code counts axes from the end: -2 is the action, and -1 is the column.

As in Section 4, every estimate stays within the bounds. It is ``nan`` if the play says nothing
about x, as when column 0 was never played.
"""

import numpy as np

Array = np.ndarray
Bounds = tuple[float, float]

ROUNDING = 1e-12
"""Two numbers near 1 count as equal if they differ by less than this. We need such a margin
because a computer cannot store a number like 7.3 exactly.
"""


def grid(bounds: Bounds, step: float | None = None) -> Array:
    """The values of x that we try. By default there are 2,200 steps, as in the paper's Section 4.

    So wide bounds give a coarse grid. It ends at the last whole step within the bounds.
    """
    lowest, highest = bounds
    if step is None:
        step = (highest - lowest) / 2200
    steps = int((highest - lowest) / step + 1e-6)  # 2199.9999999 means 2200
    return lowest + step * np.arange(steps + 1)


def with_hidden(payoffs: Array, x: Array | float) -> Array:
    """A copy of the game with `x` in the hidden cell. An array of x gives one game for each."""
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
