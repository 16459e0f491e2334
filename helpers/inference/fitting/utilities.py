"""From values of the unknowns to each player's utilities, and to the equilibria.

Games of one shape form a `GameGroup`, and are computed together. The arrays end in the axes
``[..., game, point]``, since NumPy is fastest when the long axes come last.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ...equilibria import Players, solve_views
from ...games.checks import Array
from ...games.expressions import ONE
from ...games.game import Game
from ...games.structure import outline
from ...methods import Method, quantal_response
from ...methods.problem import slices
from .players import PlayerInGame
from .unknowns import Unknowns

BATCH_NUMBERS = 300_000
"""How many utilities are computed at once."""

NEARLY_NASH = 1e4
"""Nash play is predicted by the logit equilibrium at this `lam` times the range of utility."""


class GameGroup:
    """Games that have one shape and the same modelled `players`."""

    def __init__(self, games: Sequence[Game], players: list[int], unknowns: Unknowns) -> None:
        self.games, self.unknowns = games, unknowns
        self.shape = games[0].shape
        self._table_shape = games[0].payoffs.shape
        self._coefficients = _coefficients(games)

        # A model cannot tell apart opponents' profiles that always give the same utilities.
        # Merging them keeps a game of many players small. The probes show which they are.
        probed = self.tables(unknowns.probes())
        largest = abs(probed).max(axis=tuple(range(2, probed.ndim)), keepdims=True)
        probed = (probed / np.maximum(largest, 1e-100)).round(13).reshape(-1, *self._table_shape)
        self.layout = Players(probed, symmetry=False)
        """Its `cells` say where, in a flattened table, each player's own view finds a utility."""
        self._solver_layout = Players(probed)  # in a symmetric game, one player stands for all
        needed = [cells.ravel() for cells in (*self.layout.cells, *self._solver_layout.cells)]
        self._cells_used = np.unique(np.concatenate(needed) % np.prod(self.shape))

        self.players = [self._find_unknowns(position) for position in players]
        cells = len(self._cells_used) if is_cellwise(unknowns.utility) else np.prod(self.shape)
        self.size = int(len(self.shape) * cells * len(games))
        """How many utilities are computed for each point."""

    def money(self, values: Array, cells: Array | slice = slice(None)) -> Array:
        """``[player, cell, game, point]``: the payoffs at ``values[point, unknown]``."""
        named = self.unknowns.named(values) | {ONE: np.ones(len(values))}
        first, *rest = (
            table[:, cells, :, None] * named[name] for name, table in self._coefficients.items()
        )
        return sum(rest, first)

    def utilities(self, values: Array, cells: Array | slice = slice(None)) -> Array:
        """Like `money`, after the user's utility function."""
        if self.unknowns.utility is None:
            return self.money(values, cells)
        if is_cellwise(self.unknowns.utility):
            return self.unknowns.call_utility(self.money(values, cells), values)
        tables = self.money(values)
        for game, point in np.ndindex(tables.shape[2:]):
            money = tables[:, :, game, point].reshape(self._table_shape)
            utility = self.unknowns.call_utility(money, values[point])
            tables[:, :, game, point] = utility.reshape(len(utility), -1)
        return tables[:, cells]

    def tables(self, values: Array) -> Array:
        """The `utilities` as whole games: ``[game, point, player, a1, ..., an]``."""
        tables = np.moveaxis(self.utilities(values), (2, 3), (0, 1))
        return tables.reshape(*tables.shape[:2], *self._table_shape)

    @cached_property
    def _outline(self) -> Array:
        return outline(self.shape, all(game.is_symmetric for game in self.games))

    def outlines(self, values: Array) -> Array:
        """Like `tables`, but a symmetric game of many players is cut down to its `outline`."""
        cells = np.unique(self._outline % np.prod(self.shape))
        [picked] = self._pick(values, [self._outline], cells)
        return np.moveaxis(picked, (-2, -1), (0, 1))

    def features(self, values: Array, function: Callable[[Array], Array]) -> Array:
        """``[feature, game, point]``: what `function` finds in each of the `outlines`."""
        size = max(self.size, len(self.games) * self._outline.size)
        parts = []
        for some in slices(len(values), size, BATCH_NUMBERS):
            tables = self.outlines(values[some])
            found = function(tables.reshape(-1, *self._outline.shape))
            parts.append(found.T.reshape(-1, *tables.shape[:2]))
        return np.concatenate(parts, axis=-1)

    def own_views(self, values: Array) -> list[Array]:
        """For each modelled player, her utilities: ``[own action, profile, game, point]``."""
        views = self._pick(values, [self.layout.cells[player.position] for player in self.players])
        for view, player in zip(views, self.players):
            if player.fixed_span is not None:
                view -= view.min(axis=(0, 1))
                view *= player.fixed_span[:, None] / np.maximum(view.max(axis=(0, 1)), 1e-100)
        return views

    def equilibria(self, values: Array, method: Method) -> list[Array]:
        """For each modelled player, her shares ``[action, game, point]``; ``nan`` if unsolved.

        A method that has no response of its own predicts Nash play.
        """
        params = self.unknowns.parameters(values)
        if not method.predicts_shares:
            span = np.ptp(self.utilities(values, self._cells_used), axis=(0, 1))
            method = quantal_response.METHOD
            params = {"lam": NEARLY_NASH / np.where(span > 0, span, 1)}
        axes = len(self.games), len(values)
        views = [as_batch(view, axes) for view in self._pick(values, self._solver_layout.cells)]

        def solve(rows: Array | slice, **given: Any) -> Array:
            return solve_views(
                self._solver_layout, [view[rows] for view in views], method.name, **given
            )

        profiles = call_by_integer_value(solve, method, params, axes)
        shares = np.split(profiles.T.reshape(-1, *axes), np.cumsum(self.shape))
        return [shares[player.position] for player in self.players]

    def _pick(self, values: Array, views: list[Array], cells: Array | None = None) -> list[Array]:
        """Fill in `views`, which hold positions in a flattened table, with the utilities there.

        Only the sorted `cells` are computed. By default they are those of the players' own views.
        """
        cells = self._cells_used if cells is None else cells
        utilities = self.utilities(values, cells)
        picked = []
        for positions in views:
            player, cell = np.divmod(positions, np.prod(self.shape))
            picked.append(utilities[player, np.searchsorted(cells, cell)])
        return picked

    def _find_unknowns(self, position: int) -> PlayerInGame:
        """Move the unknowns, and see which of this player's utilities change."""
        probes = self.unknowns.probes()
        # At the first of these, all unknowns have one value. In each of the rest, one has another.
        one_moved = np.where(np.eye(len(self.unknowns)), probes[-2], probes[-1])
        values = np.vstack([probes[-1], one_moved])
        [at_probes] = self._pick(probes, [self.layout.cells[position]])
        [at_values] = self._pick(values, [self.layout.cells[position]])
        enters = [varies(at_values[..., [0, i]]).any(axis=(0, 1)) for i in range(1, len(values))]
        uniform = [np.full((1, size), 1 / size) for size in self.shape]
        return PlayerInGame(
            self.games,
            position,
            uniform=self.layout.others(position, uniform)[0],
            has_unknown=np.asarray(varies(at_probes).any(axis=1)),
            enters=np.transpose(enters),
        )


