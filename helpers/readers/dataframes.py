"""A pandas DataFrame as rows of text, and a Stata file, which pandas reads into one."""

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from .numbers import label, written
from .source import FileError, Source

_ROWS_AT_ONCE = 20_000


def rows(source: Source) -> Iterator[list[str]]:
    """The columns' names, and then the rows."""
    frame = _stata(source) if source.format == "dta" else _with_index(source.origin)
    titles = [_text(" ".join(map(str, np.ravel(name))).strip(), source) for name in frame]
    for title, dtype in zip(titles, frame.dtypes):
        if dtype.kind == "b":
            source.value_labels[title] = {"0": "False", "1": "True"}
    yield titles
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        part = frame.iloc[start : start + _ROWS_AT_ONCE].set_axis(titles, axis=1)
        yield from map(list, zip(*(_texts(column, source) for _, column in part.items())))


def _with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """The index counts as columns, unless it only numbers the rows or repeats a column."""
    if repeated := [name for name in frame.index.names if name in frame.columns]:
        frame = frame.reset_index(repeated, drop=True)
    only_numbers = frame.index.name is None and frame.index.dtype.kind == "i"
    return frame if only_numbers else frame.reset_index(allow_duplicates=True)


def _stata(source: Source) -> pd.DataFrame:
    """The stored numbers. Their value labels go to the `source`."""
    with pd.read_stata(io.BytesIO(source.data), convert_categoricals=False, iterator=True) as file:
        frame, sets = file.read(), file.value_labels()
        for title, name in zip(frame, file._lbllist):  # no public name links a set to its column
            source.value_labels[_text(title, source)] = {
                str(number): label(_text(text, source))
                for number, text in sets.get(name, {}).items()
            }
    return frame


def _texts(column: pd.Series, source: Source) -> list[str]:
    """Each cell as text. A number is read as its value label, unless two numbers share one."""
    if column.dtype == object:  # its cells may be lists, which cannot be factorized
        column = column.map(lambda value: written(value, source), na_action="ignore")
    codes, values = pd.factorize(column.array)  # in its own type, a float32 of 0.8 stays 0.8
    texts = [_text(value, source) for value in values]
    labels = source.value_labels.get(str(column.name), {})
    if len(set(labels.values())) == len(labels):
        texts = [labels.get(text, text) for text in texts]
    return list(np.array([*texts, ""], object)[codes])  # a missing value has the code -1


def _text(value: Any, source: Source) -> str:
    """Before Stata 14, a file does not name its encoding, and pandas takes it for Latin-1."""
    text = written(value, source).removesuffix(" 00:00:00")
    if not text.isascii() and re.match(rb"[^<]|<stata_dta><header><release>117", source.data):
        with suppress(FileError):
            raw = text.encode("latin-1")
            return raw.decode(source.encoding_of(raw))
    return text
