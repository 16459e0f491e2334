"""Which rows count, and for which game. Nothing is left out or pooled without a note."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..games.checks import Array
from ..games.game import Game
from ..games.sessions import RoundsLeftOut
from .columns import Column, combined, firsts, follows
from .conditions import ORDERS
from .frame import SINGLE, Frame, is_treatment
from .header import listed
from .numbers import label, name
from .options import arguments
from .source import key

_YES = {"1", "true", "t", "yes", "y", "wahr", "ja"}
_NO = {"0", "false", "f", "no", "n", "falsch", "nein", ""}
_PRACTICE = "(practi[cs]e|warmup)(round|period|trial|phase)?"
_ERROR = re.compile(r"#(N/A|NV|NULL!|DIV/0!|VALUE!|WERT!|REF!|NAME\?|NUM!|SPILL!)|Err:\d+")
_MISSING = re.compile(rf"{_ERROR.pattern}|(?i:n/?a|nan|null)|\.|")


def selected(frame: Frame) -> Frame:
    """The rows that `where` asks for, without demos and practice, unless it lists those too."""
    equalities = [i for i, condition in frame.conditions if condition.sign == "="]
    if len(equalities) > len(frame.listed):
        raise ValueError(
            "`where=` names one column twice; list its values at once, as in round=3,4"
        )
    frame = _meeting(_without_merged_choices(frame), ("=", "!="))
    for i in sorted(frame.columns.keys() - frame.listed - {*frame.at["action"]}):
        column = frame.columns[i]
        if key(column.title) == "sessionisdemo":
            if (demos := _flags(column := column.labelled())) is None:
                raise column.error(column.positions(_YES | _NO) < 0, "should be 0 or 1")
            count = len(set(frame.keys("session")[demos].tolist()))
            frame = _without(frame, demos, f"{count} demo session(s)")
        elif len(column.texts) <= 1000 and (practice := _practice(column.labelled())).any():
            what = f"{practice.sum()} practice row(s), marked in {column.title}"
            frame = _without(frame, practice, f"{what}; `where=` can keep them")
    frame = _meeting(frame, tuple(ORDERS))

    for i in set(frame.at["round"]) - frame.listed:
        if any(re.fullmatch(r"\s*-[\d.]+\s*", text) for text in frame.columns[i].texts):
            frame.source.doubt(
                "Rounds below 1 were counted. If they are practice, say "
                f"{arguments(where={f'{frame.columns[i].title}>=': 1})}."
            )
    for column in filter(None, map(frame.get, ("session", "round", "group"))):
        if (failed := _played_with(frame, column, _ERROR)).any():
            raise column.error(failed, "is a spreadsheet's error; mend its formula")
        _note_missing(frame, column, ~column.among([""]), "were counted together")
    _note_rivals(frame)
    return frame


def by_game(frame: Frame, games: Game | Mapping[Any, Game]) -> tuple[list[Game], Array]:
    """The games that were played, and each row's position among them."""
    filled = frame.filled()  # who was never matched may have no treatment either
    if not filled.any():
        raise frame.source.error("holds no choice", column=frame.each("action")[0].title)
    if isinstance(games, Game):
        played, which = [games], np.zeros(len(frame.rows), int)
        _refuse_mixing(frame[filled], which[filled], frame.listed)
        return played, which

    titles = list(games)
    column = _game_column(frame, titles)
    position = column.named(titles)
    if (wrong := filled & (position < 0)).any():
        keep = arguments(where={column.title: [name(str(title)) for title in titles]})
        raise column.error(wrong, f"has no game; give it one, or leave it out by {keep}")
    present = list(dict.fromkeys(position[filled].tolist()))
    if unused := [str(title) for i, title in enumerate(titles) if i not in present]:
        frame.source.note(f"No row is of the game(s) {listed(unused)}.")
    played, which = [], np.zeros(len(frame.rows), int)
    for number, i in enumerate(present):
        given = label(str(titles[i]))
        in_stata = column.value_labels.get(given) if given not in column.texts else None
        played.append(
            games[titles[i]].renamed(name(in_stata if in_stata in column.texts else given))
        )
        which[position == i] = number
    own = {i for i, each in frame.columns.items() if each.title == column.title}
    _refuse_mixing(frame[filled], which[filled], frame.listed | own)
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
            fate = "were kept" if condition.sign == "!=" else "were left out"
            _note_missing(frame, column, unasked, fate)
            what = f"{dropped.sum()} row(s) whose {column.title} {condition.failing}"
            frame = _without(frame, dropped, what, RoundsLeftOut if i in frame.at["round"] else str)
    return frame


