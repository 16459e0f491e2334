"""The structure that a batch of games shares: who sees which payoffs, and with what chance."""

from collections.abc import Sequence

import numpy as np

from ..games.checks import Array
from ..games.views import is_symmetric, opponents, own_view, profile_kinds
from ..methods.responders import Responder


class Players:
    """The roles in games like `tables`, ``[table, player, a1, ..., an]``.

    The tables may be games, or the terms that games are sums of. No model tells apart profiles
    that give a player the same payoffs, so those that are alike in every table are merged,
    if there are several opponents. If every table is symmetric, and `symmetry` is allowed, one
    role stands for all players, and only the counts of the others' actions matter. Otherwise
    each player is a role. A profile is the roles' shares end to end: ``[..., all actions]``.

    >>> from helpers import datasets
    >>> tables = datasets.volunteers_dilemma(12).payoffs[None]
    >>> Players(tables).views(tables)
    [array([[[0.8, 0.8],
            [0.2, 1. ]]])]
    """

    def __init__(self, tables: Array, symmetry: bool = True) -> None:
        shape = tables.shape[2:]
        self.count = len(shape)
        places = np.arange(tables[0].size).reshape(1, *tables.shape[1:])
        self.cells = [own_view(places[:, i], i)[0] for i in range(self.count)]
        """For each role, where its view's payoffs stand in a flattened table."""
        flat = tables.reshape(len(tables), -1)
        self.symmetric = symmetry and is_symmetric(tables)
        if self.symmetric:  # keep one role, and one profile for each count of actions
            examples, kinds = profile_kinds(shape)
            self._orderings = np.bincount(kinds)
            self._chosen = np.array(np.unravel_index(examples, shape[1:]))
            self.cells = [self.cells[0][:, examples]]
        self.width = max(cells.size for cells in self.cells)
        """The most payoffs that a role has before merging, which sets the work of a response."""
        self.sizes = np.array(shape[: len(self.cells)])
        self._starts = self.sizes.cumsum() - self.sizes
        self._slices = [slice(i, i + size) for i, size in zip(self._starts.tolist(), shape)]
        self._groups = [self._merge(flat, i) for i in range(len(self.cells)) if self.count > 2]

    def _merge(self, flat: Array, role: int) -> tuple[Array, Array]:
        """Keep one of each group of like profiles. Return their order, and the groups' starts."""
        rows = flat.take(self.cells[role], axis=1).reshape(-1, self.cells[role].shape[1])
        order = np.lexsort(rows)
        starts = np.flatnonzero(np.diff(rows[:, order], prepend=np.nan).any(axis=0))
        self.cells[role] = self.cells[role][:, order[starts]]
        return order, starts

    def views(self, tables: Array) -> list[Array]:
        """For each role, ``[table, own action, merged profile]``."""
        return [tables.reshape(len(tables), -1).take(cells, axis=1) for cells in self.cells]

    def others(self, role: int, shares: Sequence[Array]) -> Array:
        """``[..., merged profile]``: the chances that `role` faces, given each role's `shares`."""
        if self.count == 2:
            return shares[role - 1]
        if self.symmetric:
            chances = self._orderings * shares[0][..., self._chosen].prod(axis=-2)
        else:
            chances = opponents([own.reshape(-1, own.shape[-1]) for own in shares], role)
            chances = chances.reshape(*shares[0].shape[:-1], -1)
        return self.merged(role, chances)

    def merged(self, role: int, chances: Array) -> Array:
        """From ``[..., profile]`` to ``[..., merged profile]``, by adding up."""
        if not self._groups:
            return chances
        order, starts = self._groups[role]
        return np.add.reduceat(chances.take(order, axis=-1), starts, axis=-1)

    def apply(self, responders: Sequence[Responder], profile: Array) -> Array:
        """Each role's responder to the others' play, end to end."""
        shares = self.split(profile)
        replies = [reply(self.others(role, shares)) for role, reply in enumerate(responders)]
        return np.concatenate(replies, axis=-1)

    def split(self, profile: Array) -> list[Array]:
        return [profile[..., own] for own in self._slices]

    def each(self, reduction: np.ufunc, values: Array) -> Array:
        """Reduce within each role, and repeat the result for each of its actions."""
        return reduction.reduceat(values, self._starts, axis=-1).repeat(self.sizes, axis=-1)

    def normalize(self, weights: Array) -> Array:
        return weights / self.each(np.add, weights)

    def shares(self, point: Array) -> Array:
        """The profile at a point of a path, whose last entry is the path's parameter."""
        scores = point[..., :-1]
        return self.normalize(np.exp(scores - self.each(np.maximum, scores)))
