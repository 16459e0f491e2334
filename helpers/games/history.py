"""The history of a session: who chose what, when, and against what."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Array, frozen

UNKNOWN = -1
"""Stands for an action or a match that the data do not give."""


@dataclass(frozen=True, eq=False, init=False, repr=False)
class History:
    """A session's single choices. Each array is read-only, and has one entry per choice.

    A person chooses at most once per round. One number for `round`, `player` or `match` holds for
    all choices. Without `people`, the people are called 0, 1, and so on.

    Here Ann is the row player and Bob the column player, for two rounds:

    >>> history = History(
    ...     person=[0, 1, 0, 1],
    ...     round=[0, 0, 1, 1],
    ...     player=[0, 1, 0, 1],
    ...     profile=[[0, 1], [0, 1], [1, 1], [1, 1]],
    ...     match=[0, 0, 1, 1],
    ...     people=["Ann", "Bob"],
    ... )
    >>> history
    <History: 4 choice(s) by 2 person(s) in 2 round(s)>
    >>> history.action.tolist()
    [0, 1, 1, 1]
    """

    person: Array
    """Who chose, as a position in `people`."""
    round: Array
    """The rank of the round in the session's order of play, from 0."""
    player: Array
    """The person's side in the game, from 0. It is 0 in one population without sides."""
    profile: Array
    """``[choice, player]``: everyone's action in that match, or -1 where it is not known."""
    match: Array
    """A number that the choices of one match share, or -1 where it is not known."""
    people: tuple[Any, ...]
    """The people's labels, as the file gives them."""

    def __init__(
        self,
        person: ArrayLike,
        round: ArrayLike,
        player: ArrayLike,
        profile: ArrayLike,
        match: ArrayLike = UNKNOWN,
        people: Iterable[Any] | None = None,
    ) -> None:
        profile = _whole_numbers(profile, "profile", UNKNOWN)
        if profile.ndim != 2 or not profile.size:
            raise ValueError("profile must have one row per choice, and one column per player")
        object.__setattr__(self, "profile", profile)

        given = {"person": person, "round": round, "player": player, "match": match}
        for name, values in given.items():
            numbers = _whole_numbers(values, name, UNKNOWN if name == "match" else 0)
            if numbers.ndim == 0:
                numbers = frozen(np.full(len(profile), numbers))
            if numbers.shape != (len(profile),):
                raise ValueError(f"{name} must have {len(profile)} entries, one per row of profile")
            object.__setattr__(self, name, numbers)

        labels = range(self.person.max() + 1) if people is None else people
        object.__setattr__(self, "people", tuple(labels))
        self._check()

    @property
    def action(self) -> Array:
        """The action that the person chose."""
        return self.profile[np.arange(len(self)), self.player]

    def _check(self) -> None:
        if self.person.max() >= len(self.people):
            raise ValueError(f"person must be a position in people, below {len(self.people)}")
        if len(set(self.people)) < len(self.people):
            raise ValueError("people must all be different")
        if self.player.max() >= self.profile.shape[1]:
            raise ValueError(f"player must be a column of profile, below {self.profile.shape[1]}")
        if self.action.min() == UNKNOWN:
            raise ValueError(f"profile lacks the person's own action in row {self.action.argmin()}")
        turns = np.sort(self.round * len(self.people) + self.person)
        if len(repeated := turns[1:][turns[1:] == turns[:-1]]):
            round, person = divmod(repeated[0], len(self.people))
            raise ValueError(f"person {self.people[person]!r} chooses twice in round {round}")

    def __len__(self) -> int:
        return len(self.profile)

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle is opened through `__init__`, so that its arrays are read-only again."""
        return History, astuple(self)

    def __repr__(self) -> str:
        people, rounds = len(np.unique(self.person)), len(np.unique(self.round))
        return f"<History: {len(self):,} choice(s) by {people:,} person(s) in {rounds:,} round(s)>"


def as_history(shape: tuple[int, ...], history: Any) -> History | None:
    """What a caller passed as `history`, checked against a game's `shape`."""
    if history is None:
        return None
    if not isinstance(history, History):
        raise ValueError(f"history must be a History or None; got {type(history).__name__}")
    if history.profile.shape[1] != len(shape):
        raise ValueError(
            f"the history has {history.profile.shape[1]} players, but the game has {len(shape)}"
        )
    if (history.profile >= shape).any():
        raise ValueError(
            f"the history has an action that the game lacks: its players have {shape} actions, "
            "which are counted from 0"
        )
    return history


def _whole_numbers(values: ArrayLike, name: str, least: int) -> Array:
    """A read-only copy, as integers."""
    numbers = checks.numbers(values, name)
    if not (np.isfinite(numbers) & (numbers == numbers.round()) & (numbers >= least)).all():
        raise ValueError(f"{name} must hold whole numbers, {least} or more")
    return frozen(numbers.astype(np.int64))
