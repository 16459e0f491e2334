"""A captioned table as text, HTML, Markdown, LaTeX or CSV. Labels stay text in every one."""

import csv
import io
import re
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import pandas as pd

from ..games.display import at_bound, html_text
from . import latex
from .files import write_document


@dataclass(frozen=True, eq=False)
class Table:
    """A frame for display, with a caption that names the `source` of its data.

    >>> Table(pd.DataFrame({"rmse": [2.3157]}, ["qr"]), "Errors.", "simulated play")
    Errors. Data: simulated play.
        rmse
    qr  2.32
    """

    frame: pd.DataFrame
    title: str = ""
    source: str = ""
    digits: int = 2
    index: bool = True
    bounds: tuple[float, float] = (-inf, inf)
    """A number that stopped at one of these is shown as in ``>= 10``, except in CSV."""

    @property
    def caption(self) -> str:
        return f"{self.title} Data: {self.source}.".strip() if self.source else self.title

    def text(self) -> str:
        rows = self._cells(printable)
        widths = [max(map(len, column)) for column in zip(*rows)]
        formats = [f"{'<' if left else '>'}{n}" for left, n in zip(self._left_aligned(), widths)]
        lines = ["  ".join(map(format, row, formats)).rstrip() for row in rows]
        return "\n".join([*textwrap.wrap(printable(self.caption), 100), *lines])

    def html(self) -> str:
        styles = [f"text-align:{'left' if left else 'right'}" for left in self._left_aligned()]

        def line(row: list[str], tag: str) -> str:
            cells = (f'<{tag} style="{style}">{text}</{tag}>' for style, text in zip(styles, row))
            return f"<tr>{''.join(cells)}</tr>"

        head, *body = self._cells(html_text)
        caption = f"<p><em>{html_text(self.caption)}</em></p>" if self.caption else ""
        return (
            f'{caption}<table style="margin-left:0"><thead>{line(head, "th")}</thead>'
            f"<tbody>{''.join(line(row, 'td') for row in body)}</tbody></table>"
        )

    def markdown(self) -> str:
        head, *body = self._cells(markdown_text)
        rule = ["---" if left else "---:" for left in self._left_aligned()]
        lines = [f"| {' | '.join(row)} |\n" for row in [head, rule, *body]]
        return (f"{markdown_text(self.caption)}\n\n" if self.caption else "") + "".join(lines)

    def latex(self, floating: bool = True) -> str:
        """It fits an ``article``'s page, in parts if necessary. Only a float has the caption."""
        if self.index:
            labels = self.frame.index.nlevels
        else:  # the columns before the first that holds decimals
            decimals = [any(isinstance(v, float) for v in values) for _, values in self._columns()]
            labels = decimals.index(True) if any(decimals) else 1
        parts = latex.layout(self._cells(printable), self._left_aligned(), labels)
        if floating:
            return latex.floats(parts, printable(self.caption))
        return "\n".join(f"\\begin{{center}}\n{part}\n\\end{{center}}" for part in parts)

    def csv(self) -> str:
        """Without the caption. A label that a spreadsheet would run gets an apostrophe first."""
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(self._cells(inert, for_csv=True))
        return text.getvalue()

    def save(self, path: str | Path) -> None:
        """Write the table, whole or not at all, in the format that the file's suffix names."""
        write_document(path, csv=self.csv, md=self.markdown, tex=self.latex, html=self.html)

    __repr__ = text
    _repr_html_ = html

    def _columns(self) -> list[tuple[Any, list[Any]]]:
        """The title and the values of each column that is shown."""
        index = self.frame.index
        names = index.names if self.index else []
        levels = [(name or "", list(index.get_level_values(i))) for i, name in enumerate(names)]
        return levels + [(name, list(column)) for name, column in self.frame.items()]

    def _left_aligned(self) -> list[bool]:
        """Words are aligned left, and numbers right."""
        return [
            any(
                isinstance(value, str) and not re.match(r"([<>]= )?[-+]?\d|$", value)
                for value in values
            )
            for _, values in self._columns()
        ]

    def _cells(self, escape: Callable[[str], str], for_csv: bool = False) -> list[list[str]]:
        def cell(value: Any) -> str:
            if isinstance(value, Integral):
                return str(value)
            if not isinstance(value, Real):
                return escape(str(value))
            if pd.isna(value):
                return "" if for_csv else "-"
            if not for_csv and (held := at_bound(float(value), *self.bounds)):
                return escape(held)
            return f"{float(value):z.{self.digits}f}"

        columns = ([escape(str(name)), *map(cell, values)] for name, values in self._columns())
        return [list(row) for row in zip(*columns)]


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|$&~]", r"\\\g<0>", printable(text))


def latex_text(text: str) -> str:
    return latex.escaped(printable(text))


def inert(text: str) -> str:
    """A CSV cell that no spreadsheet runs as a formula, even one that cuts cells at semicolons."""
    return re.sub(r'(^|;)(?=[\s"]*[=+\-@])', r"\1'", printable(text))
