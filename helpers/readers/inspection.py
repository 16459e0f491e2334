"""Say what a data file seems to hold, and which options to try."""

import re
import textwrap
import warnings
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ..games.game import Game
from . import choice_log, formats, selection, ztree
from .coding import in_order, side_columns
from .columns import follows
from .decisions import is_counted
from .frame import FEW, Frame, is_treatment
from .header import listed
from .nfg import is_nfg
from .options import Options, arguments, command_words, for_shell, typed
from .payoff_table import read_payoff_table
from .source import FileError, Source, key

Values = dict[str, list[int | str]]

MOST_ACTIONS = 25
"""A column with more values than this is not offered as the choice."""

_GAME_BYTES = 100_000  # a larger file is taken for data
_CHOICE = re.compile(
    "action|choice|choose|decision|strateg|move|pick|bid|coop|contrib|effort|volunteer$|direction$"
)
_HEARSAY = re.compile(
    "predict|forecast|belie|guess|expect|think|partner|opponent|other|previous|last|lag"
)
_BOOKKEEPING = re.compile(
    r"(?i)^(participant|session|subsession)\.|profit|payoff|earning|^time|time$|^participate$"
    r"|^numperiods$|client|index|treatment$"
    r"|^(session|round|period|trial|t|date)[ _.]?(n[or]|num|number|id|code)?$"
)
_PLAYER = re.compile(r"(?i)(^|[^a-z])(p|player).?\d")
_RATE = re.compile("(?<!st)rate|share|freq|prop|prob|percent|%", re.IGNORECASE)


class AsksForCodes(str):
    """The note that the file's values may need `codes`. The form asks for them in its own way."""


@dataclass(frozen=True, repr=False)
class Inspection:
    """What `inspect` saw. It prints as the command of that name does."""

    path: Path
    format: str
    """Such as ``"oTree, wide"``, ``"z-Tree"``, ``"choice log"`` or ``"session table"``."""
    saved_as: str = "text"
    sheets: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    sessions: list[int | str] = field(default_factory=list)
    choices: Values = field(default_factory=dict)
    """The columns that may hold the action, the likeliest first, each with its values."""
    treatments: Values = field(default_factory=dict)
    """The columns that may part treatments, each with its values."""
    options: dict[str, Any] = field(default_factory=dict)
    """Arguments for `read_data`. They lack whatever the file does not settle, such as `codes`."""
    notes: list[str] = field(default_factory=list)
    values: Values = field(default_factory=dict)
    """The values of every column that has few."""
    role_column: str | None = None
    """The column that seems to hold the sides."""
    other_paths: tuple[Path, ...] = ()

    @property
    def paths(self) -> list[Path]:
        return [self.path, *self.other_paths]

    @property
    def needs_game(self) -> bool:
        return self.format not in ("session table", "game")

    @property
    def command(self) -> str:
        """The command to try. For a DataFrame it is a line of Python."""
        options = ({"game": "GAME.csv"} if self.needs_game else {}) | self.options
        if self.saved_as == "DataFrame":
            return f"read_data(frame, {arguments(**options).strip('`')})"
        files = ["DATA", "--game", self.path] if self.format == "game" else self.paths
        return "python -m helpers estimate " + typed([*map(str, files), *command_words(options)])

    def __repr__(self) -> str:
        lines = [f"{', '.join(path.name for path in self.paths)}: {self.format} ({self.saved_as})"]
        for title, values in [("Sheets", self.sheets), ("Columns", self.columns)]:
            if values:
                lines += textwrap.wrap(f"{title}: {listed(values)}", 100, subsequent_indent="  ")
        if self.sessions:
            lines.append(f"Sessions ({len(self.sessions):,}): {listed(self.sessions, 8)}")
        for use, found in [("hold the choice", self.choices), ("mark treatments", self.treatments)]:
            if found:
                lines.append(f"Columns that may {use}:")
                lines += [f"  {title}: {listed(own, 8)}" for title, own in found.items()][:12]
        lines += self.notes if self.saved_as == "DataFrame" else map(for_shell, self.notes)
        lines.append(f"Try: {self.command}")
        return "\n".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", line) for line in lines)


class _Signs(NamedTuple):
    """What speaks for a column as the choice, the strongest sign first."""

    has_usual_title: bool
    has_labels: bool
    """Its values are the game's actions."""
    has_likely_title: bool
    changes_within_people: bool


