"""The one place that opens a user's file or DataFrame: its size, its encoding and its faults."""

import io
import math
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from gzip import GzipFile
from pathlib import Path
from typing import Any, TextIO
from zipfile import ZipFile

import pandas as pd

from ..games.sessions import Caution
from . import formats

FilePath = str | os.PathLike[str]
Row = tuple[int, list[str]]
"""A row's number, as an editor shows it, and its cells."""

MOST_BYTES = 500_000_000
MOST_ROWS = 5_000_000
MOST_CELLS = 200_000_000
MOST_PAYOFFS = 2_000_000
MOST_PLAYERS = 20

MERGED = "\x1f"
"""It follows the text of a cell that only continues a merged one. `clean` removes it."""

_CHUNK = 1 << 20
_NO_TABLE = re.compile(r"(?i)/$|(^|/)(\.|__MACOSX|read_?me|licen[cs]e)|\.(pdf|md|docx?)$")
_MARKS = {  # how a text starts, with a byte-order mark or, in UTF-16, without one
    "utf-32": rb"\xff\xfe\0\0|\0\0\xfe\xff",
    "utf-16": rb"\xff\xfe|\xfe\xff",
    "utf-16-le": rb"(..){0,20}?([^\0]\0){3}",
    "utf-16-be": rb"(..){0,20}?(\0[^\0]){3}",
}
_PLAIN: dict[int, int | None] = {
    **dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\x1a")),  # invisible
    **{wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)},  # full-width ASCII
    0xA0: ord(" "),
}


class FileError(ValueError):
    """A file cannot be read as it is. The message names the place and the cause."""

    def __init__(
        self, file: FilePath, cause: str, row: int | str | None = None, column: str | None = None
    ) -> None:
        super().__init__(file, cause, row, column)  # all of them, so that it can be pickled

    def __str__(self) -> str:
        file, cause, row, column = self.args
        place = [str(file), row and f"row {row}", column and f"column {column}"]
        return f"{', '.join(filter(None, place))}: {cause}"


