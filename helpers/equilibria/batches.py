"""Verified equilibria of many games at once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from ..games.checks import Array
from ..games.game import Game
from ..games.sessions import as_known
from ..games.views import expected
from ..methods import FIT_ONLY, METHODS, Method, lookup_any
from ..methods.problem import slices
from ..methods.responders import Responder, repeating
from . import solvers
from .players import Players

RESIDUAL = 1e-8
"""The most by which a solution may miss: in shares, or in spans of the player's payoffs."""

_BATCH_NUMBERS = 50_000


def solve(payoffs: Array, method: str, start: Array | None = None, **params: Any) -> Array:
    """The equilibria that `equilibrium` selects, for `payoffs` ``[batch, player, a1, ..., an]``.

    The result is ``[batch, all actions end to end]``, with a row of ``nan`` where none passed.
    `lam` is a number, or one for each game. `start`, shaped like the result, holds profiles so
    near the solutions that Newton's method may go from there, as after a tiny change of the
    games. It decides the branch; where it fails or is ``nan``, the whole path is followed.

    >>> game = Game([[10, 0], [9, 10]], [[8, 18], [9, 8]])
    >>> solve(np.array([game.payoffs] * 2), "qre", lam=[0, 1.05]).round(3)
    array([[0.5  , 0.5  , 0.5  , 0.5  ],
           [0.042, 0.958, 0.638, 0.362]])
    """
    payoffs = np.asarray(payoffs, dtype=float)
    if payoffs.ndim < 3 or payoffs.shape[1] != payoffs.ndim - 2 or not payoffs.size:
        raise ValueError(f"payoffs must be [batch, player, a1, ..., an]; got {payoffs.shape}")
    if not np.isfinite(payoffs).all():
        raise ValueError("payoffs must all be known and finite")
    model = concept(method)
    players = Players(payoffs, symmetry=model.predicts_shares)
    profiles = solve_views(players, players.views(payoffs), method, start, **params)
    if players.symmetric and not model.is_logit and np.isnan(profiles).any():
        # The last resort is random noise, which is each player's own.
        players = Players(payoffs, symmetry=False)
        again = solve_views(players, players.views(payoffs), method, **params)
        return np.where(np.isnan(profiles), again, profiles)
    return profiles


def solve_views(
    players: Players, views: Sequence[Array], method: str, start: Array | None = None, **params: Any
) -> Array:
    """`solve`, from one array ``[batch, own action, merged profile]`` for each role.

    It spares the full tables of a game with many players. `start` and the result still hold
    every player's shares. For ne, the `players` must be made with ``symmetry=False``.

    >>> game = Game.symmetric([["1 - cost", "1 - cost"], [1, 0.2]])
    >>> terms = np.array(list(game.terms.values()))
    >>> players = Players(terms)
    >>> weights = np.array([[1, 0.2], [1, 0.6]])  # of the constants and of cost, in two games
    >>> views = [np.tensordot(weights, view, 1) for view in players.views(terms)]
    >>> solve_views(players, views, "qre", lam=11).round(3)
    array([[0.67, 0.33, 0.67, 0.33],
           [0.33, 0.67, 0.33, 0.67]])
    """
    model, count, size = concept(method), len(views[0]), int(players.sizes.sum())
    if model.predicts_shares:
        for role, actions in enumerate(players.sizes):
            model.require(actions, f"player {role}")
    elif players.symmetric:
        raise ValueError("players: ne may select unequal play, so it needs symmetry=False")
    copies = players.count // len(views)
    if start is not None and np.shape(start) != (count, size * copies):
        raise ValueError(f"start must have the shape {count, size * copies}; got {np.shape(start)}")

    batch = _Batch(model, players, views, _settings(model, params, count))
    profiles = np.empty((count, size))
    budget = _BATCH_NUMBERS if model.predicts_shares else 0  # ne takes one game at a time
    for run in slices(count, size * players.width, budget):
        profiles[run] = batch[run].solve(None if start is None else start[run, :size])
    return np.tile(profiles, copies)


def found(profiles: Array, method: str) -> Array:
    """The `profiles`, or a ValueError if one of the games was not solved."""
    if np.isnan(profiles).any():
        model = lookup_any(method)
        message = f"game: no {model.title} equilibrium was found within a residual of {RESIDUAL:g}"
        if model.is_logit:
            message += "; so large a lam is Nash play, for which there is 'ne'"
        raise ValueError(message)
    return profiles


