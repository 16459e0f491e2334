"""What every layout comes down to: columns, and which of them holds each field."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..games.checks import Array
from .columns import Column, combined, follows, gather, repeats
from .conditions import conditions
from .header import Header
from .numbers import Numbers
from .options import Options, as_list, split_list
from .source import MERGED, Row, Source, key

Names = Mapping[str, Sequence[str]]

NAMES: Names = {
    "session": ["session", "session id", "session code"],
    "round": ["round", "period", "round number"],
    "group": ["group", "group id", "pair"],
    "player": ["player"],
    "role": ["role"],
    "type": ["type", "side", "player type", "player role"],
    "subject": [
        "subject",
        "subject id",
        "participant",
        "participant id",
        "player id",
        "id",
        "participant code",
    ],
    "action": ["action", "choice"],
    "game": ["game"],
    "count": ["count", "counts", "frequency", "freq"],
    "earnings": ["earnings", "payoff", "profit", "earning", "points"],
}
"""Each field, and the titles by which its column is recognized."""

SHARES: Names = {field: [field] for field in ("U", "D", "L", "R", "N")}
"""The fields of a table of shares: those of Up, Down, Left and Right, and the number of plays."""

PAYOFFS = [f"{cell}_{player}" for player in "RC" for cell in ("UL", "UR", "DL", "DR")]
"""The fields that a session table has besides."""

FEW = 12
"""A column with more values than this is not taken for a treatment."""

_OPTIONAL = ("role", "type", "subject", "count", "earnings")  # a file reads without them
_OWN_EARNINGS = re.compile(
    "(?!(earnings?|payoffs?|profits?|points)$).*(earning|payoff|profit|points).*"
)
_AMOUNTS = (*SHARES, *PAYOFFS, "count", "earnings")


class Layout(NamedTuple):
    """What the reader of one kind of file hands over."""

    kind: str
    header: Header
    rows: Iterable[Row]
    names: Names = NAMES
    from_lab: bool = False
    """Whether lab software wrote it. Then its titles are exact, and its groups are matches."""
    parts: Sequence[str] = ()
    """Titles of the columns within which rounds start again."""
    blank: Collection[str] = ()
    """What it writes for no choice, besides nothing."""
    apps: Sequence[str] = ()
    """All apps of a wide oTree export. The rows are those of one."""
    several: bool = False
    """Whether it joins several files. Then its last column names each row's file."""
    lacking: Mapping[int, Source] = {}
    """For each column that is not in all of those files, one that lacks it."""

    @property
    def has_shares(self) -> bool:
        return self.kind in ("shares", "session table")


