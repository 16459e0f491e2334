"""z-Tree's session files: tab-separated text named ``.xls``, whose tables interleave.

Each line starts with the session, the treatment and the table's name. Headers come again every
period, and differ between treatments.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from itertools import chain, islice
from typing import Any

from .numbers import label
from .rows import Row, readings
from .selection import Selection
from .source import FileError, Source, clean, key
from .tally import FIELDS, Decision, Decisions

_SIDE_COLUMNS = ("role", "type")


def find_rows(source: Source, sheet: str | None) -> Iterator[Row] | None:
    """The file's rows, if it is z-Tree's."""
    for reading in readings(source, sheet):
        with suppress(FileError):
            head = list(islice(reading.rows, 10))
            if any(key("".join(c[2:4])) in ("globalsperiod", "subjectsperiod") for _, c in head):
                return chain(head, reading.rows)
    return None


def decisions(
    source: Source, rows: Iterator[Row], columns: Mapping[str, str], where: Mapping[str, Any]
) -> Decisions:
    titles = {"session": "1", "round": "Period", "group": "Group", "player": "Subject", **columns}
    found = _subjects(source, rows, titles, where)
    return Decisions(_with_sides(source, found, titles, "player" in columns), titles, "z-Tree")


def _subjects(
    source: Source, rows: Iterator[Row], titles: dict[str, str], where: Mapping[str, Any]
) -> Iterator[Decision]:
    """The rows of the subjects table, in the treatments that have the choice variable."""
    picked = ["treatment", *(name for name in where if key(name) != "treatment")]
    selection = Selection(
        source, where, lambda n: picked.index(n) if n in picked else 0, picked, [0]
    )
    tidy, plain = cache(key), cache(label)
    header: list[str] = []
    variables: dict[str, None] = {}
    at: list[int] = []
    skipped = Counter[str]()
    for row, cells in rows:
        if len(cells) < 4 or tidy(cells[2]) != "subjects":
            continue
        if tidy(cells[3]) == "period":
            names = [clean(cell) for cell in cells[3:]]
            while not names[-1]:
                names.pop()
            variables.update(dict.fromkeys(names))
            header = ["", "", "", *map(tidy, names)]
            at = _positions(source, row, header, titles, picked[1:])
        elif len(cells) < len(header) or "".join(cells[len(header) :]).strip() or not header:
            raise source.error("this line of the subjects table does not fit its header", row)
        elif not at:
            skipped["of treatments without the choice variable"] += 1
        elif plain(cells[3]).startswith(("-", "0")):
            skipped["of practice periods (0 and below)"] += 1
        elif selection.keeps(row, [cells[1], *(cells[i] for i in at[4:])]):
            period = f"{plain(cells[1])}:{plain(cells[at[0]])}"  # periods restart in a treatment
            yield row, cells[0], period, cells[at[1]], cells[at[2]], cells[at[3]]
    if key(titles.get("action", "")) not in map(key, filter(None, variables)):
        raise source.error(
            f"is a z-Tree file; name the choice variable (choice=, or --choice), "
            f"one of {list(variables)}"
        )
    selection.report()
    source.notes += [f"Left out {count} row(s) {why}." for why, count in skipped.items()]


def _positions(
    source: Source, row: int, header: list[str], titles: dict[str, str], more: list[str]
) -> list[int]:
    """Where the round, group, player, action and `more` stand; empty if there is no choice."""
    if "action" not in titles or key(titles["action"]) not in header[3:]:
        return []
    if titles["player"] == "Subject":
        titles["player"] = next((n.title() for n in _SIDE_COLUMNS if n in header), "Subject")
    names = [*(titles[field] for field in FIELDS[1:]), *more]
    for name in names:
        if header.count(key(name)) != 1:
            raise source.error("the subjects table must have this variable once", row, name)
    return [header.index(key(name)) for name in names]


def _with_sides(
    source: Source, found: Iterator[Decision], titles: dict[str, str], told: bool
) -> Iterator[Decision]:
    """z-Tree has no standard role. Without one, sides follow the subjects' numbers in a group."""
    everything = list(found)
    if not told and everything:
        how = (
            "the order of Subject in each Group"
            if titles["player"] == "Subject"
            else titles["player"]
        )
        source.notes.append(
            f"Sides follow {how}; if another variable holds them, name it as the player column."
        )
    if titles["player"] != "Subject":
        yield from everything
        return
    plain = cache(label)
    for row, *_, subject, _ in everything:
        if not plain(subject).isdecimal():
            raise source.error(f"{subject!r} is not a subject's number", row, "Subject")
    seated = Counter[tuple[str, str, str]]()
    for row, session, period, group, _, action in sorted(
        everything, key=lambda d: int(plain(d[4]))
    ):
        seated[place := (plain(session), plain(period), plain(group))] += 1
        yield row, session, period, group, str(seated[place]), action
