"""Tables for LaTeX that fit an ``article``'s page, and compile with pdflatex and no package.

A wide table gets a smaller font, and is then cut into panels of columns. LaTeX wraps a long cell.
A long table continues on further pages.
"""

import math
import textwrap
import unicodedata

PAGE_WIDTH = 62
"""The digits that fit across a page, in the largest of the class's three font sizes."""
SMALL_PAGE_WIDTH = 74
"""And in the smaller font."""
PAGE_LINES = 34
"""Lines of a table on one page, with room for its caption."""

_SMALL = [r"\footnotesize", r"\setlength{\tabcolsep}{0.4em}"]
_LONGEST_CELL = 30  # digits
_LONGEST_WORD = 20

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
    longest = [max(map(_width, column)) for column in zip(*rows)]
    widths = [min(width, _LONGEST_CELL) + 2 for width in longest]  # with the space between them
    style = _SMALL if sum(widths) > PAGE_WIDTH else []
    lines_per_row = 1 if max(longest) <= _LONGEST_CELL else 1 + max(longest) // _LONGEST_WORD
    rows_per_page = max(PAGE_LINES // lines_per_row - 1, 1)

    parts = []
    for panel in _panels(widths, labels):
        sides = "".join("l" if left_aligned[i] else "r" for i in panel)
        titles, *lines = (" & ".join(_cell(row[i]) for i in panel) + r" \\" for row in rows)
        top = [*style, rf"\begin{{tabular}}{{{sides}}}", r"\hline", titles, r"\hline"]
        for start in range(0, len(lines) or 1, rows_per_page):
            on_page = lines[start : start + rows_per_page]
            parts.append("\n".join([*top, *on_page, r"\hline", r"\end{tabular}"]))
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


def _cell(text: str) -> str:
    if _width(text) <= _LONGEST_CELL:
        return escaped(text)
    return rf"\parbox[t]{{{_LONGEST_CELL / 2:g}em}}{{\raggedright {_breakable(text)}\strut}}"


def _breakable(text: str) -> str:
    """Text in which a long word, such as a file's name, may break."""
    words = [
        r"\hfil\allowbreak\hfilneg{}".join(map(escaped, textwrap.wrap(word, 3)))
        if _width(word) > _LONGEST_WORD
        else escaped(word)
        for word in text.split(" ")
    ]
    return " ".join(words)


def _width(text: str) -> int:
    """In digits, roughly. A capital is 1.5 wide, M and W are 2, and a character's code is 10."""
    extra_halves = sum(map(str.isupper, text)) + text.count("M") + text.count("W")
    return len(text) + math.ceil(extra_halves / 2) + 9 * escaped(text).count("[U+")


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