def varies(utilities: Array) -> Array:
    """Whether each of ``utilities[action, profile, game, point]`` differs between the points.

    Rounding is judged at the point where a game's utilities are smallest: elsewhere they may be
    vast, as under extreme risk aversion.
    """
    size = abs(utilities).max(axis=(0, 1)).min(axis=-1)
    return np.ptp(utilities, axis=-1) > 1e-12 * size


def as_batch(array: Any, axes: tuple[int, ...]) -> Any:
    """From ``[..., *axes]`` to the methods' ``[batch, ...]``. A plain number stays as it is."""
    if not np.ndim(array):
        return array
    front = array.shape[: -len(axes)]
    flat = np.broadcast_to(array, (*front, *axes)).reshape(*front, -1)
    return np.moveaxis(flat, -1, 0)


def call_by_integer_value(
    function: Callable[..., Array], method: Method, params: dict[str, Any], axes: tuple[int, ...]
) -> Array:
    """``function(rows, **params)`` for a whole batch, whose `params` end in these `axes`.

    A method takes one value of a whole-number parameter at a time, such as one sample size.
    So `function` is called once for each value, on the `rows` of the batch that have it.
    """
    params = {name: as_batch(value, axes) for name, value in params.items()}
    whole = [name for name in params if method.is_integer(name) and np.ndim(params[name])]
    if not whole:
        return function(slice(None), **params)
    numbers = (
        np.column_stack([params[name] for name in whole]).round().astype(int)
    )  # [row, parameter]
    results = []
    rows_done = []
    for value in np.unique(numbers, axis=0).tolist():
        rows = np.flatnonzero((numbers == value).all(axis=1))
        given = {name: own[rows] if np.ndim(own) else own for name, own in params.items()}
        given.update(zip(whole, value))
        results.append(function(rows, **given))
        rows_done.append(rows)
    # The results are grouped by value. Put them back in the order of the batch.
    batch_order = np.concatenate(rows_done).argsort()
    return np.concatenate(results)[batch_order]


def is_cellwise(utility: Any) -> bool:
    """Whether the utility looks at one cell at a time, as money does and `cellwise` promises."""
    function = getattr(utility, "func", utility)  # also under functools.partial
    return utility is None or getattr(function, "cellwise", False)


def _coefficients(games: Sequence[Game]) -> dict[str, Array]:
    """For each name in the payoffs, and for the constant `ONE`: ``[player, cell, game]``."""
    terms = [game.terms for game in games]
    zero = np.zeros(games[0].payoffs.shape)
    names = dict.fromkeys(name for by_name in terms for name in by_name)
    return {
        name: np.stack(
            [by_name.get(name, zero).reshape(len(zero), -1) for by_name in terms], axis=-1
        )
        for name in names
    }
