"""OpenDocument workbooks.

Their XML writes a run of equal cells or rows once, with a count. Libraries write the runs out, so
that a small file can fill the memory. Here a row is written out only when it is asked for.
"""

import io
from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from .numbers import UNCALCULATED, written
from .source import MOST_BYTES, Row, Source

MOST_COLUMNS = 16_384

OFFICE, STYLE, TABLE, TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_BLANKS = {TEXT + "s": " ", TEXT + "tab": "\t", TEXT + "line-break": "\n"}


class OdsSheet:
    """A sheet's filled rows. `merged` and `hidden_rows` are as in `workbooks.Content`."""

    name: str
    visible: bool

    def __init__(self) -> None:
        self.merged: list[tuple[int, int, int]] = []
        self.hidden_rows: set[int] = set()
        self._rows: list[tuple[range, list[tuple[int, int, str]]]] = []
        self._next, self._size = 1, 0

    def add(self, row: Element, source: Source) -> None:
        first, runs, column = self._next, [], 0
        repeats = int(row.get(TABLE + "number-rows-repeated", 1))
        for cell in row:
            count = int(cell.get(TABLE + "number-columns-repeated", 1))
            if text := _value(cell, source):
                runs.append((column, count, text))
                self._size += repeats * count * len(text)
                if self._size > MOST_BYTES or column + count > MOST_COLUMNS:
                    raise ValueError("its repeated cells pass the limit on a file's size")
            if height := cell.get(TABLE + "number-rows-spanned"):
                self.merged.append((first, first + int(height) - 1, column))
            column += count
        self._next += repeats
        if runs:
            self._rows.append((range(first, self._next), runs))
        if row.get(TABLE + "visibility", "visible") != "visible":
            self.hidden_rows.add(first)

    def __iter__(self) -> Iterator[Row]:
        for numbers, runs in self._rows:
            cells: list[str] = []
            for column, count, text in runs:
                cells += [""] * (column - len(cells)) + [text] * count
            for number in numbers:
                yield number, cells.copy()


def read(source: Source) -> Iterator[OdsSheet]:
    """The sheets. XML that is cut short raises an error."""
    sheet, hiding = OdsSheet(), set()
    archive = ZipFile(io.BytesIO(source.data))
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag == TABLE + "table-row":
            sheet.add(element, source)
            element.clear()
        elif element.tag == TABLE + "table":
            sheet.name = element.get(TABLE + "name", "")
            sheet.visible = element.get(TABLE + "style-name") not in hiding
            yield sheet
            sheet = OdsSheet()
        elif element.tag == STYLE + "style" and element.findall(f"*[@{TABLE}display='false']"):
            hiding.add(element.get(STYLE + "name"))


def _value(cell: Element, source: Source) -> str:
    """A cell's stored value."""
    kind = cell.get(OFFICE + "value-type", "")
    if kind in ("float", "percentage", "currency") and (number := cell.get(OFFICE + "value")):
        return written(float(number), source, kind == "percentage")
    if kind == "date":
        return cell.attrib[OFFICE + "date-value"].replace("T", " ")
    if kind == "boolean":
        return cell.attrib[OFFICE + "boolean-value"].capitalize()
    stored, shown = cell.get(OFFICE + "string-value"), cell.findall(TEXT + "p")
    if stored is None and not shown and cell.get(TABLE + "formula"):
        return UNCALCULATED
    return stored or "\n".join(map(_text, shown))


def _text(element: Element) -> str:
    if blank := _BLANKS.get(element.tag):
        return blank * min(int(element.get(TEXT + "c", 1)), 100)
    return (element.text or "") + "".join(_text(part) + (part.tail or "") for part in element)
