"""Simulated experiments whose choices are not independent, for tests and for the benchmark."""

import numpy as np
from scipy.special import expit, logit

from helpers import Game, History, Play, Session, equilibrium, fit

PRECISION, PRIZE = 0.5, 6
GAMES = [
    Game([["prize", 0], [2, 4 + extra]], [[1, 5], [4 + extra, 2]], name=extra)
    for extra in (0, 1, 2)
]
ODDS = {
    game: logit([own[0] for own in equilibrium(game.at(prize=PRIZE), "qre", lam=PRECISION)])
    for game in GAMES
}


def session(game, leanings, rng, name=None, rounds=30, fixed_pairs=False):
    """Logit players, each of whom adds ``leanings[person, side]`` to her first action's log odds.

    They respond to the equilibrium, and not to the session's own play.
    """
    size = len(leanings)
    chances = expit(ODDS[game] + leanings)
    rows = np.tile(np.arange(size), rounds)
    if fixed_pairs:
        columns = np.tile(rng.permutation(size), rounds)
    else:
        columns = rng.permuted(rows.reshape(rounds, -1), axis=1).ravel()
    profile = rng.random((len(rows), 2)) > np.transpose([chances[rows, 0], chances[columns, 1]])
    match = np.tile(np.arange(len(rows)), 2)
    side = np.repeat([0, 1], len(rows))
    history = History(np.append(rows, columns + size), match // size, side, [*profile] * 2, match)
    counts = np.bincount(profile @ [2, 1], minlength=4).reshape(2, 2)
    return Session(game, Play.from_joint(counts), name, history)


def moods(rng, games=3, sessions=2, spread=0.4):
    """Each session has ten new people a side, and each side shares a mood."""
    return [
        session(game, np.tile(rng.normal(0, spread, 2), (10, 1)), rng)
        for game in GAMES[:games]
        for _ in range(sessions)
    ]


def same_people(rng, fixed_pairs=False):
    """One session of 20 people a side plays all the games. Each has a leaning of her own."""
    leanings = rng.normal(0, 0.7, (20, 2))
    return [session(game, leanings, rng, "Monday", fixed_pairs=fixed_pairs) for game in GAMES]


def same_sessions(rng):
    """Six sessions play all the games, and keep their moods."""
    leanings = rng.normal(0, 0.4, (6, 1, 2)).repeat(10, axis=1)
    return [session(game, own, rng, name) for game in GAMES for name, own in enumerate(leanings)]


def totals(sessions):
    return [Session(own.game, own.play, own.name) for own in sessions]


def interval(sessions):
    """The 90% interval of the prize."""
    result = fit(sessions, {"prize": (-30, 40)}, "qre", lam=PRECISION, resamples=100)
    return result.low["prize"], result.high["prize"]
