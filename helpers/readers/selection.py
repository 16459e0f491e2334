"""Which rows count, and for which game. Nothing is left out or pooled without a note."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..games.checks import Array
from ..games.game import Game
from ..games.sessions import RoundsLeftOut
from .columns import Column, combined, firsts, follows
from .conditions import ORDERS
from .frame import NAMES, Frame, is_treatment
from .header import lacking, listed
from .numbers import label, name
from .options import arguments
from .source import key

_YES = re.compile("(?i)1|t|true|y|yes|wahr|ja")
_NO = re.compile("(?i)0|f|false|n|no|falsch|nein|")
_PRACTICE = "(practi[cs]e|warmup)(round|period|trial|phase)?"
_ERROR = re.compile(r"#(N/A|NV|NULL!|DIV/0!|VALUE!|WERT!|REF!|NAME\?|NUM!|SPILL!)|Err:\d+")
_MISSING = re.compile(rf"{_ERROR.pattern}|(?i:n/?a|nan|null)|\.|")


def selected(frame: Frame) -> Frame:
    """The rows that `where` asks for, without demos and practice, unless it lists those too."""
    frame = _meeting(_without_merged_choices(frame), ("=", "!="))
    for i in sorted(frame.columns.keys() - frame.listed - {*frame.at["action"]}):
        column = frame.columns[i]
        if key(column.title) == "sessionisdemo":
            demos = _flags(column)
            frame = _without(
                frame, demos, f"{len(set(frame.keys('session')[demos]))} demo session(s)"
            )
        elif len(column.texts) <= 1000 and (practice := _practice(column)).any():
            what = f"{practice.sum()} practice row(s), marked in {column.title}"
            frame = _without(frame, practice, f"{what}; `where=` can keep them")
    frame = _meeting(frame, tuple(ORDERS))

    for i in set(frame.at["round"]) - frame.listed:
        if any(re.fullmatch(r"\s*-[\d.]+\s*", text) for text in frame.columns[i].texts):
            frame.source.doubt(
                "Rounds below 1 were counted. If they are practice, say "
                f"{arguments(where={f'{frame.columns[i].title}>=': 1})}."
            )
    for column in frame.found("session", "round", "group"):
        if (failed := _played_with(frame, column, _ERROR)).any():
            raise column.error(failed, "is a spreadsheet's error; mend its formula")
        _note_missing(frame, column, ~column.among([""]), "counted together")
    _note_rivals(frame)
    return frame


def by_game(frame: Frame, games: Game | Mapping[Any, Game]) -> tuple[list[Game], Array]:
    """The games that were played, and each row's position among them."""
    filled = frame.filled()  # who was never matched may have no treatment either
    which = np.zeros(len(frame.rows), int)
    if isinstance(games, Game):
        _refuse_mixing(frame[filled], which[filled])
        return [games], which

    titles = list(games)
    column = _game_column(frame, titles)
    position = column.named(titles)
    if (wrong := filled & (position < 0)).any():
        raise column.error(wrong, "has no game; give it one, or leave it out by `where=`")
    which[filled], present = pd.factorize(position[filled])
    played = []
    for i in present:
        given = label(str(titles[i]))
        in_stata = column.value_labels.get(given) if given not in column.texts else None
        played.append(
            games[titles[i]].renamed(name(in_stata if in_stata in column.texts else given))
        )
    _refuse_mixing(frame[filled], which[filled], column.title)
    return played, which


def note_pooling(frame: Frame, which: Array, session: Array) -> None:
    """Name the settings that differ between one game's sessions. Two games may be played alike."""
    session = combined(which, session)
    for column in frame.unused():
        renames = len(column.texts) == session.max() + 1 > 2
        if follows(column.codes, session) and not follows(column.codes, which) and not renames:
            frame.source.note(
                f"{column.title} differs between sessions ({listed(column.texts, 6)}). If it marks "
                f"games, keep one, as in {arguments(where={column.title: name(column.texts[0])})}."
            )


def _meeting(frame: Frame, signs: tuple[str, ...]) -> Frame:
    """The rows that meet the conditions with these signs."""
    for i, condition in frame.conditions:
        if condition.sign in signs:
            column = frame.columns[i].labelled()
            has_names = any(i in frame.at[field] for field in ("session", "group", "subject"))
            dropped = ~condition.holds(column, has_names)
            unasked = column.positions(condition.values) < 0
            _note_missing(frame, column, unasked, "kept" if condition.sign == "!=" else "left out")
            what = f"{dropped.sum()} row(s) whose {column.title} {condition.failing}"
            frame = _without(frame, dropped, what, RoundsLeftOut if i in frame.at["round"] else str)
    return frame


