"""Gambit's ``.nfg`` files, in the payoff form and the outcome form."""

import math
import re
from collections.abc import Iterator

import numpy as np

from ..games.game import Game
from .numbers import Numbers
from .source import FileError, Source, clean

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"|[{}"]|[^\s{}",]+', re.DOTALL)


def is_nfg(source: Source) -> bool:
    if source.path.suffix.lower() == ".nfg":
        return True
    return source.format == "text" and source.text().read(200).split()[:2] == ["NFG", "1"]


def read_nfg(source: Source) -> Game:
    """The game. The file lists profiles with the *first* player's action changing fastest."""
    tokens = _Tokens(source)
    for word in ("NFG", "1", "R|D"):
        tokens.take("the header NFG 1 R", word)
    title = tokens.string("the title")
    players = tokens.strings("the players")

    labelled: list[list[str]] = []
    shape: list[int] = []
    for _ in tokens.braces("the strategies"):
        if tokens.next == "{":
            labelled.append(tokens.strings("a player's strategies"))
            shape.append(len(labelled[-1]))
        else:
            shape.append(tokens.integer("a number of strategies"))
            labelled.append([])
    if len(shape) != len(players) or not shape or 0 in shape:
        raise tokens.error(
            f"{len(players)} players are named, but their strategies number {shape[:25]}"
        )
    source.check_game_size(shape)
    if tokens.next.startswith('"'):
        tokens.string("the comment")

    profiles = math.prod(shape)
    if tokens.next == "{":
        outcomes = _outcomes(tokens, len(players))
        chosen = [tokens.integer("an outcome's number", len(outcomes) - 1) for _ in range(profiles)]
        values = np.array(outcomes)[chosen]
    else:
        values = np.array([tokens.payoff() for _ in range(profiles * len(players))])
    if tokens.next:
        raise tokens.error(f"{tokens.take('')[:30]!r} follows the last of the {profiles} profiles")
    return Game(
        *values.ravel().reshape(len(players), *shape, order="F"),
        actions=[_or_numbers(labels, size) for labels, size in zip(labelled, shape)],
        players=_or_numbers(players, len(players)),
        name=title or None,
    )


def _outcomes(tokens: "_Tokens", players: int) -> list[list[float]]:
    outcomes = [[0.0] * players]  # outcome 0 is the null outcome
    for _ in tokens.braces("the outcomes"):
        tokens.take("the { of an outcome", "{")
        tokens.string("the outcome's name")
        outcomes.append([tokens.payoff() for _ in range(players)])
        tokens.take(f"the }} of an outcome, after {players} payoffs,", "}")
    return outcomes


def _or_numbers(labels: list[str], count: int) -> list[str]:
    """The labels, or Gambit's 1, 2, ... if they are missing or do not tell things apart."""
    return labels if len(set(labels) - {""}) == count else [str(i + 1) for i in range(count)]


class _Tokens:
    """The file's words, texts in quotes and braces. `next` is empty at the end."""

    def __init__(self, source: Source) -> None:
        self._source, self._text, self._numbers = source, source.text().read(), Numbers()
        self._stream = ((t, m.start()) for m in _TOKEN.finditer(self._text) if (t := clean(m[0])))
        self._position = 0
        self._advance()

    def _advance(self) -> None:
        self.next, self._next_position = next(self._stream, ("", len(self._text)))

    def error(self, cause: str) -> FileError:
        return self._source.error(cause, self._text.count("\n", 0, self._position) + 1)

    def take(self, what: str, pattern: str = "") -> str:
        """The next token, which must fit the `pattern`, if there is one."""
        token, self._position = self.next, self._next_position
        if not token:
            raise self.error(f"the file ends where {what} should be")
        if pattern and not re.fullmatch(pattern, token, re.DOTALL | re.IGNORECASE):
            raise self.error(f"{what} should be here, but {token[:30]!r} is")
        self._advance()
        return token

    def braces(self, what: str) -> Iterator[None]:
        """One step for each entry between two braces. The caller takes the entry."""
        self.take(f"the {{ before {what}", "{")
        while self.next != "}":
            yield
        self._advance()

    def string(self, what: str) -> str:
        token = self.take(f"{what}, in straight quotes,", '".*"')
        return clean(re.sub(r'\\(["\\])', r"\1", token[1:-1]))

    def strings(self, what: str) -> list[str]:
        return [self.string(f"one of {what}") for _ in self.braces(what)]

    def integer(self, what: str, most: float = math.inf) -> int:
        number = int(self.take(what, "[0-9]{1,100}"))
        if number > most:
            raise self.error(f"{what} should be a whole number up to {most}, but it is {number}")
        return number

    def payoff(self) -> float:
        token = self.take("a payoff")
        try:
            return self._numbers.payoff(token)
        except ValueError as error:
            raise self.error(f"a payoff should be here, but {error}") from None
