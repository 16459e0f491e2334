"""OpenDocument workbooks.

Their XML writes a run of equal cells or rows once, with a count. Libraries write the runs out, so
that a small file can fill the memory. Here a row is written out only when it is asked for.
"""

import io
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from .numbers import UNCALCULATED, written
from .source import MOST_BYTES, Row, Source

MOST_COLUMNS = 16_384

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{space}:1.0}}"
    for space in ("office", "style", "table", "text")
)
_CELL = re.compile(
    r"""<((?:[\w-]++:)?(?:covered-)?table-cell)(?:[^/>"']++|"[^"]*+"|'[^']*+')*+(?:/>|>.*?</\1>)""",
    re.DOTALL,
)
_BLANKS = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}


class OdsSheet:
    """A sheet's filled rows. `merged` and `hidden_rows` are as in `workbooks.Content`."""

    def __init__(self, table: Element, cells: list[tuple[str, int, int]]) -> None:
        """Each row of the `table` lists positions among the `cells`."""
        self.merged: list[tuple[int, int, int]] = []
        self.hidden_rows: set[int] = set()
        self._rows: list[tuple[range, list[tuple[int, int, str]]]] = []
        first, size = 1, 0
        for row in table.iter(f"{_TABLE}table-row"):
            numbers = range(first, first + _number(row, "rows-repeated"))
            runs, column = [], 0
            for position in (row.text or "").split():
                text, width, height = cells[int(position)]
                if text:
                    runs.append((column, width, text))
                    size += len(numbers) * width * len(text)
                    if size > MOST_BYTES or column + width > MOST_COLUMNS:
                        raise ValueError("its repeated cells pass the limit on a file's size")
                if height > 1:
                    self.merged.append((first, first + height - 1, column))
                column += width
            if runs:
                self._rows.append((numbers, runs))
            if row.get(f"{_TABLE}visibility", "visible") != "visible":
                self.hidden_rows.add(first)
            first = numbers.stop

    def __iter__(self) -> Iterator[Row]:
        for numbers, runs in self._rows:
            cells: list[str] = []
            for column, width, text in runs:
                cells += [""] * (column - len(cells)) + [text] * width
            for number in numbers:
                yield number, cells.copy()


def read(source: Source) -> Iterator[tuple[str, bool, OdsSheet]]:
    """Each sheet, after its name and whether it is visible. XML that is cut short is an error."""
    xml = ZipFile(io.BytesIO(source.data)).read("content.xml").decode()
    # Most cells are equal. So each gives way to a number, and is parsed once, at the XML's end.
    known = defaultdict[str, int](count().__next__)
    start, _, end = _CELL.sub(lambda cell: f" {known[cell[0]]}", xml).rpartition("</")
    root = fromstring(f"{start}<cells>{''.join(known)}</cells></{end}")
    cells = [
        (_value(cell, source), _number(cell, "columns-repeated"), _number(cell, "rows-spanned"))
        for cell in root[-1]
    ]
    styles = root.iterfind(f"*/{_STYLE}style/*[@{_TABLE}display='false']/..")
    hiding = {style.get(f"{_STYLE}name") for style in styles}
    for table in root.iter(f"{_TABLE}table"):
        visible = table.get(f"{_TABLE}style-name") not in hiding
        yield table.get(f"{_TABLE}name", ""), visible, OdsSheet(table, cells)


def _number(element: Element, of: str) -> int:
    return int(element.get(f"{_TABLE}number-{of}", 1))


def _value(cell: Element, source: Source) -> str:
    """What a cell stores, which need not be what it shows."""
    kind = cell.get(f"{_OFFICE}value-type")
    if kind in ("float", "percentage", "currency") and (number := cell.get(f"{_OFFICE}value")):
        return written(float(number), source, kind == "percentage")
    stored = cell.get(f"{_OFFICE}{kind}-value")
    if stored and kind == "date":
        return stored.replace("T", " ")
    if stored and kind == "boolean":
        return stored.capitalize()
    if stored is None and not len(cell) and cell.get(f"{_TABLE}formula"):
        return UNCALCULATED
    return (kind == "string" and stored) or "\n".join(
        _text(part) for part in cell if part.tag == f"{_TEXT}p"
    )


def _text(element: Element) -> str:
    if element.tag in _BLANKS:
        return _BLANKS[element.tag] * min(int(element.get(f"{_TEXT}c", 1)), 100)
    return (element.text or "") + "".join(_text(part) + (part.tail or "") for part in element)
