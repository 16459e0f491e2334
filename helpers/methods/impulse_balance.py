"""Impulse balance: the pull of forgone payoffs is equal in both directions. Two own actions.

    p[0] * impulse[0] = p[1] * impulse[1]

Here ``p[j]`` is the share of action `j`. A player who chose `j` feels an impulse whenever the
other action would have paid more, and ``impulse[j]`` is its expected size against the others'
shares. Impulses are measured in the `transformed` game.
"""

import numpy as np

from ..games.checks import Array
from ..games.views import expected
from .inversion import nearest
from .method import Method
from .objectives import least_squares_of_shares
from .problem import Estimates, Problem
from .responders import Responder


def transformed(payoffs: Array) -> Array:
    """Gains above the security level count half, so that losses weigh double."""
    security = payoffs.min(axis=2).max(axis=1)[:, None, None]
    return np.minimum(payoffs, (payoffs + security) / 2)


def impulses(payoffs: Array) -> Array:
    """In each cell, what the other action would have paid more in the transformed game."""
    felt = transformed(payoffs)
    return np.maximum(felt[:, ::-1] - felt, 0)


def response(payoffs: Array, others: Array) -> Array:
    """``[batch, 2]``: the shares that balance the impulses; a half each if there are none."""
    return responder(payoffs)(others)


def responder(payoffs: Array) -> Responder:
    """`response` for these payoffs."""
    felt = impulses(payoffs)[:, ::-1]

    def respond(others: Array) -> Array:
        toward = expected(felt, others)
        total = toward[..., :1] + toward[..., 1:]
        return np.divide(toward, total, out=np.full(toward.shape, 0.5), where=total > 0)

    return respond


def imbalance(payoffs: Array, others: Array, own: Array) -> Array:
    """The expected impulse toward action 0 less that away from it.

    Each is weighted by how often the player stands where it is felt. The paper prints the
    equation without those weights.
    """
    flow = own * expected(impulses(payoffs), others)
    return flow[:, 1] - flow[:, 0]


def invert(problem: Problem) -> Estimates:
    """The grid point that comes nearest to a balance.

    The imbalance never falls as the hidden payoff rises, even where that moves the security
    level, so one bisection covers all of the paper's cases.
    """
    reach = problem.reach()
    found = nearest(lambda x: problem.sweep(imbalance, x.T).T / reach, 0.0, problem)
    beyond = found.below | found.above
    bound = np.where(found.below, problem.lo, problem.hi)
    low, high = np.where(beyond, bound, found.low), np.where(beyond, bound, found.high)
    return Estimates.between(low, high, beyond).unless(found.flat | (problem.others[:, 0] == 0))


METHOD = Method(
    name="ibe",
    title="impulse balance",
    two_actions=True,
    response=response,
    responder=responder,
    residual=imbalance,
    invert=invert,
    objective=least_squares_of_shares(response),
    work=lambda problem: 12 * problem.payoffs[0].size,
)
