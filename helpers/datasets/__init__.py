"""The experiments, the published figures and the example files (data/README.md)."""

import sys
from dataclasses import replace

import pandas as pd

from ..games.history import History
from ..games.sessions import Sessions
from ..readers import read_choices, read_game, read_sessions
from ..readers.source import FilePath
from .allocations import allocations
from .auctions import first_price_auctions
from .download import ChecksumError, DataUnavailable, fetch
from .embedded import (
    AVERAGES,
    FOLDER,
    KINDS,
    Experiment,
    example,
    experiments,
    game_averages,
    games,
    paper_table1,
    rock_paper_scissors_dumb,
    volunteers_dilemma,
)
from .remotes import ATTACKER_DEFENDER, CASON_FRIEDMAN_HOPKINS, PATENT_RACE, REMOTES, SELTEN_CHMURA
from .rounds import inspection_game, repeated_dilemmas

__all__ = [
    "FOLDER",
    "KINDS",
    "REMOTES",
    "ChecksumError",
    "DataUnavailable",
    "Experiment",
    "allocations",
    "attacker_defender",
    "cason_friedman_hopkins",
    "example",
    "experiments",
    "fetch",
    "first_price_auctions",
    "game_averages",
    "games",
    "inspection_game",
    "paper_table1",
    "patent_race",
    "repeated_dilemmas",
    "rock_paper_scissors_dumb",
    "selten_chmura",
    "sessions_or_averages",
    "volunteers_dilemma",
]

SESSIONS = "the 108 sessions of Selten and Chmura (2008)"


def selten_chmura() -> Sessions:
    """The 108 sessions of Selten and Chmura (2008). Raises `DataUnavailable` without the file."""
    return Sessions(read_sessions(fetch(SELTEN_CHMURA), sheet="Data"), SESSIONS)


def sessions_or_averages(path: FilePath | None = None) -> Sessions:
    """The session table at `path`; else the 108 sessions; else, with a notice, the averages.

    The averages are used only if the file is unavailable. A wrong checksum is still an error.
    """
    if path is not None:
        return read_sessions(path)
    try:
        return selten_chmura()
    except DataUnavailable as error:
        print(f"Using {AVERAGES}. {error}", file=sys.stderr)
        return game_averages()


def cason_friedman_hopkins() -> Sessions:
    """The 12 sessions of two symmetric 4x4 games in Cason, Friedman and Hopkins (2010).

    They hold joint counts. Raises `DataUnavailable` without the file.
    """
    sessions = read_choices(
        fetch(CASON_FRIEDMAN_HOPKINS),
        games := dict(enumerate(rock_paper_scissors_dumb().values())),
        "direction",
        columns={"game": "stableID", "earnings": None},  # its profits include pay for beliefs
        codes=range(4),
    )
    named = (replace(s, game=games[int(str(s.game.name))]) for s in sessions)
    return Sessions(named, "the 12 sessions of Cason, Friedman and Hopkins (2010)")


def attacker_defender(sheet: str = "All") -> Sessions:
    """The 36 pairs of Holt, Sahu and Smith (2022), each a session, at three costs of attack.

    The `sheet` "All" has their 30 rounds, and "Final15" the last 15. The defender is the row
    player. Raises `DataUnavailable` without the file.
    """
    rounds = {"All": 30, "Final15": 15}
    if sheet not in rounds:
        raise ValueError(f"sheet must be one of {list(rounds)}; got {sheet!r}")
    costs = ("Low", "Medium", "High")
    games = {cost: FOLDER / f"games/attack_{cost.lower()}.csv" for cost in costs}
    columns = {"U": "High alert rate", "R": "Attack rate", "game": "Attack cost treatment"}
    pairs = read_choices(
        fetch(ATTACKER_DEFENDER),
        games,
        columns=columns | {"session": None},
        plays=rounds[sheet],
        sheet=sheet,
    )
    last = ", last 15 rounds" if sheet == "Final15" else ""
    return Sessions(pairs, f"the 36 pairs of Holt, Sahu and Smith (2022){last}")


def patent_race(prize: float | None = 10) -> Sessions:
    """The 743 people of Hunter and co-authors (2022), each a session of 80 all-pay auctions.

    The `prize` was 10; None leaves it as the unknown ``prize``. Only player 0 is a person: the
    opponent does not react, and its payoffs are unverified. Raises `DataUnavailable` without the
    file.
    """
    game = read_game(FOLDER / "games/patent_race.csv")
    people = read_choices(
        fetch(PATENT_RACE),
        game.at(prize=10),
        ["s1", "s2"],
        columns={"session": "sub", "earnings": "r"},
        codes=[range(1, 6), range(1, 7)],  # the file holds each bid plus 1
    )
    game = (game if prize is None else game.at(prize=prize)).renamed("patent race")
    # The rows are in order of play. The column `t` is not used, since one person repeats a round.
    rows = pd.read_csv(fetch(PATENT_RACE))
    bids = {name: own.to_numpy() - 1 for name, own in rows.groupby("sub")[["s1", "s2"]]}
    sessions = []
    for person in people:
        own = bids[person.name]
        history = History(0, range(len(own)), 0, own, people=[person.name])
        sessions.append(replace(person, game=game, history=history))
    return Sessions(sessions, "the 743 people of Hunter and co-authors (2022)")
