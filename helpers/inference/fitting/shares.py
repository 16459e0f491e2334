"""The shares that a fitted model predicts, beside those that were observed."""

from itertools import chain

import numpy as np
import pandas as pd

from ...games.checks import Array
from .model import Model


def table(model: Model, values: Array) -> pd.DataFrame:
    """``game, player, action, observed, fitted`` for the first dataset, at these `values`."""
    names = model.spec.sessions.game_names()
    rows: dict[object, list[tuple]] = {game: [] for game in names}  # in the sessions' order
    for player, play, fitted in zip(model.players, model.observed, model.fitted_shares(values)):
        for g, game in enumerate(player.games):
            label = game.players[player.position]
            for a, action in enumerate(game.actions[player.position]):
                rows[game].append((names[game], label, action, play.own[a, g, 0], fitted[a, g]))
    columns = ["game", "player", "action", "observed", "fitted"]
    return pd.DataFrame(list(chain(*rows.values())), columns=columns)


def error(shares: pd.DataFrame) -> float:
    """The root mean squared difference between the fitted and the observed shares of a `table`."""
    misses = (shares["fitted"] - shares["observed"]).to_numpy()
    return float(np.sqrt((misses**2).mean()))
