"""Sessions: independent groups of people, each playing one game."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, overload

from .game import Game, Key
from .history import History, as_history
from .play import Play, Population, as_play


class Caution(str):
    """A note that gives a reason to doubt a result, as opposed to a routine note."""


class RoundsLeftOut(str):
    """A note that a filter dropped whole rounds, which matters to a model of learning."""


class HistoryLeftOut(str):
    """A note that says why the reader kept no history for some sessions."""


@dataclass(frozen=True, slots=True, init=False)
class Session:
    """One group's play of one game. `play` is a `Play`, or one vector per player.

    `history` says who chose what and when. It is None where the data hold only totals.
    """

    game: Game
    play: Play
    name: Key | None
    history: History | None = field(repr=False, compare=False)

    def __init__(
        self, game: Game, play: Any, name: Key | None = None, history: History | None = None
    ) -> None:
        object.__setattr__(self, "game", as_game(game))
        object.__setattr__(self, "play", as_play(game.shape, play))
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "history", as_history(game.shape, history))


def _unpickle(session: Session, state: list[Any]) -> None:
    """The pickles of earlier releases hold no history, so it takes its default."""
    Session.__init__(session, *state)


# Not in the class, where early versions of Python 3.11 would replace it with their own.
Session.__setstate__ = _unpickle  # type: ignore[attr-defined]


class Sessions(Sequence[Session]):
    """A list of sessions that knows where it came from.

    `source` says what the data are, for captions. `notes` say how a file was read, and what was
    left out. Those that give a reason to doubt the reading are of the type `Caution`.
    A session without a name is numbered by its position, from 1.

    >>> game = Game([[10, 0], [9, 10]], [[8, 18], [9, 8]])
    >>> sessions = Sessions([Session(game, [[1, 9], [7, 3]]), Session(game, [[3, 7], [5, 5]])])
    >>> sessions.pooled()[0].play
    Play([[0.2, 0.8], [0.6, 0.4]], n=20)
    """

    def __init__(
        self, sessions: Iterable[Session], source: str = "", notes: Iterable[str] = ()
    ) -> None:
        given = list(sessions) if isinstance(sessions, Iterable) else [None]
        if not all(isinstance(session, Session) for session in given):
            raise ValueError(
                "sessions must be a list of Session(game, play), as read_sessions returns"
            )
        self._sessions = [
            replace(session, name=number) if session.name is None else session
            for number, session in enumerate(given, 1)
        ]
        self.source = source
        self.notes = tuple(notes)

    def by_game(self) -> dict[Game, "Sessions"]:
        """The sessions of each game, in order of first appearance."""
        groups: dict[Game, list[Session]] = {}
        for session in self:
            groups.setdefault(session.game, []).append(session)
        return {game: Sessions(group, self.source) for game, group in groups.items()}

    def game_names(self) -> dict[Game, Key]:
        """What tables call each game: its name, or else the first number not yet taken."""
        games = dict.fromkeys(session.game for session in self)
        taken = {game.name for game in games}
        free = (number for number in range(1, len(games) + 1) if number not in taken)
        return {game: next(free) if game.name is None else game.name for game in games}

    def pooled(self) -> "Sessions":
        """One session per game, holding all of that game's play."""
        names = self.game_names()
        pooled = (
            Session(game, Play.pool([session.play for session in group]), names[game])
            for game, group in self.by_game().items()
        )
        return Sessions(pooled, f"{self.source or 'sessions'}, pooled by game")

    def describe(self) -> str:
        """What was read, one line per game: the sessions, the plays and each side's shares.

        >>> game = Game([[10, 0], [9, 10]], [[8, 18], [9, 8]])
        >>> print(Sessions([Session(game, [[1, 9], [7, 3]])]).describe())
        1 session, 10 plays. Row: U 10.0%, D 90.0%. Column: L 70.0%, R 30.0%.
        """
        names, lines = self.game_names(), []
        for game, group in self.by_game().items():
            play = Play.pool([session.play for session in group])
            shared = isinstance(play, Population)
            size = _counted(len(group), "session")
            if play.totals:
                size += f", {_counted(max(play.totals), 'choice' if shared else 'play')}"
            sides = (
                f"{side}: {', '.join(f'{action} {share:.1%}' for action, share in zip(*own))}"
                for side, *own in zip(["Everyone"] if shared else game.players, game.actions, play)
            )
            title = f"Game {names[game]}: " if len(names) > 1 else ""
            lines.append(f"{title}{'. '.join([size, *sides])}.")
        return "\n".join(lines)

    @overload
    def __getitem__(self, index: int) -> Session: ...
    @overload
    def __getitem__(self, index: slice) -> "Sessions": ...
    def __getitem__(self, index: int | slice) -> "Session | Sessions":
        if isinstance(index, slice):
            return Sessions(self._sessions[index], f"part of {self.source or 'the sessions'}")
        return self._sessions[index]

    def __iter__(self) -> Iterator[Session]:
        return iter(self._sessions)

    def __len__(self) -> int:
        return len(self._sessions)

    def __repr__(self) -> str:
        size = f"{len(self)} session(s) of {len(self.game_names())} game(s)"
        return "\n".join([f"<{size}: {self.source}>" if self.source else f"<{size}>", *self.notes])


def _counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def as_game(game: Any) -> Game:
    """What a caller passed as `game`, checked."""
    if not isinstance(game, Game):
        raise ValueError(f"game must be a Game, as in Game(row, column); got {type(game).__name__}")
    return game


def as_known(game: Any, name: str = "game") -> Game:
    """What a caller passed as `name`, checked to be a game without unknown payoffs."""
    if unknown := as_game(game).unknown:
        raise ValueError(f"{name}: {game.describe(*unknown[0])} is unknown; all are needed")
    return game


def as_sessions(sessions: Iterable[Session]) -> Sessions:
    """What a caller passed as `sessions`, checked."""
    checked = sessions if isinstance(sessions, Sessions) else Sessions(sessions)
    if not checked:
        raise ValueError("sessions is empty")
    return checked
