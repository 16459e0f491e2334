"""The rows of a delimited text file or of a workbook, numbered as an editor shows them."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from .source import MOST_BYTES, MOST_ROWS, Source

Row = tuple[int, list[str]]

DELIMITERS = ",;\t|"
MOST_CELLS = 100_000_000


class Reading(NamedTuple):
    """One way to cut a file into rows: by a delimiter, or as one sheet of a workbook."""

    rows: Iterator[Row]
    delimiter: str = ""
    sheet: str = ""


def readings(source: Source, sheet: str | None = None) -> list[Reading]:
    """Every way to read `source`. Nothing is parsed until the rows are asked for."""
    if source.is_workbook:
        return _sheets(source, sheet)
    return [Reading(_filled(source, _lines(source, mark)), delimiter=mark) for mark in DELIMITERS]


def _lines(source: Source, delimiter: str) -> Iterator[Row]:
    # Spaces before a quote are skipped; a tab is not a space, so empty fields survive.
    reader = csv.reader(source.text(), delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 1
    while True:
        try:
            for cells in reader:
                if len(cells) != 1 or not cells[0].startswith("```"):  # a fence, as pasted
                    yield number, cells
                number = reader.line_num + 1
            return
        except csv.Error as error:
            if number < reader.line_num or number > 50 or _is_wide(source, number, delimiter):
                raise source.error(
                    f"a quotation mark is unpaired or misplaced ({error})", number
                ) from None
            yield number, ["(a line of text)"]  # a title may use quotes as it likes
            number += 1


def _is_wide(source: Source, number: int, delimiter: str) -> bool:
    return (
        next(islice(source.text(), number - 1, None), "").rstrip(f"{delimiter}\n").count(delimiter)
        > 1
    )


def _sheets(source: Source, sheet: str | None) -> list[Reading]:
    import openpyxl

    def damaged(error: Exception) -> Exception:
        return source.error(f"is not a readable .xlsx workbook ({error})")

    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MOST_BYTES:
            raise ValueError(f"it unpacks to more than the limit of {MOST_BYTES // 10**6} MB")
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise damaged(error) from None

    def cells(name: str) -> Iterator[Row]:
        book[name].reset_dimensions()  # a declared size may be wrong, and would cut rows off
        try:
            for number, values in enumerate(book[name].values, 1):
                yield number, ["" if value is None else str(value) for value in values]
        except Exception as error:
            raise damaged(error) from None

    names = [each.title for each in book.worksheets]
    if sheet is not None and sheet not in names:
        raise source.error(f"has no sheet {sheet!r}; its sheets are {names}")
    return [Reading(_filled(source, cells(n)), sheet=n) for n in names if sheet in (None, n)]


def _filled(source: Source, rows: Iterable[Row]) -> Iterator[Row]:
    """The rows that hold anything, within the limits on size."""
    total = 0
    for row in rows:
        total += len(row[1])
        if row[0] > MOST_ROWS or total > MOST_CELLS:
            raise source.error(f"passes the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells")
        if row[1] and (row[1][0][:1].isalnum() or "".join(row[1]).strip(" \t\xa0\x1a\ufeff")):
            yield row
