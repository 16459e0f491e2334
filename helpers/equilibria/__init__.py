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
    """An equilibrium of `game` under ne, qre, ase, pse or ibe: one array of shares a player.

    Where there are several, qre gives the principal branch's first point at `lam`; ase, pse
    and ibe give the one reached from uniform play as noise fades; and ne gives, for two
    players, the end of the Lemke-Howson path from the first row. That serves every two-player
    game. With more players ne starts from the limit of the logit branch, with no guarantee.
    Every answer is verified, and a ValueError is raised if none passes.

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
