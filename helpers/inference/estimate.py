"""Estimate one hidden payoff."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from ..games.checks import Array
from ..games.display import at_bound
from ..games.game import Game, Key
from ..games.play import as_play
from ..games.sessions import as_game
from ..methods import METHODS, Method, lookup, weighing
from ..methods.problem import STATUS_NAMES, Problem, explain
from ..methods.scale import warn_of_scale
from .hidden import Hidden, locate
from .plays import Plays
from .posing import searched


@dataclass(frozen=True)
class Estimate:
    """One method's answer for one hidden payoff, with the settings that gave it."""

    value: float
    low: float
    high: float
    """With `low`: the range that fits equally well, or for qr, combined and auto a 90% interval."""
    status: str
    """``ok``, ``interval``, ``bound`` or ``unidentified``."""
    reason: str
    """The status in plain words; empty if it is ``ok``."""
    method: str
    player: int
    cell: tuple[int, ...]
    bounds: tuple[float, float]
    step: float
    params: Mapping[str, float]
    per_action: Mapping[str, float]
    """For ne, ase and pse: the estimate from each action's equation, by action label."""
    spread: float = field(compare=False)
    """The standard deviation of `per_action`; ``nan`` with fewer than two equations."""

    def __repr__(self) -> str:
        held = self.status == "bound" and at_bound(self.value, *self.bounds)
        parts = [f"{self.method}: {held or format(self.value, '.6g')}", f"status={self.status}"]
        if self.high > self.low:
            parts.append(f"low={self.low:.6g}, high={self.high:.6g}")
        parts.append("bounds=({:.6g}, {:.6g})".format(*self.bounds))
        parts += [f"{name}={value:g}" for name, value in self.params.items()]
        why = f"; {self.reason}" if self.status == "unidentified" else ""
        return f"Estimate({', '.join(parts)}{why})"


def estimate(
    game: Game,
    play: Any = None,
    player: Key | None = None,
    cell: Sequence[Key] | None = None,
    method: str = "qr",
    bounds: Sequence[float] | None = None,
    step: float | None = None,
    *,
    joint: ArrayLike | None = None,
    one_shot: bool = False,
    **params: float,
) -> Estimate:
    """Infer `player`'s payoff at the action profile `cell` from how the game was played.

    Parameters
    ----------
    game : Game
        Its own entry in the cell is never read.
    play : Play, or one vector per player
        Counts, or shares, which are rescaled if their sum is within 0.02 of 1. Give auto counts,
        since its interval widens when the choices are few. It takes shares to be exact.
    player, cell : optional
        A player, and one action per player, each by label or by position from 0. They may be left
        out if the game has one unknown payoff. In a symmetric game, an unknown and its mirror
        images count as one, and without `player` the choices of all sides count.
    method : str, default "qr"
        One of the paper's six: "qr" (quantal regret), "ase" (action sampling), "pse" (payoff
        sampling), "ibe" (impulse balance, for a player with two actions), "qre" (quantal response)
        or "ne" (Nash). Or one of this project's: "combined", or the recommended "auto".
    bounds : (low, high), optional
        The range that is searched. Either end may be None. The default is the range of all players'
        known payoffs, widened by half on each side. auto needs no bounds: where none is given, it
        searches without limit, unless the known payoffs are all equal.
    step : float, optional
        The step of the grid. The default is a 2,200th of the bounds' width.
    joint : array, optional
        Counts or shares of the action profiles, indexed ``[a1, ..., an]``, in place of `play`.
    one_shot : bool, default False
        Whether people played once, without feedback. Only auto takes it.
    **params
        The method's parameters: ``lam=3`` for qr, ``n=12`` for ase, ``n=6`` for pse, ``lam=1.05``
        for qre, and ``aversion=55, width=0.16`` for combined. These are the defaults.

    Returns
    -------
    Estimate
        `value` is the estimate. From `low` to `high`, all payoffs fit equally well. For qr,
        combined and auto, these are the ends of a 90% interval instead, and only auto's allows
        for the error of the model. `reason` puts the `status` in plain words:

        - ``ok``: there is one answer within the bounds.
        - ``interval``: a range fits equally well, and `value` is its middle.
        - ``bound``: the best fit lies at or beyond a bound, so `value` depends on the bounds.
        - ``unidentified``: the play says nothing about this payoff, and `value` is ``nan``.

        For ne, ase and pse, `per_action` has each action's own estimate, and `spread` is their
        standard deviation. `method`, `player`, `cell`, `bounds`, `step` and `params` say what
        was used.

    Warns
    -----
    ScaleWarning
        If `lam`, whose unit is 1 / payoff, is left at its default, and the known payoffs span
        less than 2.33 or more than 66. The warning says what to pass.

    Examples
    --------
    >>> game = Game([[10, 0], [9, 10]], [[8, 18], [9, 8]])
    >>> play = [[0.079, 0.921], [0.690, 0.310]]
    >>> estimate(game, play, player=0, cell=(0, 0), method="ase", bounds=(0, 22))
    Estimate(ase: 10.45, status=interval, low=9.91, high=10.99, bounds=(0, 22), n=12)
    """
    chosen = lookup(method)
    settings = chosen.settings(params)
    check_one_shot(one_shot, [chosen])
    hidden, problem = pose(game, play, joint, player, cell, chosen, bounds, step)
    warn_of_scale(chosen, params, problem.highest - problem.lowest)
    fit = chosen.invert(problem, **settings, **one_shot_setting(chosen, one_shot))

    labels = list(game.actions[hidden.player])
    labels.insert(0, labels.pop(hidden.cell[hidden.player]))
    parts = [] if fit.parts is None else zip(labels, fit.parts[0].tolist())
    return Estimate(
        value=float(fit.value[0]),
        low=float(fit.low[0]),
        high=float(fit.high[0]),
        status=STATUS_NAMES[fit.status[0]],
        reason=explain(fit.status[0], problem),
        method=method,
        player=hidden.player,
        cell=hidden.cell,
        bounds=searched(chosen, problem),
        step=float(problem.step[0]),
        params=settings,
        per_action={label: x for label, x in parts if not np.isnan(x)},
        spread=float(fit.spread()[0]),
    )


