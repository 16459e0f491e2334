"""Say what a data file seems to hold, and which options to try."""

import re
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from ..games.game import Game
from . import choice_log, formats, otree, selection, ztree
from .coding import in_order, side_columns
from .columns import Column, follows
from .decisions import is_counted
from .frame import FEW, Frame, Layout, is_treatment
from .header import listed
from .nfg import is_nfg
from .options import Options, arguments, as_list, command_words, for_shell, typed
from .payoff_table import read_payoff_table
from .source import FileError, Source, key

Values = dict[str, list[int | str]]

MOST_ACTIONS = 25
"""A column with more values than this is not offered as the choice."""

_GAME_BYTES = 100_000  # a larger file is taken for data
_CHOICE = re.compile(
    "action|choice|choose|decision|strateg|move|pick|bid|coop|contrib|effort|volunteer$|direction$"
)
_BOOKKEEPING = re.compile(
    r"^(participant|session|subsession)\.|profit|payoff|earning|^time|time$|^participate$"
    r"|^numperiods$|client|index",
    re.IGNORECASE,
)
_RATE = re.compile("(?<!st)rate|share|freq|prop|prob|percent|%", re.IGNORECASE)
_SHARES = (
    "Two columns seem to hold shares. Say which is the share of the row player's first action, U, "
    "and which of the column player's, L, by `columns={'U': 'COLUMN', 'L': 'COLUMN'}`. For a "
    "player's second action, write D or R"
)
_LIKELY = {
    "session": re.compile("session|^gameid$|^date$|^cohort$"),
    "round": re.compile("^(round|period|trial|t)(index|number|no|nr|num|id)?$"),
}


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
        files = (
            ["DATA", "--game", str(self.path)] if self.format == "game" else map(str, self.paths)
        )
        return typed(["python", "-m", "helpers", "estimate", *files, *command_words(options)])

    def __repr__(self) -> str:
        def paragraph(title: str, values: list[Any], most: int = 30) -> list[str]:
            text = f"{title}: {listed(values, most)}"
            return textwrap.wrap(text, 100, subsequent_indent="  ") if values else []

        def table(title: str, found: Values) -> list[str]:
            rows = [f"  {name}: {listed(values, 8)}" for name, values in found.items()]
            return [title, *rows[:8], *["  ..."] * (len(rows) > 8)] if rows else []

        lines = [
            f"{', '.join(path.name for path in self.paths)}: {self.format} ({self.saved_as})",
            *paragraph("Sheets", self.sheets),
            *paragraph("Columns", self.columns),
            *paragraph(f"Sessions ({len(self.sessions):,})", self.sessions, 8),
            *table("Columns that may hold the choice:", self.choices),
            *table("Columns that may mark treatments:", self.treatments),
            *(self.notes if self.saved_as == "DataFrame" else map(for_shell, self.notes)),
            f"Try: {self.command}",
        ]
        return "\n".join("".join(c if c.isprintable() else " " for c in line) for line in lines)


class _Candidate(NamedTuple):
    """A column that may hold the choice. Its signs stand in order of strength."""

    has_labels: bool
    """Its values are the game's actions."""
    has_usual_title: bool
    has_likely_title: bool
    changes_within_people: bool
    varies: bool

    @property
    def is_evident(self) -> bool:
        return self.has_labels or self.has_usual_title or self.has_likely_title