def inspect_sources(sources: list[Source], game: Game | None = None) -> Inspection:
    """The findings. The labels of a `game` help to find the choice column."""
    first = sources[0]
    saved_as = formats.NAMES.get(first.format, "text")
    if is_nfg(first):
        return Inspection(first.path, "game", "Gambit")
    if len(first.data) < _GAME_BYTES and _is_game(first):
        return Inspection(first.path, "game", saved_as)

    values: Values = {}
    signs, apps = {}, {}
    frames = _frames(sources)
    for app, frame in frames.items():
        for i, column in frame.columns.items():
            title = _as_option(frame, app, column.title)
            texts = {*map(str, values.get(title, [])), *column.texts} - {"", *frame.layout.blank}
            if title and 0 < len(texts) <= MOST_ACTIONS:
                values[title], apps[title] = in_order(texts), app
                if own := _signs(frame, i, game):
                    signs[title] = own
    choices = {title: values[title] for title in sorted(signs, key=signs.__getitem__, reverse=True)}
    if choices:
        app = apps[next(iter(choices))]
    frame = frames[app]
    header = frame.layout.header

    kind = kind_of(frame, 1)
    rates = list(filter(_RATE.search, header.titles))
    if kind == "choice log" and not frame.at["action"] and len(rates) == 2:
        kind, choices = "shares", {}
    choice = _sure_choice(frame, choices, signs)
    sheet = header.sheet if len(header.sheets) > 1 else None
    options = {"choice": choice, "sheet": sheet}
    session = frame.get("session")
    sides = [c for c in side_columns(frame) if len(c.texts) <= (game.n_players if game else 4)]
    sides.sort(key=lambda column: column.texts[0].isdecimal())  # names come before numbers
    found = Inspection(
        first.path,
        kind_of(frame, len(choice)) if isinstance(choice, list) else kind,
        saved_as,
        list(header.sheets),
        columns=[title for title in header.titles if title not in ("", ztree.INDEX)],
        sessions=in_order(session.texts) if session else [],
        choices=choices,
        treatments={} if kind == "session table" else _treatments(frame, choice),
        options={name: value for name, value in options.items() if value},
        notes=frame.source.notes.copy(),
        values=values,
        role_column=_as_option(frame, app, sides[0].title) if sides else None,
        other_paths=tuple(source.path for source in sources[1:]),
    )
    if frame.layout.has_shares:
        return found
    if not choice:
        found.notes.append(f"{_question(found)}.")
    if choices and not game:
        found.notes.append(
            AsksForCodes("If the choices are not written as the game's actions, add `codes=`.")
        )
    if not session:
        found.notes.append("No session column was recognized: see `columns={'session': 'COLUMN'}`.")
    return found


def kind_of(frame: Frame, actions: int) -> str:
    """What to call a layout, now that its number of action columns is known."""
    if frame.layout.kind != "choice log":
        return frame.layout.kind
    return "counts" if is_counted(frame) else "one row a match" if actions > 1 else "choice log"


def advice(found: Inspection) -> str:
    """For an error: the columns, and the options that the file settles or else a question."""
    if found.format == "game":
        return "It seems to hold a game; the data come first"
    offered = [f"{title} ({listed(values, 4)})" for title, values in found.choices.items()]
    parts = [f"The choice may be one of {', '.join(offered[:6])}"] if offered else []
    parts.append(f"Its columns are {listed(found.columns)}")
    if found.sheets:
        parts.append(f"Its visible sheets are {listed(found.sheets)}; `sheet=` names any sheet")
    parts.append(
        f"Try {arguments(**found.options)}" if "choice" in found.options else _question(found)
    )
    return ". ".join(parts)


def _question(found: Inspection) -> str:
    """What the user must say, where the file does not show which column holds the choice."""
    if found.format == "shares":
        return (
            "Two columns seem to hold shares. Say which is the share of the row player's first "
            "action, U, and which of the column player's, L, by `columns={'U': 'COLUMN', 'L': "
            "'COLUMN'}`. For a player's second action, write D or R"
        )
    question = "It is not clear which column holds the choice: name it by `choice=`"
    if series := _series(found.choices):
        question += (
            f". Are the columns {listed(series, 4)} players or rounds? If each row is a match, "
            "name them all. If they are one person's rounds, see the recipe "
            '"Rounds in columns" in docs/input-files.md'
        )
    return question