def posterior(
    game: Game,
    play: Any = None,
    player: Key | None = None,
    cell: Sequence[Key] | None = None,
    method: str = "qr",
    bounds: Sequence[float] | None = None,
    step: float | None = None,
    *,
    joint: ArrayLike | None = None,
    one_shot: bool = False,
    **params: float,
) -> tuple[Array, Array]:
    """The grid, and weights on it that sum to 1. `estimate` is their mean, or auto's median.

    The arguments are those of `estimate`, and `method` is qr, combined or auto.
    Without bounds, auto's grid is uneven: its points are the quantiles of the prior.

    >>> game = Game([[np.nan, 0], [9, 10]], [[8, 18], [9, 8]])
    >>> x, weights = posterior(game, [[0.079, 0.921], [0.690, 0.310]], bounds=(0, 22))
    >>> print(round(x @ weights, 3))
    9.483
    """
    chosen = lookup(method)
    if chosen.log_weights is None:
        having = ", ".join(name for name, other in METHODS.items() if other.log_weights)
        raise ValueError(f"method {method!r} has no posterior; these have one: {having}")
    settings = chosen.settings(params)
    check_one_shot(one_shot, [chosen])
    _, problem = pose(game, play, joint, player, cell, chosen, bounds, step)
    warn_of_scale(chosen, params, problem.highest - problem.lowest)
    x, log_length = (chosen.grid or weighing.even)(problem)
    logs = chosen.log_weights(problem, x, **settings, **one_shot_setting(chosen, one_shot))
    # Where the cell's column was never played, the prior is all there is.
    return x[0], softmax(np.nan_to_num(logs) + log_length, axis=1)[0]


def check_one_shot(one_shot: Any, methods: Sequence[Method]) -> None:
    """Refuse `one_shot` if it is no truth value, or if none of the `methods` would use it."""
    if not isinstance(one_shot, bool | np.bool_):
        raise ValueError(f"one_shot must be True or False; got {one_shot!r}")
    if one_shot and not any(method.takes_one_shot for method in methods):
        using = ", ".join(name for name, method in METHODS.items() if method.takes_one_shot)
        asked = ", ".join(method.name for method in methods)
        raise ValueError(f"one_shot has no effect on {asked}; only {using} uses it")


def one_shot_setting(method: Method, one_shot: bool) -> dict[str, Any]:
    """The keyword that tells `method` of one-shot play, if it uses that."""
    return {"one_shot": True} if one_shot and method.takes_one_shot else {}


def pose(
    game: Game,
    play: Any,
    joint: Any,
    player: Any,
    cell: Any,
    method: Method,
    bounds: Any,
    step: Any,
) -> tuple[Hidden, Problem]:
    """Check the arguments of `estimate`, and pose its problem as a batch of one."""
    hidden = locate(as_game(game), player, cell)
    method.require(game.shape[hidden.player], game.players[hidden.player])
    plays = Plays.of([as_play(game.shape, play, joint)])
    return hidden, hidden.pose(plays, bounds, step)
