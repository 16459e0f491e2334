"""A small two-player game, entered in a grid of boxes."""

from itertools import product
from typing import Any

import ipywidgets as widgets
import numpy as np

from ..games import expressions
from ..games.display import number
from ..games.game import Game
from .parts import Callback, show

MOST_ACTIONS = 5

STARTS = {
    "Prisoner's dilemma": Game.symmetric([[3, 0], [5, 1]], ["Cooperate", "Defect"]),
    "Stag hunt": Game.symmetric([[4, 0], [3, 3]], ["Stag", "Hare"]),
    "Matching pennies": Game([[1, 0], [0, 1]], [[0, 1], [1, 0]], actions=[["Heads", "Tails"]] * 2),
}

_PLAYERS = ("Row", "Column")


class Grid(widgets.VBox):
    """`changed` is called after each edit. Boxes are made when they are first needed."""

    def __init__(self, changed: Callback) -> None:
        self._changed = changed
        self._boxes: dict[tuple[Any, ...], Any] = {}
        self.sizes = [
            widgets.Dropdown(
                description=f"number of {player.lower()}s",
                options=range(2, MOST_ACTIONS + 1),
                style={"description_width": "initial"},
                layout={"width": "auto", "margin": "2px 1em 2px 2px"},
            )
            for player in _PLAYERS
        ]
        for size in self.sizes:
            size.observe(changed, "value")
        self._table = widgets.GridBox(layout={"grid_gap": "4px 0.6em", "margin": "0.5em 0"})
        super().__init__([self._table, widgets.HBox(self.sizes)])

    def action(self, player: int, position: int) -> Any:
        """The box for the name of an action."""
        hint = f"{_PLAYERS[player]}'s action"
        return self._box(("action", player, position), hint, "auto")

    def payoff(self, player: int, cell: tuple[int, ...]) -> Any:
        """The box for a player's payoff."""
        return self._box(("payoff", player, cell), _PLAYERS[player], "calc(50% - 4px)")

    def clear(self) -> None:
        self._boxes.clear()
        for size in self.sizes:
            size.index = 0

    def fill(self, game: Game) -> None:
        for player, names in enumerate(game.actions):
            self.sizes[player].value = len(names)
            for position, name in enumerate(names):
                self.action(player, position).value = name
            for cell in np.ndindex(game.shape):
                self.payoff(player, cell).value = number(game.entries[player][cell])

    def draw(self, symmetric: bool = False, zero_sum: bool = False) -> None:
        """Lay out the boxes. Those that follow from Row's boxes are filled in and locked.

        In a zero-sum game, Column's payoffs are not shown.
        """
        if symmetric:
            self.sizes[1].value = self.sizes[0].value
        self.sizes[1].disabled = symmetric
        rows, columns = (range(size.value) for size in self.sizes)
        for j in columns:
            self.action(1, j).disabled = symmetric
            if symmetric:
                self.action(1, j).value = self.action(0, j).value
        for i, j in product(rows, columns):
            box = self.payoff(1, (i, j))
            box.disabled = symmetric
            show(not zero_sum, box)
            if symmetric:
                box.value = self.payoff(0, (j, i)).value
            elif zero_sum:
                gain = self.payoff(0, (i, j)).value
                box.value = gain and f"-({gain})"

        parts = [self._group("corner"), *(self.action(1, j) for j in columns)]
        for i in rows:
            parts.append(self.action(0, i))
            for j in columns:
                parts.append(self._group((i, j), self.payoff(0, (i, j)), self.payoff(1, (i, j))))
        self._table.layout.grid_template_columns = f"repeat({len(columns) + 1}, minmax(8em, 11em))"
        self._table.children = parts

    def game(self) -> Game | None:
        """The game in the boxes, or None if all of them are empty."""
        shape = [size.value for size in self.sizes]
        actions = [[self.action(p, a).value.strip() for a in range(shape[p])] for p in (0, 1)]
        payoffs = np.empty((2, *shape), object)
        for p, i, j in np.ndindex(payoffs.shape):
            payoffs[p, i, j] = self.payoff(p, (i, j)).value.strip().lower()
        if not any([*payoffs.flat, *actions[0], *actions[1]]):
            return None
        for player, names in zip(_PLAYERS, actions):
            if "" in names or len(set(names)) < len(names):
                raise ValueError(f"Give each of {player}'s actions a name of its own")
        for (p, i, j), text in np.ndenumerate(payoffs):
            if not _is_payoff(text):
                raise ValueError(
                    f"{_PLAYERS[p]}'s payoff at ({actions[0][i]}, {actions[1][j]}) must be a "
                    "number, such as 2.5, or x"
                )
        return Game(*payoffs.tolist(), actions=actions)

    def _box(self, key: tuple[Any, ...], hint: str, width: str) -> Any:
        if key not in self._boxes:
            box = self._boxes[key] = widgets.Text(placeholder=hint, layout={"width": width})
            box.add_class(f"helpers-{key[0]}").add_class(f"helpers-player-{key[1]}")
            box.observe(self._changed, "value")
        return self._boxes[key]

    def _group(self, key: Any, *boxes: Any) -> Any:
        """The same widget each time, so that the box in use keeps the cursor."""
        if ("group", key) not in self._boxes:
            self._boxes["group", key] = widgets.HBox(boxes)
        return self._boxes["group", key]


def _is_payoff(text: str) -> bool:
    """A number, x, or an expression such as ``x - 2``."""
    try:
        return set(expressions.parse(text)) <= {expressions.ONE, expressions.NAMELESS}
    except ValueError:
        return False
