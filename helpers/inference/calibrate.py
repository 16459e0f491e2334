"""Fit a model's parameter to sessions whose payoffs are all known."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from ..equilibria import solve
from ..equilibria.batches import concept, found
from ..games.checks import Array
from ..games.game import Game
from ..games.sessions import Session, as_known, as_sessions
from ..games.views import own_view
from ..methods import lookup
from ..methods.quantal_regret import average_regret

SAMPLE_SIZES = range(1, 17)
"""The values of `n` that are tried by default."""


@dataclass(frozen=True)
class Calibration:
    """The best parameters, which `estimate` takes as ``**params``, and how well they fit."""

    method: str
    params: Mapping[str, float]
    distance: float
    """The mean squared distance of play from the equilibrium; ``nan`` for qr, which has none."""
    tried: Mapping[float, float]
    """The distance at every value that was tried."""
    at_edge: bool = False
    """The best value is the lowest or highest one tried, so a wider search may do better."""

    def __repr__(self) -> str:
        parts = [f"{name}={value:.4g}" for name, value in self.params.items()]
        parts += [] if np.isnan(self.distance) else [f"distance={self.distance:.4g}"]
        parts += ["at the edge of the values tried"] if self.at_edge else []
        return f"Calibration({self.method}: {', '.join(parts)})"


def calibrate(
    sessions: Iterable[Session], method: str, candidates: Sequence[float] | None = None
) -> Calibration:
    """The parameter whose equilibria lie nearest to the play, with games weighted equally.

    The distance is half the sum of squared differences over all shares, which in a 2x2 game is
    ``(pU - U)**2 + (pL - L)**2``. Without `candidates`, `n` runs from 1 to 16, and `lam` is
    searched from 0.1 to 1,000 times the inverse of the payoffs' span. ne and ibe have no
    parameter, and only get their distance. qr has no equilibrium: its `lam` is the rate of an
    exponential distribution fitted to the players' regrets, one over their mean.

    >>> from helpers import datasets
    >>> calibrate(datasets.game_averages(), "pse", candidates=[5, 6, 7]).params
    {'n': 6}
    """
    model, sessions = lookup(method), as_sessions(sessions)
    groups = sessions.by_game()
    for game in groups:
        as_known(game, "sessions")
    has_parameter = model.response is not None and model.defaults
    span = max(np.ptp(game.payoffs) for game in groups)
    if candidates is not None and not has_parameter:
        raise ValueError(f"candidates: method {method!r} has no parameter to search")
    if model.from_regret is not None:
        mean = float(np.mean([regrets(session).mean() for session in sessions]))
        if mean <= 1e-12 * span:
            raise ValueError("sessions: the players have no regret on average, so no lam fits")
        return Calibration(method, model.from_regret(mean), np.nan, {})
    concept(method, *groups)
    if len(model.defaults) > 1:
        raise ValueError(f"calibrate searches one parameter, and {method} has several; use fit")
    shapes = dict.fromkeys(game.shape for game in groups)
    by_shape = [
        _GamesOfOneShape({g: own for g, own in groups.items() if g.shape == shape})
        for shape in shapes
    ]

    def distances(settings: Sequence[Mapping[str, Any]]) -> list[float]:
        total = np.sum([games.distances(method, settings) for games in by_shape], axis=0)
        return (total / len(groups)).tolist()

    if not has_parameter:
        return Calibration(method, {}, distances([{}])[0], {})
    [(name, default)] = model.defaults.items()
    searching = candidates is None and not isinstance(default, int)
    if searching:
        candidates = (np.geomspace(0.1, 1000, 9) / (span or 1)).tolist()
    values = [
        model.settings({name: value}, or_zero=True)[name]
        for value in (SAMPLE_SIZES if candidates is None else candidates)
    ]
    if not values:
        raise ValueError("candidates is empty")
    tried = dict(zip(values, distances([{name: value} for value in values])))

    def at(value: float) -> float:
        [tried[float(value)]] = distances([{name: value}])
        return tried[value]

    i = values.index(min(tried, key=tried.__getitem__))
    if searching and 0 < i < len(values) - 1:
        around, close = (values[i - 1], values[i + 1]), {"xatol": 1e-3 * values[i]}
        minimize_scalar(at, bounds=around, options=close)
    best = min(tried, key=tried.__getitem__)
    edge = best in (min(tried), max(tried))
    return Calibration(method, {name: best}, tried[best], dict(sorted(tried.items())), edge)


class _GamesOfOneShape:
    """Games of one shape, with the mean of each one's play and the scatter about those means."""

    def __init__(self, groups: Mapping[Game, Iterable[Session]]) -> None:
        self.payoffs = np.array([game.payoffs for game in groups])
        plays = [[np.concatenate(one.play.shares) for one in own] for own in groups.values()]
        self.means = np.array([np.mean(play, axis=0) for play in plays])
        self.scatter = sum(np.var(play, axis=0).sum() for play in plays)

    def distances(self, method: str, settings: Sequence[Mapping[str, Any]]) -> Array:
        """The sum of the games' distances, under each of the `settings`."""
        if lookup(method).is_logit:  # every lam goes into one batch
            lam = np.repeat([params["lam"] for params in settings], len(self.payoffs))
            profiles = solve(np.concatenate([self.payoffs] * len(settings)), method, lam=lam)
        else:
            profiles = np.array([solve(self.payoffs, method, **params) for params in settings])
        misses = found(profiles, method).reshape(-1, *self.means.shape) - self.means
        return ((misses**2).sum(axis=(1, 2)) + self.scatter) / 2


def regrets(session: Session) -> Array:
    """Each player's regret per round: the best fixed action in hindsight, less what was earned."""
    profiles = session.play.profiles()[None]
    tables = enumerate(session.game.payoffs[:, None])
    return np.concatenate(
        [average_regret(own_view(u, i), own_view(profiles, i)) for i, u in tables]
    )
