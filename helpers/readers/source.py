"""The one place that opens a user's file or DataFrame: its size, its encoding and its faults."""

import codecs
import io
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
MOST_PAYOFFS = 2_000_000
MOST_PLAYERS = 20

_CHUNK = 1 << 20
_NO_TABLE = re.compile(r"(?i)/$|(^|/)(\.|__MACOSX|read_?me|licen[cs]e)|\.(pdf|md|docx?)$")
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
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
        self.merged_cells: dict[tuple[str, int], list[int]] = {}
        """By sheet and column, the rows that continue a merged cell."""
        self.merged_rows: dict[str, list[int]] = {}
        """The same for the table that was read, by the columns' titles."""
        self.value_labels: dict[str, dict[str, str]] = {}
        if isinstance(path, pd.DataFrame):
            self.path, self.format, self.data = Path(title), "frame", b""
            self.frame, self.lines = path, len(path)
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
        self.notes.append(text)

    def doubt(self, text: str) -> None:
        """A note that gives a reason to doubt the reading."""
        self.notes.append(Caution(text))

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
    def guarded(self) -> Iterator[None]:
        """Report a library's complaint as a fault of the file."""
        try:
            yield
        except FileError:
            raise
        except Exception as error:  # a parser may raise anything on a damaged file
            cause = " ".join(str(error).split())[:200] or type(error).__name__
            raise self.error(f"is not a readable {formats.NAMES[self.format]} ({cause})") from None

    def text(self) -> TextIO:
        """The text, with every kind of line end read as a newline."""
        if self.format != "text":
            raise self.error("is a workbook or an archive, not text")
        return io.TextIOWrapper(io.BytesIO(self.data), self._encoding)

    def check_game_size(self, shape: list[int]) -> None:
        """Refuse a huge game before anything is allocated for it."""
        size = len(shape)
        for actions in shape[: MOST_PLAYERS + 1]:
            size *= actions
        if len(shape) > MOST_PLAYERS or size > MOST_PAYOFFS:
            raise self.error(
                f"describes too large a game: the limit is {MOST_PLAYERS} players "
                f"and {MOST_PAYOFFS:,} payoffs"
            )

    def encoding_of(self, data: bytes) -> str:
        """The encoding of a text: the user's, the marked one, or the first usual one that fits."""
        head = data[:200]
        marked = [name for mark, name in _MARKS if head.startswith(mark)][:1]
        if not marked and head.count(0) > len(head) / 4:  # UTF-16 without its mark
            marked = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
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
        tried = self._given or (marked[0].upper() if marked else "UTF-8 or Windows-1252")
        raise self.error(f"is not {tried} text; give its encoding by `encoding=`")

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
        size, feeds, returns, kept, is_text = 0, 0, 0, [], True
        while chunk := file.read(_CHUNK):
            is_text = is_text if size else formats.format_of(chunk) == "text"
            size += len(chunk)
            feeds += chunk.count(b"\n")
            returns += 0 if feeds else chunk.count(b"\r")
            if size > MOST_BYTES:
                raise self.error(f"is larger than the limit of {MOST_BYTES // 10**6} MB")
            self.lines = max(feeds, returns) + (chunk.rstrip(b"\0")[-1:] not in b"\r\n")
            if is_text and self.lines > MOST_ROWS:
                raise self.error(f"passes the limit of {MOST_ROWS:,} rows")
            if not file.seekable():
                kept.append(chunk)
        if not file.seekable():
            return b"".join(kept)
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
