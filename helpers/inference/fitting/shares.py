"""The shares that a fitted model predicts, beside those that were observed."""

from itertools import chain

import numpy as np
import pandas as pd

from ...games.checks import Array
from .model import Model
from .observed import ObservedPlay
from .rounds import HistoryModel
from .utilities import GameGroup


def table(model: Model, values: Array) -> pd.DataFrame:
    """``game, player, action, observed, fitted`` for the first dataset, at these `values`."""
    names = model.spec.sessions.game_names()
    observed = iter(model.observed)
    rows: dict[object, list[tuple]] = {game: [] for game in names}  # in the sessions' order
    for group in model.groups:
        plays = [next(observed) for _ in group.players]
        predicted = _predict(model, group, plays, values)
        for player, play, fitted in zip(group.players, plays, predicted):
            for g, game in enumerate(group.games):
                label = game.players[player.position]
                for a, action in enumerate(game.actions[player.position]):
                    rows[game].append((names[game], label, action, play.own[a, g, 0], fitted[a, g]))
    columns = ["game", "player", "action", "observed", "fitted"]
    return pd.DataFrame(list(chain(*rows.values())), columns=columns)


def error(shares: pd.DataFrame) -> float:
    """The root mean squared difference between the fitted and the observed shares of a `table`."""
    misses = (shares["fitted"] - shares["observed"]).to_numpy()
    return float(np.sqrt((misses**2).mean()))


def _predict(
    model: Model, group: GameGroup, plays: list[ObservedPlay], values: Array
) -> list[Array]:
    """For each modelled player of the group, her shares: ``[action, game]``."""
    if isinstance(model, HistoryModel):
        return model.fitted_shares(group, values)
    method = model.spec.method
    if model.spec.solve or method.response is None:
        return [shares[..., 0] for shares in group.equilibria(values[None], method)]

    params = method.settings(model.unknowns.parameters(values), or_zero=True)
    predicted = []
    for utilities, play in zip(group.own_views(values[None]), plays):
        if method.serves(len(utilities)):
            payoffs = np.moveaxis(utilities[..., 0], -1, 0)
            predicted.append(method.response(payoffs, play.others[..., 0].T, **params).T)
        else:
            predicted.append(np.full(play.own.shape[:2], np.nan))
    return predicted
