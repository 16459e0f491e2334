"""Workbooks as sheets of text. A Stata file or a DataFrame is one such sheet."""

import io
import re
import warnings
from collections.abc import Callable, Container, Iterable, Iterator
from functools import cache, partial
from typing import Any, NamedTuple
from xml.etree.ElementTree import iterparse

from . import dataframes, ods
from .numbers import UNCALCULATED, written
from .source import MERGED, Row, Source


class Content(NamedTuple):
    """What a sheet holds. Rows count from 1, and columns from 0."""

    rows: Iterable[Row]
    merged: Iterable[tuple[int, int, int]] = ()
    """The first row, the last row and the column of each merged cell."""
    hidden_rows: Container[int] = ()


class Sheet(NamedTuple):
    name: str
    visible: bool
    content: Callable[[], Content]


def sheets(source: Source) -> dict[str, Iterator[Row]]:
    """The rows of the sheet that the user named, or else of each visible sheet."""
    found = source.book = source.book or _opened(source)
    if source.sheet is not None:
        for sheet in found:
            if sheet.name == source.sheet:
                return {sheet.name: _rows(source, sheet)}
        raise source.error(
            f"has no sheet {source.sheet!r}; its sheets are {[s.name for s in found]}"
        )
    if hidden := [sheet.name for sheet in found if not sheet.visible]:
        source.note(f"Passed over the hidden sheet(s) {hidden}; `sheet=` can name one.")
    return {sheet.name: _rows(source, sheet) for sheet in found if sheet.visible}


def _opened(source: Source) -> list[Sheet]:
    if source.format in ("dta", "frame"):
        return [Sheet("", True, lambda: Content(enumerate(dataframes.rows(source), 1)))]
    with source.guarded(), warnings.catch_warnings(action="ignore"):  # about styles and the like
        return {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[source.format](source)


def _rows(source: Source, sheet: Sheet) -> Iterator[Row]:
    """A cell that is merged over several rows stands in each of them."""
    with source.guarded():
        rows, merged, hidden_rows = sheet.content()
        starting: dict[int, list[tuple[int, int]]] = {}
        for first, last, column in merged:
            starting.setdefault(first, []).append((last, column))
        running: dict[int, tuple[int, str]] = {}  # by column, the last row and the text
        for number, cells in rows:
            if not any(cells):
                continue
            if number in hidden_rows:
                source.sheets_with_hidden_rows.add(sheet.name)
            for column, (last, text) in running.items():
                if number <= last:
                    cells += [""] * (column + 1 - len(cells))
                    cells[column] = text + MERGED
            for last, column in starting.get(number, []):
                running[column] = last, cells[column] if column < len(cells) else ""
            yield number, cells


@cache
def _is_percent(number_format: str) -> bool:
    """Whether Excel shows a number times 100. A % in quotes or after a backslash is only a sign."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[.*?\]', "", number_format)


def _xlsx(source: Source) -> list[Sheet]:
    import openpyxl
    from openpyxl.utils.escape import unescape

    def text(cell: Any, uncalculated: set[str]) -> str:
        value = cell.value
        if uncalculated and getattr(cell, "coordinate", None) in uncalculated:
            return UNCALCULATED
        if value is None or isinstance(value, str):
            return unescape(value or "")  # Excel writes a carriage return as _x000D_
        return written(value, source, _is_percent(cell.number_format))

    def content(sheet: Any) -> Content:
        with sheet._get_source() as file:  # row by row, openpyxl does not say what is merged
            xml = file.read()
        ranges = re.findall(rb"""mergeCell ref=["']([A-Z]+)(\d+):[A-Z]+(\d+)""", xml)
        merged = [
            (int(first), int(last), openpyxl.utils.column_index_from_string(letters.decode()) - 1)
            for letters, first, last in ranges
        ]
        hidden = re.findall(rb'row r="(\d+)"[^>]* hidden="(?:1|true)"', xml)
        sheet.reset_dimensions()  # a declared size may be wrong, and would cut rows off
        uncalculated = _uncalculated(source, xml, settings)
        rows = ([text(cell, uncalculated) for cell in row] for row in sheet.rows)
        return Content(enumerate(rows, 1), merged, set(map(int, hidden)))

    book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
    settings = b"".join(book._archive.read(n) for n in book._archive.namelist() if "workbook" in n)
    return [
        Sheet(s.title, s.sheet_state == "visible", partial(content, s)) for s in book.worksheets
    ]


def _uncalculated(source: Source, xml: bytes, settings: bytes) -> set[str]:
    """The cells of a sheet whose formula has no stored value, such as ``D14``.

    A library that writes formulas stores nothing with them. Or it stores 0, and asks in the
    workbook's `settings` that everything be calculated when the file is opened.
    """
    values = {}
    if re.search(rb"[<:]f[ >]", xml):
        for _, element in iterparse(io.BytesIO(xml)):
            if element.find("{*}f") is not None:
                value = element.findtext("{*}v")
                values[element.get("r", "")] = value if element.get("t") == "str" else value or None
            if element.tag.endswith("}row"):
                element.clear()
    if re.search(rb"fullCalcOnLoad=.(1|true)", settings):
        if {*values.values()} <= {None, "", "0"}:
            return set(values)
        if "0" in values.values():
            source.doubt(
                "Some formulas store 0, and may never have been calculated. Open the file in a "
                "spreadsheet program, let it recalculate, and save it."
            )
    return {cell for cell, value in values.items() if value is None}


def _xls(source: Source) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=source.data,
        formatting_info=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,  # some programs write a container that is slightly off
        logfile=io.StringIO(),
    )

    # A library gives each formula an empty text. A program that calculates adds a RECALCID record.
    is_calculated = b"\3\0\0\0\0\0\xff\xff" not in source.data or b"\xc1\1\x08\0" in source.data

    def text(cell: Any) -> str:
        kind, value = cell.ctype, cell.value
        if kind == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[value]
        if kind == xlrd.XL_CELL_BOOLEAN:
            return str(bool(value))
        if kind == xlrd.XL_CELL_DATE and 0 <= value < 1e6:
            moment = xlrd.xldate_as_datetime(value, book.datemode)
            return str(moment.time()) if value < 1 else str(moment).removesuffix(" 00:00:00")
        if kind == xlrd.XL_CELL_NUMBER:
            shown = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
            return written(value, source, _is_percent(shown or ""))
        if kind == xlrd.XL_CELL_TEXT and not (value or is_calculated):
            return UNCALCULATED
        return written(value, source)

    def content(sheet: Any) -> Content:
        rows = (map(text, row) for row in sheet.get_rows())
        merged = [(top + 1, bottom, left) for top, bottom, left, _ in sheet.merged_cells]
        hidden = {i + 1 for i, row in sheet.rowinfo_map.items() if row.hidden}
        return Content(enumerate(map(list, rows), 1), merged, hidden)

    return [Sheet(s.name, s.visibility == 0, partial(content, s)) for s in book.sheets()]


def _ods(source: Source) -> list[Sheet]:
    return [
        Sheet(name, visible, partial(Content, sheet, sheet.merged, sheet.hidden_rows))
        for name, visible, sheet in ods.read(source)
    ]
