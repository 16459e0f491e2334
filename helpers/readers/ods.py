"""OpenDocument workbooks.

Their XML writes a run of equal cells or rows once, with a count. Libraries write the runs out, so
that a small file can fill the memory. Here a row is written out only when it is asked for.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import cache, partial
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers.expat import ParserCreate

from .numbers import UNCALCULATED, written
from .source import MOST_BYTES, Row, Source

MOST_COLUMNS = 16_384

# The XML is cut into cells before it is parsed. Most are equal, and those are parsed only once.
_ATTRIBUTES = r"""(?:\s(?:[^/>"']++|"[^"]*+"|'[^']*+')*+)?"""
_SHEET = re.compile(rf"(<table:table{_ATTRIBUTES})/?>")
_ROW = re.compile(rf"(<table:table-row{_ATTRIBUTES})/?>")
_CELL = re.compile(
    rf"<table:(?:covered-)?table-cell{_ATTRIBUTES}(?:/>|>.*?</table:[\w-]*cell>)", re.DOTALL
)
_STYLE = re.compile(rf"(<style:style{_ATTRIBUTES})>\s*<style:table-properties[^>]*display=.false")
_PREFIX = re.compile(
    r"xmlns:([\w-]+)=.urn:oasis:names:tc:opendocument:xmlns:(office|style|table|text):"
)
_BLANKS = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}


class OdsSheet:
    """A sheet's filled rows. `merged` and `hidden_rows` are as in `workbooks.Content`."""

    def __init__(self, name: str, visible: bool, xml: str, source: Source) -> None:
        self.name, self.visible = name, visible
        self.merged: list[tuple[int, int, int]] = []
        self.hidden_rows: set[int] = set()
        self._rows: list[tuple[range, list[tuple[int, int, str]]]] = []

        read_cell, first, size = cache(partial(_cell, source)), 1, 0
        for row, content in _parts(_ROW, xml):
            numbers = range(first, first + int(row.get("table:number-rows-repeated", 1)))
            runs, column = [], 0
            for text, count, height in map(read_cell, _CELL.findall(content)):
                if text:
                    runs.append((column, count, text))
                    size += len(numbers) * count * len(text)
                    if size > MOST_BYTES or column + count > MOST_COLUMNS:
                        raise ValueError("its repeated cells pass the limit on a file's size")
                if height > 1:
                    self.merged.append((first, first + height - 1, column))
                column += count
            if runs:
                self._rows.append((numbers, runs))
            if row.get("table:visibility", "visible") != "visible":
                self.hidden_rows.add(first)
            first = numbers.stop

    def __iter__(self) -> Iterator[Row]:
        for numbers, runs in self._rows:
            cells: list[str] = []
            for column, count, text in runs:
                cells += [""] * (column - len(cells)) + [text] * count
            for number in numbers:
                yield number, cells.copy()


def read(source: Source) -> Iterator[OdsSheet]:
    xml = zipfile.ZipFile(io.BytesIO(source.data)).read("content.xml").decode()
    ParserCreate().Parse(xml, True)  # XML that is cut short raises an error
    for prefix, usual in set(_PREFIX.findall(xml)):  # a program may choose prefixes of its own
        if prefix != usual:
            xml = re.sub(rf"(</?|\s(?=[\w:-]+=)){prefix}:", rf"\1{usual}:", xml)
    if not _SHEET.search(xml):
        raise ValueError("no sheet was found in it; save it again, or as CSV")
    hiding = {_parsed(f"{tag}/>").get("style:name") for tag in _STYLE.findall(xml)}
    for sheet, content in _parts(_SHEET, xml):
        visible = sheet.get("table:style-name") not in hiding
        yield OdsSheet(sheet.get("table:name", ""), visible, content, source)


def _parts(start: re.Pattern[str], xml: str) -> Iterator[tuple[Element, str]]:
    """Each element that `start` finds, and the XML from there to the next."""
    _, *pieces = start.split(xml)
    return zip(map(cache(_parsed), (f"{tag}/>" for tag in pieces[::2])), pieces[1::2])


def _parsed(xml: str) -> Element:
    """An element whose names keep their prefixes, as in ``table:name``."""
    builder, parser = TreeBuilder(), ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.data
    parser.Parse(xml, True)
    return builder.close()


def _cell(source: Source, xml: str) -> tuple[str, int, int]:
    """A cell's stored value, how often it is repeated, and over how many rows it is merged."""
    cell = _parsed(xml)
    kind = cell.get("office:value-type")
    if cell.get("table:formula") and not len(cell) and not re.search("[:-]value=", xml):
        text = UNCALCULATED
    elif kind in ("float", "percentage", "currency"):
        text = written(float(cell.attrib["office:value"]), source, kind == "percentage")
    elif kind == "date":
        text = cell.attrib["office:date-value"].replace("T", " ")
    elif kind == "boolean":
        text = cell.attrib["office:boolean-value"].capitalize()
    else:
        shown = "\n".join(_text(part) for part in cell if part.tag == "text:p")
        text = cell.get("office:string-value") or shown
    count = int(cell.get("table:number-columns-repeated", 1))
    return text, count, int(cell.get("table:number-rows-spanned", 1))


def _text(element: Element) -> str:
    if element.tag in _BLANKS:
        return _BLANKS[element.tag] * min(int(element.get("text:c", 1)), 100)
    return (element.text or "") + "".join(_text(part) + (part.tail or "") for part in element)
