"""The rows of a delimited text file or of a workbook, numbered as an editor shows them."""

import csv
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from . import workbooks
from .source import Row, Source

DELIMITERS = ",;\t|"

csv.field_size_limit(max(csv.field_size_limit(), 50_000_000))  # an oTree field may hold a long log


class Reading(NamedTuple):
    """One way to cut a file into rows: by a delimiter, or as one sheet of a workbook."""

    rows: Iterator[Row]
    delimiter: str = ""
    sheet: str = ""


def readings(source: Source) -> list[Reading]:
    """Every way to read `source`. Nothing is parsed until the rows are asked for."""
    if source.format == "text":
        return [Reading(filled(_lines(source, mark)), mark) for mark in DELIMITERS]
    sheets = workbooks.sheets(source)
    return [Reading(filled(rows), sheet=name) for name, rows in sheets.items()]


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
            line = next(islice(source.text(), number - 1, None), "").rstrip(f"{delimiter}\n")
            if number < reader.line_num or number > 50 or line.count(delimiter) > 1:
                raise source.error(
                    f"a quotation mark is unpaired or misplaced ({error})", number
                ) from None
            yield number, ["(a line of text)"]  # a title may use quotes as it likes
            number += 1


def filled(rows: Iterable[Row]) -> Iterator[Row]:
    """The rows that hold anything."""
    for row in rows:
        if row[1] and (row[1][0].isalnum() or "".join(row[1]).strip(" \t\xa0\x1a\ufeff")):
            yield row
