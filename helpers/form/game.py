"""Step 2 of the form: the game, and which of its payoffs to estimate."""

from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from ..games.game import Game
from ..inference.hidden import locate
from ..readers import FileError, read_game, read_sessions
from ..readers.header import NoHeader
from . import panels
from .data import DataStep
from .grid import STARTS, Grid
from .parts import Guard, Upload, button, field, keep, show
from .request import game_as_csv, matrix_as_csv

EXAMPLE = "        Heads   Tails\nHeads   x, 2    2, 10\nTails   4, 12   10, 4"
KINDS: dict[str, dict[str, Any]] = {
    "both players' payoffs": {},
    "one payoff, in a symmetric game": {"symmetric": True},
    "one payoff, in a zero-sum game": {"zero_sum": True},
}
MOST_LISTED = 100
"""A game with more payoffs than this is not drawn, and its unknown must be marked by an x."""

_BOXES, _TEXT, _FILES = range(3)


class GameStep(widgets.VBox):
    """The game comes from the tab that is open, unless the data hold their own payoffs."""

    def __init__(self, folder: Path, guard: Guard, data: DataStep) -> None:
        self._folder, self._data = folder, data
        self._uploaded: list[Path] = []
        self.games: list[Game] = []
        self.shown = widgets.HTML().add_class("jp-RenderedHTMLCommon")
        self.grid = Grid(guard())
        self.starts = {
            name: button(name, guard(self.shown, partial(self.start_from, game)))
            for name, game in STARTS.items()
        }
        self.matrix = field(widgets.Textarea, "type the game", guard(self.shown, self._take_text))
        self.matrix.placeholder, self.matrix.rows = EXAMPLE, 4
        self._too_large = widgets.HTML()
        self.upload = Upload(
            "Upload the game, or one file per game",
            guard(self._too_large, self._await_files),
            guard(self._too_large, self._take_files),
        )
        starts = widgets.HBox([widgets.Label("Start from:"), *self.starts.values()])
        tabs = [[starts, self.grid], [self.matrix], [self.upload, self._too_large]]
        self.tabs = widgets.Tab(
            [widgets.VBox(tab) for tab in tabs], titles=["In boxes", "As text", "From a file"]
        )
        self.tabs.observe(guard(), "selected_index")
        self.kind = field(widgets.Dropdown, "a cell holds", guard(), options=list(KINDS))
        self.hidden = field(widgets.Dropdown, "payoff to estimate", guard())
        heading = widgets.HTML("<h3>2. The game, with <i>x</i> for the unknown payoff</h3>")
        super().__init__([heading, self.kind, self.tabs, self.shown, self.hidden])

    @property
    def is_uploaded(self) -> bool:
        return self.tabs.selected_index == _FILES

    @property
    def is_marked(self) -> bool:
        """Whether an x says which payoff to estimate."""
        try:
            locate(self.games[0])
        except ValueError:
            return False
        return True

    def clear(self) -> None:
        self.upload.reset()
        self.grid.clear()
        self._uploaded, self.matrix.value, self._too_large.value = [], "", ""
        self.tabs.selected_index = self.kind.index = self.hidden.index = 0

    def start_from(self, game: Game) -> None:
        self.tabs.selected_index = _BOXES
        self.kind.index = 1 if game.is_symmetric else 0
        self.grid.fill(game)

    def files(self) -> list[Path]:
        """The uploaded files, or else one that holds what was entered."""
        if self.is_uploaded:
            return self._uploaded
        game = self.grid.game() if self.tabs.selected_index == _BOXES else self._typed()
        if game is None:
            return []
        text = game_as_csv(game, self._data.option("decimal"))
        return [keep(self._folder, "game.csv", text.encode(self._data.encoding or "utf-8"))]

    def options(self) -> dict[str, Any]:
        """The reader's arguments for the `files`."""
        return KINDS[self.kind.value] if self.is_uploaded else {}

    def refresh(self) -> None:
        """Read the game again, and show it. Unless an x marks one payoff, list them all."""
        found = self._data.found
        needed = found is None or found.needs_game
        in_boxes = needed and self.tabs.selected_index == _BOXES
        show(needed, self.kind, self.tabs)
        self.grid.draw(**KINDS[self.kind.value])
        self.games, self.shown.value, payoffs = [], "", {}
        try:
            self.games = self._read(needed)
            if not self.games or (game := self.games[0]).payoffs.size > MOST_LISTED:
                return
            self.shown.value = "" if in_boxes else panels.games(self.games)
            if in_boxes and not game.unknown:
                self.shown.value = "<p>Now write <i>x</i> in place of the payoff to estimate.</p>"
            elif not self.is_marked:
                cells = product(game.players, product(*game.actions))
                payoffs = {at: game.describe(*at) for at in cells}
        finally:
            chosen = self.hidden.value
            self.hidden.options = [("", None), *((name, at) for at, name in payoffs.items())]
            self.hidden.value = chosen if chosen in payoffs else None
            show(bool(payoffs), self.hidden)

    def _read(self, needed: bool) -> list[Game]:
        data = self._data
        text = {name: data.option(name) for name in ("decimal", "encoding")}
        if not needed:
            return [*read_sessions(data.paths, sheet=data.sheet.value, **text).by_game()]
        text |= self.options()
        return [read_game(path, names=[], **text).renamed(path.stem) for path in self.files()]

    def _typed(self) -> Game | None:
        if not self.matrix.value.strip():
            return None
        path = keep(self._folder, "typed.csv", matrix_as_csv(self.matrix.value).encode())
        decimal = self._data.option("decimal")
        try:
            return read_game(path, names=[], decimal=decimal, **KINDS[self.kind.value])
        except NoHeader:
            raise ValueError(
                "This text is not a payoff table yet. Write the column player's actions on the "
                "first line, and then one line for each row, as in: Up | 3, 3 | 0, x"
            ) from None
        except FileError as error:
            raise FileError("The typed game", *error.args[1:]) from None

    def _take_text(self) -> None:
        self.tabs.selected_index = _TEXT

    def _await_files(self) -> None:
        self._uploaded, self._too_large.value = [], ""
        self.upload.check_size("For so large a game, use `python -m helpers estimate`")

    def _take_files(self) -> None:
        self._uploaded, self.tabs.selected_index = [], _FILES
        self._uploaded = self.upload.keep(self._folder)
