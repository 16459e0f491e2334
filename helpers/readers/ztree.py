"""z-Tree's session files: tab-separated text named ``.xls``, whose tables interleave.

Each line starts with the session, the treatment's running number and the table's name. Headers come
again every period, and differ between treatments.
"""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from itertools import chain, islice
from operator import itemgetter

from .frame import Layout, titles
from .header import Header
from .numbers import label
from .options import Options, arguments
from .rows import filled, readings
from .source import FileError, Row, Source, clean, key

KIND = "z-Tree"
ELEMENT = re.compile(r"(.+)\[\s*(\d+)\s*\]$")

INDEX = "array index"

_OWN = ["session", "treatment", INDEX]
_NAMES = {
    "session": ["session"],
    "round": ["Period"],
    "group": ["Group"],
    "role": ["Role"],
    "type": ["Type"],
    "subject": ["Subject"],
    "action": ["Choice", "Action"],
    "earnings": ["Profit"],
}
Variables = tuple[str, ...]


def layout(source: Source, options: Options) -> Layout | None:
    """The subjects table, each row with its period's globals; None if this is no z-Tree file.

    If the choice is an array, each index is a round, in which every array stands for its element.
    """
    rows = _find_rows(source)
    if rows is None:
        return None
    seen: dict[str, dict[str, None]] = {"subjects": {}, "globals": {}}
    for _, table, variables, _ in _lines(source, rows(), headers=True):
        seen[table] |= dict.fromkeys(variables)
    if not seen["subjects"]:
        raise source.error("is a z-Tree file without a subjects table")

    plain = Header(source, list(seen["subjects"]))
    asked = titles(options.columns.get("action"), plain)
    arrays = bool(asked) and not plain.matches(asked[0])
    own = plain.titles
    if arrays:
        own = list(dict.fromkeys(ELEMENT.sub(r"\1", name) for name in own))
    shared = [name for name in seen["globals"] if not plain.matches(name) and "[" not in name]
    choices = {own[i] for name in asked for i in Header(source, own).matches(name, True)}
    for name in sorted({*own} - {*plain.titles}):
        if re.search("(?i)gr(ou)?p", name) and "group" not in options.columns:
            source.doubt(
                f"If the array {name} holds each round's groups, say "
                f"{arguments(columns={'group': name})}."
            )

    @cache
    def plans(variables: Variables) -> list[tuple[str, Callable[[list[str]], Variables]]]:
        """For each array index, how to pick `own` from a line. Its last cell is empty."""
        at = {name: i for i, name in enumerate(variables, 3)}
        elements = [m for m in map(ELEMENT.match, at) if m and arrays]
        rounds = {m[2]: at.copy() for m in elements if m[1] in choices}
        for m in elements:
            rounds.get(m[2], {})[m[1]] = at[m[0]]
        if not choices or choices & at.keys():
            rounds = rounds or {"": at}
        return [
            (index, itemgetter(*(places.get(name, -1) for name in own), -1))
            for index, places in rounds.items()
        ]

    def subjects() -> Iterator[Row]:
        skipped, settings = Counter[str](), dict[str, str]()
        for row, table, variables, cells in _lines(source, rows()):
            if table == "globals":
                settings = dict(zip(variables, cells[3:]))
            elif not plans(variables):
                skipped["of treatments without the choice variable"] += 1
            elif label(cells[3]).startswith(("-", "0")):
                skipped["of practice periods (0 and below)"] += 1
            else:
                cells.append("")
                rest = [settings.get(name, "") for name in shared]
                for index, pick in plans(variables):
                    yield row, [*cells[:2], index, *pick(cells)[:-1], *rest]
        for why, count in skipped.items():
            source.note(f"Left out {count} row(s) {why}.")

    names = [*_OWN, *(f"subjects.{name}" if name in _OWN else name for name in own + shared)]
    header = Header(source, names)
    return Layout(KIND, header, subjects(), _NAMES, from_lab=True, parts=_OWN[1:], blank=["-"])


def _find_rows(source: Source) -> Callable[[], Iterator[Row]] | None:
    """A way to read the rows. The user's own tables may come first."""
    for i, reading in enumerate(readings(source)):
        with suppress(FileError):
            rows = _rows(source, i)
            head = list(islice(rows, 10))
            alike = all(
                len(cells) > 3 and label(cells[1]).strip("-").isdecimal() for _, cells in head
            )
            lines = chain(head, rows if alike else ())
            if any(key("".join(c[2:4])) in ("globalsperiod", "subjectsperiod") for _, c in lines):
                source.delimiter = reading.delimiter
                return partial(_rows, source, i)
    return None


def _rows(source: Source, position: int) -> Iterator[Row]:
    """With tabs, line by line: z-Tree does not escape a quote in what a subject typed."""
    reading = readings(source)[position]
    if reading.delimiter != "\t":
        return reading.rows

    def cells(line: str) -> list[str]:
        if '"' in line:
            with suppress(csv.Error):
                return next(csv.reader([line], delimiter="\t", skipinitialspace=True, strict=True))
            return [cell.strip('"') for cell in line.split("\t")]
        return line.split("\t")

    return filled(enumerate((cells(line.rstrip("\n")) for line in source.text()), 1))


def _lines(
    source: Source, rows: Iterator[Row], headers: bool = False
) -> Iterator[tuple[int, str, Variables, list[str]]]:
    """The lines of values in the subjects and globals tables, or else their `headers`."""
    tidy, variables = cache(key), dict[str, Variables]()
    for row, cells in rows:
        if len(cells) < 4 or (table := tidy(cells[2])) not in ("subjects", "globals"):
            continue
        if tidy(cells[3]) == "period":
            names = list(map(clean, cells[3:]))
            while not names[-1]:
                names.pop()
            if table == "subjects" and len(set(names)) < len(names):
                source.note("The subjects table has a variable twice; the last counts.")
            variables[table] = tuple(names)
            if headers:
                yield row, table, variables[table], cells
        elif not headers:
            width = 3 + len(variables.get(table, ()))
            while table == "subjects" and len(cells) < width and (more := next(rows, None)):
                if more[1][0] == cells[0]:
                    break
                cells += more[1][1:]  # a text went on over a line break
            if table == "subjects" and (len(cells) < width or "".join(cells[width:]).strip()):
                raise source.error("this line of the subjects table does not fit its header", row)
            yield row, table, variables.get(table, ()), cells
