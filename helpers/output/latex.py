"""Tables for LaTeX that fit an ``article``'s page, and compile with pdflatex and no package.

A wide table gets a smaller font and wrapped cells, and is then cut into panels of columns. A long
table continues on further pages.
"""

import textwrap
import unicodedata

Row = list[list[str]]
"""For each cell, its lines."""

PAGE_WIDTH = 62
"""The digits that fit across a page, in the largest of the class's three font sizes."""
SMALL_PAGE_WIDTH = 74
"""And in the smaller font."""
PAGE_LINES = 34
"""Lines of a table on one page, with room for its caption."""

_SMALL = [r"\footnotesize", r"\setlength{\tabcolsep}{0.4em}"]
_LONGEST_LINE = 30  # digits, in a wrapped cell

_ESCAPES = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # each would bind to the line break before it
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    **{"≤": r"$\le$", "≥": r"$\ge$", "≠": r"$\ne$", "∞": r"$\infty$", "\u2212": "$-$"},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo")),  # LaTeX has no names for these
    "ς": r"$\varsigma$",
}
_NATIVE = "ßæÆœŒøØłŁı€£¥°±×·µ§–—‘’“”…"  # pdflatex sets these as they are
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc")
)


def floats(parts: list[str], caption: str) -> str:
    """Each of the `parts` of `layout` as a ``table``. They share one caption and one number."""
    lines = []
    title = [rf"\caption{{{_breakable(caption)}}}"]
    for count, part in enumerate(parts, 1):
        lines += [r"\begin{table}", r"\centering", *title, r"\smallskip", part, r"\end{table}"]
        title = [r"\addtocounter{table}{-1}", r"\caption[]{Continued.}"]
        if count % 15 == 0:  # LaTeX can keep only so many tables waiting for a place
            lines.append(r"\clearpage")
    return "\n".join([*lines, ""])


def layout(rows: list[list[str]], left_aligned: list[bool], labels: int) -> list[str]:
    """The table in parts that fit a page. Each has the head and the first `labels` columns."""
    cells, style = [[[text] for text in row] for row in rows], []
    if sum(_column_widths(cells)) > PAGE_WIDTH:
        cells, style = _wrapped(rows), _SMALL
    head, *body = cells
    tallest = max(len(cell) for row in body or cells for cell in row)
    rows_per_page = max((PAGE_LINES - max(map(len, head))) // tallest, 1)

    parts = []
    for panel in _panels(_column_widths(cells), labels):
        sides = {i: "l" if left_aligned[i] else "r" for i in panel}
        for start in range(0, len(body) or 1, rows_per_page):
            parts.append("\n".join(style + _tabular(head, body[start:][:rows_per_page], sides)))
    return parts


def escaped(text: str) -> str:
    """Text that LaTeX prints and never runs."""
    return "".join(map(_character, text))


def _character(sign: str) -> str:
    if sign in _ESCAPES or sign.isascii() or sign in _NATIVE:
        return _ESCAPES.get(sign, sign)
    parts = unicodedata.normalize("NFD", sign)
    if parts[0].isascii() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    if "Α" <= sign <= "Ω" or "α" <= sign <= "ω":
        name = unicodedata.name(sign, "").rpartition(" ")[2].lower().replace("lamda", "lambda")
        return f"$\\{name.title() if sign.isupper() else name}$"
    # XeLaTeX and LuaLaTeX print the character itself, and pdflatex prints its code.
    return rf"\ifdefined\Umathchar {sign}\else{{[U+{ord(sign):04X}]}}\fi{{}}"


def _breakable(caption: str) -> str:
    """A caption, in which a long file name may break."""
    words = [
        r"\hfil\allowbreak\hfilneg{}".join(map(escaped, textwrap.wrap(word, 4)))
        if len(word) > 20
        else escaped(word)
        for word in caption.split(" ")
    ]
    return " ".join(words)


def _width(text: str) -> int:
    """In digits, roughly. A capital counts as two, and a character printed as a code as ten."""
    return len(text) + sum(map(str.isupper, text)) + 9 * escaped(text).count("[U+")


def _column_widths(cells: list[Row]) -> list[int]:
    """With the space between the columns."""
    return [2 + max(_width(line) for cell in column for line in cell) for column in zip(*cells)]


def _wrapped(rows: list[list[str]]) -> list[Row]:
    """A title is wrapped to its column's length, and any cell to the longest line."""

    def wrap(text: str, length: int = _LONGEST_LINE) -> list[str]:
        fitting = _LONGEST_LINE * len(text) // max(_width(text), 1)
        return textwrap.wrap(text, min(length, fitting)) if text.strip() else [""]

    head = [wrap(title, max(8, *map(len, title.split() + column))) for title, *column in zip(*rows)]
    return [head, *([*map(wrap, row)] for row in rows[1:])]


def _panels(widths: list[int], labels: int) -> list[list[int]]:
    """Groups of columns that each fit the page. Each repeats as many `labels` as leave room."""
    while labels and sum(widths[:labels]) + max(widths[labels:], default=0) > SMALL_PAGE_WIDTH:
        labels -= 1
    panels = [list(range(labels))]
    for i in range(labels, len(widths)):
        if sum(widths[j] for j in [*panels[-1], i]) > SMALL_PAGE_WIDTH:
            panels.append(list(range(labels)))
        panels[-1].append(i)
    return panels


def _tabular(head: Row, body: list[Row], sides: dict[int, str]) -> list[str]:
    """The columns that have an entry in `sides`, which says how each is aligned."""

    def line(row: Row, anchor: str) -> str:
        cells = []
        for i, side in sides.items():
            text = r"\\".join(map(escaped, row[i]))
            stacked = rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{text}\end{{tabular}}"
            cells.append(stacked if len(row[i]) > 1 else text)
        return " & ".join(cells) + r" \\"

    rows = [r"\hline", line(head, "b"), r"\hline", *(line(row, "t") for row in body), r"\hline"]
    return [rf"\begin{{tabular}}{{{''.join(sides.values())}}}", *rows, r"\end{tabular}"]
