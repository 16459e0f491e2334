"""Equilibria and calibration, beside SciPy's root finder on plainly written responses."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import root

from helpers import Game, Table, calibrate, datasets, equilibrium, estimate, paper
from helpers.games.checks import Array

from .measure import seconds

CACHES = [
    value
    for name, module in list(sys.modules.items())
    if name.startswith(("helpers.methods", "helpers.equilibria"))
    for value in vars(module).values()
    if hasattr(value, "cache_clear")
]
PLAIN_RESPONSES: dict[str, Callable[[Array, Array], Array]] = {
    "qre": paper.quantal_response.response,
    "ase": paper.action_sampling.response,
    "pse": paper.payoff_sampling.response,
}


def cold(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call with nothing kept from earlier calls."""
    for cache in CACHES:
        cache.cache_clear()
    return function(*arguments)


def ours(game: Game, method: str) -> Array:
    return np.concatenate(equilibrium(game, method))


def plain(game: Game, method: str) -> Array:
    """Solve ``shares = response(shares)`` from uniform play. It may fail, or find another root."""
    respond = PLAIN_RESPONSES[method]

    def gap(shares: Array) -> Array:
        row, column = np.split(shares.clip(0, 1), 2)
        responses = [respond(game.payoffs[0], column), respond(game.payoffs[1].T, row)]
        return shares - np.concatenate(responses)

    with np.errstate(all="ignore"):
        return root(gap, np.full(sum(game.shape), 1 / game.shape[0])).x


def one_by_one(solver: Callable[[Game, str], Array], games: list[Game], method: str) -> Array:
    return np.array([cold(solver, game, method) for game in games])


def against_scipy() -> Table:
    rng = np.random.default_rng(0)
    coordination = rng.uniform(0, 11, (12, 2, 2, 2)) + 11 * np.eye(2)
    kinds = {
        "the paper's": list(datasets.games().values()),
        "2x2 coordination": [Game(*payoffs) for payoffs in coordination],
        "3x3": [Game(*payoffs) for payoffs in rng.uniform(0, 22, (12, 2, 3, 3))],
    }
    rows = []
    for kind, games in kinds.items():
        for method in PLAIN_RESPONSES:
            first, second = (partial(one_by_one, solver, games, method) for solver in (ours, plain))
            agrees = np.abs(first() - second()).max(axis=1) < 1e-6
            rows.append([kind, method, 1000 * seconds(first), 1000 * seconds(second), agrees.sum()])
    columns = ["games", "method", "equilibrium, ms", "SciPy, ms", "SciPy agrees, of 12"]
    title = "Twelve games, one per call, with nothing cached."
    source = "the twelve games, and random payoffs"
    return Table(pd.DataFrame(rows, columns=columns), title, source, digits=1, index=False)


def calibration() -> Table:
    averages = datasets.game_averages()
    times = {m: 1000 * seconds(partial(cold, calibrate, averages, m)) for m in PLAIN_RESPONSES}
    frame = pd.DataFrame([times], ["calibrate, ms"])
    return Table(frame, "Calibration, with nothing cached.", averages.source, digits=1)


def one_estimate() -> Table:
    averages, rows = datasets.game_averages(), []

    def fast(*task: Any) -> list[float]:
        return [estimate(mean.game, mean.play, *task).value for mean in averages]

    def grid(*task: Any) -> list[float]:
        return [paper.estimate(mean.game.payoffs, [*mean.play], *task) for mean in averages]

    for method in ("ase", "pse"):
        task = 0, (0, 0), method, (0, 22)
        np.testing.assert_allclose(fast(*task), grid(*task), atol=1e-9, rtol=0)
        turns = [[seconds(partial(f, *task), 1) for f in (grid, fast)] for _ in range(50)]
        slow, quick = 1000 * np.min(turns, axis=0) / len(averages)
        row = {"method": method, "helpers.paper, ms": slow, "estimate, ms": quick}
        rows.append(row | {"times faster": slow / quick})
    title = "One 2x2 estimate, with equal answers. Only the toolkit keeps its list of samples."
    return Table(pd.DataFrame(rows), title, averages.source, index=False)


PARTS = [against_scipy, calibration, one_estimate]
