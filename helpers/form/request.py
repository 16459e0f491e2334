"""From what was typed into the form to a report, and to the command that gives the same."""

import ast
import csv
import inspect
import io
import re
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..games import checks
from ..games.game import Game
from ..games.sessions import Caution
from ..inference.analyze import analyze
from ..methods.scale import ScaleWarning
from ..output.report import Report
from ..output.tables import inert
from ..readers import command_words, read_choices, read_data
from ..readers.options import as_list, typed

_OPTIONS = [*inspect.signature(read_choices).parameters][2:-1]
_SCALE = (
    "The quantal methods keep the paper's precision, which does not suit payoffs on this scale. "
    "The recommended answer does not depend on it."
)


@dataclass(frozen=True)
class Request:
    """Several `games` are told apart by their files' names, less the suffix."""

    data: Path | list[Path]
    games: list[Path]
    options: dict[str, Any]
    hidden: tuple[str, tuple[str, ...]] | None  # the player and the cell, if no x marks them
    bounds: Any  # None, or two ends, of which one may be None
    one_shot: bool = False

    def report(self) -> Report:
        """With any warnings among its notes. The advice to set lambda is reworded."""
        player, cell = self.hidden or (None, None)
        with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
            sessions = read_data(self.data, _named(self.games), names=[], **self.options)
            report = analyze(sessions, player, cell, self.bounds, one_shot=self.one_shot)
        said = (_SCALE if w.category is ScaleWarning else Caution(w.message) for w in caught)
        return replace(report, notes=(*dict.fromkeys(said), *report.notes))

    def command(self) -> str:
        """To be run in a folder that holds the files."""
        data = [re.sub("^-", "./-", path.name) for path in as_list(self.data)]
        options = {"game": _named([Path(path.name) for path in self.games]), **self.options}
        options |= dict(zip(("player", "cell"), self.hidden or ()), one_shot=self.one_shot)
        words = ["python", "-m", "helpers", "estimate", *data, *command_words(options)]
        ends = ["none" if end is None else _decimal(end) for end in self.bounds or ()]
        return typed([*words, "--bounds", *ends] if ends else words)


def _decimal(number: float) -> str:
    return np.format_float_positional(number, trim="-")


def _named(games: list[Path]) -> Path | dict[str, Path] | None:
    return {path.stem: path for path in games} if len(games) > 1 else next(iter(games), None)


def matrix_as_csv(text: str) -> str:
    """A matrix whose columns are set apart by spaces or bars, as a game is printed.

    Any other text, such as cells pasted from a spreadsheet, is left for the reader.

    >>> print(matrix_as_csv("L R \\n U x, 8 0, 18 \\n D 9,9 10,8"), end="")
    ,L,R
    U,"x, 8","0, 18"
    D,"9,9","10,8"
    """
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if "\t" in text or len(lines) < 2:
        return text
    # A single space parts columns only if wider gaps do not, since a label may hold one.
    for gap in (r"\s*\|\s*|(?<![,\s])\s{2,}", r"\s*\|\s*|(?<![,;\s])\s+(?![,;\s])"):
        header, *rows = (re.split(gap, line) for line in lines)
        width = len(rows[0])
        even = all(len(row) == width for row in rows)
        if even and width > 2 and len(header) in (width - 1, width):
            return _as_csv([[""] * (width - len(header)) + header, *rows])
    return text


def game_as_csv(game: Game, decimal: str | None = None) -> str:
    """One row per action profile. No cell is a formula to a spreadsheet.

    >>> game = Game([["x", -1]], [["-x", 0.5]], actions=[["=1+1"], ["-1", "1"]])
    >>> print(game_as_csv(game), end="")
    Row,Column,Row payoff,Column payoff
    '=1+1,-1,(x),(-x)
    '=1+1,1,-1,0.5
    """

    def name(text: str) -> str:
        return text if re.fullmatch(r"[-+][\d.]+", text) else inert(text)

    def payoff(entry: float | str) -> str:
        if isinstance(entry, str):
            text = f"({entry})"
        else:
            text = "x" if np.isnan(entry) else _decimal(entry)
        return text.replace(".", decimal or ".")

    players, entries = [name(player) for player in game.players], game.entries
    rows = [[*players, *(f"{player} payoff" for player in players)]]
    for cell in np.ndindex(game.shape):
        actions = [name(own[i]) for own, i in zip(game.actions, cell)]
        rows.append([*actions, *(payoff(own[cell]) for own in entries)])
    return _as_csv(rows)


def _as_csv(rows: list[list[str]]) -> str:
    written = io.StringIO()
    csv.writer(written, lineterminator="\n").writerows(rows)
    return written.getvalue()


def options_from(text: str) -> dict[str, Any]:
    """A reader's arguments, written as in Python. Only constants are read, and nothing is run.

    >>> options_from("where={'cost': 3}, plays=15")
    {'where': {'cost': 3}, 'plays': 15}
    """
    try:
        call: Any = ast.parse(f"f({text.replace('`', '')})", mode="eval").body
        options = {each.arg: ast.literal_eval(each.value) for each in call.keywords}
        if call.args or not isinstance(call.func, ast.Name):
            raise ValueError
    except (ValueError, SyntaxError, AttributeError, TypeError):
        raise ValueError("More options should look like `where={'cost': 3}, plays=15`") from None
    if wrong := [name for name in options if name not in _OPTIONS]:
        raise ValueError(f"There is no option {wrong[0]}, only {', '.join(_OPTIONS)}")
    return options


def merged(first: dict[str, Any], second: dict[str, Any]) -> dict[str, Any]:
    """Two sets of a reader's arguments as one. Where they conflict, the second holds.

    >>> merged({"where": {"cost": 3}, "plays": 1}, {"where": {"day": 2}, "plays": 15})
    {'where': {'cost': 3, 'day': 2}, 'plays': 15}
    """
    options = first | second
    for name in first.keys() & second.keys():
        if isinstance(first[name], dict) and isinstance(second[name], dict):
            options[name] = first[name] | second[name]
        elif name == "unplayed":
            options[name] = [*first[name], *as_list(second[name])]
    return options


def codes_from(text: str) -> list[Any] | None:
    """One list for all players, or one for each.

    >>> codes_from("1, 2"), codes_from("1, 2; 2, 1")
    (['1', '2'], [['1', '2'], ['2', '1']])
    """
    lists = [[code.strip() for code in own.split(",")] for own in text.split(";") if own.strip()]
    return lists[0] if len(lists) == 1 else lists or None


def numbers_from(texts: list[str], what: str) -> list[float | None]:
    """What was typed into some boxes. An empty one gives None."""
    try:
        return [checks.finite(float(text), what) if text.strip() else None for text in texts]
    except ValueError:
        raise ValueError(f"Write {what} as a number, such as 22.5, or leave it out") from None
