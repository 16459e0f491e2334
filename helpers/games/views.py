"""A player's own view of a game: a matrix ``[own action, opponents' profile]``.

Every model works on this view, so none of them knows which player it serves or how many
opponents there are. All arrays have a leading batch axis.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from .checks import Array


def own_view(table: Array, player: int) -> Array:
    """From ``[batch, a1, ..., an]`` to ``[batch, own action, opponents' profile]``."""
    return np.moveaxis(table, player + 1, 1).reshape(len(table), table.shape[player + 1], -1)


def opponents(shares: Sequence[Array], player: int) -> Array:
    """``[batch, profile]``: the chance of each profile if the others choose independently."""
    product = np.ones((len(shares[0]), 1))
    for other, own in reversed(list(enumerate(shares))):
        if other != player:
            product = (own[:, :, None] * product[:, None, :]).reshape(len(own), -1)
    return product


def expected(payoffs: Array, others: Array) -> Array:
    """``[..., batch, own action]``: each action's expected payoff. `others` may have more axes."""
    return np.einsum("bjk,...bk->...bj", payoffs, others)


def is_symmetric(tables: Array) -> bool:
    """Whether all of ``tables[table, player, a1, ..., an]`` stay the same if players change places.

    Then every player has the first one's view, in which only the kind of a profile matters.
    """
    shape = tables.shape[2:]
    if len(shape) < 2 or len(set(shape)) > 1:
        return False
    examples, kinds = profile_kinds(shape)
    first = own_view(tables[:, 0], 0)[:, :, examples[kinds]]
    return all((own_view(tables[:, i], i) == first).all() for i in range(len(shape)))


@lru_cache(4)
def profile_kinds(shape: tuple[int, ...]) -> tuple[Array, Array]:
    """In a symmetric game: one opponents' profile of each kind, and the kind of every profile.

    It matters what the others chose, but not which of them did. So with two opponents and two
    actions, the profiles (0, 1) and (1, 0) are of one kind:

    >>> profile_kinds((2, 2, 2))
    (array([0, 1, 3]), array([0, 1, 1, 2]))
    """
    in_order = np.sort(np.indices(shape[1:]), axis=0)
    return np.unique(np.ravel_multi_index(tuple(in_order), shape[1:]).ravel(), return_inverse=True)