def concept(method: str, *games: Game) -> Method:
    """The model called `method`, which must have equilibria in these `games`."""
    model = lookup_any(method)
    if not model.predicts_shares and model.residual is None:
        everything = (METHODS | FIT_ONLY).values()
        concepts = ", ".join(m.name for m in everything if m.predicts_shares or m.residual)
        raise ValueError(f"method {method!r} is no equilibrium concept; these are: {concepts}")
    for game in games:
        as_known(game)
        if model.predicts_shares:
            for size, player in zip(game.shape, game.players):
                model.require(size, player)
    return model


def _settings(model: Method, params: dict[str, Any], count: int) -> dict[str, Any]:
    """The model's parameters, checked. All but whole numbers get an entry for each game."""
    settings: dict[str, Any] = {**model.defaults, **params}
    for name, value in settings.items():
        if model.is_integer(name) or name not in model.defaults:
            settings[name] = model.settings({name: value})[name]
            continue
        values = np.asarray(value, dtype=float)
        if values.shape not in ((), (count,)) or not (np.isfinite(values) & (values >= 0)).all():
            raise ValueError(
                f"{name} must be finite and 0 or more: one number, or one for each game"
            )
        settings[name] = np.full(count, values)
    return settings


@dataclass
class _Batch:
    """Games of one structure, under one model."""

    model: Method
    players: Players
    views: Sequence[Array]
    settings: dict[str, Any]

    def __len__(self) -> int:
        return len(self.views[0])

    def __getitem__(self, rows: slice | Array) -> "_Batch":
        """Some of the games, in their order."""
        settings = {
            k: v[rows] if isinstance(v, np.ndarray) else v for k, v in self.settings.items()
        }
        return _Batch(self.model, self.players, [view[rows] for view in self.views], settings)

    @cached_property
    def responders(self) -> list[Responder]:
        assert self.model.response is not None
        responder = self.model.responder or partial(repeating, self.model.response)
        return [responder(view, **self.settings) for view in self.views]

    def solve(self, start: Array | None) -> Array:
        """By Newton's method where a start is given or easily found, and otherwise by the path."""
        if self.model.predict is not None:
            uniform = [np.full((len(self), size), 1 / size) for size in self.players.sizes]
            return np.hstack(self.model.predict(self._earnings, uniform, **self.settings))
        if self.model.response is None:
            return self._verified(solvers.nash(self.players, self.views))
        if start is None:
            start = solvers.crossing(self.players, self.responders, len(self))
        if np.isnan(start).all():
            return self._reach(None)
        profiles = self._reach(start)
        if (lost := np.isnan(profiles[:, 0])).any():
            profiles[lost] = self[lost]._reach(None)
        return profiles

    def _earnings(self, shares: Sequence[Array]) -> list[Array]:
        """For each role, every action's expected payoff if the roles play these `shares`."""
        return [expected(view, self.players.others(i, shares)) for i, view in enumerate(self.views)]

    def _reach(self, start: Array | None) -> Array:
        if self.model.is_logit:
            candidates = solvers.logit(self.players, self.views, self.settings["lam"], start)
        else:
            candidates = solvers.fixed_point(self.players, self.responders, len(self), start)
        return self._verified(candidates)

    def _verified(self, candidates: Iterable[Array]) -> Array:
        """Each game's first candidate that is an equilibrium; ``nan`` if none is."""
        profiles = np.full((len(self), self.players.sizes.sum()), np.nan)
        for candidate in map(np.atleast_2d, candidates):
            good = np.isnan(profiles[:, 0]) & (self._miss(candidate) <= RESIDUAL)
            profiles[good] = candidate[good]
            if not np.isnan(profiles).any():
                break
        return profiles

    def _miss(self, profiles: Array) -> Array:
        """How far each profile is from an equilibrium, in the units of `RESIDUAL`."""
        players, residual = self.players, self.model.residual
        if residual is None:
            return abs(players.apply(self.responders, profiles[None])[0] - profiles).max(axis=1)
        shares = players.split(profiles)
        misses = [
            residual(solvers.scaled(view, solvers.spans(view)), players.others(i, shares), own)
            for i, (view, own) in enumerate(zip(self.views, shares))
        ]
        return np.abs(misses).max(axis=0)
