"""Normal-form games."""

from collections.abc import Iterable, Sequence
from string import ascii_uppercase
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks, display, expressions, formula
from .checks import Array
from .expressions import ONE
from .terms import Terms, equal, of_numbers, of_table
from .views import is_symmetric

Key = int | str
"""A player or an action: its position, counted from 0, or its label."""


class Game:
    """A game in normal form: one payoff array per player, each indexed ``[a1, ..., an]``.

    A payoff is a number, the name of an unknown, or a linear expression such as ``"prize - 2"``.
    ``nan`` is the unknown ``x``. `actions` holds one list of labels per player, and `players` one
    label per player. A game never changes; `at`, `hide` and `with_payoff` return new ones.

    >>> game = Game([[10, 0], [9, 10]], [[8, 18], [9, 8]])
    >>> print(game.hide(player=0, cell=("U", "L")))
          L       R
    U  x, 8   0, 18
    D  9, 9   10, 8
    """

    __slots__ = ("_actions", "_name", "_payoffs", "_players", "_terms")

    def __init__(
        self,
        *payoffs: ArrayLike,
        actions: Sequence[Sequence[Any]] | None = None,
        players: Sequence[Any] | None = None,
        name: Key | None = None,
    ) -> None:
        self._set_terms(_stack(payoffs))
        self._name = name
        count = self.n_players
        if players is None:
            players = ["Row", "Column"] if count == 2 else [f"Player {i + 1}" for i in range(count)]
        self._players = _labels(players, count, "players")
        if actions is None:
            actions = _default_actions(self.shape)
        if len(actions) != count:
            raise ValueError(f"actions must hold {count} lists of labels, one per player")
        self._actions = tuple(
            _labels(own, size, f"actions[{i}]")
            for i, (own, size) in enumerate(zip(actions, self.shape))
        )

    @classmethod
    def symmetric(
        cls,
        payoffs: ArrayLike,
        actions: Sequence[Any] | None = None,
        players: Sequence[Any] | None = None,
        name: Key | None = None,
    ) -> "Game":
        """The game in which all players face the first one's `payoffs`, with its `actions`.

        >>> Game.symmetric([["1 - cost", "1 - cost"], [1, 0.2]], actions=["Go", "Wait"])
                              Go          Wait
        Go    1 - cost, 1 - cost   1 - cost, 1
        Wait         1, 1 - cost      0.2, 0.2
        """
        return cls._symmetric(of_table(payoffs, "payoffs"), actions, players, name)

    @classmethod
    def from_function(
        cls,
        payoff: formula.Payoff,
        actions: Iterable[Any],
        players: int = 2,
        name: Key | None = None,
    ) -> "Game":
        """The symmetric game in which each of the `players` earns ``payoff(own, others)``.

        `own` is one of the `actions`, and `others` is a tuple of the other players' actions, whose
        order must not matter. `payoff` returns a number, or a text with unknowns in it. The
        actions' labels are their text, so the action 2 is ``"2"``; a plain 2 means a position.

        >>> def minimum_effort(own, others):
        ...     return f"{10 * min(own, *others)} - {own}*cost"
        >>> Game.from_function(minimum_effort, [1, 2]).at(cost=4)
              1        2
        1  6, 6     6, 2
        2  2, 6   12, 12
        """
        if not callable(payoff):
            raise ValueError("payoff must be a function of (own, others); for a table, use Game")
        if not isinstance(actions, Iterable) or isinstance(actions, str | set):
            raise ValueError(f"actions must be a list such as range(1, 8); got {actions!r}")
        values = actions.tolist() if isinstance(actions, np.ndarray) else list(actions)
        labels = [f"{value:.12g}" if isinstance(value, float) else str(value) for value in values]
        if not labels or len(set(labels)) < len(labels):
            raise ValueError(f"actions must list each of one player's actions once; got {labels}")
        players = checks.whole(players, "players", least=2)
        return cls._symmetric(formula.tabulate(payoff, values, players), labels, None, name)

    @classmethod
    def _symmetric(
        cls,
        own: Terms,
        actions: Sequence[Any] | None,
        players: Sequence[Any] | None,
        name: Key | None,
    ) -> "Game":
        shape = own[ONE].shape
        if len(shape) < 2 or len(set(shape)) > 1:
            raise ValueError(f"payoffs of a symmetric game must be square; got the shape {shape}")
        if actions is not None and not any(isinstance(a, list | tuple) for a in actions):
            actions = [actions] * len(shape)
        blank = cls(*np.zeros((len(shape), *shape)), actions=actions, players=players, name=name)
        game = blank._with(
            {k: np.array([u.swapaxes(0, i) for i in range(u.ndim)]) for k, u in own.items()}
        )
        if not game.is_symmetric:
            raise ValueError("payoffs of a symmetric game must not depend on the others' order")
        return game

    @property
    def payoffs(self) -> Array:
        """Read-only, indexed ``[player, a1, ..., an]``; ``nan`` where an unknown stands."""
        return self._payoffs

    @property
    def terms(self) -> Terms:
        """Each unknown's coefficient in every payoff, and under ``""`` the constants."""
        return of_numbers(self._payoffs) if self._terms is None else dict(self._terms)

    @property
    def names(self) -> tuple[str, ...]:
        """The unknowns, in alphabetical order."""
        return tuple(self.terms)[1:]

    @property
    def entries(self) -> Array:
        """Like `payoffs`, with each expression as text."""
        if self._terms is None:
            return self._payoffs
        entries = self._payoffs.astype(object)
        for at in map(tuple, np.argwhere(np.isnan(self._payoffs))):
            entries[at] = expressions.write({k: float(u[at]) for k, u in self._terms.items()})
        return entries

    @property
    def is_symmetric(self) -> bool:
        """Whether the game stays the same when any two players change places."""
        return self.n_players == 1 or is_symmetric(np.array(list(self.terms.values())))

    @property
    def actions(self) -> tuple[tuple[str, ...], ...]:
        """Each player's action labels."""
        return self._actions

    @property
    def players(self) -> tuple[str, ...]:
        """The players' labels."""
        return self._players

    @property
    def name(self) -> Key | None:
        """What tables call this game."""
        return self._name

    @property
    def shape(self) -> tuple[int, ...]:
        """Each player's number of actions."""
        return self._payoffs.shape[1:]

    @property
    def n_players(self) -> int:
        return len(self._payoffs)

    @property
    def unknown(self) -> list[tuple[int, tuple[int, ...]]]:
        """The ``(player, cell)`` of every payoff that holds an unknown."""
        return [(at[0], tuple(at[1:])) for at in np.argwhere(np.isnan(self._payoffs)).tolist()]

    def player_index(self, player: Key) -> int:
        """The position of a player who is given by position or by label."""
        return _position(player, self.players, "player")

    def cell_index(self, cell: Sequence[Key]) -> tuple[int, ...]:
        """An action profile as positions; each action is given by position or by label."""
        if not isinstance(cell, Sequence | np.ndarray) or len(cell) != self.n_players:
            raise ValueError(
                f"cell must hold {self.n_players} actions, one per player; got {cell!r}"
            )
        return tuple(
            _position(action, labels, f"cell[{i}]")
            for i, (action, labels) in enumerate(zip(cell, self.actions))
        )

    def describe(self, player: Key, cell: Sequence[Key]) -> str:
        """A payoff in words, such as ``Row's payoff at (U, L)``."""
        profile = ", ".join(own[a] for own, a in zip(self.actions, self.cell_index(cell)))
        return f"{self.players[self.player_index(player)]}'s payoff at ({profile})"

    def mirrors(self, player: Key, cell: Sequence[Key]) -> list[tuple[int, tuple[int, ...]]]:
        """A payoff, and all that equal it if the game is symmetric, as ``(player, cell)``."""
        profile = self.cell_index(cell)
        action = profile[self.player_index(player)]
        cells = np.indices(self.shape).reshape(self.n_players, -1).T
        reordered = cells[(np.sort(cells) == sorted(profile)).all(axis=1)].tolist()
        return [(i, tuple(c)) for i in range(self.n_players) for c in reordered if c[i] == action]

    def at(self, /, **values: float) -> "Game":
        """A copy in which these unknowns are numbers.

        >>> Game([["a", 0], [9, "a - b"]], [[8, 18], [9, 8]]).at(a=10)
               L           R
        U  10, 8       0, 18
        D   9, 9   10 - b, 8
        """
        terms = dict(self.terms)
        for name, value in values.items():
            if name == ONE or name not in terms:
                raise ValueError(f"{name} is not among this game's unknowns, {list(self.names)}")
            terms[ONE] = terms[ONE] + checks.finite(value, name) * terms.pop(name)
        return self._with(terms)

    def with_payoff(
        self, player: Key, cell: Sequence[Key], value: float | str, *, mirrored: bool = False
    ) -> "Game":
        """A copy in which one payoff is `value`; if `mirrored`, its `mirrors` are too."""
        new = of_table(value, "value")
        places = [(self.player_index(player), self.cell_index(cell))]
        old, changed = self.terms, np.zeros(self._payoffs.shape, dtype=bool)
        for who, where in self.mirrors(player, cell) if mirrored else places:
            changed[(who, *where)] = True
        return self._with(
            {k: np.where(changed, new.get(k, 0), old.get(k, 0)) for k in {*old, *new}}
        )

    def hide(self, player: Key, cell: Sequence[Key], *, mirrored: bool = False) -> "Game":
        """A copy in which one payoff is unknown; if `mirrored`, its `mirrors` are too."""
        return self.with_payoff(player, cell, np.nan, mirrored=mirrored)

    def renamed(self, name: Key | None) -> "Game":
        """A copy that tables call `name`."""
        game = self._with(self.terms)
        game._name = name
        return game

    def _with(self, terms: Terms) -> "Game":
        game = Game.__new__(Game)
        game._actions, game._players, game._name = self._actions, self._players, self._name
        game._set_terms(terms)
        return game

    def _set_terms(self, terms: Terms) -> None:
        """Store the terms only if the payoffs do not imply them, so equal games compare equal."""
        kept = {k: checks.frozen(u + 0.0) for k, u in sorted(terms.items()) if k == ONE or u.any()}
        if not all(np.isfinite(u).all() for u in kept.values()):
            raise ValueError("payoffs hold an infinite value; an unknown payoff is nan")
        unknown = np.any([u != 0 for k, u in kept.items() if k != ONE], axis=0)
        self._payoffs = checks.frozen(np.where(unknown, np.nan, kept[ONE]))
        self._terms = None if len(kept) == 1 or equal(kept, of_numbers(self._payoffs)) else kept

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        for slot in Game.__slots__:
            setattr(self, slot, state[1].get(slot))  # a game pickled by an old release has no terms
        self._set_terms(self.terms)  # so that equal payoffs have equal bytes

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Game)
            and (self.name, self.players, self.actions)
            == (other.name, other.players, other.actions)
            and equal(self.terms, other.terms)
        )

    def __hash__(self) -> int:
        return hash((self.name, self.actions, self._payoffs.tobytes()))

    def __repr__(self) -> str:
        return display.as_text(self.entries, self.players, self.actions)

    def _repr_html_(self) -> str:
        title = f"Game {self.name}" if isinstance(self.name, int) else self.name
        return display.as_html(self.entries, self.players, self.actions, title)