def _without_merged_choices(frame: Frame) -> Frame:
    """A choice that is merged over several rows is one choice."""
    if not np.any(frame.merged):
        return frame
    frame.source.doubt(
        "Some choices are merged over several rows, and each was counted once. "
        "If every row is a choice of its own, unmerge those cells and fill them in."
    )
    return frame[~np.all(frame.merged, axis=0)]


def _note_rivals(frame: Frame) -> None:
    """Say where two columns could hold one field, and they disagree."""
    for field in ("session", "round", "group", "action"):
        used = frame.get(field)
        if not used or frame.layout.from_lab or field in frame.options.columns:
            continue
        for rival in frame.free():
            is_usual = not lacking([rival.title], NAMES[field])
            if is_usual and (rival.codes != used.codes).any():
                frame.source.doubt(
                    f"Read {used.title}, with {len(used.texts)} values, as the {field}. If that is "
                    f"{rival.title}, with {len(rival.texts)}, say "
                    f"{arguments(columns={field: rival.title})}."
                )


def _refuse_mixing(frame: Frame, which: Array, settled: str = "") -> None:
    """Stop if a column of games or treatments changes among the rows of one game."""
    for i, column in frame.columns.items():
        watched = frame.at["game"] == [i]
        if key(column.title) != "game":  # the user may have said that it counts supergames
            watched |= is_treatment(column.title)
        elif frame.options.columns.get("game"):
            watched |= i not in frame.at["round"]
        if not watched or i in frame.listed or column.title == settled:
            continue
        first = column.codes[firsts(which)][which]
        if (changed := column.codes != first).any():
            value = name(column.texts[first[changed.argmax()]])
            raise column.error(
                changed,
                f"follows {value!r}, so the file may mix games; list the values to keep, as in "
                f"{arguments(where={column.title: value})}, or give each its game. If it counts "
                "supergames, say `columns={'game': None, 'round': 'game,ROUND'}`",
            )


def _game_column(frame: Frame, titles: list[Any]) -> Column:
    if column := frame.get("game"):
        return column
    wanted = set(range(len(titles)))
    fitting = [column for column in frame.columns.values() if wanted <= {*column.positions(titles)}]
    for column in fitting:
        if is_treatment(column.title):
            return column
    raise frame.source.error(
        "name the column that says which game was played, as in "
        f"{arguments(columns={'game': fitting[0].title if len(fitting) == 1 else 'COLUMN'})}; "
        f"the file has {listed(frame.layout.header.titles)}"
    )


def _note_missing(frame: Frame, column: Column, among: Array, fate: str) -> None:
    if (missing := among & _played_with(frame, column, _MISSING)).any():
        frame.source.doubt(
            f"{missing.sum()} row(s) with a choice have no value for {column.title}, and were "
            f"{fate}. The first is {frame.source.place(frame.rows[missing][0])}."
        )


def _played_with(frame: Frame, column: Column, pattern: re.Pattern[str]) -> Array:
    """The rows that hold a choice, and whose cell in `column` fits the pattern."""
    found = column.map(pattern.fullmatch, bool)
    return found & frame.filled() if found.any() else found


def _flags(column: Column) -> Array:
    """The column as true and false. Stata's labels come first."""
    for own in (column, column.unlabelled()):
        if all(_YES.fullmatch(text) or _NO.fullmatch(text) for text in own.texts):
            return own.map(_YES.fullmatch, bool)
    column.source.doubt(f"{column.title} is not 0 or 1, so no row was left out for it.")
    return np.zeros(len(column.rows), bool)


def _practice(column: Column) -> Array:
    """Rows are marked by a flag in a column called practice, or by that word in any column."""
    labels, title = column.value_labels, key(column.title)
    marked = column.map(lambda t: re.fullmatch(rf"{_PRACTICE}\d*", key(labels.get(t, t))), bool)
    if re.fullmatch(f"(player|group|subsession)?(is)?{_PRACTICE}", title) and not marked.any():
        return _flags(column)
    return marked & ("participantcurrent" not in title)  # oTree's last page or app


def _without(frame: Frame, dropped: Array, what: str, kind: type[str] = str) -> Frame:
    if dropped.any():
        frame.source.note(kind(f"Left out {what}."))
    if dropped.all():
        raise frame.source.error(f"no decisions are left to count. {' '.join(frame.source.notes)}")
    return frame[~dropped]
