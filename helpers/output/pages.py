"""Paragraphs, tables and notes, one after another: as text, HTML, Markdown or LaTeX."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..games.display import html_text
from .files import write_document
from .tables import Table, latex_text, markdown_text, printable

__all__ = ["Headline", "Page"]

SUFFIXES = (".md", ".tex", ".html")

_Writer = Callable[..., str]

_ON_ONE_PAGE = "\\begin{minipage}{\\linewidth}\\raggedright\n%s\n\\end{minipage}"


class Headline(str):
    """A paragraph that stands out."""


@dataclass(frozen=True, eq=False)
class Page:
    """`blocks` are paragraphs and tables. Labels stay text in every format."""

    blocks: Sequence[str | Table]
    notes: Sequence[str] = ()

    def text(self) -> str:
        def fill(text: str, first: str = "") -> str:
            return textwrap.fill(
                printable(text), 100, initial_indent=first, subsequent_indent=" " * len(first)
            )

        notes = "\n".join(fill(note, "- ") for note in self.notes)
        return "\n\n".join([*self._blocks(Table.text, fill, "%s"), notes]).strip()

    def html(self) -> str:
        blocks = self._blocks(Table.html, html_text, "<p><strong>%s</strong></p>", "<p>%s</p>")
        notes = "".join(f"<li>{html_text(note)}</li>" for note in self.notes)
        return "".join(blocks) + f"<ul>{notes}</ul>"

    def markdown(self) -> str:
        notes = "".join(f"- {markdown_text(note)}\n" for note in self.notes)
        return "\n".join([*self._blocks(Table.markdown, markdown_text, "**%s**\n", "%s\n"), notes])

    def latex(self) -> str:
        r"""For ``\input`` in an ``article``. It needs no package, and nothing floats."""

        def under_its_caption(table: Table) -> str:
            first, end, rest = table.latex(floating=False).partition(r"\end{center}")
            return _ON_ONE_PAGE % f"{latex_text(table.caption)}\n{first}{end}" + rest

        blocks = self._blocks(under_its_caption, latex_text, r"\textbf{%s}")
        body = "\n\n\\medskip\n".join([*blocks, *map(latex_text, self.notes)])
        return f"\\begin{{flushleft}}\n{body}\n\\end{{flushleft}}\n"

    def save(self, path: str | Path) -> None:
        """Write the page, whole or not at all, in the format that the file's suffix names."""
        write_document(path, md=self.markdown, tex=self.latex, html=self.html)

    def _blocks(self, table: _Writer, escape: _Writer, bold: str, plain: str = "%s") -> list[str]:
        """The blocks in one format. `bold` and `plain` are its patterns for a paragraph."""
        return [
            table(block)
            if isinstance(block, Table)
            else (bold if isinstance(block, Headline) else plain) % escape(block)
            for block in self.blocks
        ]

    __repr__ = text
    _repr_html_ = html
