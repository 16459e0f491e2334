"""Estimate any payoff of any game (the paper's Section 2.2).

The paper derives each method for the first payoff of player 1. To estimate another payoff, we
reorder the game so that this payoff comes first. The rest of this file checks the input.
"""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import (
    action_sampling,
    impulse_balance,
    nash,
    payoff_sampling,
    quantal_regret,
    quantal_response,
)
from .framework import Array, Bounds

METHODS = ("qr", "ase", "pse", "ibe", "qre", "ne")
"""The columns of Table 1: quantal regret, action sampling, payoff sampling, impulse balance,
quantal response and Nash equilibrium.
"""


def estimate(
    payoffs: ArrayLike,
    play: Sequence[ArrayLike],
    player: int,
    cell: Sequence[int],
    method: str,
    bounds: Bounds,
    step: float | None = None,
    joint: ArrayLike | None = None,
    **params: Any,
) -> float:
    """One payoff of a game, estimated from the play and from that player's other payoffs.

    Parameters
    ----------
    payoffs : ``payoffs[i][a, b]`` is what player i gets if player 0 chooses a, and player 1 chooses
        b. Each further player adds an axis. The hidden payoff is never read, so it may be ``nan``.
    play : ``play[i][j]`` is the share of rounds in which player i chose action j.
    player, cell : whose payoff to estimate, and at which actions. All are counted from 0.
    method : one of `METHODS`.
    bounds : the lowest and the highest value that the payoff can have.
    step : the spacing of the grid. ``qre`` and ``ne`` have a formula, and need no grid.
    joint : how often each cell was reached. Only ``qr`` uses it. Without it, we assume that the
        players chose independently.
    params : `lam` for ``qr`` and ``qre``, or `n` for ``ase`` and ``pse``. The defaults are the
        paper's. Its values of `lam` suit payoffs from 0 to 22.

    Returns
    -------
    The estimate, or ``nan`` if the play says nothing about this payoff.
    """
    tables = np.asarray(payoffs, dtype=float)
    shares = [np.asarray(own, dtype=float) for own in play]
    check_game(tables, shares, player, cell)
    check_settings(method, bounds, step, params)

    # The product of the players' shares is a table like the payoffs, so we can reorder both alike.
    independent = reduce(np.multiply.outer, shares)
    view = as_seen_by(player, cell, tables[player])
    own = as_seen_by(player, cell, independent).sum(axis=1)
    others = as_seen_by(player, cell, independent).sum(axis=0)
    if not np.isfinite(view.flat[1:]).all():
        raise ValueError("the player's other payoffs must all be known")

    if method == "ne":
        return nash.estimate(view, own, others, bounds)
    if method == "qre":
        return quantal_response.estimate(view, own, others, bounds, **params)
    if method == "ase":
        return action_sampling.estimate(view, own, others, bounds, step, **params)
    if method == "pse":
        return payoff_sampling.estimate(view, own, others, bounds, step, **params)
    if method == "ibe":
        return impulse_balance.estimate(view, own, others, bounds, step)
    reached = independent if joint is None else joint_shares(joint, independent.shape)
    return quantal_regret.estimate(view, as_seen_by(player, cell, reached), bounds, step, **params)


def as_seen_by(player: int, cell: Sequence[int], table: Array) -> Array:
    """The `table` with the player's own actions as its rows, and with `cell` at ``[0, 0]``.

    Here is Column's view of Game 1, if we hide his payoff of 18 at (U, R):

    >>> as_seen_by(1, (0, 1), np.array([[8, 18], [9, 8]])).tolist()
    [[18, 8], [8, 9]]
    """
    for axis, action in enumerate(cell):
        rest = [j for j in range(table.shape[axis]) if j != action]
        table = table.take([action, *rest], axis=axis)
    own_actions_first = np.moveaxis(table, player, 0)
    return own_actions_first.reshape(table.shape[player], -1)


def joint_shares(joint: ArrayLike, shape: tuple[int, ...]) -> Array:
    """Counts of the cells, as shares of the rounds."""
    counts = np.asarray(joint, dtype=float)
    if counts.shape != shape:
        raise ValueError(f"joint must have the game's shape {shape}, not {counts.shape}")
    if not (counts.min() >= 0 and 0 < counts.sum() < np.inf):
        raise ValueError("joint must hold counts of 0 or more, and not only zeros")
    return counts / counts.sum()


def check_game(tables: Array, shares: list[Array], player: int, cell: Sequence[int]) -> None:
    if any(own.ndim != 1 or len(own) < 2 for own in shares):
        raise ValueError("play must have one list of two or more shares for each player")
    actions = tuple(len(own) for own in shares)
    if tables.shape != (len(shares), *actions):
        raise ValueError(f"payoffs of the shape {tables.shape} do not match {actions} actions")
    for own in shares:
        if not (own.min() >= 0 and abs(own.sum() - 1) < 1e-6):
            raise ValueError(f"shares must be 0 or more, and add up to 1; got {own.tolist()}")
    place = [player, *np.ravel(cell)]
    if len(place) != tables.ndim or any(i not in range(m) for i, m in zip(place, tables.shape)):
        raise ValueError(f"the game has no payoff of player {player!r} in the cell {cell!r}")


def check_settings(method: str, bounds: Bounds, step: float | None, params: dict) -> None:
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}; got {method!r}")
    if not (np.shape(bounds) == (2,) and -np.inf < bounds[0] < bounds[1] < np.inf):
        raise ValueError(f"bounds must be two finite numbers, the lower one first; got {bounds}")
    if step is not None and not 0 < step <= bounds[1] - bounds[0]:
        raise ValueError(f"step must be above 0, and fit between the bounds; got {step}")

    parameter = {"qr": "lam", "qre": "lam", "ase": "n", "pse": "n"}.get(method)
    for name, value in params.items():
        if name != parameter:
            raise ValueError(f"{method} has no parameter {name}")
        if not 0 < value < np.inf:
            raise ValueError(f"{name} must be a number above 0; got {value}")
        if name == "n" and value != int(value):
            raise ValueError(f"n must be a whole number; got {value}")
