"""Payoff tables as text and as HTML: the first player picks the row, the second the column."""

from collections.abc import Iterator, Sequence
from html import escape

import numpy as np

from .checks import Array

Labels = Sequence[Sequence[str]]

MOST_CELLS = 400
"""A larger game is described in one line instead of drawn."""

_LABEL = "border:none;padding:2px 8px;text-align:center;background:none"
_BOX = "border:1px solid #888;padding:4px 8px;min-width:3.5em"


def number(value: float | str) -> str:
    """A payoff as tables show it: ``x`` if it is unknown, or its expression."""
    if isinstance(value, str):
        return value
    return "x" if np.isnan(value) else f"{value:z.6g}"


def at_bound(value: float, low: float, high: float) -> str | None:
    """How a value that stopped at a bound is shown; None for any other value.

    >>> at_bound(10, 0, 10), at_bound(0, 0, 10), at_bound(9.99, 0, 10)
    ('>= 10', '<= 0', None)
    """
    rounding = 1e-9 * np.nan_to_num(high - low, posinf=0)
    for sign, bound in [(">=", high), ("<=", low)]:
        if abs(value - bound) <= rounding:
            return f"{sign} {number(bound)}"
    return None


def html_text(label: object) -> str:
    """A label as inert HTML. Jupyter would typeset what stands between dollar signs."""
    text = escape(str(label))
    for opener in "$\\":
        text = text.replace(opener, f"<span>{opener}</span>")
    return text


def as_text(payoffs: Array, players: Sequence[str], actions: Labels) -> str:
    """Each cell lists the players' payoffs in order."""
    if not _drawable(payoffs):
        return _one_line(payoffs)
    blocks = []
    for caption, table in _slices(payoffs, players, actions):
        rows = [["", *actions[1]]] + [
            [label, *(", ".join(map(number, cell)) for cell in row)]
            for label, row in zip(actions[0], table)
        ]
        first, *widths = (max(map(len, column)) for column in zip(*rows))
        lines = [
            row[0].ljust(first) + "  " + "   ".join(c.rjust(w) for c, w in zip(row[1:], widths))
            for row in rows
        ]
        blocks.append("\n".join([caption, *lines] if caption else lines))
    return "\n\n".join(blocks)


def as_html(payoffs: Array, players: Sequence[str], actions: Labels, title: str | None) -> str:
    """The first player's payoff is at a cell's upper left, the last one's at its lower right."""
    if not _drawable(payoffs):
        return f"<p>{_one_line(payoffs)}</p>"
    tables = []
    for caption, table in _slices(payoffs, players, actions):
        heading = html_text(": ".join(filter(None, [title, caption])))
        gap = f'<td colspan="2" style="{_LABEL}"></td>'
        rows = [
            gap + _header(players[1], f'colspan="{len(actions[1])}"'),
            gap + "".join(map(_header, actions[1])),
        ]
        for j, (label, cells) in enumerate(zip(actions[0], table)):
            side = _header(players[0], f'rowspan="{len(table)}"') if j == 0 else ""
            rows.append(side + _header(label) + "".join(map(_cell, cells)))
        tables.append(
            '<table style="display:inline-table;border-collapse:collapse;margin:0 2em 1em 0">'
            + (f'<caption style="caption-side:top">{heading}</caption>' if heading else "")
            + "".join(f'<tr style="background:none">{row}</tr>' for row in rows)
            + "</table>"
        )
    return "".join(tables)


def _drawable(payoffs: Array) -> bool:
    return len(payoffs) > 1 and payoffs[0].size <= MOST_CELLS


def _one_line(payoffs: Array) -> str:
    return f"A {len(payoffs)}-player game, {' x '.join(map(str, payoffs.shape[1:]))} actions"


def _slices(payoffs: Array, players: Sequence[str], actions: Labels) -> Iterator[tuple[str, Array]]:
    """A caption and a table ``[row, column, player]`` for each profile of the further players."""
    for rest in np.ndindex(*payoffs.shape[3:]):
        caption = ", ".join(f"{players[i]} plays {actions[i][a]}" for i, a in enumerate(rest, 2))
        yield caption, np.moveaxis(payoffs[(..., *rest)], 0, -1)


def _header(label: str, span: str = "") -> str:
    return f'<th {span} style="{_LABEL}">{html_text(label)}</th>'


def _cell(payoffs: Array) -> str:
    sides = ["left", *["center"] * (len(payoffs) - 2), "right"]
    texts = (
        f"<b><i>{html_text(number(u))}</i></b>" if isinstance(u, str) or np.isnan(u) else number(u)
        for u in payoffs
    )
    lines = (f'<div style="text-align:{side}">{text}</div>' for side, text in zip(sides, texts))
    return f'<td style="{_BOX}">{"".join(lines)}</td>'
