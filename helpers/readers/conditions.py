"""The conditions of `where`, such as ``kind!=bot`` and ``round>=3``."""

import operator
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

from ..games.checks import Array
from .columns import Column
from .header import listed
from .numbers import DATE, quantity
from .options import arguments, as_list, split_list

ORDERS = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}

_SIGN = re.compile("!=|>=|<=|>|<|=")
_NO_SIGN = re.compile(r"^[~!^*|&+/$-]|[~!^*|&+/$-]$")
_FORMS = "a condition is a column, then one of = != < <= > >=, then a value"


class Condition(NamedTuple):
    title: str
    sign: str
    values: list[Any]
    """With ``=`` a row must have one of them, and with ``!=`` none. An order has one."""

    def holds(self, column: Column, has_names: bool = False) -> Array:
        """Whether each row meets the condition. A date without a time stands for its whole day.

        In a column that `has_names`, such as sessions 1.1 and 1.10, the exact spelling wins.
        """
        # Titles are found whatever their punctuation, so ``kind~=bot`` would seem fine.
        if (odd := _NO_SIGN.search(self.title)) and odd[0] not in column.title:
            raise ValueError(f"`where=` does not know {odd[0]} in {self.title!r}: {_FORMS}")
        are_dates = all(DATE.fullmatch(str(value)) for value in self.values)
        spellings = {str(value) for value in self.values}
        if (
            has_names
            and not are_dates
            and self.sign in ("=", "!=")
            and spellings <= {*column.texts}
        ):
            return column.among(spellings) == (self.sign == "=")
        if are_dates:
            days = [
                text[:10] if isinstance(quantity(text), datetime) else text for text in column.texts
            ]
            column = replace(column, texts=days).labelled()
        return self._in_order(column) if self.sign in ORDERS else self._in_list(column)

    @property
    def failing(self) -> str:
        """What is true of a value that does not meet the condition."""
        words = {"=": "is not", "!=": "is"}.get(self.sign, f"is not {self.sign}")
        return f"{words} {self._either}"

    @property
    def _either(self) -> str:
        return " or ".join(repr(str(value)) for value in self.values)

    def _in_list(self, column: Column) -> Array:
        found = column.named(self.values)
        together = ",".join(map(str, self.values))
        if len(self.values) > 1 and together in column.texts:
            column.source.doubt(
                f"{together} was read as {self._either}. For the one value {together!r}, say "
                f"{arguments(where={self.title + self.sign: together})}."
            )
        if self.sign == "=" and found.max() < 0:
            cause = f"no row has {self._either}; its values are {listed(column.texts)}"
            raise column.source.error(cause, column=column.title)
        for i, value in enumerate(self.values):
            if i not in found:
                column.source.doubt(f"No row's {column.title} is {str(value)!r}.")
        return found >= 0 if self.sign == "=" else found < 0

    def _in_order(self, column: Column) -> Array:
        """An empty cell meets no such condition."""
        limit: Any = quantity(str(self.values[0])) if len(self.values) == 1 else None
        if limit is None:
            raise ValueError(
                f"`where=` needs one number, or a date such as 2024-01-31, after "
                f"{self.title}{self.sign}; got {self._either}"
            )
        numbers = column.numbers()

        def value(text: str) -> Any:
            if isinstance(found := quantity(text, numbers), type(limit)):
                return found
            if isinstance(limit, datetime):
                raise ValueError(f"{text[:40]!r} is not a date written as 2024-01-31")
            return numbers.number(text)  # a fraction; or else this says what is wrong

        compare = ORDERS[self.sign]
        # Stata's numbers are compared, unless their labels are numbers too, as `encode` makes them.
        if all(quantity(text) is None for text in column.value_labels.values()):
            column = column.unlabelled()
        return column.map(lambda text: text != "" and compare(value(text), limit), bool)


def conditions(where: Any, titles: list[str]) -> Iterator[Condition]:
    """From a dict such as ``{"round>=": 3}``, or from texts such as ``"round>=3"``."""
    if isinstance(where, Mapping):
        for name, values in where.items():
            title, sign, rest = _split(str(name), titles)
            if rest or not title or not as_list(values):
                raise ValueError(f"`where=` looks like {{'cost': 1, 'round>=': 3}}; got {name!r}")
            yield Condition(title, sign or "=", ["" if v is None else v for v in as_list(values)])
        return
    for text in map(str, as_list(where)):
        title, sign, rest = _split(text, titles)
        if not title or not (sign or rest) or rest.startswith("="):
            raise ValueError(f"`where=` cannot read {text!r}: {_FORMS}")
        values = split_list(rest)
        yield Condition(title, sign or "=", [",".join(values)] if sign in ORDERS else values)


def _split(text: str, titles: list[str]) -> tuple[str, str, str]:
    """The title, the sign and the rest. One of the file's `titles` may hold a sign itself."""
    odd = [title for title in titles if _SIGN.search(title) and text.startswith(title)]
    start = max(map(len, odd), default=0)
    sign = _SIGN.match(text, start) if odd else _SIGN.search(text)
    if sign:
        return text[: sign.start()].strip(), sign[0], text[sign.end() :]
    return (text[:start], "", text[start:]) if odd else (text, "", "")
