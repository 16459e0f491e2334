"""Gambit's ``.nfg`` files, in the payoff form and the outcome form.

A file holds its header, a title, the players, their strategies and maybe a comment. Then it lists
either all payoffs, or the outcomes and each profile's outcome::

    NFG 1 R "title" { "A" "B" } { 2 1 } 5 6 0 0
    NFG 1 R "title" { "A" "B" } { { "U" "D" } { "L" } } "comment" { { "win" 5, 6 } } 1 0
"""

import math
import re
from itertools import islice
from typing import Any

import numpy as np

from ..games.game import Game
from .numbers import Numbers
from .source import MOST_PAYOFFS, Source, clean

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"|[{}"]|[^\s{}",]+', re.DOTALL)


def is_nfg(source: Source) -> bool:
    if source.format != "text":
        return False
    return source.path.suffix.lower() == ".nfg" or source.text().read(200).split()[:2] == [
        "NFG",
        "1",
    ]


def read_nfg(source: Source) -> Game:
    """The game. The file lists profiles with the *first* player's action changing fastest."""
    match _nested(source):
        case [str(), "1", str(), str(title), [*players], [*strategies], *rest]:
            pass
        case _:
            raise source.error('should start as in NFG 1 R "title" { "A" "B" } { 2 2 }')
    with source.guarded("Gambit file"):
        shape = [len(own) if isinstance(own, list) else int(own) for own in strategies]
        if len(shape) != len(players) or min(shape) < 1:
            raise ValueError(f"{len(players)} players are named, with {shape[:25]} strategies")
        source.check_game_size(shape)
        payoffs = _payoffs(rest, len(players), math.prod(shape))
        return Game(
            *np.reshape(payoffs, (len(players), *shape), order="F"),
            actions=list(map(_labels, strategies, shape)),
            players=_labels(players, len(players)),
            name=_unquoted(title) or None,
        )


def _nested(source: Source) -> list[Any]:
    """The file's words and texts in quotes. What stands between braces is a list of its own."""
    stack: list[list[Any]] = [[]]
    for found in islice(_TOKEN.finditer(source.text().read()), 6 * MOST_PAYOFFS):
        token = clean(found[0])
        if token == "{":
            stack[-1].append([])
            stack.append(stack[-1][-1])
        elif token == "}" and len(stack) > 1:
            stack.pop()
        elif token:
            stack[-1].append(token)
    return stack[0]


def _payoffs(words: list[Any], players: int, profiles: int) -> list[float]:
    """All payoffs, profile by profile."""
    if words and str(words[0]).startswith('"'):  # the comment
        words = words[1:]
    if words and isinstance(words[0], list):
        outcomes = {"0": ["0"] * players}  # the null outcome
        for number, (_, *own) in enumerate(words[0], 1):
            if len(own) != players:
                raise ValueError(f"outcome {number} has {len(own)} payoffs, for {players} players")
            outcomes[str(number)] = own
        if unknown := set(words[1:]) - outcomes.keys():
            raise ValueError(f"there is no outcome {min(unknown)}")
        words = [word for number in words[1:] for word in outcomes[number]]
    if len(words) != players * profiles:
        raise ValueError(f"it has {len(words)} payoffs, but the game needs {players * profiles}")
    return list(map(Numbers().payoff, words))


def _labels(names: list[str] | str, count: int) -> list[str]:
    """The names, or Gambit's 1, 2, ... if they are missing or do not tell things apart."""
    labels = list(map(_unquoted, names)) if isinstance(names, list) else []
    return labels if len(set(labels) - {""}) == count else [str(i + 1) for i in range(count)]


def _unquoted(token: str) -> str:
    if not token.startswith('"'):
        raise ValueError(f"{token[:30]!r} should stand in straight quotes")
    return clean(re.sub(r'\\(["\\])', r"\1", token[1:-1]))