def _without_merged_choices(frame: Frame) -> Frame:
    """A choice that is merged over several rows is one choice."""
    copies = [
        np.isin(frame.rows, frame.source.merged_rows.get(column.title, []))
        for column in frame.each("action")
    ]
    if not np.any(copies):
        return frame
    frame.source.doubt(
        "Some choices are merged over several rows, and each was counted once. "
        "If every row is a choice of its own, unmerge those cells and fill them in."
    )
    return frame[~np.all(copies, axis=0)]


def _note_rivals(frame: Frame) -> None:
    """Say where two columns could hold one field, and they disagree."""
    header = frame.layout.header
    for field in SINGLE:
        if (
            frame.layout.from_lab
            or field in frame.options.columns
            or not (used := frame.get(field))
        ):
            continue
        rivals = {i for title in frame.layout.names[field] for i in header.matches(title)}
        for i in sorted(rivals - frame.used):
            codes = frame.columns[i].labelled().codes
            if not (follows(codes, used.codes) and follows(used.codes, codes)):
                frame.source.doubt(
                    f"Read {used.title}, with {len(used.texts)} values, as the {field}. If that is "
                    f"{header.titles[i]}, with {codes.max() + 1}, say "
                    f"{arguments(columns={field: header.titles[i]})}."
                )


def _refuse_mixing(frame: Frame, which: Array, settled: set[int]) -> None:
    """Stop if a column of games or treatments changes among the rows of one game."""
    for i, column in frame.columns.items():
        watched = frame.at["game"] == [i]
        if key(column.title) != "game":  # the user may have said that it counts supergames
            watched |= is_treatment(column.title)
        elif frame.options.columns.get("game"):
            watched |= i not in frame.at["round"]
        if not watched or i in settled:
            continue
        column = column.labelled()
        first = column.codes[firsts(which)][which]
        if (changed := column.codes != first).any():
            value = column.texts[first[changed.argmax()]]
            advice = f"as in {arguments(where={column.title: name(value)})}, or give each its game"
            if key(column.title) == "game" and (rounds := frame.get("round")):
                supergames = {"game": None, "round": f"{column.title},{rounds.title}"}
                advice += f". If it counts supergames, say {arguments(columns=supergames)}"
            cause = f"follows {value!r}, so the file may mix games; list the values to keep"
            raise column.error(changed, f"{cause}, {advice}")


def _game_column(frame: Frame, titles: list[Any]) -> Column:
    if column := frame.get("game"):
        return column
    columns = [column.labelled() for column in frame.columns.values()]
    fitting = [c for c in columns if set(range(len(titles))) <= set(c.positions(titles).tolist())]
    if watched := [column for column in fitting if is_treatment(column.title)]:
        return watched[0]
    raise frame.source.error(
        "name the column that says which game was played, as in "
        f"{arguments(columns={'game': fitting[0].title if len(fitting) == 1 else 'COLUMN'})}; "
        f"the file has {listed(frame.layout.header.titles)}"
    )


def _note_missing(frame: Frame, column: Column, among: Array, fate: str) -> None:
    if (missing := among & _played_with(frame, column, _MISSING)).any():
        frame.source.doubt(
            f"{missing.sum()} row(s) with a choice have no value for {column.title}, and {fate}. "
            f"The first is {frame.source.place(frame.rows[missing][0])}."
        )


def _played_with(frame: Frame, column: Column, pattern: re.Pattern[str]) -> Array:
    """The rows that hold a choice, and whose cell in `column` fits the pattern."""
    found = column.map(lambda text: bool(pattern.fullmatch(text)), bool)
    return found & frame.filled() if found.any() else found


def _flags(column: Column) -> Array | None:
    """The column as true and false, if it holds nothing else. Stata's labels come first."""
    for own in (column, column.unlabelled()):
        if all(text.lower() in _YES | _NO for text in own.texts):
            return own.map(lambda text: text.lower() in _YES, bool)
    return None


def _practice(column: Column) -> Array:
    """Rows are marked by a flag in a column called practice, or by that word in any column."""
    words = (key(column.value_labels.get(text, text)) for text in column.texts)
    marked = np.array([bool(re.fullmatch(rf"{_PRACTICE}\d*", word)) for word in words])[
        column.codes
    ]
    named = re.fullmatch(f"(player|group|subsession)?(is)?{_PRACTICE}", key(column.title))
    if named and not marked.any():
        if (flags := _flags(column)) is not None:
            return flags
        column.source.doubt(f"{column.title} is not 0 or 1, so no practice was left out.")
    return marked & ("participantcurrent" not in key(column.title))  # oTree's last page or app


def _without(frame: Frame, dropped: Array, what: str, kind: type[str] = str) -> Frame:
    if dropped.any():
        frame.source.note(kind(f"Left out {what}."))
    if dropped.all():
        raise frame.source.error(" ".join(["no decisions are left to count.", *frame.source.notes]))
    return frame[~dropped]
