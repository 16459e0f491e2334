"""A reader's arguments, and the same as the flags of the command line.

Every message of the package names an argument as Python does, between backticks: `codes=`, or
`codes=[1, 2]`. The command line passes each through `for_shell`.
"""

import ast
import os
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

_ARGUMENT = re.compile(r"`(?:\w+\(path, )?([a-z_]+)=([^`]*?)\)?`")
_WITH_COMMAS = ("choice", "codes", "roles")


@dataclass(frozen=True)
class Options:
    """What the user said about a data file: see `read_choices`. `columns` includes the choice."""

    columns: Mapping[str, Any]
    codes: Sequence[Any] | None = None
    roles: Sequence[Any] | None = None
    unplayed: Sequence[Any] = ()
    where: Any = ()
    skip_incomplete: bool = False
    plays: int | None = None
    any_app: bool = False
    """For `inspect`: it does not matter which app of a wide oTree export is read."""


def arguments(**options: Any) -> str:
    """Options as a message names them."""
    return f"`{', '.join(f'{name}={value!r}' for name, value in options.items())}`"


def as_list(value: Any) -> list[Any]:
    """One value or several, as a list."""
    return list(value) if np.iterable(value) and not isinstance(value, str) else [value]


def split_list(text: str) -> list[str]:
    r"""The values between commas. A backslash makes the next comma or backslash part of a value.

    >>> split_list(r"0\,5,1")
    ['0,5', '1']
    """
    values = re.findall(r"((?:\\[\\,]|[^,])*),", f"{text} ,")
    values[-1] = values[-1][:-1]  # the space kept a final backslash from the added comma
    return [re.sub(r"\\([\\,])", r"\1", value) for value in values]


def command_words(options: Mapping[str, Any]) -> list[str]:
    """The words that say on the command line what `options` say to `read_data`.

    >>> command_words({"game": "g.csv", "codes": [1, 0], "where": {"cost": [1, 3]}})
    ['--game', 'g.csv', '--codes', '1,0', '--where', 'cost=1,3']
    """
    words = []
    for name, value in options.items():
        flag = f"--{name.replace('_', '-')}"
        if value is None or value is False or name == "names":  # the command decides on names
            continue
        values = _words(name, value)
        if value is True:
            words.append(flag)
        elif name == "game" or any(re.match(r"-(?!\d+$)", own) for own in values):
            for own in values:  # a value that looks like a flag must be tied to its own
                words += [f"{flag}={own}"] if own.startswith("-") else [flag, own]
        elif values:
            words += [flag, *values]
    return words


def typed(words: list[str]) -> str:
    """Words, quoted for this system's shell."""
    return " ".join(map(_for_windows if os.name == "nt" else shlex.quote, words))


def _for_windows(word: str) -> str:
    """In double quotes, cmd.exe and PowerShell give no meaning to signs such as ``>`` and ``&``."""
    if re.fullmatch(r"[\w=+:,./\\-]+", word):
        return word
    word = re.sub(r'(\\+)(?="|$)', r"\1\1", word)  # a backslash before a quote would escape it
    return '"' + word.replace('"', '""') + '"'


def for_shell(message: str) -> str:
    """A message with flags in place of arguments.

    >>> for_shell("List them by `codes=`, or say `columns={'round': 'Trial no'}`.")
    "List them by --codes, or say --columns 'round=Trial no'."
    """

    def flags(match: re.Match[str]) -> str:
        if match[2] in ("", "..."):
            return typed(command_words({match[1]: True}))
        try:
            call: Any = ast.parse(f"f({match[1]}={match[2]})", mode="eval").body
            return typed(command_words({k.arg: ast.literal_eval(k.value) for k in call.keywords}))
        except (ValueError, SyntaxError, AttributeError):
            return match[0]

    return _ARGUMENT.sub(flags, message)


def _words(name: str, value: Any) -> list[str]:
    """What follows an option's flag."""
    if name == "where" and isinstance(value, Mapping):
        signed = (key if str(key).endswith(("<", ">", "=")) else f"{key}=" for key in value)
        return [key + _joined(as_list(own)) for key, own in zip(signed, value.values())]
    if isinstance(value, Mapping):
        return [f"{key}={_joined(own)}" for key, own in value.items()]
    if not _is_list(value) or (name in _WITH_COMMAS and not any(map(_is_list, value))):
        return [_joined(value)]
    return list(map(_joined, value))


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range)


def _joined(value: Any) -> str:
    """One value as it is, or a list as `split_list` reads it."""
    if _is_list(value):
        return ",".join(re.sub(r"([\\,])", r"\\\1", _joined(own)) for own in value)
    return "" if value is None else str(value)