class Frame:
    """The columns that hold a field or that `where` names, and all others that have few values.

    `at` has the positions of each field's columns, and `conditions` those of `where`. Columns of
    amounts are kept as they are written, and all others as labels.
    """

    def __init__(self, layout: Layout, options: Options) -> None:
        header = layout.header
        self.layout, self.options, self.source = layout, options, header.source
        self.at = _find_fields(layout, options)
        self.conditions = [
            (self._column_of(condition.title), condition)
            for condition in conditions(options.where, header.titles)
        ]
        self.used = {i for own in self.at.values() for i in own} | {i for i, _ in self.conditions}
        optional = {i for f in _OPTIONAL if f not in options.columns for i in self.at.get(f, [])}
        for i in (self.used - optional) & layout.lacking.keys():
            raise layout.lacking[i].error(f"lacks the column {header.titles[i]} of the other files")
        watched = {i for i, title in enumerate(header.titles) if is_treatment(title)}
        written = gather(
            self.source, header.titles, layout.rows, self.used | watched, self.at["earnings"]
        )
        amounts = {i for field in _AMOUNTS for i in self.at.get(field, [])}
        self.columns = {i: own if i in amounts else own.labelled() for i, own in written.items()}
        self.rows = next(iter(written.values())).rows if written else np.zeros(0, int)
        self.merged = [written[i].map(lambda text: MERGED in text, bool) for i in self.at["action"]]
        """For each action column, the rows that only continue a merged cell."""
        if layout.several:
            self._part_sessions_by_file()

    def _column_of(self, title: str) -> int:
        """A column by its title, or by its field: ``round`` is also z-Tree's ``Period``."""
        of_field = self.at.get(title.lower(), [])
        if len(of_field) == 1 and not self.layout.header.matches(title):
            return of_field[0]
        return self.layout.header.column(title, exact=True)

    @property
    def listed(self) -> set[int]:
        """The columns of which the user has listed the values to keep."""
        return {i for i, condition in self.conditions if condition.sign == "="}

    def free(self) -> list[Column]:
        """The columns that hold no field, and that `where` does not name."""
        return [column for i, column in self.columns.items() if i not in self.used]

    def unused(self) -> list[Column]:
        """The columns that may mark treatments: they have few values, and nothing else is known."""
        fields = {i for f, own in self.at.items() if f not in ("role", "type") for i in own}
        left = (column for i, column in self.columns.items() if i not in fields | self.listed)
        return [column for column in left if column.title and 1 < len(column.texts) <= FEW]

    def __getitem__(self, kept: Array) -> "Frame":
        """The rows for which `kept` is true."""
        if kept.all():
            return self
        part = copy(self)
        part.rows, part.columns = self.rows[kept], {i: c[kept] for i, c in self.columns.items()}
        return part

    def each(self, field: str) -> list[Column]:
        """The columns of a field."""
        return [self.columns[i] for i in self.at.get(field, [])]

    def get(self, field: str) -> Column | None:
        """A field as one column, if the file has it."""
        columns = self.each(field)
        return reduce(Column.joined, columns) if columns else None

    def found(self, *fields: str) -> list[Column]:
        """One column for each of these fields that the file has."""
        return list(filter(None, map(self.get, fields)))

    def keys(self, *fields: str) -> Array:
        """One code for each combination of these fields, of those that the file has."""
        found = [column.codes for column in self.found(*fields)]
        return combined(*found) if found else np.zeros(len(self.rows), int)

    def filled(self) -> Array:
        """Whether each row has anything in an action column. All rows of shares have."""
        blank = {"", *self.layout.blank}
        found = [~column.among(blank) for column in self.each("action")]
        return np.any(found, axis=0) if found else np.ones(len(self.rows), bool)

    def numbers(self, *fields: str, names: Collection[str] | None = None) -> Numbers:
        """The reader of these fields' numbers."""
        texts = (text for field in fields for column in self.each(field) for text in column.texts)
        return Numbers(self.source, texts, names)

    def _part_sessions_by_file(self) -> None:
        """No session spans two files. A log without a session column is one session."""
        session, file = self.get("session"), self.each("file")[0]
        if session:
            named = ~session.among([""])
            if not named.any() or follows(file.codes[named], session.codes[named]):
                return
            if self.layout.from_lab:  # its codes are unique, so two exports overlap
                first = ~repeats(session.codes, file.codes) & named
                cause = "is also in {}; give each session only once"
                session[first].refuse_repeats(session.codes[first], cause)
            self.source.doubt(
                f"The same {session.title} stands in several files, and was read as a different "
                "session in each. Check that no play is in two files."
            )
        if session or not self.layout.has_shares:
            self.at["session"] = [*self.at["file"], *self.at["session"]]


def _find_fields(layout: Layout, options: Options) -> dict[str, list[int]]:
    """The positions of each field's columns: those that the user named, or else the usual ones."""
    header = layout.header
    at = {
        field: [header.column(title, exact=True) for title in titles(given, header)]
        for field, given in options.columns.items()
    }
    taken = {i for own in at.values() for i in own}
    for field, names in layout.names.items():
        if field in at:
            continue
        found: list[int | None]
        if field in _OPTIONAL:
            found = [own[0] for name in names if len(own := header.matches(name, True)) == 1]
        else:
            found = [header.find(*names, exact=layout.from_lab)]
        at[field] = [i for i in found if i is not None and i not in taken][:1]

    actions = at.get("action", [])
    if len(actions) > 1 and "earnings" not in options.columns and not layout.from_lab:
        # A row is a match. Its earnings are taken to stand in the same order as its actions.
        paid = [i for i, title in enumerate(header.titles) if _OWN_EARNINGS.fullmatch(key(title))]
        by_action = dict(zip(sorted(actions), paid))
        at["earnings"] = [by_action[i] for i in actions] if len(paid) == len(actions) else []
    at = {field: [] for field in NAMES} | at
    at["part"] = [header.column(title, exact=True) for title in layout.parts]
    at["file"] = [len(header.titles) - 1] if layout.several else []
    return at


def titles(given: object, header: Header) -> list[str]:
    """The titles in an entry of `columns`: none, one, a list, or a text with commas."""
    if given is None or given == "":
        return []
    if not isinstance(given, str):
        return [str(title) for title in as_list(given)]
    is_one = any("," in header.titles[i] for i in header.matches(given))
    return [given] if is_one else split_list(given)


def is_treatment(title: str) -> bool:
    """Whether a change in this column means another game. oTree puts a table's name first."""
    within = r"((player|group|subsession|participant|session(config)?|subjects)?treatment|game)"
    return bool(re.fullmatch(within, key(title)))
