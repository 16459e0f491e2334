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


def settle(model: Mixture, x: Array) -> tuple:
    """Put an unknown on a bound if it fits as well there. Returns `x` and each status.

    An unknown that fits as well on both of its bounds is not identified.
    """
    enough, status = model.height(x) - 1e-3, []
    for one in np.eye(len(x)):
        ends = [y for y in np.where(one, [model.lo, model.hi], x) if model.height(y) > enough]
        status.append(["ok", "bound", "unidentified"][len(ends)])
        if len(ends) == 1:
            [x] = ends
    x[model.share] /= x[model.share].sum()
    return x, np.array(status, object)


def estimates(model: Mixture, x: Array, clusters: Array, level: float) -> pd.DataFrame:
    """One row for each entry of `x`. Only the status ``ok`` comes with an error and an interval.

    We take `H` along the principal axes of the scores, so that units and correlations do no harm.
    Along an axis with no scores, nobody's likelihood changes: its unknowns are not identified.

    The intervals use Student's t with Satterthwaite's degrees of freedom, which are few where few
    clusters decide, as in a small type.
    """
    x, status = settle(model, x)
    scores, unit = model.scores(x)
    free = np.diag(unit * (status == "ok"))
    sizes, axes = np.linalg.eigh(free @ scores.T @ scores @ free)
    is_flat = sizes < 1e-9
    is_lost = np.linalg.norm(axes[:, is_flat], axis=1) > 0.01
    axes = (free @ axes / np.sqrt(sizes)).T[~is_flat]

    curvature = -np.atleast_2d(
        approx_fprime(
            np.zeros(len(axes)), lambda z: axes @ model.scores(x + z @ axes)[0].sum(axis=0), 0.003
        )
    )
    is_lost |= any(np.linalg.eigvalsh(curvature) <= 0)  # this is no smooth peak
    status[is_lost & (status == "ok")] = "unidentified"

    scores[:, model.share] -= 1
    influence = scores @ axes.T @ np.linalg.pinv(curvature) @ axes
    squares = pd.DataFrame(influence).groupby(clusters).sum().to_numpy() ** 2
    count, variance = len(squares), squares.sum(axis=0)
    error = np.where(status == "ok", np.sqrt(variance * count / (count - 1)), np.nan)
    df = np.fmin(count - 1, 3 * variance**2 / (squares**2).sum(axis=0))
    reach = stdtrit(df, (1 + level) / 2) * error
    low, high = np.clip([x - reach, x + reach], model.lo, model.hi)
    return pd.DataFrame(
        {"estimate": x, "std_error": error, "low": low, "high": high, "status": status},
        pd.MultiIndex.from_tuples(model.entries, names=["type", "parameter"]),
    )
