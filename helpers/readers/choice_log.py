"""Find a data file's layout. A plain table is a log of choices, or holds counts or shares."""

import re
from collections.abc import Sequence
from itertools import chain, islice

from . import otree, ztree
from .frame import NAMES, PAYOFFS, SHARES, Layout, titles
from .header import FileTable, Header, lacking, listed
from .options import Options
from .several import joined
from .source import Source, key

_NUMBER = re.compile(r"-?\.?\d[\d.]*")
_QUALTRICS = re.compile(r'\{"ImportId"|\bResponse ID\b|^Start Date\|')


def layout(sources: list[Source], options: Options) -> Layout:
    """The files' table. It need not have a column of choices: the caller says what to do then."""
    return joined([ztree.layout(source, options) or _plain(source, options) for source in sources])


def _plain(source: Source, options: Options) -> Layout:
    told_shares = any(map(options.columns.get, "UDLR"))

    def named(cells: list[str], *fields: str) -> list[Sequence[str]]:
        header = Header(source, cells)
        return [[title] for f in fields for title in titles(options.columns.get(f), header)]

    def has_shares(cells: list[str]) -> bool:
        if told_shares:
            return not lacking(cells, *named(cells, *SHARES))
        logged = "action" in options.columns or not lacking(cells, NAMES["action"])
        return not (logged or lacking(cells, "UD", "LR"))

    def complete(cells: list[str], below: list[list[str]]) -> list[str]:
        """What a row lacks to be a header with all the usual columns."""
        over_numbers = below and re.search(r"\d", "".join(below[0]))
        if otree.is_header(cells) or (has_shares(cells) and (told_shares or over_numbers)):
            return []
        usual = {"round": NAMES["round"], "player": ["player", "role"], "action": NAMES["action"]}
        needed = [names for field, names in usual.items() if field not in options.columns]
        return lacking(cells, *needed, *named(cells, *options.columns))

    def with_choice(cells: list[str], below: list[list[str]]) -> list[str]:
        """A codebook's line names the choice too, but shares nothing else with the header."""
        if lacks := lacking(cells, *named(cells, "action") or [NAMES["action"]]):
            return lacks
        own = set(map(key, cells)) - {""}
        for row in below:
            other = set(map(key, row)) - {""}
            is_rival = len(own & other) == 1 and len(other) >= max(len(own), 2)
            if is_rival and not with_choice(row, []) and not _is_data(row, [cells, *below]):
                return ["the other columns"]
        return []

    table = FileTable(source, complete, with_choice, or_likeliest=True)
    if otree.is_header(table.titles):
        return otree.layout(table, options)
    # Under the titles, Qualtrics writes the questions' texts and, in CSV, a row of codes.
    for count in (2, 1):
        if _QUALTRICS.search("|".join(chain(*table.below[count - 1 : count]))):
            source.note(f"Left out Qualtrics' {count} row(s) of labels under the header.")
            return Layout("choice log", table, islice(table, count, None))
    if not table.has_own_titles and _is_data(table.titles, table.above + table.below):
        raise source.error(
            f"seems to have no header, since row {table.row} looks like the other rows: "
            f"{listed(table.titles, 6)}. Add a first row with a title for each column, such as "
            'subject, round and choice. Or see the recipe "No header" in docs/input-files.md. '
            'If the titles are the numbers of rounds, see "Rounds in columns" there'
        )
    if told_shares or has_shares(table.titles):
        names = {"session": NAMES["session"], "game": NAMES["game"], **SHARES}
        paid = not lacking(table.titles, *zip(PAYOFFS))
        return Layout("session table" if paid else "shares", table, table, names)
    return Layout("choice log", table, table)


def _is_data(cells: list[str], rows: list[list[str]]) -> bool:
    """Whether a row is like the other `rows`, and so no header. A usual title shows that it is one.

    A cell that also stands in its column, digits aside, speaks for data. A word in a column of
    numbers speaks for a header. A copy of the whole row says nothing, since headers are repeated.
    """
    votes = 0
    for i, cell in enumerate(cells):
        column = (own[i] for own in rows if i < len(own) and (own != cells or len(own) == 1))
        forms = [_NUMBER.sub("0", text) for text in column if text]
        if _NUMBER.sub("0", cell) in forms:
            votes += 1
        elif cell and 2 * forms.count("0") > len(forms):
            votes -= 1
    return votes > 0 and bool(lacking(cells, [*chain(*NAMES.values())]))
