"""One Nash equilibrium of any two-player game, by Lemke and Howson's pivoting.

The arithmetic is exact and ties are broken lexicographically, so degenerate games are served.
"""

from fractions import Fraction

import numpy as np

from ..games.checks import Array

_fractions = np.vectorize(Fraction, otypes=[object])


def lemke_howson(row: Array, column: Array) -> list[Array]:
    """The equilibrium reached by dropping the row player's first action."""
    m, n = row.shape
    # Labels 0..m-1 are the rows and m..m+n-1 the columns; a tableau has one column a label.
    tableaus = [
        _Tableau(np.hstack([_positive(column).T, np.eye(n, dtype=int)]), range(m, m + n)),
        _Tableau(np.hstack([np.eye(m, dtype=int), _positive(row)]), range(m)),
    ]
    label, turn = tableaus[0].pivot(0), 1
    while label != 0:
        label, turn = tableaus[turn].pivot(label), 1 - turn
    return [tableaus[0].strategy(range(m)), tableaus[1].strategy(range(m, m + n))]


def _positive(payoffs: Array) -> Array:
    exact = _fractions(payoffs)
    return exact - exact.min() + 1


class _Tableau:
    def __init__(self, matrix: Array, slacks: range) -> None:
        self.rows = _fractions(np.hstack([matrix, [[1]] * len(matrix)]))
        self.basis = list(slacks)
        self._priority = [-1, *slacks]

    def pivot(self, label: int) -> int:
        """Bring `label` into the basis, and return the label that leaves it."""
        rows = self.rows
        leaving = min(
            (i for i in range(len(rows)) if rows[i, label] > 0),
            key=lambda i: tuple(rows[i, self._priority] / rows[i, label]),
        )
        kept = rows[leaving] / rows[leaving, label]
        rows -= np.outer(rows[:, label], kept)
        rows[leaving] = kept
        left, self.basis[leaving] = self.basis[leaving], label
        return left

    def strategy(self, labels: range) -> Array:
        values = dict(zip(self.basis, self.rows[:, -1]))
        weights = np.array([values.get(label, Fraction(0)) for label in labels])
        return (weights / weights.sum()).astype(float)
