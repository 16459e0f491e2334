"""The published figures and simulated examples that come with the package."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..games.game import Game
from ..games.play import Play, Population
from ..games.sessions import Session, Sessions
from ..readers import read_sessions

AVERAGES = "the 12 game averages, NOT the 108 sessions"

# A wheel carries the data inside the package; a checkout keeps it alongside.
_HERE = Path(__file__).resolve().parent.parent
FOLDER = _HERE / "data" if (_HERE / "data").is_dir() else _HERE.parent / "data"

KINDS = ("mixed", "one-shot", "dilemma", "coordination")
"""The kinds of experiment. People played repeatedly in all but the one-shot games. In a mixed
game they spread their choices over the actions, as in the paper's games.
"""
LARGE = "large"
"""A fifth kind, given only on request: one-shot games in which a player has 9 to 121 actions."""

_FORMULAS = {
    "money request": lambda own, other, cycle: (
        own + 20 * (other - own == 1) + cycle * (own - other == 9)
    ),
    "costless request": lambda own, other, top: 17 + 20 * (other - own == 1) + top * (own == 20),
    "traveler's dilemma": lambda own, other, reward: (
        np.minimum(own, other) + reward * np.sign(other - own)
    ),
    "guessing": lambda own, other, target: np.interp(
        abs(own - target * other), [0, 200, 1000], [300, 80, 0]
    ),
}
"""The large games' payoffs, from a player's own number, the other's, and one parameter."""


class Experiment(Sessions):
    """An experiment's treatments, each as one session that holds its totals.

    `players` are those whose choices are people's, and `kind` is `LARGE` or one of `KINDS`.
    `credit` names the authors, and `repository` the public files that the totals come from.
    """

    kind = "mixed"

    def __init__(self, record: dict[str, Any]) -> None:
        self.credit, self.repository = record["credit"], record["source"]
        self.kind = record.get("kind", "mixed")
        self.symmetric = record.get("symmetric", False)
        self.players: list[int] | None = record.get("players")
        treatments = (_treatment(each, record.get("actions")) for each in record["treatments"])
        authors = re.split(r"(?<=\))[,;]|(?<=co-authors)[,;]", self.credit)[0]
        super().__init__(treatments, f"treatment totals of {authors}")


def experiments(kind: str = "mixed") -> dict[str, Experiment]:
    """The payoffs and treatment totals of published experiments. These are totals, not sessions.

    `kind` is "mixed" (nine experiments), "one-shot" (eight), "dilemma" (three), "coordination"
    (two), or "all" of those. "large" gives three more, whose games have many actions.

    >>> experiments()["attacker_defender"]
    <3 session(s) of 3 game(s): treatment totals of Holt, Sahu and Smith (2022)>
    >>> list(experiments("dilemma"))
    ['dal_bo_frechette2011', 'andreoni_miller1993', 'duffy_ochs2009']
    """
    if kind not in (*KINDS, LARGE, "all"):
        raise ValueError(f"kind must be one of {', '.join(KINDS)}, large or all; got {kind!r}")
    records: dict[str, Any] = {}
    for prefix in ["large_"] if kind == LARGE else ["", "more_"]:
        records |= json.loads((FOLDER / f"{prefix}experiments.json").read_text(encoding="utf-8"))
    return {
        name: Experiment(record)
        for name, record in records.items()
        if kind in ("all", record.get("kind", "mixed"))
    }


def _treatment(record: dict[str, Any], actions: list[list[str]] | None) -> Session:
    actions = record.get("actions", actions)
    if "payoffs" in record:
        labels = actions and actions * (len(record["payoffs"]) // len(actions))
        game = Game(*record["payoffs"], actions=labels, name=record["name"])
    elif "formula" in record:
        numbers = [range(*ends) for ends in record["ranges"]]
        row, column = np.ix_(*numbers)
        formula = _FORMULAS[record["formula"]]
        payoffs = map(formula, (row, column), (column, row), record["parameters"])
        game = Game(*payoffs, actions=numbers, name=record["name"])
    else:
        game = volunteers_dilemma(record["players"]).renamed(record["name"])
    seen = record.get("counts") or record["shares"]
    if "joint" in record:
        play = Play.from_joint(record["joint"])
    else:
        play = Play(seen, record.get("n")) if len(seen) > 1 else Population(seen[0], game.n_players)
    return Session(game, play, "total")


def game_averages() -> Sessions:
    """Selten and Chmura's twelve games, each with its published average play as one session."""
    return Sessions(read_sessions(FOLDER / "selten_chmura_games.csv"), AVERAGES)


def games() -> dict[int, Game]:
    """Selten and Chmura's twelve games, by number.

    >>> games()[3]
          L       R
    U  8, 6   0, 14
    D  7, 7   10, 4
    """
    return {number: session.game for number, session in enumerate(game_averages(), 1)}


def paper_table1() -> pd.DataFrame:
    """Table 1 as Noti (2021) prints it: one row a method, hit rate in percent."""
    return pd.read_csv(FOLDER / "noti_table1.csv", index_col="method")


def rock_paper_scissors_dumb() -> dict[str, Game]:
    """The "unstable" and the "stable" game of Cason, Friedman and Hopkins (2010)."""
    return {str(game.name): game for game in experiments()["rock_paper_scissors_dumb"].by_game()}


def volunteers_dilemma(players: int) -> Game:
    """The game of Goeree, Holt and Smith (2017), for 2 to 16 players.

    Volunteering pays 0.8. Waiting pays 1 if another player volunteers, and 0.2 otherwise.
    """
    if players not in range(2, 17):
        raise ValueError(f"players must be a whole number from 2 to 16; got {players!r}")
    waits = np.indices([2] * players)
    payoffs = np.where(waits, np.where(waits.all(axis=0), 0.2, 1.0), 0.8)
    return Game(*payoffs, actions=[["Volunteer", "Wait"]] * players, name="volunteer's dilemma")


def example(name: str) -> Path:
    """The path of a simulated example file, such as ``"sessions.csv"``."""
    files = {
        p.name.removeprefix("simulated_"): p for p in sorted(FOLDER.glob("examples/simulated_*"))
    }
    if name not in files:
        raise ValueError(f"name must be one of {', '.join(files)}; got {name!r}")
    return files[name]