def inspect_sources(sources: list[Source], game: Game | None = None) -> Inspection:
    """The findings. The labels of a `game` help to find the choice column."""
    first = sources[0]
    saved_as = formats.NAMES.get(first.format, "text")
    if is_nfg(first):
        return Inspection(first.path, "game", "Gambit")
    layout = choice_log.layout(sources, Options())
    if not layout.from_lab and len(first.data) < _GAME_BYTES and _is_game(first):
        return Inspection(first.path, "game", saved_as)

    frames = _frames(sources, layout)
    values: Values = {}
    places: dict[str, tuple[str, int]] = {}
    for app, frame in frames.items():
        for i, column in frame.columns.items():
            title = _as_option(frame, app, column.title)
            texts = {*map(str, values.get(title, [])), *column.labelled().texts}
            if title and 0 < len(texts := texts - {"", *layout.blank}) <= MOST_ACTIONS:
                values[title], places[title] = in_order(texts), (app, i)
    signs = {title: _candidate(frames[app], i, game) for title, (app, i) in places.items()}
    candidates = {title: own for title, own in signs.items() if own}
    ranked = sorted(candidates, key=candidates.__getitem__, reverse=True)
    app, best = places[ranked[0]] if ranked else (next(iter(frames)), 0)
    frame = frames[app]
    choice = _sure_choice(frame, candidates)
    if isinstance(choice, str):  # other parts of a session, such as a quiz, do not matter
        frame = frame[~frame.columns[best].labelled().among({"", *layout.blank})]

    columns = {field: own for field in _LIKELY if (own := _likely(frame, field))}
    likely = (c.labelled() for c in frame.columns.values() if c.title == columns.get("session"))
    session = frame.get("session") or next(likely, None)
    sheets = getattr(layout.header, "sheets", [])
    sheet = getattr(layout.header, "sheet", None) if len(sheets) > 1 else None
    kind = kind_of(frame, len(choice) if isinstance(choice, list) else 1)
    rates = list(filter(_RATE.search, layout.header.titles))
    if kind == "choice log" and not frame.at["action"] and len(rates) == 2:
        kind, ranked, choice = "shares", [], None
    options = {"choice": choice, "columns": columns, "sheet": sheet}
    sides = [c for c in side_columns(frame) if len(c.texts) <= (game.n_players if game else 4)]
    sides.sort(key=lambda column: column.texts[0].isdecimal())  # names come before numbers
    found = Inspection(
        first.path,
        kind,
        saved_as,
        sheets,
        columns=[title for title in layout.header.titles if title not in ("", ztree.INDEX)],
        sessions=in_order(session.texts) if session else [],
        choices={title: values[title] for title in ranked},
        treatments={} if kind == "session table" else _treatments(frame, session, choice),
        options={name: value for name, value in options.items() if value},
        values=values,
        role_column=_as_option(frame, app, sides[0].title) if sides else None,
        other_paths=tuple(source.path for source in sources[1:]),
    )
    return replace(
        found, notes=[*dict.fromkeys(frame.source.notes), *_questions(found, layout, game)]
    )


def _frames(sources: list[Source], layout: Layout) -> dict[str, Frame]:
    """The rows that count. A wide oTree export has a frame per app, under the app's prefix."""
    frames = {"": Frame(layout, Options())}
    for app in layout.apps if len(layout.apps) > 1 else []:
        of_app = Options({"action": f"{app}.id_in_group"})
        with suppress(FileError):  # nobody took part in it
            frames[f"{app}."] = Frame(choice_log.layout(sources, of_app), Options())
            frames.pop("", None)
    for app, frame in frames.items():
        with suppress(FileError):  # all of it is practice
            frames[app] = selection.selected(frame)
    return frames


def _questions(found: Inspection, layout: Layout, game: Game | None) -> Iterator[str]:
    """What the user has yet to say."""
    if found.treatments:
        yield "If the treatments are different games, keep one by `where=`, or give each its game."
    if layout.has_shares:
        return
    if found.format == "shares":
        yield f"{_SHARES}."
        return
    if "choice" not in found.options:
        yield "It is not clear which column holds the choice: name it by `choice=`."
    if game is None:
        yield AsksForCodes("If the choices are not written as the game's actions, add `codes=`.")
    if not found.sessions:
        yield "No session column was recognized: see `columns={'session': 'COLUMN'}`."
    if found.format == otree.ONE_APP and len(found.sessions) > 1:
        yield otree.UNSEEN


def kind_of(frame: Frame, actions: int) -> str:
    """What to call a layout, now that its number of action columns is known."""
    if frame.layout.kind != "choice log":
        return frame.layout.kind
    return "counts" if is_counted(frame) else "one row a match" if actions > 1 else "choice log"


