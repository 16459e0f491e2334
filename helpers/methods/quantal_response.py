"""Quantal response: an action's chance grows exponentially with its expected payoff.

    p[j] = exp(lam * u[j]) / sum(exp(lam * u))

Here ``p[j]`` is the chance of action `j`, and ``u[j]`` is its expected payoff against the others'
shares. The precision `lam` has the units of 1 / payoff: at 0 play is uniform, and as it grows
play approaches a best response.
"""

from functools import partial

import numpy as np
from scipy.special import log_softmax, logit

from ..games.checks import Array
from ..games.views import expected
from .method import Method
from .objectives import maximum_likelihood
from .problem import Estimates, Problem
from .responders import Responder


def response(payoffs: Array, others: Array, lam: Array | float) -> Array:
    """``[..., batch, own action]``: the logit probabilities. `lam` may differ across the batch."""
    # NumPy reduces a short axis much faster if it is the first.
    scores = np.multiply(lam, np.moveaxis(expected(payoffs, others), -1, 0), order="C")
    weights = np.exp(scores - scores.max(axis=0))
    return np.moveaxis(weights / weights.sum(axis=0), 0, -1)


def responder(payoffs: Array, lam: Array | float) -> Responder:
    """`response` for these payoffs."""
    return partial(response, payoffs, lam=lam)


def invert(problem: Problem, lam: float) -> Estimates:
    """Solve action 0's logit equation: its log odds are ``lam * u0 - log(sum(exp(lam * uj)))``."""
    rivals = np.logaddexp.reduce(lam * expected(problem.payoffs[:, 1:], problem.others), axis=1)
    needed = (logit(problem.own[:, 0]) + rivals) / lam
    value = problem.matching(needed[:, None])[:, 0]
    return Estimates.clipped(problem, value, value).unless(np.isnan(value))


def log_response(payoffs: Array, others: Array, lam: Array | float) -> Array:
    """The logarithm of `response`, which stays finite where the response rounds to 0."""
    return log_softmax(np.reshape(lam, (-1, 1)) * expected(payoffs, others), axis=1)


METHOD = Method(
    name="qre",
    title="quantal response",
    defaults={"lam": 1.05},
    response=response,
    responder=responder,
    is_logit=True,
    invert=invert,
    objective=maximum_likelihood(log_response, log_scale=("lam",)),
)
