"""Play in a game that was not fitted: for `Fitted.predict`, and for `compare_fits`."""

import numpy as np
import pandas as pd

from ...equilibria.batches import concept, found
from ...games.checks import Array
from ...games.game import Game
from ...games.sessions import as_game
from ...methods.problem import Status, slices
from ..resampling import who_met_whom
from . import shares
from .rounds import HistoryModel
from .solution import build_model, fit_pooled
from .specification import Specification
from .unknowns import Unknowns
from .utilities import BATCH_NUMBERS, GameGroup

SIMULATED_MATCHES = 200_000
"""Learners are simulated for about so many matches, in at least 20 separate pools."""


def predict(unknowns: Unknowns, name: str, level: float, values: Array, game: Game) -> pd.DataFrame:
    """`Fitted.predict`. ``values[row, unknown]`` holds the estimate, and then the draws."""
    method = concept(name)
    if missing := set(as_game(game).names) - unknowns.named(values).keys():
        raise ValueError(f"game has the unknown {min(missing)}, which was neither fitted nor fixed")
    if is_unidentified := unknowns.listed(np.isnan(values[0])):
        raise ValueError(
            f"there is no prediction, since the fit did not identify {is_unidentified}"
        )

    group = GameGroup([game], list(range(game.n_players)), unknowns)
    batches = slices(len(values), group.size, BATCH_NUMBERS)
    solved = np.dstack([np.vstack(group.equilibria(values[rows], method)) for rows in batches])
    share, *drawn = solved[:, 0].T
    labels = [
        (player, own) for player, actions in zip(game.players, game.actions) for own in actions
    ]
    low, high = np.quantile(drawn or [np.nan], [(1 - level) / 2, (1 + level) / 2], axis=0)
    return pd.DataFrame(labels, columns=["player", "action"]).assign(
        share=found(share, name), low=np.minimum(low, share), high=np.maximum(high, share)
    )


def error_when_left_out(spec: Specification, game: Game) -> float:
    """The root mean squared error of the shares that a fit to the other games predicts."""
    _, solution = fit_pooled(spec, without=game)
    if (solution.status == Status.UNIDENTIFIED).any():
        return np.nan
    left_out = build_model(spec, [{game: spec.by_game[game]}])
    table = shares.table(left_out, solution.best)
    if isinstance(left_out, HistoryModel):  # whose fitted shares have seen the earlier rounds
        table["fitted"] = _shares_of_learners(left_out, game, solution.best)
    return shares.error(table)


def _shares_of_learners(model: HistoryModel, game: Game, values: Array) -> Array:
    """The modelled players' shares, end to end, among simulated learners.

    Of the real sessions, only the design is used: the mean number of rounds per person, and the
    mean size of the pools within which people meet. A fixed pair is a pool of its own.
    """
    histories = [session.history for session in model.spec.by_game[game] if session.history]
    people = sum(len(set(history.person)) for history in histories)
    real_pools = sum(len(set(who_met_whom(history)[history.person])) for history in histories)
    rounds = round(sum(map(len, histories)) / people)
    groups = max(round(people / real_pools / game.n_players), 1)
    pools = max(SIMULATED_MATCHES // (rounds * groups), 20)

    [[utilities]] = model.groups[0].tables(values[None])
    profile = model.objective.play(
        utilities,
        rounds,
        groups * pools,
        model.spec.rng,
        pools=pools,
        **model.unknowns.parameters(values),
    ).profile
    counts = [np.bincount(profile[:, i], minlength=game.shape[i]) for i in model.spec.players[game]]
    return np.concatenate(counts) / len(profile)
