"""Hide each payoff in turn, and score the estimates (the paper's Section 4 and Table 1)."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .estimation import estimate
from .framework import Array, Bounds


def errors(
    payoffs: ArrayLike,
    play: Sequence[ArrayLike],
    method: str,
    bounds: Bounds,
    step: float | None = None,
    **params: Any,
) -> Array:
    """The error of each estimate in one session: ``error = |estimate - true payoff|``.

    The arguments are those of `estimate`, but every payoff must be known. A 2x2 game gives eight
    errors: first Row's four, and then Column's four.

    >>> payoffs = [[[10, 0], [9, 10]], [[8, 18], [9, 8]]]
    >>> errors(payoffs, [[0.079, 0.921], [0.690, 0.310]], "ne", (0, 22)).round(2).tolist()
    [3.49, 7.77, 3.49, 7.77, 1.66, 1.66, 0.14, 0.14]
    """
    found = []
    for (player, *cell), truth in np.ndenumerate(np.asarray(payoffs, dtype=float)):
        x = estimate(payoffs, play, player, cell, method, bounds, step, **params)
        found.append(abs(x - truth))
    return np.array(found)


def measures(sessions: Sequence[ArrayLike], tolerance: float = 3) -> dict[str, float]:
    """One column of Table 1, from the `errors` of each session.

    - ``rmse`` is the root mean squared error, ``sqrt(mean(error ** 2))``, over all the errors.
    - ``mean_session_rmse`` is the RMSE of each session, averaged over the sessions. It matches the
      paper's row "Average Error", which the paper does not define.
    - ``mean_abs_error`` is the mean of the errors. The paper does not report it.
    - ``std_error`` is the standard deviation of the errors, the paper's "Std Error".
    - ``hit_rate`` is the percentage of the errors that are at most `tolerance`.

    The paper is silent on an error of exactly 3. We count it as a hit. An estimate of ``nan`` has
    no error, so we leave it out, with a warning. That never happens in the paper's data.

    >>> [round(value, 2) for value in measures([[1, 1], [1, 7]]).values()]
    [3.61, 3.0, 2.5, 2.6, 75.0]
    """
    given = [np.asarray(session, dtype=float) for session in sessions]
    if not given or any(session.ndim != 1 for session in given):
        raise ValueError("sessions must have one list of errors for each session")
    missing = np.isnan(np.concatenate(given)).sum()
    if missing:
        warnings.warn(f"{missing} estimate(s) of nan are left out", stacklevel=2)

    by_session = [session[~np.isnan(session)] for session in given]
    error = np.concatenate(by_session)
    session_rmse = [rmse(session) for session in by_session if len(session)]
    is_hit = error <= tolerance * (1 + 1e-9)  # an error of 3 may be stored as 3.0000000000000004
    return {
        "rmse": rmse(error),
        "mean_session_rmse": float(np.mean(session_rmse)),
        "mean_abs_error": float(error.mean()),
        "std_error": float(error.std()),
        "hit_rate": float(100 * is_hit.mean()),
    }


def rmse(error: Array) -> float:
    """The root mean squared error, the paper's main measure."""
    return float(np.sqrt(np.mean(error**2)))
