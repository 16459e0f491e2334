"""Which unknowns the data determine, and how precisely.

    V = G / (G - 1) * inv(H) @ sum over clusters of outer(s[g], s[g]) @ inv(H)

This is the sandwich estimate of the variance. `H` is the second derivative of the height, `G` is
the number of clusters, and ``s[g]`` is the sum of the scores of the people in cluster `g`.
"""

import numpy as np
import pandas as pd
from scipy.optimize import approx_fprime
from scipy.special import stdtrit

from ..games.checks import Array
from .mixture import Mixture


def estimates(model: Mixture, x: Array, clusters: Array, level: float) -> pd.DataFrame:
    """One row for each entry of `x`. Only the status ``ok`` comes with an error and an interval."""
    x, status = settle(model, x)
    scores, unit = model.scores(x)
    is_free = status == "ok"
    axes, is_lost = identified_axes(scores, unit * is_free)
    fall = curvature(model, x, axes)
    is_lost |= any(np.linalg.eigvalsh(fall) <= 0)  # this is no smooth peak
    status[is_free & is_lost] = "unidentified"

    scores[:, model.share] -= 1  # these are now the scores of the height
    influence = scores @ axes.T @ np.linalg.pinv(fall) @ axes  # [person, entry]
    influence[:, status != "ok"] = np.nan
    error, reach = sandwich(influence, clusters, level)
    low, high = np.clip([x - reach, x + reach], model.lo, model.hi)
    return pd.DataFrame(
        {"estimate": x, "std_error": error, "low": low, "high": high, "status": status},
        pd.MultiIndex.from_tuples(model.entries, names=["type", "parameter"]),
    )


def settle(model: Mixture, x: Array) -> tuple[Array, Array]:
    """Put an unknown on a bound if it fits as well there. Returns `x` and each status."""
    enough = model.height(x) - 1e-3
    status = np.full(len(x), "ok", object)
    for i, only_i in enumerate(np.eye(len(x))):
        at_bounds = np.where(only_i, [model.lo, model.hi], x)
        as_good = [moved for moved in at_bounds if model.height(moved) > enough]
        if len(as_good) == 2:
            status[i] = "unidentified"
        elif as_good:
            status[i], x = "bound", as_good[0]
    x[model.share] /= x[model.share].sum()
    return x, status


def identified_axes(scores: Array, unit: Array) -> tuple[Array, Array]:
    """The principal axes of the scores, ``[axis, entry]``, and which entries are not identified.

    Along these axes, units and correlations do no harm. Along an axis with no scores, nobody's
    likelihood changes. We leave that axis out, and the entries that it moves are not identified.
    """
    scaled = scores * unit
    sizes, directions = np.linalg.eigh(scaled.T @ scaled)
    is_flat = sizes < 1e-9
    is_lost = np.linalg.norm(directions[:, is_flat], axis=1) > 0.01
    axes = unit * (directions / np.sqrt(sizes)).T
    return axes[~is_flat], is_lost


def curvature(model: Mixture, x: Array, axes: Array) -> Array:
    """``-H`` along the `axes`: how fast the slope falls as we leave the peak `x`."""

    def slope(distances: Array) -> Array:
        scores, _ = model.scores(x + distances @ axes)
        return axes @ scores.sum(axis=0)

    return -np.atleast_2d(approx_fprime(np.zeros(len(axes)), slope, 0.01))


def sandwich(influence: Array, clusters: Array, level: float) -> tuple[Array, Array]:
    """The standard errors, and how far the intervals reach, from each person's ``inv(H) @ s``.

    Only a few clusters decide the unknowns of a small type. So the intervals use Student's t, and
    in place of `G` they use Satterthwaite's effective number of clusters. The 3 in it is the fourth
    moment of a standard normal, so that `G` clusters with normal scores count as about `G`.
    """
    count = clusters.max() + 1
    squares = np.array([np.bincount(clusters, column) for column in influence.T]) ** 2
    variance = squares.sum(axis=1)
    error = np.sqrt(variance * count / (count - 1))
    effective = np.fmin(count, 3 * variance**2 / np.sum(squares**2, axis=1))
    t = stdtrit(effective - 1, (1 + level) / 2)
    return error, t * np.sqrt(variance * effective / (effective - 1))
