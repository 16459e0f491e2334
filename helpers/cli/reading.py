"""The options that say how to read a file, and the reading itself."""

import argparse
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

from .. import datasets
from ..games.sessions import Sessions
from ..readers import read_data
from ..readers.options import split_list
from .options import SEVERAL, notice, pairs

_PLAIN = (
    *("choice", "unplayed", "skip_incomplete", "plays", "symmetric", "zero_sum"),
    *("sheet", "decimal", "encoding"),
)


def add_files(parser: argparse.ArgumentParser) -> None:
    about = "session tables, or other data with --game; several files are read as one"
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE", help=about)


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading FILE (inspect suggests these)").add_argument
    add(
        "--game",
        action="append",
        metavar="[NAME=]FILE",
        help="the game: .nfg, or a payoff table; for several, repeat it with their names in FILE",
    )
    add_kinds_of_matrix(add)
    add(
        "--choice", metavar="FIELD", help="the column that holds the action; or A,B, one per player"
    )
    add("--columns", metavar="FIELD=NAME", help="as in round=Period game=Cost", **SEVERAL)
    add(
        "--codes",
        metavar="A,B",
        help="the file's action codes in order, for all or for each",
        **SEVERAL,
    )
    add("--roles", metavar="A,B", help="the file's names for the players, in order")
    add("--unplayed", metavar="VALUE", help="values that mean no choice", **SEVERAL)
    add(
        "--where",
        metavar="CONDITION",
        help="keep only these rows, as in cost=1,3 'kind!=bot' 'round>=3'",
        **SEVERAL,
    )
    add("--skip-incomplete", action="store_true", help="leave out groups that lack a player's row")
    add("--plays", type=int, metavar="N", help="how many stand behind each row of shares")
    add_format(parser.add_argument_group("if an error asks for them").add_argument)


def add_kinds_of_matrix(add: Callable[..., Any]) -> None:
    add("--symmetric", action="store_true", help="its matrix is one player's, and both face it")
    add("--zero-sum", action="store_true", help="its matrix is what the column player loses")


def add_format(add: Callable[..., Any]) -> None:
    add("--sheet", help="the workbook's sheet")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", help="as in cp1251")


def sessions(args: argparse.Namespace, names: Collection[str] = ()) -> Sessions:
    """The data. Their payoffs may hold these `names`, besides ``x``."""
    codes = [split_list(own) for own in args.codes or []]
    options: dict[str, Any] = {name: getattr(args, name) for name in _PLAIN} | {
        "game": _game(args.game or []),
        "columns": pairs(args.columns, "--columns"),
        "codes": codes[0] if len(codes) == 1 else codes,
        "roles": args.roles and split_list(args.roles),
        "where": args.where,
    }
    if not args.files:
        if given := [name for name, value in options.items() if value and name not in _PLAIN[-3:]]:
            raise ValueError(f"`{given[0]}=` needs FILE, the data")
        return datasets.sessions_or_averages()
    if len(unnamed := [text for text in args.game or [] if not _parted(text)[0]]) > 1:
        notice(f"Only the last --game counts, {unnamed[-1]}. Name several as --game NAME=FILE.")
    return read_data(args.files, names=names, **options)


def inputs(args: argparse.Namespace) -> list[Path]:
    """The files that a command reads."""
    games = [_parted(text)[1] for text in getattr(args, "game", None) or []]
    return [*getattr(args, "files", []), *games]


def _game(texts: list[str]) -> Path | dict[str, Path] | None:
    games = dict(map(_parted, texts))
    if "" in games and len(games) > 1:
        raise ValueError("--game needs a name for each of several games, as in Low=low.csv")
    if "" not in games and len(games) < len(texts):
        raise ValueError("--game gives one name twice")
    return games.get("", games or None)


def _parted(text: str) -> tuple[str, Path]:
    """The name, if any, and the file. Either may hold an equals sign."""
    cuts = [(text[:i], Path(text[i + 1 :])) for i, sign in enumerate(text) if sign == "="]
    readings = [("", Path(text)), *cuts]
    found = (reading for reading in readings if reading[1].expanduser().exists())
    return next(found, readings[-1])