def _frames(sources: list[Source]) -> dict[str, Frame]:
    """The rows that count. A wide oTree export has a frame per app, under the app's prefix."""
    layout, frames = choice_log.layout(sources, Options({}, any_app=True)), {}
    for app in layout.apps if len(layout.apps) > 1 else []:
        of_app = Options({"action": f"{app}.id_in_group"})
        with suppress(FileError):  # nobody took part in it
            frames[f"{app}."] = Frame(choice_log.layout(sources, of_app), Options({}))
    frames = frames or {"": Frame(layout, Options({}))}
    for app, frame in frames.items():
        with suppress(FileError):  # all of it is practice
            frames[app] = selection.selected(frame)
    return frames


def _is_game(source: Source) -> bool:
    quiet = copy(source)
    quiet.notes = []
    with suppress(ValueError), warnings.catch_warnings(action="ignore"):
        return min(read_payoff_table(quiet).shape) > 1
    return False


def _as_option(frame: Frame, app: str, title: str) -> str:
    """A column's title as the user would give it: with oTree's app, or as z-Tree's whole array."""
    if frame.layout.kind == ztree.KIND:
        stem = title.partition("[")[0]
        return stem if f"{stem}[2]" in frame.layout.header.titles else title
    if frame.layout.from_lab and title.startswith(("player.", "group.", "subsession.")):
        return app + title.removeprefix("player.")
    return title


def _signs(frame: Frame, i: int, game: Game | None) -> _Signs | None:
    """None for a column that cannot hold the choice."""
    column = frame.columns[i]
    values = {text.casefold() for text in column.texts} - {"", *frame.layout.blank}
    named, own = bool(_CHOICE.search(key(column.title))), not _HEARSAY.search(key(column.title))
    varies = len(values) > 1 and not follows(column.codes, frame.keys("session"))
    if frame.layout.has_shares or not _is_open(frame, i) or not (named or varies):
        return None
    labels = {label.casefold() for own in game.actions for label in own} if game else set()
    has_labels = varies and values <= labels and not "".join(values).isdecimal()
    people = frame.keys("session", "subject")
    repeated = frame.at["subject"] and people.max() + 1 < len(people)
    is_trait = (repeated and follows(column.codes, people)) or i in frame.at["type"]
    is_usual = i in frame.at["action"]
    return _Signs(is_usual, own and has_labels, own and named and varies, varies and not is_trait)


def _is_open(frame: Frame, i: int) -> bool:
    """Whether nothing says that a column holds something other than the choice."""
    is_free = i not in frame.used or i in frame.at["action"] + frame.at["type"]
    return is_free and not _BOOKKEEPING.search(frame.layout.header.titles[i])


def _sure_choice(frame: Frame, choices: Values, signs: dict[str, _Signs]) -> str | list[str] | None:
    """The column that the file shows to be the choice, or one for each player; else None.

    A likely title is not enough beside a rival that looks the same, as a prediction does.
    """
    if not choices:
        return None
    best, *others = choices
    own, series = signs[best], _series(choices)
    if not others and not any(own[:3]):  # the choice may have too many values to be listed
        few = {i for i, column in frame.columns.items() if len(column.texts) <= MOST_ACTIONS}
        many = set(range(len(frame.layout.header.titles))) - few
        is_alone = not any(_is_open(frame, i) for i in many)
        return best if is_alone and not _HEARSAY.search(key(best)) else None
    if series and _PLAYER.search(best) and any(own[:3]) and not side_columns(frame):
        return series
    for title in others:
        other = signs[title]
        looks_alike = other.changes_within_people and len(choices[title]) == len(choices[best])
        if other[:2] == own[:2] and (any(own[:2]) or other.has_likely_title or looks_alike):
            return None
    return best if any(own[:3]) else None


def _series(choices: Values) -> list[str]:
    """The columns that differ from the likeliest choice only by a number, as move1 and move2 do."""
    stems = [re.sub(r"\d+", "", title) for title in choices]
    series = [title for title, stem in zip(choices, stems) if stem == stems[0]]
    return sorted(series) if len(series) > 1 else []


def _treatments(frame: Frame, choice: Any) -> Values:
    """The columns that are the same for a whole session or, without sessions, for each person."""
    unit = frame.get("session") or frame.get("subject")
    return {
        column.title: in_order(column.texts)
        for column in [*frame.each("game"), *frame.each("part"), *frame.unused()]
        if 1 < len(column.texts) <= FEW
        and column.title != choice
        and not _CHOICE.search(key(column.title))
        and (
            is_treatment(column.title)
            or (follows(column.codes, unit.codes) if unit else not frame.at["round"])
        )
    }
