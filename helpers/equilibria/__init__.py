"""The forward direction: from a game to the play that a model predicts."""

from typing import Any

import numpy as np

from ..games.checks import Array
from ..games.game import Game
from ..games.play import as_play
from ..games.views import opponents, own_view
from ..methods.scale import warn_of_scale
from ..moved import on_first_use
from .batches import RESIDUAL, concept, found, solve, solve_views
from .players import Players

__all__ = ["RESIDUAL", "Players", "equilibrium", "response", "solve", "solve_views"]
__getattr__ = on_first_use(__name__)


def equilibrium(game: Game, method: str = "ne", **params: float) -> tuple[Array, ...]:
    """The play that a model predicts in `game`. Of several equilibria, it is always the same one.

    Parameters
    ----------
    game : Game
        All its payoffs must be known.
    method : str, default "ne"
        The model, which also selects the equilibrium:

        - "ne": for two players, the end of the Lemke-Howson path from the first row, which never
          fails. For more players, the search starts at the limit of the logit branch, and may fail.
        - "qre": the first point with the precision `lam` on the principal branch.
        - "ase", "pse", "ibe": the one that is reached from uniform play as noise fades. ibe needs
          two actions for every player.
        - "ch": the cognitive hierarchy's prediction, which needs no fixed point.
    **params
        The model's parameters: ``lam=1.05`` for qre, ``n=12`` for ase, ``n=6`` for pse, and
        ``tau=1.5, lam=1.05`` for ch. These are the defaults.

    Returns
    -------
    tuple of arrays
        For each player, the share of each of her actions.

    Raises
    ------
    ValueError
        If no solution is found that misses the model's equations by at most `RESIDUAL`, 1e-8.

    Examples
    --------
    >>> game = Game([[10, 0], [9, 10]], [[8, 18], [9, 8]])
    >>> [shares.round(5) for shares in equilibrium(game, "qre", lam=1.05)]
    [array([0.04184, 0.95816]), array([0.638, 0.362])]
    """
    model = concept(method, game)
    settings = model.settings(params, or_zero=True)
    warn_of_scale(model, params, np.ptp(game.payoffs)[None])
    [profile] = found(solve(game.payoffs[None], method, None, **settings), method)
    return tuple(np.split(profile, np.cumsum(game.shape[:-1])))


def response(game: Game, play: Any, method: str, **params: float) -> tuple[Array, ...]:
    """How each player would respond to the others' `play`, under qre, ase, pse or ibe.

    >>> game = Game([[10, 0], [9, 10]], [[8, 18], [9, 8]])
    >>> response(game, [[0.079, 0.921], [0.690, 0.310]], "ase")[0].round(3)
    array([0.074, 0.926])
    """
    model = concept(method, game)
    settings = model.settings(params, or_zero=True)
    if model.response is None:
        raise ValueError(f"method {model.name!r} has no single response: at a tie any mix will do")
    warn_of_scale(model, params, np.ptp(game.payoffs)[None])
    shares = [own[None] for own in as_play(game.shape, play).shares]
    return tuple(
        model.response(own_view(own[None], i), opponents(shares, i), **settings)[0]
        for i, own in enumerate(game.payoffs)
    )