class Source:
    """A file's bytes or a DataFrame, and what the user said about it. It collects the notes.

    `format` is text, xlsx, xls, ods, dta or frame. `value_labels` holds Stata's, by column and
    number. `delimiter` is set when a table is found in a text. Messages call a DataFrame by its
    `title`. With `utf8_first`, `encoding` holds only for a text that is not valid UTF-8.
    """

    def __init__(
        self,
        path: FilePath | pd.DataFrame,
        encoding: str | None = None,
        sheet: str | None = None,
        decimal: str | None = None,
        *,
        title: str = "DataFrame",
        utf8_first: bool = False,
    ) -> None:
        if decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ','; got {decimal!r}")
        self.sheet, self.decimal, self.delimiter, self.format = sheet, decimal, "", "text"
        self._given, self._utf8_first = encoding, utf8_first
        self.notes: list[str] = []
        self.guessed_encoding = ""  # the note that says so
        self.book: list[Any] = []  # a workbook's sheets, once it is opened
        self.sheets_with_hidden_rows: set[str] = set()
        self.value_labels: dict[str, dict[str, str]] = {}
        self.origin: Any = path
        if isinstance(path, pd.DataFrame):
            self.path, self.format, self.data = Path(title), "frame", b""
            return
        if not isinstance(path, str | os.PathLike):
            raise ValueError(
                f"path must be a file's path or a DataFrame; got {type(path).__name__}"
            )
        self.path = Path(path).expanduser()
        try:
            self._load(self.path.open("rb"), self.name)
        except OSError as error:
            raise self.error(f"cannot be opened: {error.strerror}") from None
        if self.format == "text":
            self._encoding = self.encoding_of(self.data)

    @property
    def name(self) -> str:
        return self.path.name

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def doubt(self, text: str) -> None:
        """A note that gives a reason to doubt the reading."""
        self.note(Caution(text))

    def place(self, row: int) -> str:
        """A row, as a message names it."""
        return f"row {self._row_name(row)}"

    def error(self, cause: str, row: int | None = None, column: str | None = None) -> FileError:
        return FileError(self.path, cause, self._row_name(row), column)

    def _row_name(self, row: int | None) -> int | str | None:
        """The readers count a DataFrame's header as row 1. Its user counts the rows from 0."""
        if self.format == "frame" and row:
            return f"iloc[{row - 2}]" if row > 1 else None
        return row

    @contextmanager
    def guarded(self, kind: str = "") -> Iterator[None]:
        """Report a parser's complaint as a fault of the file. `kind` names its format."""
        try:
            yield
        except FileError:
            raise
        except Exception as error:  # a parser may raise anything on a damaged file
            raise self.error(
                f"is not a readable {kind or formats.NAMES[self.format]} ({error!s:.200})"
            ) from None

    def text(self) -> TextIO:
        """The text, with every kind of line end read as a newline."""
        return io.TextIOWrapper(io.BytesIO(self.data), self._encoding)

    def check_game_size(self, shape: list[int]) -> None:
        """Refuse a huge game before anything is allocated for it."""
        if len(shape) > MOST_PLAYERS or len(shape) * math.prod(shape) > MOST_PAYOFFS:
            raise self.error(
                f"describes too large a game: the limit is {MOST_PLAYERS} players "
                f"and {MOST_PAYOFFS:,} payoffs"
            )

    def encoding_of(self, data: bytes) -> str:
        """The encoding of a text: the user's, the marked one, or the first usual one that fits."""
        marked = [name for name, mark in _MARKS.items() if re.match(mark, data, re.DOTALL)][:1]
        candidates = marked or ["utf-8-sig", "cp1252"]
        if self._given:
            candidates = [candidates[0], self._given] if self._utf8_first else [self._given]
        for name in candidates:
            try:
                with io.TextIOWrapper(io.BytesIO(data), name, newline="") as text:
                    zeros = sum("\0" in part for part in iter(lambda: text.read(_CHUNK), ""))
            except LookupError:
                raise ValueError(f"encoding {name!r} is not known") from None
            except UnicodeError:
                continue
            if zeros:
                raise self.error("is not a text file: it holds zero bytes")
            if name == "cp1252" and not self._given:
                self.guessed_encoding = (
                    f"{self.name} is not UTF-8 and was read as Windows-1252; "
                    "if its labels look wrong, give its encoding by `encoding=`."
                )
                self.note(self.guessed_encoding)
            return name
        raise self.error(
            f"is not {' or '.join(candidates).replace('-sig', '')} text; "
            "give its encoding by `encoding=`"
        )

    def _load(self, file: Any, name: str) -> None:
        """Take the bytes and the format of a file, or of the one that is packed in it."""
        with file:
            self.data = self._within_limits(file)
        if not self.data or self.data.isspace():
            raise self.error("is empty")
        if cause := formats.refusal(self.data, name):
            raise self.error(cause)
        self.format = formats.format_of(self.data)
        with self.guarded():
            if self.format == "gzip":
                self._load(GzipFile(fileobj=io.BytesIO(self.data)), Path(name).stem)
            elif self.format == "zip":
                self._load_archive(ZipFile(io.BytesIO(self.data)))

    def _load_archive(self, archive: ZipFile) -> None:
        """A zip archive is a workbook, or else it must hold one table."""
        if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
            raise self.error(f"unpacks past the limit of {MOST_BYTES // 10**6} MB")
        names = archive.namelist()
        for part in {"xl/workbook.xml", "META-INF/manifest.xml"}.intersection(names):
            if cause := formats.refusal(b"PK" + archive.read(part), ""):
                raise self.error(cause)
        tables = [name for name in names if not _NO_TABLE.search(name)]
        if "content.xml" in names:
            self.format = "ods"
        elif "[Content_Types].xml" in names:
            self.format = "xlsx"
        elif len(tables) == 1:
            self._load(archive.open(tables[0]), tables[0])
        else:
            raise self.error(f"holds {names[:9]}; unpack it, and name the files to read")

    def _within_limits(self, file: Any) -> bytes:
        """The bytes. They are measured before they are kept, unless they come from a pipe."""
        if not file.seekable():
            file = io.BytesIO(file.read(MOST_BYTES + 1))
        size, lines, is_text = 0, 0, True
        while chunk := file.read(_CHUNK):
            is_text = is_text if size else formats.format_of(chunk) == "text"
            size += len(chunk)
            lines += chunk.count(b"\n") or chunk.count(b"\r")
            if size > MOST_BYTES or (is_text and lines > MOST_ROWS):
                raise self.error(
                    f"passes the limit of {MOST_ROWS:,} rows or {MOST_BYTES // 10**6} MB"
                )
        file.seek(0)
        return file.read(size)


def clean(cell: str) -> str:
    """A cell without surrounding space or invisible marks, with its accents composed."""
    if not cell.isascii() or "\x1a" in cell:
        cell = unicodedata.normalize("NFC", cell).translate(_PLAIN)
    return cell.strip()


def key(name: str) -> str:
    """A column's name, with letter case, spaces and punctuation aside."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))
