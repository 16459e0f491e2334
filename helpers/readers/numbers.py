"""Numbers as people type them: with a decimal point or comma, as a fraction, as a percentage."""

import math
import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import datetime
from typing import Any

import numpy as np

from ..games import expressions
from .source import Source, clean

UNKNOWN = ("x", "?")
UNCALCULATED = "#UNCALCULATED!"
"""What stands for a formula whose value the workbook does not store."""

SHOWN_AS_PERCENT = "\u2060"  # it follows a stored 0.35 that shows as 35%; `clean` removes it
_TYPESET = str.maketrans("\u2212\u2013\u2019\u202f\u2009", "--'  ")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # 1,250 is 1.25, or 1250
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_LITERAL = re.compile(r"(?<![\w.,])[.,]?\d[\d.,]*(?:[eE][+-]?\d+)?(?![\w.,])")
# A name, or arithmetic. A minus needs a space, since 1-2 may be a range or a date.
_EXPRESSION = re.compile(r"(?<![\w.])[^\W\d]|[\d)]\s*[+*]|[\d)]\s+-\s")
DATE = re.compile(r"\d{4}[-/]\d\d[-/]\d\d")
_NO_NAMES = re.compile(r"(?i)^(n/?a|nan|inf|null|none|true|false)$|#")  # words and errors
_ONE_MARK = re.compile(r"[+-]?\d*([.,])\d+(?:e[+-]?\d+)?")


class Numbers:
    """Reads the numbers of one file. Its methods raise a ValueError that gives the cause.

    A number such as ``1,250`` is read as a decimal only if that mark is the file's one decimal
    mark, as its other `cells` or its delimiter show, and as thousands only if the user names the
    decimal mark. Without a `source`, the mark is a point. `names` are the unknowns that a payoff
    may hold, besides ``x``; any, if it is None.
    """

    def __init__(
        self,
        source: Source | None = None,
        cells: Iterable[str] = (),
        names: Collection[str] | None = None,
    ) -> None:
        decimal, delimiter = (source.decimal, source.delimiter) if source else (".", "")
        self._names = [names] if isinstance(names, str) else names
        self._told = decimal is not None
        texts = (_tidy(cell).rstrip("% ") for cell in set(cells))
        seen = {m[1] for t in texts if (m := _ONE_MARK.fullmatch(t)) and not _TWO_WAYS.fullmatch(t)}
        self._marks = {decimal} if decimal else seen or (set() if delimiter == ";" else {"."})

    def number(self, cell: str) -> float:
        text = _tidy(cell)
        if not text:
            raise ValueError("is empty")
        top, slash, bottom = text.partition("/")
        value = self._decimal(top.strip(), cell)
        if slash:
            divisor = self._decimal(bottom.strip(), cell)
            value = value / divisor if divisor else math.inf
        if not math.isfinite(value):
            raise ValueError(f"{clean(cell)!r} is not a finite number")
        return value

    def payoff(self, cell: str) -> float:
        """A number, or ``nan`` for ``x`` or ``?``."""
        if not _tidy(cell):
            raise ValueError("the payoff is empty; write x or ? for the unknown one")
        return math.nan if _tidy(cell) in UNKNOWN else self.number(cell)

    def entry(self, cell: str) -> float | str:
        """A `payoff`, a sum such as ``0 + 2``, or the text of an expression in named unknowns."""
        try:
            return self.payoff(cell)
        except ValueError:
            text = clean(cell).translate(_TYPESET)
            if not _EXPRESSION.search(text) or _NO_NAMES.search(text):
                raise
        text = _LITERAL.sub(lambda literal: repr(self.number(literal[0])), text)
        terms = expressions.parse(text)
        if terms.keys() <= {expressions.ONE}:
            return terms.get(expressions.ONE, 0.0)
        for name in terms:
            if self._names is not None and name not in ("", "x", *self._names):
                raise ValueError(
                    f"{clean(cell)[:40]!r} is not a number. If {name} is an unknown, use fit, and "
                    "give its bounds there"
                )
        return text

    def share(self, cell: str, percent: bool = False) -> float:
        """A number from 0 to 1, or a percentage. With `percent`, a plain 35 is 35% too."""
        value = self.number(clean(cell).removesuffix("%"))
        if clean(cell).endswith("%") or (percent and SHOWN_AS_PERCENT not in cell):
            value = float(f"{value / 100:.15g}")  # so that 7.9% is 0.079 to the last bit
        if not 0 <= value <= 1:
            raise ValueError(f"{clean(cell)!r} is not a share: write it from 0 to 1, or as 7.9%")
        return value

    def count(self, cell: str, least: int = 1) -> int:
        value = round(self.number(cell), 9)  # 0.57 times 100 is 56.99999999999999
        if not least <= value <= 1e12 or value != int(value):
            raise ValueError(f"{clean(cell)!r} is not a whole number, {least} or more")
        return int(value)

    def _decimal(self, text: str, cell: str) -> float:
        two_ways, grouped = _TWO_WAYS.fullmatch(text), _GROUPED.fullmatch(text)
        if two_ways and self._marks == {two_ways[1]}:
            grouped = None
        elif two_ways and not self._told:
            raise ValueError(
                f"{clean(cell)!r} could be a decimal or a number in the thousands; "
                "say which mark is the decimal one, by `decimal='.'` or `decimal=','`"
            )
        text = (text.replace(grouped[1], "") if grouped else text).replace(",", ".")
        if not _PLAIN.fullmatch(text):
            raise ValueError(f"{clean(cell)[:40]!r} is not a number")
        return float(text)


def written(value: Any, source: Source, percent: bool = False) -> str:
    """A stored value as a text that is read back as that value, whatever the decimal mark.

    `percent` says that the number is shown as a percentage.
    """
    text = str(value)
    if isinstance(value, float | np.floating) and value.is_integer():
        text = str(int(value))
    elif source.decimal == "," and not isinstance(value, str) and _TWO_WAYS.fullmatch(text):
        text += "0"  # 1.125 would be read as 1125, and 1.1250 is not
    return text + SHOWN_AS_PERCENT if percent else text


def label(cell: str) -> str:
    """A name or a code. Programs write the number 1 as ``1`` or ``1.0``; both give ``1``."""
    if cell.isascii() and cell.isalnum():
        return cell
    text = clean(cell)
    whole = re.fullmatch(r"(-?\d+)[.,](00?|0{4,})", text)  # 1.000 may be a thousand
    return whole[1] if whole else text


def quantity(text: str, numbers: Numbers | None = None) -> float | datetime | None:
    """The number or the date that a text stands for, however it is spelled; else None.

    >>> quantity("0,50") == quantity(".5"), quantity("2024-01-02") == quantity("2024-01-02 00:00")
    (True, True)
    """
    with suppress(ValueError):
        if DATE.match(text):
            return datetime.fromisoformat(text.replace("/", "-")).replace(tzinfo=None)
        if "/" not in text:  # 1/2 and 2/4 may well be names
            number = (numbers or Numbers()).number(text)
            return float(f"{number:.15g}") if abs(number) < 1e15 else None
    return None


def name(cell: str) -> int | str:
    """A session's or a game's name: an ``int`` if it is written as one."""
    text = label(cell)
    return int(text) if re.fullmatch(r"0|-?[1-9][0-9]{0,14}", text) else text


def _tidy(cell: str) -> str:
    return clean(cell).lower().translate(_TYPESET)
