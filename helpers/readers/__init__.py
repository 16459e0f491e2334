"""Read games and play from the files that people and lab software write (docs/input-files.md)."""

import os
import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import pandas as pd

from ..games.game import Game
from ..games.sessions import Caution, Session, Sessions, as_game
from ..moved import on_first_use
from . import choice_log, otree, selection, session_table, tally
from .coding import may_be_symmetric
from .frame import NAMES, PAYOFFS, SHARES, Frame, Layout, titles
from .header import FileTable, Header, NoHeader, lacking
from .inspection import Inspection, advice, inspect_sources, kind_of
from .nfg import is_nfg, read_nfg
from .options import Options, as_list, command_words
from .payoff_table import read_payoff_table
from .several import joined
from .source import FileError, FilePath, Source

__all__ = [
    "FileError",
    "Inspection",
    "command_words",
    "inspect",
    "read_choices",
    "read_data",
    "read_game",
    "read_sessions",
]
__getattr__ = on_first_use(__name__)

Files: TypeAlias = FilePath | pd.DataFrame | Iterable[FilePath | pd.DataFrame]
Where = Mapping[str, Any] | Sequence[str]
Games = Game | FilePath | Mapping[Any, Game | FilePath]

_OWN_PAYOFFS = ("columns", "where", "plays", "sheet", "decimal", "encoding", "names")


def read_data(path: Files, game: Games | None = None, **options: Any) -> Sessions:
    """Read play as the command line does. The layout is recognized from the content.

    Parameters
    ----------
    path : a file, a pandas DataFrame, or a list of these in one layout.
    game : a `Game` or its file; or a dict of those, by the values of the data's game column.
        Leave it out for a session table, which holds its own payoffs.
    **options : those of `read_choices`, such as `choice`, `codes`, `columns` and `where`; without
        a game, those of `read_sessions`. One that is None, False or empty counts as not given.

    Returns
    -------
    Sessions : one `Session` for each independent group of people, ready for `analyze` or `fit`.
        Its `notes` say what was left out, and give any reason to doubt the reading.

    Examples
    --------
    >>> poll = pd.DataFrame({"move": ["Stag", "Hare", "Stag", "Stag"]})
    >>> hunt = Game.symmetric([["x", 0], [3, 3]], actions=["Stag", "Hare"])
    >>> [session] = read_data(poll, hunt, choice="move")
    >>> session.play[0]
    array([0.75, 0.25])
    """
    given = {k: v for k, v in options.items() if v is not None and v is not False and v != ""}
    given = {k: v for k, v in given.items() if k == "names" or as_list(v)}
    if game is not None:
        return read_choices(path, game, **given)
    if needless := [name for name in given if name not in _OWN_PAYOFFS]:
        raise ValueError(f"`{needless[0]}=` is for a file without payoffs, and needs `game=`")
    return read_sessions(path, **given)


def read_game(
    path: FilePath,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    symmetric: bool = False,
    zero_sum: bool = False,
    names: Collection[str] | None = None,
) -> Game:
    """Read a game from Gambit's ``.nfg`` or from a payoff table.

    A payoff written ``x`` or ``?`` is unknown. `Game.hide` hides one by its action labels. In a
    table, a payoff may also be a name or an expression such as ``prize - 2``; if `names` lists the
    unknowns, any other is an error. `symmetric` and `zero_sum` read one payoff per cell.

    >>> from helpers import datasets
    >>> read_game(datasets.example("game.nfg")).hide("Matcher", ("Heads", "Heads"))
           Heads   Tails
    Heads   x, 2   2, 10
    Tails  4, 12   10, 4
    """
    source = Source(path, encoding, sheet, decimal, utf8_first=True)
    if is_nfg(source):
        game = read_nfg(source)
    else:
        kind = "symmetric" if symmetric else "zero_sum" if zero_sum else None
        game = read_payoff_table(source, names, kind)
    if source.guessed_encoding and not str(game.actions).isascii():
        warnings.warn(source.guessed_encoding, stacklevel=2)
    if symmetric and not may_be_symmetric(game):
        raise source.error("is not a symmetric game; leave out `symmetric=True`")
    if zero_sum and (abs(game.payoffs.sum(axis=0)) > 1e-9).any():
        raise source.error("is not a zero-sum game; leave out `zero_sum=True`")
    return game


