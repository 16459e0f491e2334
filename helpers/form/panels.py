"""The form's findings as HTML. Whatever comes from a file stays text."""

import base64
import re
from dataclasses import replace
from typing import Any

from ..games.display import html_text
from ..games.game import Game
from ..games.sessions import Caution
from ..output.report import Report
from ..readers import Inspection
from ..readers.header import listed
from ..readers.inspection import AsksForCodes

ONE_SHOT = "One-shot play: people played once, without feedback"

STYLE = """<style>
.helpers-form {max-width: 56em}
.helpers-form * {box-sizing: border-box}
.helpers-form h3 {margin: 0.7em 0 0.2em}
.helpers-form p, .helpers-form li, .helpers-form summary {line-height: 1.5; margin: 0.4em 0}
.helpers-form summary {cursor: pointer}
.helpers-form a {color: var(--jp-content-link-color)}
.helpers-form pre {white-space: pre-wrap; user-select: all; line-height: 1.4}
.helpers-form td {white-space: nowrap}
.helpers-form textarea {font-family: monospace}
.helpers-form .widget-checkbox, .helpers-form .helpers-field {width: min(98%, 46em)}
.helpers-form .helpers-field > label {width: 10em}
.helpers-form [role=alert], .helpers-caution {border-left: 4px solid; padding-left: 0.7em}
.helpers-form [role=alert] {border-color: var(--jp-error-color1)}
.helpers-caution {border-color: var(--jp-warn-color1)}
.helpers-form .helpers-payoff input {padding: 4px}
.helpers-form .helpers-action input {font-weight: bold}
.helpers-form .helpers-player-0 input {border-left: 4px solid #0072b2}
.helpers-form .helpers-player-1 input {border-left: 4px solid #e69f00}
.helpers-form .mod-primary {margin: 0.6em 2px}
.helpers-match {align-items: center}
.helpers-match > .widget-html {width: 30em; flex: 0 1 auto; text-align: right}
.helpers-match .widget-html-content {line-height: 1.3; align-self: center}
.helpers-match > .widget-dropdown {width: 16em; flex: none}
</style>"""

_CONTROLS = {
    "choice": "the column of choices in step 1",
    "sheet": "the list of sheets in step 1",
    "game": "step 2",
    "symmetric": "“one payoff, in a symmetric game” in step 2",
    "zero_sum": "“one payoff, in a zero-sum game” in step 2",
    "codes": "the lists in step 3",
    "roles": "the lists in step 3",
    "bounds": "the boxes “x is at least” and “and at most”",
    "one_shot": "the tick box “One-shot play”",
}
"""The part of the form that stands for each argument. The others are typed."""


def worded(message: str) -> str:
    """A message for the form. It names arguments between backticks, as Python writes them.

    >>> worded("List them by `codes=`, or say `plays=15`.")
    'List them by the lists in step 3, or say <code>plays=15</code> under More options.'
    """

    def control(match: re.Match[str]) -> str:
        name, is_argument, value = match[1].partition("=")
        if not is_argument:
            return f"<code>{match[1]}</code>"
        if name == "columns" and re.fullmatch(r"\{&#x27;player&#x27;: &#x27;[^:]*\}", value):
            return "the column of roles in step 3"
        return _CONTROLS.get(name, f"<code>{match[1]}</code> under More options")

    return re.sub(r"`([^`]+)`", control, html_text(message))


def mistake(message: str) -> str:
    return f'<p role="alert">{worded(message.removesuffix("."))}.</p>'


def recognized(found: Inspection) -> str:
    """The files and their layout, with the details folded away."""
    facts = {
        f"Sessions ({len(found.sessions):,})": listed(found.sessions, 8) if found.sessions else "",
        "Columns": listed(found.columns, 12),
    }
    lines = [f"{name}: {html_text(fact)}" for name, fact in facts.items() if fact]
    lines += [worded(note) for note in found.notes if not isinstance(note, AsksForCodes)]
    names = html_text(", ".join(path.name for path in found.paths))
    title = f"<b>{names}:</b> {found.format}, saved as {found.saved_as}"
    return _folded(title, _list(lines))


def games(found: list[Game]) -> str:
    if len(found) == 1:
        return found[0].renamed(None)._repr_html_()
    return f"{found[0]._repr_html_()}<p>This is the first of {len(found)} games.</p>"


def answer(report: Report) -> str:
    """The answer in words, any reasons to doubt it, and what was read."""
    lines = []
    for sentence, *warnings in map(str.splitlines, report.sentences()):
        lines.append(f'<p style="font-size:1.15em"><strong>{html_text(sentence)}</strong></p>')
        lines += map(_caution, warnings)
    lines += [_caution(note) for note in report.notes if isinstance(note, Caution)]
    read = "<br>".join(map(html_text, report.read.splitlines()))
    return "".join([*lines, f"<p>Read from {html_text(report.source)}: {read}</p>"])


def errors(report: Report, truths: list[Any]) -> str:
    """For each game, how far each method's pooled estimate lies from the true payoff."""
    if len(truths) != len(report.answer):
        raise ValueError(f"Give one true payoff for each game, so {len(report.answer)} in all")
    tables = []
    for table, truth, game in zip(report.tables(codes=False)[1::2], truths, report.answer["game"]):
        misses = abs(table.frame["estimate"] - truth).dropna()
        as_text = misses.map(f"{{:.{table.digits}f}}".format)  # or one might be taken for a bound
        frame = table.frame.assign(error=as_text)[["estimate", "error", "status"]]
        where = f" in game {game}" if len(truths) > 1 else ""
        title = f"Each method's distance from {truth:g}, the true payoff{where}."
        tables.append(replace(table, frame=frame, title=title).html())
    return _with_tables(tables)


def details(report: Report, files: dict[str, bytes], command: str) -> str:
    """The downloads. The routine notes, the tables and the command are folded away."""
    notes = [worded(note) for note in report.notes if not isinstance(note, Caution)]
    links = (
        f'<a download="{name}" '
        f'href="data:application/octet-stream;base64,{base64.b64encode(data).decode()}">{name}</a>'
        for name, data in files.items()
    )
    tables = [table.html() for table in report.tables(codes=False)]
    terminal = f"<p>Run it in the folder that holds the files.</p><pre>{html_text(command)}</pre>"
    return (
        f"<p><b>Download:</b> {', '.join(links)}</p>"
        + _folded("Notes on the data and the methods", _list(notes))
        + _folded("Every method and session", _with_tables(tables))
        + _folded("The command that gives the same answer", terminal)
    )


def _caution(text: str) -> str:
    return f'<p class="helpers-caution">{worded(text)}</p>'


def _with_tables(tables: list[str]) -> str:
    return f'<div class="jp-RenderedHTMLCommon">{"".join(tables)}</div>'


def _folded(title: str, content: str) -> str:
    return f"<details><summary>{title}</summary>{content}</details>"


def _list(items: list[str]) -> str:
    return f"<ul>{''.join(f'<li>{item}</li>' for item in items)}</ul>"
