"""Which unknowns the data cannot tell apart, and what the data do identify.

This is the rank condition. Take the derivatives of the model's equations with respect to the
unknowns. If a combination of those columns is zero, then the unknowns in it can offset each other.
"""

from collections.abc import Callable

import numpy as np

from ...games import expressions
from ...games.checks import Array
from .unknowns import Unknowns

NEGLIGIBLE = 1e-5
"""A direction is flat if it moves the equations this much less than the steepest one does."""


def derivatives(function: Callable[[Array], Array], unknowns: Unknowns, points: Array) -> Array:
    """``[dataset, equation, unknown]``: central differences, in the unknowns' own units.

    They are taken at ``points[dataset, unknown]``. The `function` is like `Model.equations`.
    """
    steps = 1e-5 * np.eye(len(unknowns))
    around = points[:, None] + np.vstack([steps, -steps])
    results = np.nan_to_num(function(around)).swapaxes(0, 1)
    above, below = np.split(results, 2, axis=2)
    rounding = 1e-12 * abs(results).max(axis=(1, 2), keepdims=True)
    rise = np.where(abs(above - below) > rounding, above - below, 0)
    run = unknowns.values(points + 1e-5, False) - unknowns.values(points - 1e-5, False)
    return rise / run[:, None]


def directions_that_matter(slopes: Array) -> Array:
    """An orthonormal basis of the row space of ``slopes[equation, unknown]``.

    Each column is first scaled to a length of 1, so that the unknowns' units do not matter.
    """
    lengths = np.linalg.norm(slopes, axis=0)
    scaled = slopes / np.where(lengths > 0, lengths, 1)
    _, singular_values, basis = np.linalg.svd(scaled, full_matrices=False)
    return basis[singular_values > NEGLIGIBLE * singular_values.max()]


def jointly_unidentified(slopes: Array) -> Array:
    """Which unknowns can offset each other. One that moves no equation is not among them."""
    in_row_space = (directions_that_matter(slopes) ** 2).sum(axis=0) > 1 - 1e-7
    return slopes.any(axis=0) & ~in_row_space


def what_is_identified(names: list[str], best: Array, slopes: Array, values: Array) -> str:
    """Say which combinations of jointly unidentified unknowns the data identify, at `best`.

    ``slopes[0]`` and ``slopes[1]`` were taken at the two distant `values`. A combination that
    is the same at both is a sum. One that is the same in logarithms is a product.
    """
    here, there = map(_simplest_basis, slopes)
    count = len(here)
    if count == len(there) and np.allclose(here, there, rtol=1e-3, atol=1e-9):
        sums = (expressions.write(dict(zip(names, map(_rounded, row)))) for row in here)
        return "only " + " and ".join(f"{s} = {row @ best:.4g}" for s, row in zip(sums, here))
    here, there = map(_simplest_basis, slopes * values[:, None])
    if count == len(here) == len(there) and np.allclose(here, there, atol=1e-3):
        return "only " + " and ".join(_product(names, row) for row in here)
    how_many = "one combination" if count == 1 else f"{count} combinations"
    return f"only {how_many} of {', '.join(names[:-1])} and {names[-1]}"


def _simplest_basis(slopes: Array) -> Array:
    """The directions that matter, in reduced row echelon form and in the unknowns' own units."""
    rows = directions_that_matter(slopes)
    pivots: list[int] = []
    for column in range(rows.shape[1]):
        if np.linalg.matrix_rank(rows[:, [*pivots, column]], 1e-4) > len(pivots):
            pivots.append(column)
    rows = np.linalg.solve(rows[:, pivots], rows)
    rows = np.where(abs(rows) > 1e-4, rows, 0) * np.linalg.norm(slopes, axis=0)
    return rows / rows[np.arange(len(rows)), pivots][:, None]


def _rounded(number: float) -> float:
    return float(f"{number:.3g}")


def _product(names: list[str], powers: Array) -> str:
    """As in ``k * lam^2``."""
    text = ""
    for name, power in zip(names, map(_rounded, powers)):
        if power == 0:
            continue
        operator = "*" if power > 0 else "/"
        exponent = "" if abs(power) == 1 else f"^{abs(power):g}"
        text += f" {operator} {name}{exponent}"
    return text.removeprefix(" * ")