def read_choices(
    path: Files,
    game: Games,
    choice: str | Sequence[str] | None = None,
    *,
    columns: Mapping[str, Any] | None = None,
    codes: Sequence[Any] | None = None,
    roles: Sequence[Any] | None = None,
    unplayed: Sequence[Any] = (),
    where: Where | None = None,
    skip_incomplete: bool = False,
    plays: int | None = None,
    symmetric: bool = False,
    zero_sum: bool = False,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    names: Collection[str] | None = None,
) -> Sessions:
    """Read the play of `game`: single decisions, matches, counts or shares.

    The layout is recognized from the content. The sessions' `notes` say what was left out.

    - `path`: a file or a DataFrame, or a list of these in one layout.
    - `game`: a `Game` or its file; or a dict of those, by the values of the file's game column.
    - `choice`: the column, oTree field or z-Tree variable that holds the action; or one per player.
    - `columns`: the file's names for session, round, group, player, subject, game, count and
      earnings; for shares, U or D, L or R, and N. A list joins columns, and None means no column.
    - `codes`: how the file writes the actions, in the game's order, if not by their labels:
      one list for all players, or a list for each.
    - `roles`: how it writes the players, if not by their labels or numbers.
    - `unplayed`: values that mean "no choice", as an empty cell does.
    - `where`: keep only the rows with these values, as in ``{"treatment": [2, 3]}``. A name may
      end in ``!=``, ``<``, ``<=``, ``>`` or ``>=``, as in ``{"round>": 10, "kind!=": "bot"}``.
      Texts such as ``["round>10", "kind!=bot"]`` say the same.
    - `skip_incomplete`: leave out a group that has no row for a player, instead of refusing it.
    - `plays`: how many plays stand behind each row of shares.
    - `symmetric`, `zero_sum`, `names`: for the game's file, as in `read_game`.

    >>> from helpers import datasets
    >>> read_choices(datasets.example("choices.csv"), datasets.example("game.csv"))
    <3 session(s) of 1 game(s): simulated_choices.csv (choice log)>
    """

    def opened(own: Any) -> Game:
        if not isinstance(own, str | os.PathLike):
            return as_game(own)
        return read_game(
            own,
            decimal=decimal,
            encoding=encoding,
            symmetric=symmetric,
            zero_sum=zero_sum,
            names=names,
        )

    games: Game | dict[Any, Game] = (
        {title: opened(own) for title, own in game.items()}
        if isinstance(game, Mapping) and game
        else opened(game)
    )
    named = _fields(columns)
    if choice or choice == 0:
        named["action"] = choice
    codes, roles = (None if own is None else list(own) for own in (codes, roles))
    options = Options(named, codes, roles, as_list(unplayed), where or (), skip_incomplete, plays)
    sources = _sources(path, encoding, sheet, decimal)
    layout = choice_log.layout(sources, options)
    # An option that this layout would pass over must not seem to have been followed.
    if layout.has_shares and (codes or roles or options.unplayed):
        raise ValueError("`codes=`, `roles=` and `unplayed=` are not for a table of shares")
    if not layout.has_shares:
        if plays is not None:
            raise ValueError("`plays=` is only for a table of shares")
        _require_choice(sources, layout, options)

    frame = selection.selected(Frame(layout, options))
    played, which = selection.by_game(frame, games)
    if layout.has_shares:
        return _noted(session_table.sessions(frame, played, which, paid=False), frame, "shares")
    sessions = tally.sessions(frame, played, which)
    selection.note_pooling(frame, which, frame.keys("session"))
    if layout.kind == otree.ONE_APP and len(sessions) > len(played):
        frame.source.note(otree.UNSEEN)
    return _noted(sessions, frame, kind_of(frame, len(frame.at["action"])))


def read_sessions(
    path: Files,
    *,
    columns: Mapping[str, Any] | None = None,
    where: Where | None = None,
    plays: int | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    names: Collection[str] | None = None,
) -> Sessions:
    """Read a session table: one row per session of a 2x2 game, with its shares and its payoffs.

    Its columns are ``U`` and ``L``, the shares of Up and Left; ``UL_R, UR_R, DL_R, DR_R`` and
    ``UL_C, UR_C, DL_C, DR_C``, the row and column player's payoffs, where ``x`` or ``?`` is
    unknown; and optionally ``Session``, ``Game`` and ``N``, the choices made in each role.
    The options are those of `read_choices`.

    >>> from helpers import datasets
    >>> read_sessions(datasets.example("sessions.csv"))
    <6 session(s) of 1 game(s): simulated_sessions.csv>
    """
    options = Options(_fields(columns), where=where or (), plays=plays)
    sources = _sources(path, encoding, sheet, decimal)
    layout = joined([_session_table(source, options.columns) for source in sources])
    frame = selection.selected(Frame(layout, options))
    games, which = session_table.own_games(frame, names)
    return _noted(session_table.sessions(frame, games, which, paid=True), frame)


