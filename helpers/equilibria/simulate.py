"""Simulated sessions, drawn from a model's equilibrium or played by learners."""

from typing import Any

import numpy as np

from ..games import checks
from ..games.game import Game
from ..games.play import Play
from ..games.sessions import Session, Sessions, as_known
from ..methods import lookup_any
from ..methods.learning import HistoryLikelihood
from ..methods.scale import warn_of_scale
from . import equilibrium


def simulate(
    game: Game,
    method: str,
    rounds: int = 200,
    sessions: int = 1,
    seed: Any = 0,
    *,
    groups: int = 1,
    **params: float,
) -> Sessions:
    """Simulate `sessions`, in each of which so many `groups` play the game for so many `rounds`.

    Under ewa the players learn, and every session has a `history`. One group is a fixed pair, or
    its like with more players. Several groups are formed anew at random in every round.

    Under the other methods, all choices are drawn independently from one equilibrium, and a
    session holds their joint counts. Real groups learn and differ, so real data are noisier.
    `seed` is anything that `numpy.random.default_rng` takes.

    >>> game = Game([[10, 0], [9, 10]], [[8, 18], [9, 8]])
    >>> simulate(game, "ase", rounds=800, sessions=3, seed=1)
    <3 session(s) of 1 game(s): simulated action sampling play, 800 rounds per session>
    >>> simulate(game, "ewa", rounds=50, groups=4, lam=0.5, phi=0.8, delta=0.3)[0].history
    <History: 400 choice(s) by 8 person(s) in 50 round(s)>
    """
    rounds, sessions = checks.whole(rounds, "rounds"), checks.whole(sessions, "sessions")
    groups, rng = checks.whole(groups, "groups"), checks.generator(seed)
    model, matches = lookup_any(method), rounds * groups
    as_known(game)

    simulated = []
    if isinstance(model.objective, HistoryLikelihood):
        settings = model.settings(params, or_zero=True)
        warn_of_scale(model, params, np.ptp(game.payoffs)[None])
        for _ in range(sessions):
            history = model.objective.play(game.payoffs, rounds, groups, rng, **settings)
            joint = np.zeros(game.shape)
            np.add.at(joint, tuple(history.profile[history.player == 0].T), 1)
            simulated.append(Session(game, Play.from_joint(joint, matches), history=history))
    else:
        probabilities = Play(equilibrium(game, method, **params)).profiles().ravel()
        for joint in rng.multinomial(matches, probabilities, size=sessions):
            simulated.append(Session(game, Play.from_joint(joint.reshape(game.shape), matches)))
    return Sessions(simulated, f"simulated {model.title} play, {rounds} rounds per session")
