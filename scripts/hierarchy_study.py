"""Notebook 18's two tests of the cognitive hierarchy, on seven one-shot experiments.

    python -m scripts.hierarchy_study

writes figures/hierarchy_predictions.csv and figures/hierarchy_errors.csv. To save time, the
parameters lie on a grid. There a precision is multiplied by the experiment's range of payoffs,
which removes its unit.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from helpers import Game, Play, Population, Table, datasets, estimate, notebook
from helpers.equilibria import solve
from helpers.games.checks import Array

from .against_auto import SAMPLE_SIZES, WITH_PRIOR, Scale, rmse_by_experiment, with_prior

EXPERIMENTS = {
    name: own
    for name, own in datasets.experiments("one-shot").items()
    if name != "costa_gomes1998"  # its counts seem to be mislabelled, as the notebook shows
}
SCALES = {name: Scale.of(own) for name, own in EXPERIMENTS.items()}
PRECISIONS = np.geomspace(1, 200, 24)
TAUS, LAMS = (axis.ravel() for axis in np.meshgrid(np.linspace(0.2, 5, 25), PRECISIONS))
NEARBY = 10
"""A fit alongside the payoff tries only so many points: those that fit the other games best."""


def counts(play: Play) -> Array:
    """Both players' counts in one row. The choices of a single population count once."""
    assert play.totals is not None
    both = np.concatenate([total * shares for total, shares in zip(play.totals, play.shares)])
    return both / 2 if isinstance(play, Population) else both


@cache
def predictions(name: str, model: str) -> list[Array]:
    """For each game, ``[point of the grid, action]``: the shares predicted from its payoffs."""
    span = SCALES[name].span
    grids: dict[str, tuple[str, dict[str, Any]]] = {
        "random play": ("qre", {"lam": [0]}),
        "quantal response": ("qre", {"lam": PRECISIONS / span}),
        "hierarchy": ("ch", {"tau": TAUS, "lam": LAMS / span}),
    }
    method, grid = grids[model]
    copies = (np.repeat([own.game.payoffs], len(grid["lam"]), axis=0) for own in EXPERIMENTS[name])
    return [solve(payoffs, method, **grid) for payoffs in copies]


@cache
def fits(name: str, model: str = "hierarchy") -> Array:
    """``[game, point of the grid]``: the log likelihood."""
    games = zip(predictions(name, model), EXPERIMENTS[name])
    return np.array([np.log(shares) @ counts(session.play) for shares, session in games])


def left_out_error(name: str, model: str) -> float:
    """The RMSE of the shares predicted for each game, with parameters from the other games."""
    best_for_the_others = (fits(name, model).sum(axis=0) - fits(name, model)).argmax(axis=1)
    games = zip(predictions(name, model), best_for_the_others, EXPERIMENTS[name])
    errors = [shares[best] - np.concatenate(own.play.shares) for shares, best, own in games]
    return np.sqrt(np.mean([np.mean(own**2) for own in errors]))


def prediction_errors() -> pd.DataFrame:
    models = ["random play", "quantal response", "hierarchy"]
    rows = [[left_out_error(name, model) for model in models] for name in EXPERIMENTS]
    return pd.DataFrame(rows, pd.Index(EXPERIMENTS, name="experiment"), models)


def borrowed(*left_out: str) -> int:
    """The point of the grid that fits all other experiments best, with equal weight on each."""
    per_choice = [
        fits(name).sum(axis=0) / sum(counts(session.play).sum() for session in own)
        for name, own in EXPERIMENTS.items()
        if name not in left_out
    ]
    return int(np.sum(per_choice, axis=0).argmax())


def hidden_payoffs(name: str) -> Iterator[tuple[int, int, Game, float]]:
    """The game's number, the player, the game with one payoff hidden, and that payoff.

    A payoff against an action that nobody chose is left out, since `auto` does not estimate it.
    """
    for number, session in enumerate(EXPERIMENTS[name]):
        game = session.game
        for player, *cell in np.ndindex(1 if game.is_symmetric else 2, *game.shape):
            if session.play[1 - player][cell[1 - player]] > 0:
                hidden = game.hide(player, cell, mirrored=game.is_symmetric)
                yield number, player, hidden, game.payoffs[player][tuple(cell)]


def log_likelihoods(name: str, number: int, hidden: Game, points: Any) -> Array:
    """``[point of the grid, value of the hidden payoff]``, for the play of one game."""
    x = SCALES[name].values
    payoffs = np.where(np.isnan(hidden.payoffs), x[:, None, None, None], hidden.payoffs)
    payoffs, points = np.tile(payoffs, (len(points), 1, 1, 1)), np.repeat(points, len(x))
    shares = solve(payoffs, "ch", tau=TAUS[points], lam=LAMS[points] / SCALES[name].span)
    return (np.log(shares) @ counts(EXPERIMENTS[name][number].play)).reshape(-1, len(x))


@cache
def errors_with_prior(name: str, point: int) -> pd.DataFrame:
    """``[hidden payoff, sample size]``: the errors at one point of the grid."""
    rows = []
    for number, _, hidden, truth in hidden_payoffs(name):
        [logs] = log_likelihoods(name, number, hidden, [point])
        per_choice = logs / counts(EXPERIMENTS[name][number].play).sum()
        rows.append(with_prior(hidden, SCALES[name].values, per_choice) - truth)
    return 100 * pd.DataFrame(rows, columns=SAMPLE_SIZES) / SCALES[name].span


def sample_size(name: str) -> Any:
    """The size that does best in the other experiments. Nothing in that contest sees this one."""
    others = [other for other in EXPERIMENTS if other != name]
    errors = pd.concat({other: errors_with_prior(other, borrowed(name, other)) for other in others})
    return rmse_by_experiment(errors).mean().idxmin()


def errors_in(name: str) -> pd.DataFrame:
    """Each estimate's error, in percent of the experiment's range of payoffs."""
    scale, point, rows = SCALES[name], borrowed(name), []
    x = scale.values
    for number, player, hidden, truth in hidden_payoffs(name):
        other_games = fits(name).sum(axis=0) - fits(name)[number]
        nearby = np.argsort(-other_games)[:NEARBY]
        logs = log_likelihoods(name, number, hidden, [point, *nearby])
        whole_experiment = (logs[1:] + other_games[nearby, None]).max(axis=0)
        play = EXPERIMENTS[name][number].play
        same_values: dict[str, Any] = {"bounds": scale.bounds, "step": x[1] - x[0]}
        found = {
            "alongside": x[whole_experiment.argmax()],
            "other experiments": x[logs[0].argmax()],
            "auto": estimate(hidden, play, method="auto", one_shot=True, **same_values).value,
            "guess": np.nanmean(hidden.payoffs[player]),
        }
        rows.append({way: 100 * (value - truth) / scale.span for way, value in found.items()})
    errors = pd.DataFrame(rows)
    errors.insert(2, WITH_PRIOR, errors_with_prior(name, point)[sample_size(name)])
    return errors


def estimation_errors() -> pd.DataFrame:
    errors = pd.concat({name: errors_in(name) for name in EXPERIMENTS}, names=["experiment"])
    rmse = rmse_by_experiment(errors)
    rmse["payoffs"] = errors.groupby(level=0).size()
    rmse["sample size"] = [sample_size(name) for name in EXPERIMENTS]
    return rmse


if __name__ == "__main__":
    tables = {
        "hierarchy_predictions.csv": Table(prediction_errors(), digits=4),
        "hierarchy_errors.csv": Table(estimation_errors()),
    }
    for file, table in tables.items():
        table.save(notebook.root() / "figures" / file)
        print(table, end="\n\n")