def advice(found: Inspection, source: Source) -> str:
    """For an error: the columns, and the options that the file settles."""
    if found.format == "game":
        return "It seems to hold a game; the data come first"
    offered = [f"{title} ({listed(values, 4)})" for title, values in found.choices.items()]
    parts = [f"The choice may be one of {', '.join(offered[:6])}"] if offered else []
    parts.append(f"Its columns are {listed(found.columns)}")
    if found.sheets:  # a workbook's notes say which sheets were passed over
        parts += [note.rstrip(".") for note in dict.fromkeys(source.notes)]
    if found.format == "shares":
        parts.append(_SHARES)
    elif "choice" in found.options:
        parts.append(f"Try {arguments(**found.options)}")
    else:
        parts.append("Name the choice by `choice=`")
    return ". ".join(parts)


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
        elements = sum(own.startswith(f"{stem}[") for own in frame.layout.header.titles)
        return stem if elements > 1 else title
    if frame.layout.from_lab and title.startswith(("player.", "group.", "subsession.")):
        return app + title.removeprefix("player.")
    return title


def _candidate(frame: Frame, i: int, game: Game | None) -> _Candidate | None:
    if frame.layout.has_shares or not _is_open(frame, i):
        return None
    column = frame.columns[i].labelled()
    values = {text.casefold() for text in column.texts} - {"", *frame.layout.blank}
    named = bool(_CHOICE.search(key(column.title)))
    varies = len(values) > 1 and not follows(column.codes, frame.keys("session"))
    if not (named or varies):
        return None
    labels = {label.casefold() for own in game.actions for label in own} if game else set()
    has_labels = varies and values <= labels and not all(map(str.isdecimal, values))
    people = frame.keys("session", "subject")
    repeated = bool(frame.at["subject"]) and people.max() + 1 < len(people)
    is_trait = (repeated and follows(column.codes, people)) or i in frame.at["type"]
    return _Candidate(has_labels, i in frame.at["action"], named and varies, not is_trait, varies)


def _is_open(frame: Frame, i: int) -> bool:
    """Whether nothing says that a column holds something other than the choice."""
    title = frame.layout.header.titles[i]
    fields = {field for field, own in frame.at.items() if i in own}
    known = is_treatment(title) or any(pattern.search(key(title)) for pattern in _LIKELY.values())
    return fields <= {"action", "type"} and not known and not _BOOKKEEPING.search(title)


def _sure_choice(frame: Frame, candidates: dict[str, _Candidate]) -> str | list[str] | None:
    """The column whose title or values show it, or the only one that it could be; else None."""
    if not candidates:
        return None
    signs = max(candidates.values())
    best = [title for title, own in candidates.items() if own == signs]
    many_valued = set(range(len(frame.layout.header.titles))) - frame.columns.keys()
    alone = len(candidates) == 1 and not any(_is_open(frame, i) for i in many_valued)
    if len(best) == 1:
        return best[0] if signs.is_evident or alone else None
    numbered = [best[0].replace("1", str(i + 1)) for i in range(len(best))]  # as in move1, move2
    by_match = not (frame.layout.from_lab or side_columns(frame))
    return best if signs.is_evident and by_match and best == numbered else None


def _treatments(frame: Frame, session: Column | None, choice: Any) -> Values:
    """The columns that are the same for a whole session or, without sessions, for each person."""
    unit = session or frame.get("subject")
    game = [column.labelled() for column in frame.each("game") + frame.each("part")]
    return {
        column.title: in_order(column.texts)
        for column in [*game, *frame.unused()]
        if 1 < len(column.texts) <= FEW
        and column.title not in (unit and unit.title, *as_list(choice))
        and (
            is_treatment(column.title)
            or (follows(column.codes, unit.codes) if unit else not frame.at["round"])
        )
    }


def _likely(frame: Frame, field: str) -> str | None:
    """The title of a column that may hold a field that was not recognized."""
    free = (t for i, t in enumerate(frame.layout.header.titles) if i not in frame.used)
    found = (title for title in free if _LIKELY[field].search(key(title)))
    return None if frame.at[field] or field not in frame.layout.names else next(found, None)
