"""The search for the highest peak of a `Mixture`: several starts, and a climb from each."""

from collections.abc import Iterable

import numpy as np
from numpy.random import Generator
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from ..games.checks import Array
from ..output.progress import progress
from .mixture import IMPOSSIBLE, Mixture

CLOSE = 0.01
"""Two log likelihoods that differ by less than this count as equal."""


def search(model: Mixture, starts: int, rng: Generator) -> tuple[Array, list[str]]:
    """The best peak that so many `starts` reach, and the reasons to doubt it.

    The first climbs use a coarse quadrature. We then multiply its order by 4 and climb on, until a
    finer one would no longer change the likelihoods at the best peak, or would take too long.
    """
    points: Iterable[Array] = (random_point(model, rng) for _ in range(starts))
    if not model.shared:
        points = split_points(model, starts, rng)
    while True:
        points = [climb(model, x) for x in progress("Climbing", "starts", starts, points)]
        best = max(points, key=model.height)
        coarse = model.logs(best)
        model.order *= 4
        error = abs(coarse - model.logs(best)).sum()
        if error < CLOSE or model.order ** len(model.varying) > 100_000:
            break
    model.order //= 4

    if IMPOSSIBLE in coarse:
        raise ValueError(
            f"log_likelihood is -inf for person {coarse.argmin()} under every type, at the "
            "best values that were found. Let the model allow for mistakes, or change the bounds."
        )
    cautions = []
    hits = sum(model.height(x) > model.height(best) - CLOSE for x in points)
    if hits < max(2, starts / 4):
        cautions.append(
            f"The starts disagree, or are too few: only {hits} of {starts} reached this peak, so a "
            "higher one may exist. Fit again with more starts."
        )
    if error >= CLOSE:
        cautions.append(
            "The quadrature has too few points: more would change the people's log likelihoods by "
            f"{error:.2g} in all. Do not trust the result. Let fewer unknowns vary, or fit types."
        )
    return best, cautions


def climb(model: Mixture, x: Array, who: Array | bool = True, rounds: int = 30) -> Array:
    """From `x` to a peak of the height of the people `who`.

    Each round is a quasi-Newton search, in the units that suit the place where it begins. It stops
    short of the bounds, since a share or a precision of 0 would leave the rest without a slope.
    """

    def depth(z: Array) -> float:
        return -model.height(x + unit * z, who)

    for _ in range(rounds):
        _, unit = model.scores(x)
        limits = np.transpose(0.99 * ([model.lo, model.hi] - x) / unit)
        found = minimize(depth, 0 * x, method="SLSQP", bounds=limits, options={"eps": 1e-5})
        if not found.fun < depth(0 * x) - 1e-5:
            break
        x = x + unit * found.x
    return x


def split_points(model: Mixture, starts: int, rng: Generator) -> Iterable[Array]:
    """Starting points for unnamed types, each from a split of the people into groups.

    We fit one type to everyone, and then move it to each group's own peak. A group gathers around
    a random person. It has those whose scores are most like hers, since they pull the unknowns in
    the same direction.
    """
    pooled = Mixture({1: model.types[1]}, model.bounds, model.varying, shared=True)
    x, _ = search(pooled, 3, rng)
    scores, unit = pooled.scores(x)
    pulls, types = scores * unit, len(model.types)
    for _ in range(starts):
        group = cdist(pulls, rng.choice(pulls, types)).argmin(axis=1)
        point = np.ravel([climb(pooled, x, group == k, rounds=1) for k in range(types)])
        point[model.share] = 1 / types
        yield point


def random_point(model: Mixture, rng: Generator) -> Array:
    """The best of some random points, with equal shares.

    Bounds are often far too wide. So half of the values are drawn towards 0, on a log scale.
    """
    shape = 5 * model.lo.size, model.lo.size
    shrink = 10 ** rng.uniform(-6, 6, shape).clip(max=0)
    draws = np.clip(shrink * rng.uniform(model.lo, model.hi, shape), model.lo, model.hi)
    draws[:, model.share] = 1 / len(model.types)
    return max(draws, key=model.height)
