"""OpenDocument workbooks.

Their XML writes a run of equal cells or rows once, with a count. Libraries write the runs out, so
that a small file can fill the memory. Here a row is written out only when it is asked for.
"""

import io
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse

from .numbers import UNCALCULATED, written
from .source import MOST_BYTES, Row, Source

MOST_COLUMNS = 16_384

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{space}:1.0}}"
    for space in ("office", "style", "table", "text")
)
_BLANKS = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}


class OdsSheet:
    """A sheet's filled rows. `merged` and `hidden_rows` are as in `workbooks.Content`."""

    def __init__(self) -> None:
        self.merged: list[tuple[int, int, int]] = []
        self.hidden_rows: set[int] = set()
        self._rows: list[tuple[range, list[tuple[int, int, str]]]] = []
        self._next, self._size = 1, 0

    def add(self, row: Element, source: Source) -> None:
        first, height = self._next, int(row.get(f"{_TABLE}number-rows-repeated", 1))
        runs, column = [], 0
        for cell in row:
            count = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if text := _value(cell, source):
                runs.append((column, count, text))
                self._size += height * count * len(text)
                if self._size > MOST_BYTES or column + count > MOST_COLUMNS:
                    raise ValueError("its repeated cells pass the limit on a file's size")
            if span := cell.get(f"{_TABLE}number-rows-spanned"):
                self.merged.append((first, first + int(span) - 1, column))
            column += count
        self._next += height
        if runs:
            self._rows.append((range(first, self._next), runs))
        if row.get(f"{_TABLE}visibility", "visible") != "visible":
            self.hidden_rows.add(first)

    def __iter__(self) -> Iterator[Row]:
        for numbers, runs in self._rows:
            cells: list[str] = []
            for column, count, text in runs:
                cells += [""] * (column - len(cells)) + [text] * count
            for number in numbers:
                yield number, cells.copy()


def read(source: Source) -> Iterator[tuple[str, bool, OdsSheet]]:
    """Each sheet, after its name and whether it is visible. XML that is cut short is an error."""
    sheet, hiding = OdsSheet(), set()
    row, table, style = f"{_TABLE}table-row", f"{_TABLE}table", f"{_STYLE}style"
    archive = zipfile.ZipFile(io.BytesIO(source.data))
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag == row:
            sheet.add(element, source)
            element.clear()
        elif element.tag == table:
            visible = element.get(f"{_TABLE}style-name") not in hiding
            yield element.get(f"{_TABLE}name", ""), visible, sheet
            sheet = OdsSheet()
        elif element.tag == style and element.findall(f"*[@{_TABLE}display='false']"):
            hiding.add(element.get(f"{_STYLE}name"))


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
    text = element.text or ""
    for part in element:
        text += _text(part) + (part.tail or "")
    return text
