"""Candidates for the equilibria of a batch of games, best first. The caller verifies them.

Paths are followed in scores, whose softmax is the shares, so they never leave the simplex.
Given a `start`, a solver skips its path, and tries only Newton's method from there.
"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from scipy.optimize import least_squares

from ..games.checks import Array
from ..games.views import expected
from ..methods.responders import Responder
from .continuation import System, follow, settle
from .lemke_howson import lemke_howson
from .players import Players

_GRID = np.linspace(0, 1, 33)[:, None]


def logit(
    players: Players, views: Sequence[Array], lam: Array, start: Array | None = None
) -> Iterator[Array]:
    """The principal branch, from uniform play at 0 to where it first reaches `lam`."""
    span = np.max([spans(view) for view in views], axis=0)
    views = [scaled(view, span) for view in views]

    def system(points: Array) -> Array:
        gain = _advantage(players, views, players.shares(points))
        return points[..., :-1] - points[..., -1:] * gain

    yield _reach(players, system, np.zeros(players.sizes.sum()), lam * span, start)


def fixed_point(
    players: Players,
    responders: Sequence[Responder],
    batch: int,
    start: Array | None = None,
) -> Iterator[Array]:
    """Mix the response with uniform play, and follow the fixed point as that noise fades.

    Where the path is lost, as in a degenerate game, seeded random noise takes its place. Such
    noise is each player's own, so it is not tried where one role stands for all.
    """

    def system(noise: Array, points: Array) -> Array:
        weight = np.exp(-points[..., -1:])
        reply = players.apply(responders, players.shares(points))
        return points[..., :-1] - _log(weight * noise + (1 - weight) * reply)

    def reach(weights: Array) -> Iterator[Array]:
        noise, end = players.normalize(weights), np.full(batch, 27.0)  # exp(-27) is 2e-12
        profile = _reach(players, partial(system, noise), np.log(noise), end, start)
        yield players.normalize(np.where(profile < 1e-10, 0, profile))
        yield profile

    yield from reach(np.ones(players.sizes.sum()))
    if start is None and not players.symmetric:
        for weights in np.random.default_rng(0).uniform(0.2, 1, (4, players.sizes.sum())):
            yield from reach(weights)


def crossing(players: Players, responders: Sequence[Responder], batch: int) -> Array:
    """A start near the equilibrium of each game that has only one; ``nan`` for the rest.

    In a 2x2 game, or a symmetric one with two actions, a share comes back to itself through
    the responses. If it never comes back higher for starting higher, there is one fixed point.
    Every path ends there, so none need be followed: three ever finer grids close in on it.
    """
    roles, nowhere = range(len(responders)), np.full((batch, players.sizes.sum()), np.nan)
    if list(players.sizes) != ([2] if players.symmetric else [2, 2]):
        return nowhere

    def mixed(share: Array) -> Array:
        """From the first action's share to both actions'."""
        return share[..., None] * [1, -1] + [0, 1]

    def reply(role: int, shares: Array) -> Array:
        """To others who each play these `shares`."""
        return responders[role](players.others(role, [shares, shares]))

    low, width = np.zeros(batch), 1.0
    scores = np.array([_log(reply(role, mixed(low + _GRID))) for role in roles])
    slopes = np.diff(scores[..., 0] - scores[..., 1], axis=1)
    rises, falls = (slopes > 1e-9).any(axis=1), (slopes < -1e-9).any(axis=1)
    several = rises[0] if players.symmetric else rises.all(axis=0) | falls.all(axis=0)
    if several.all():
        return nowhere

    for _ in range(3):
        shares = back = mixed(low + width * _GRID[1:-1])
        for role in reversed(roles):
            back = reply(role, back)
        width /= len(_GRID) - 1
        low = low + width * (back[..., 0] > shares[..., 0]).sum(axis=0)
    first = mixed(low[None] + width / 2)
    profile = np.concatenate([first, *(reply(role, first) for role in roles[1:])], axis=-1)[0]
    return np.where(several[:, None], np.nan, profile)


def nash(players: Players, views: Sequence[Array]) -> Iterator[Array]:
    """Two players: Lemke-Howson. More: the logit branch's limit, and then seeded restarts.

    The batch holds one game.
    """
    if players.count == 2:
        yield np.concatenate(lemke_howson(views[0][0], views[1][0].T))
        return
    views = [scaled(view, spans(view)) for view in views]
    for lam in (1e3, 1e5):
        yield from _polish(players, views, next(logit(players, views, np.array([lam])))[0])
    for weights in np.random.default_rng(0).exponential(size=(20, players.sizes.sum())):
        yield from _polish(players, views, players.normalize(weights))


def spans(view: Array) -> Array:
    """The range of each game's payoffs; 1 where they are all the same."""
    span = np.ptp(view, axis=(1, 2))
    return np.where(span > 0, span, 1)


def scaled(view: Array, span: Array) -> Array:
    """Each game's payoffs above their lowest, in units of its `span`."""
    return (view - view.min(axis=(1, 2), keepdims=True)) / span[:, None, None]


def _reach(
    players: Players, system: System, origin: Array, end: Array, start: Array | None
) -> Array:
    """The profiles at `end`: by the path from `origin`, or else close to `start`."""
    if start is None:
        return players.shares(follow(system, np.tile(origin, (len(end), 1)), end, players.shares))
    profile = players.shares(settle(system, _log(start), end))
    return np.where(abs(profile - start).max(axis=1, keepdims=True) < 0.15, profile, np.nan)


def _log(shares: Array) -> Array:
    return np.log(np.maximum(shares, 1e-300))


def _advantage(players: Players, views: Sequence[Array], profile: Array) -> Array:
    """What each action earns beyond its player's mixture."""
    earned = players.apply([partial(expected, view) for view in views], profile)
    return earned - players.each(np.add, profile * earned)


def _polish(players: Players, views: Sequence[Array], profile: Array) -> Iterator[Array]:
    """Solve "no action gains, and one that loses is not played", starting near a solution."""

    def conditions(shares: Array) -> Array:
        loss = -_advantage(players, views, shares[None])[0]
        # Fischer and Burmeister's function is 0 just when both are >= 0 and one of them is 0.
        either = shares + loss - np.hypot(shares, loss)
        return np.append(either, players.each(np.add, shares) - 1)

    found = least_squares(conditions, profile, method="lm", xtol=1e-15, ftol=1e-15, gtol=1e-15).x
    for negligible in (1e-6, 1e-12):
        kept = np.where(found < negligible, 0, found)
        if players.each(np.add, kept).all():
            yield players.normalize(kept)
