"""The combined estimator: this project's extension, not one of the paper's methods.

Quantal regret's weights are multiplied by a wide likelihood for the gap between the observed
share of the hidden action and the share at which the player's impulses would balance.
Notebook 12 derives it and regenerates `DEFAULTS`.
"""

from functools import partial

import numpy as np

from ..games.checks import Array
from ..games.views import expected
from . import quantal_regret, weighing
from .impulse_balance import transformed
from .method import Method
from .objectives import Posterior, View, safe_log
from .problem import Estimates, Problem
from .weighing import densest

DEFAULTS = {"aversion": 55.0, "width": 0.16}
"""`aversion` is lambda times the width of the bounds, and `width` an angle: neither has units."""


def balancing_share(payoffs: Array, others: Array, own: Array) -> Array:
    """The share of action 0 at which as much impulse flows toward it as away from it.

    The other actions keep their observed proportions. With two actions this is the impulse
    balance response.
    """
    felt = transformed(payoffs)
    gain = felt[:, :1] - felt[:, 1:]
    rest = own[:, 1:] + 1e-300  # equal proportions, if no other action was played
    pull = expected(np.maximum(gain, 0), others)
    toward = (pull * (rest / rest.sum(axis=1, keepdims=True))).sum(axis=1)
    away = expected(np.maximum(-gain, 0), others).sum(axis=1)
    # With no impulse either way, rounding aside, the observed share balances as well as any.
    felt_any = toward + away > 1e-12 * abs(payoffs).max(axis=(1, 2))
    return np.divide(toward, toward + away, out=own[:, 0].copy(), where=felt_any)


def angle(share: Array) -> Array:
    """The scale on which a share's sampling noise is the same near 0 or 1 as near a half."""
    return np.arcsin(np.sqrt(share.clip(0, 1)))


def log_weights(problem: Problem, x: Array, aversion: float, width: float) -> Array:
    """The log posterior of each ``x[batch, point]``, up to a constant per row."""
    lam = aversion / (problem.hi - problem.lo)[:, None]
    gap = angle(problem.sweep(balancing_share, x)) - angle(problem.own[:, :1])
    return -lam * quantal_regret.regret(problem)(x) - (gap / width) ** 2 / 2


def invert(problem: Problem, aversion: float, width: float) -> Estimates:
    """The posterior mean, with the 90% interval of highest density."""
    return weighing.invert(problem, partial(log_weights, aversion=aversion, width=width), densest)


def log_density(view: View, aversion: Array | float, width: Array | float) -> Array:
    """The log weight for `fit`. The squared gap is averaged over the actions with an unknown."""
    squared_gaps = np.zeros(len(view.own))
    for action in np.flatnonzero(view.is_informative.any(axis=0)):
        payoffs = np.roll(view.payoffs, -action, axis=1)  # this action comes first
        own = np.roll(view.own, -action, axis=1)
        gap = angle(balancing_share(payoffs, view.others, own)) - angle(own[:, 0])
        squared_gaps += view.is_informative[:, action] * gap**2
    mean_square = squared_gaps / np.maximum(view.is_informative.sum(axis=1), 1)
    width = np.maximum(width, 1e-100)
    log_normal = -mean_square / (2 * width**2) - safe_log(width)
    log_regret = quantal_regret.log_density(view, lam=aversion / view.reach)
    return log_regret + view.player_weight * log_normal


METHOD = Method(
    name="combined",
    title="combined (this project's extension)",
    defaults=DEFAULTS,
    invert=invert,
    log_weights=log_weights,
    interval=densest,
    work=lambda problem, **_: (problem.last.max() + 1) * problem.payoffs[0].size,
    objective=Posterior(log_weight=log_density, in_utility=True),
)
