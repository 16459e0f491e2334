"""What `fit` can optimize: `LeastSquares`, a `Likelihood` or a `Posterior`.

A method states its objective for one player in one game, as a function of a `View` and of the
model's parameters. `fit` adds that up over the players and the games.

An objective also has *equations*. These are smooth functions of the view, and the model depends
on the unknowns only through them. If the unknowns can move without changing any equation, they
are not identified.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..games.checks import Array
from ..games.views import expected


class View(NamedTuple):
    """A batch of cases. Each is one player in one game, at one trial value of the unknowns."""

    payoffs: Array
    """``[batch, own action, opponents' profile]``: her utilities."""
    others: Array
    """``[batch, profile]``: how often the opponents played each profile."""
    own: Array
    """``[batch, own action]``: how often she played each action."""
    joint: Array
    """Like `payoffs`: how often each cell was reached."""
    choices: Array
    """``[batch]``: the number of choices behind `own`, or of sessions if not `counted`."""
    choice_weight: Array
    """``[batch]``: 1, or ``1 / players`` where all the players stand for one population."""
    player_weight: Array
    """``[batch]``: her weight in a posterior. It is 0 if none of her actions is informative."""
    is_informative: Array
    """``[batch, own action]``: whether that action's share says something about the unknowns."""
    uniform: Array
    """Like `others`, if every opponent chose uniformly."""
    one_shot: bool
    """Whether people played once, without feedback."""
    counted: bool
    """Whether the numbers of choices are known."""
    reach: float
    """The widest range over which the unknowns, within their bounds, move any one utility."""
    equilibrium: Array | None = None
    """Like `own`: her shares in the model's equilibrium, if the fit solves for that."""
    game_features: Array | None = None
    """``[batch, feature]``: what `Posterior.game_features` found in the whole game."""

    def select(self, rows: Array | slice) -> "View":
        """Some of the cases."""
        return View._make(own[rows] if isinstance(own, np.ndarray) else own for own in self)


Term = Callable[..., Array]
"""A function ``term(view, **params)`` that returns ``[batch]`` or ``[batch, value]``."""


def advantages(view: View, **params: Any) -> Array:
    """The usual equations: how much more each action earns than the first action."""
    return expected(view.payoffs - view.payoffs[:, :1], view.others)


@dataclass(frozen=True, kw_only=True)
class Objective:
    """What the three kinds of objective have in common."""

    title: str
    """The name of the estimator, as the result prints it."""
    equations: Term = advantages
    in_utility: bool = False
    """Whether it is measured in utility, so that shrinking all utilities would improve it."""
    log_scale: tuple[str, ...] = ()
    """The parameters that matter most when small, and are searched on a logarithmic scale."""


@dataclass(frozen=True, kw_only=True)
class LeastSquares(Objective):
    """The estimate minimizes the sum of the squared `residuals`."""

    residuals: Term
    is_step_function: bool = False
    """Whether the residuals change only in jumps, so that they have no useful derivative."""


@dataclass(frozen=True, kw_only=True)
class Likelihood(LeastSquares):
    """Maximum likelihood, as least squares: the squared `residuals` add up to the deviance."""

    title: str = "maximum likelihood"


@dataclass(frozen=True, kw_only=True)
class Posterior(Objective):
    """The estimate is the mean or median of a density: ``prior * exp(sum of log_weight)``."""

    title: str = "posterior mean"
    log_weight: Term
    median: bool = False
    log_prior: Callable[[Array, Array, Array], Array] | None = None
    """``log_prior(x, lowest, highest)`` for a payoff `x`, given the range of the known payoffs."""
    player_weights: Callable[[Array], Array] | None = None
    """From ``[player in a game, unknown]``, true where it enters her utility, to her weight.

    Without it, the players of a game whose utility has an unknown share a weight of 1.
    """
    game_features: Callable[[Array], Array] | None = None
    """From everyone's utilities, ``[point, player, a1, ..., an]``, to ``[point, feature]``."""
    doubts: Callable[[Array, Array], list[str]] | None = None
    """From such utilities and the points' weights to reasons for doubt, as clauses."""


def least_squares_of_shares(response: Callable[..., Array], **options: Any) -> LeastSquares:
    """Minimize ``sum(choices * (predicted share - observed share) ** 2)``."""

    def predicted(view: View, **params: Any) -> Array:
        if view.equilibrium is not None:
            return view.equilibrium
        return response(view.payoffs, view.others, **params)

    def residuals(view: View, **params: Any) -> Array:
        choices = view.choices * view.choice_weight
        return np.sqrt(choices)[:, None] * (predicted(view, **params) - view.own)

    options.setdefault("equations", predicted)
    return LeastSquares(title="least squares of the shares", residuals=residuals, **options)


def maximum_likelihood(log_response: Callable[..., Array] | None, **options: Any) -> Likelihood:
    """Maximize ``sum(choices * observed share * log(predicted share))``.

    `log_response` is the logarithm of the method's response; a method that only predicts has None.
    """

    def log_predicted(view: View, **params: Any) -> Array:
        if view.equilibrium is not None:
            return safe_log(view.equilibrium)
        assert log_response is not None
        return log_response(view.payoffs, view.others, **params)

    def log_odds(view: View, **params: Any) -> Array:
        logs = log_predicted(view, **params)
        return logs - logs[:, :1]

    def residuals(view: View, **params: Any) -> Array:
        choices = (view.choices * view.choice_weight)[:, None]
        return np.sqrt(choices) * deviance_residuals(view.own, log_predicted(view, **params))

    return Likelihood(equations=log_odds, residuals=residuals, **options)


def deviance_residuals(observed: Array, log_predicted: Array) -> Array:
    """``sign(p - s) * sqrt(2 * (s * log(s / p) + p - s))``, for observed `s` and predicted `p`.

    Over a player's actions, their squares add up to twice the amount by which the log likelihood
    of one choice falls short of a perfect fit.
    """
    played = observed > 0
    log_ratio = log_predicted - np.log(np.where(played, observed, 1))
    if_played = observed * (np.expm1(log_ratio) - log_ratio)  # accurate where p is close to s
    shortfall = np.where(played, if_played, np.exp(log_predicted))
    sign = np.where(played & (log_ratio < 0), -1, 1)
    return sign * np.sqrt(2 * shortfall)


def safe_log(values: Any) -> Array:
    """The logarithm, kept finite at 0."""
    return np.log(np.maximum(values, 1e-300))
