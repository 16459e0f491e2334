"""Inputs that several test files share."""

from pathlib import Path

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st

from helpers import Game

ROOT = Path(__file__).resolve().parent.parent
GAME = Game([[10, 0], [9, 10]], [[8, 18], [9, 8]])
PLAY = [[0.079, 0.921], [0.690, 0.310]]
BOUNDS = (0, 22)

quick = settings(max_examples=40, derandomize=True, deadline=None, database=None)
seeds = st.integers(0, 2**32 - 1)
shapes = st.sampled_from([(2, 2), (2, 3), (3, 2), (3, 3), (2, 2, 2), (3, 2, 2)])


def random_case(rng, shape, top=None, empty=0.0):
    """A game, joint counts, a player and a cell. Whole payoffs up to `top` make ties common."""
    size = (len(shape), *shape)
    game = Game(*(rng.uniform(0, 22, size) if top is None else rng.integers(0, top + 1, size)))
    counts = rng.integers(1, 30, shape)
    for axis, actions in enumerate(shape):  # some actions are never played
        unplayed = rng.random(actions) < empty
        unplayed[rng.integers(actions)] = False
        np.moveaxis(counts, axis, 0)[unplayed] = 0
    return game, counts, int(rng.integers(len(shape))), tuple(int(rng.integers(m)) for m in shape)


def settings_for(method):
    """Small samples keep the brute force quick, and a stated lambda suits any scale."""
    return {"ase": {"n": 5}, "pse": {"n": 2}, "qr": {"lam": 3}, "qre": {"lam": 1.05}}.get(
        method, {}
    )