def inspect(
    path: Files,
    game: Game | FilePath | None = None,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    symmetric: bool = False,
    zero_sum: bool = False,
) -> Inspection:
    """What a data file seems to hold, and the options to try.

    Given the `game`, it also tries them, and says what stops the reading.

    >>> from helpers import datasets
    >>> inspect(datasets.example("ztree.xls")).options
    {'choice': 'Choice'}
    >>> inspect(datasets.example("ztree.xls"), datasets.example("game.csv")).options["codes"]
    [1, 2]
    """
    sources = _sources(path, encoding, sheet, decimal)
    given: dict[str, Any] = {
        "encoding": encoding,
        "decimal": decimal,
        "symmetric": symmetric,
        "zero_sum": zero_sum,
    }
    if isinstance(game, str | os.PathLike):
        given, game = {"game": os.fspath(game), **given}, read_game(game, **given)
    found = inspect_sources(sources, game)
    options = {k: v for k, v in (given | {"sheet": sheet}).items() if v} | found.options
    notes = found.notes
    if game and "choice" in options and not any(source.path.is_fifo() for source in sources):
        try:
            sessions = read_data([source.origin for source in sources], **options | {"game": game})
            notes += [note for note in sessions.notes if isinstance(note, Caution)]
        except ValueError as error:
            options |= getattr(error, "settled", {})  # the order that the earnings show
            notes.append(f"{error}.")
    return replace(found, options=options, notes=list(dict.fromkeys(notes)))


def _sources(path: Files, *told: str | None) -> list[Source]:
    paths = [path] if isinstance(path, bytes | pd.DataFrame) else as_list(path)
    if not paths:
        raise ValueError("path lists no file")
    titles = [f"DataFrame {i + 1}" for i in range(len(paths))] if len(paths) > 1 else ["DataFrame"]
    return [Source(each, *told, title=title) for each, title in zip(paths, titles)]


def _session_table(source: Source, named: Mapping[str, Any]) -> Layout:
    def missing(cells: list[str], _below: list[list[str]]) -> list[str]:
        given = [t for own in named.values() for t in titles(own, Header(source, cells))]
        usual = [pair[0] for pair in ("UD", "LR") if not named.keys() & {*pair}]
        return lacking(cells, *zip([*usual, *given, *PAYOFFS]))

    try:
        table = FileTable(source, missing)
    except NoHeader:
        found = inspect_sources([source])
        if len(lacking(found.columns, *zip(PAYOFFS))) < len(PAYOFFS):
            raise
        raise source.error(
            f"lacks a session table's columns U, L and {', '.join(PAYOFFS)}. It looks like this "
            f"layout: {found.format}, which needs its game, by `read_choices(path, game=...)`. "
            'If the rows hold the payoffs, see the recipe "Payoffs in each row" in '
            f"docs/input-files.md. {advice(found)}"
        ) from None
    fields = {field: [field] for field in ("U", "L", *PAYOFFS, "N", "session", "game")}
    return Layout("session table", table, table, fields)


def _require_choice(sources: list[Source], layout: Layout, options: Options) -> None:
    header = layout.header
    asked = titles(options.columns.get("action"), header)
    absent = [title for title in asked if not header.matches(title)]
    if absent or not (asked or any(map(header.matches, layout.names["action"]))):
        raise header.source.error(
            f"the header lacks {absent[0] if absent else 'action'}; name the choice column. "
            f"{advice(inspect_sources(sources))}",
            header.row,
        )


def _fields(columns: Mapping[str, Any] | None) -> dict[str, Any]:
    """`columns`, checked, with the fields spelled as the readers spell them."""
    known = {field.lower(): field for field in [*NAMES, *SHARES]} | {"choice": "action"}
    named = {}
    for field, title in (columns or {}).items():
        if str(field).lower() not in known:
            raise ValueError(f"`columns=` may name {', '.join([*NAMES, *SHARES])}; got {field!r}")
        named[known[field.lower()]] = title
    return named


def _noted(sessions: list[Session], frame: Frame, kind: str = "") -> Sessions:
    source = frame.source
    if not sessions:
        raise source.error("holds no play")
    title = f"{source.name} ({kind})" if kind else source.name
    return Sessions(sessions, title, source.notes)
