"""Keep who chose and when, where a file says so."""

import re

import numpy as np
import pandas as pd

from ..games.checks import Array
from ..games.history import History
from ..games.sessions import HistoryLeftOut
from .columns import Column, combined, repeats
from .decisions import Decisions, is_by_match
from .frame import Frame
from .numbers import name

People = tuple[list[int | str], Array]
"""The people's labels, and who of them made each decision."""


def histories(
    frame: Frame, made: Decisions, profile: Array, session: Array, who: People
) -> dict[int, History]:
    """The history of each session that has one. `profile` and `session` go with `made`."""
    labels, person = who
    time = _order_of_play(frame)[made.at]
    player = made.player

    turn = combined(session, time, person)
    if repeats(turn).any() and not repeats(turn, player).any():
        # Nobody plays two sides in one round, so the file numbers the people of each side apart.
        person, pairs = pd.factorize(pd.MultiIndex.from_arrays([person, player]))
        labels = [
            f"{labels[i]} of player {side + 1}" if labels[i] != "" else "" for i, side in pairs
        ]
        frame.source.note(
            "The sides use the same subject names, which were read as different people."
        )

    nameless = np.array([label == "" for label in labels])[person]
    unclear = nameless | repeats(session, time, person)
    left_out = set(session[unclear].tolist())
    if left_out:
        first = frame.rows[made.at[unclear]].min()
        text = (
            f"No history is kept for {len(left_out)} session(s): in {frame.source.place(first)}, "
            "a person has no name or chooses again in the same round. To keep it, fill in the "
            "name, or name the right subject and round columns by `columns=`."
        )
        frame.source.note(HistoryLeftOut(text))

    kept = {}
    for i, own in pd.Series(session).groupby(session).indices.items():
        if i not in left_out:
            own = own[time[own].argsort(kind="stable")]
            position, present = pd.factorize(person[own], sort=True)
            people = [labels[each] for each in present]
            rank = combined(time[own])
            kept[i] = History(position, rank, player[own], profile[own], made.match[own], people)
    return kept


def people_of(frame: Frame, made: Decisions) -> People | None:
    if is_by_match(frame):
        columns = frame.each("subject")
        if len(columns) != len(frame.each("action")):
            return None
        texts = np.array([column.map(str, object) for column in columns])
        person, labels = pd.factorize(texts[made.side, made.at])
        return list(map(name, labels)), person
    column = frame.get("subject")
    if not column and made.side is None:
        column = frame.get("player")  # without sides, it holds the people
    return (list(map(name, column.texts)), column.codes[made.at]) if column else None


def _order_of_play(frame: Frame) -> Array:
    """A number for each row that grows with time. Several round columns count in turn."""
    parts = frame.each("part")  # z-Tree's treatment, which holds periods, and its array index
    time = np.zeros(len(frame.rows), int)
    for column in [*parts[:1], *frame.each("round"), *parts[1:]]:
        rank = _ranks(column)
        time = pd.factorize(time * (rank.max() + 1) + rank, sort=True)[0]
    return time


def _ranks(column: Column) -> Array:
    """Each row's rank: by value for ``2``, ``Round 2`` or ``2024-01-02``, and else as they come."""
    texts = [text.replace(",", ".") for text in column.texts]
    filled = [text for text in texts if text]
    number = re.compile(r"(?:^-)?\d+(?:\.\d+)?")
    if all(re.match(r"\d{4}-\d\d-\d\d", text) for text in filled):
        values = np.array(texts)
    elif len({number.subn("", text, count=1) for text in filled}) == 1:
        values = np.array([float(found[0]) if (found := number.search(t)) else 0 for t in texts])
    else:
        return column.codes.astype(int)
    return np.unique(values, return_inverse=True)[1][column.codes]