def _stack(payoffs: Sequence[ArrayLike]) -> dict[str, Array]:
    parsed = [of_table(own, f"payoffs[{i}]") for i, own in enumerate(payoffs)]
    arrays = [own[ONE] for own in parsed]
    if not arrays:
        raise ValueError("payoffs are missing: give one array per player")
    for i, own in enumerate(arrays):
        if own.ndim != len(arrays):
            raise ValueError(
                f"payoffs[{i}] has {own.ndim} axes, but {len(arrays)} payoff array(s) were given: "
                "pass one array per player, as in Game(row, column), each with one axis per player"
            )
        if own.shape != arrays[0].shape:
            raise ValueError(
                f"payoffs[{i}] has shape {own.shape} and payoffs[0] has {arrays[0].shape}: "
                "every player's array is indexed [a1, ..., an], in the same order"
            )
        if own.size == 0:
            raise ValueError(f"payoffs[{i}] is empty: every player needs an action")
        if np.isinf(own).any():
            raise ValueError(f"payoffs[{i}] holds an infinite value; an unknown payoff is nan")
    zero = np.zeros(arrays[0].shape)
    return {k: np.array([own.get(k, zero) for own in parsed]) for k in set().union(*parsed)}


def _default_actions(shape: tuple[int, ...]) -> list[list[str]]:
    if shape == (2, 2):
        return [["U", "D"], ["L", "R"]]
    return [
        list(ascii_uppercase[:size]) if size <= 26 else [f"A{j + 1}" for j in range(size)]
        for size in shape
    ]


def _labels(given: Sequence[Any], count: int, name: str) -> tuple[str, ...]:
    labels = tuple(str(label) for label in given)
    if len(labels) != count or len(set(labels)) != count:
        raise ValueError(f"{name} must hold {count} different labels; got {list(labels)}")
    return labels


def _position(key: Any, labels: tuple[str, ...], name: str) -> int:
    if isinstance(key, str) and key in labels:
        return labels.index(key)
    if isinstance(key, int | np.integer) and not isinstance(key, bool) and 0 <= key < len(labels):
        return int(key)
    raise ValueError(
        f"{name} must be a position from 0 to {len(labels) - 1} or one of {list(labels)}; "
        f"got {key!r}"
    )
