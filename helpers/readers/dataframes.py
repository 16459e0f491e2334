"""A pandas DataFrame as rows of text, and a Stata file, which pandas reads into one."""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from .numbers import label, written
from .source import FileError, Source

_ROWS_AT_ONCE = 20_000


def frame_rows(source: Source) -> Iterator[list[str]]:
    """The columns' names, and then the rows. The index counts as columns, unless it only counts."""
    frame, index = source.frame, source.frame.index
    columns = [column for _, column in frame.items()]
    for i, name in enumerate(index.names):
        if name is None and index.dtype.kind not in "iu":
            name = f"level_{i}"
        if name is not None and name not in frame.columns:
            columns.append(pd.Series(index.get_level_values(i), name=name))
    titles = [" ".join(map(str, np.ravel(column.name))).strip() for column in columns]
    for title, column in zip(titles, columns):
        if column.dtype.kind == "b":
            source.value_labels[title] = {"0": "False", "1": "True"}

    def text(value: Any) -> str:
        return written(value, source).removesuffix(" 00:00:00")

    yield titles
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        part = (column.iloc[start : start + _ROWS_AT_ONCE] for column in columns)
        yield from map(list, zip(*(_texts(column, text) for column in part)))


def stata_rows(source: Source) -> Iterator[list[str]]:
    """The names, and then the rows. A number is read as its value label, unless two share one."""
    is_unicode = re.match(rb"<stata_dta><header><release>(?!117)", source.data)

    def text(value: Any) -> str:
        """Before Stata 14, a file does not name its encoding, and pandas takes it for Latin-1."""
        cell = written(value, source)
        if not (is_unicode or cell.isascii()):
            with suppress(FileError):
                raw = cell.encode("latin-1")
                return raw.decode(source.encoding_of(raw))
        return cell

    def labelled(column: pd.Series) -> list[str]:
        labels = source.value_labels[text(column.name)]
        if len(set(labels.values())) < len(labels):
            labels = {}
        return _texts(column, lambda value: labels.get(cell := text(value), cell))

    def reader() -> Any:
        data = io.BytesIO(source.data)
        return pd.read_stata(data, convert_categoricals=False, chunksize=_ROWS_AT_ONCE)

    with reader() as file:
        titles, sets = list(map(text, file.variable_labels())), file.value_labels()
        for title, name in zip(titles, file._lbllist):  # no public name links a set to its column
            labels = sets.get(name, {})
            source.value_labels[title] = {str(k): label(text(v)) for k, v in labels.items()}
    yield titles
    with reader() as file:
        for part in file:
            yield from map(list, zip(*(labelled(column) for _, column in part.items())))


def _texts(column: pd.Series, text: Callable[[Any], str]) -> list[str]:
    """Each cell as text, and a missing one as nothing. Each distinct value is written once."""
    if column.dtype == object:  # its cells may be lists, which cannot be factorized
        column = column.map(text, na_action="ignore")
        text = str
    codes, values = pd.factorize(column.array)  # in its own type, a float32 of 0.8 stays 0.8
    return list(np.array([*map(text, values), ""], object)[codes])
