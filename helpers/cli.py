"""``python -m helpers``: results go to standard output, and notices to standard error."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from . import datasets
from .analysis import analyze
from .evaluation import evaluate, summarize
from .game import Key
from .methods import METHODS
from .readers import read_choices, read_game, read_sessions
from .scale import PAPER_BOUNDS
from .sessions import Sessions
from .table1 import table1
from .tables import Table

_CHOICE_OPTIONS = ("choice", "columns", "codes", "roles", "unplayed", "where", "skip_incomplete")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. A user's mistake gives one message and the status 2."""
    args = _parser().parse_args(argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # labels may not fit the console's code page
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *_, **__: _notice(_for_shell(str(message)))
            _refuse_overwriting(args)
            args.command(args)
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ValueError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return 0


def _table1(args: argparse.Namespace) -> None:
    sessions = _read(args)
    bounds = args.bounds or (PAPER_BOUNDS if args.file is None else None)
    summary = summarize(evaluate(sessions, bounds, args.step, args.methods, _params(args.param)))
    for note in sessions.notes:
        _notice(note)
    if bounds is None:
        _notice(
            "No --bounds were given: each estimate uses its game's known range, "
            "widened by half on each side."
        )
    plain, shown = Table(summary, digits=6), table1(summary)
    if args.output:
        labelled = Table(summary.assign(data=sessions.source), digits=6)
        (labelled if args.output.suffix.lower() == ".csv" else shown).save(args.output)
    print(plain.csv() if args.csv else f"{shown.text()}\n", end="")


def _estimate(args: argparse.Namespace) -> None:
    if args.plot:
        try:
            from . import plots

            plots.use_style()
        except ImportError:
            raise ValueError(
                "--plot needs matplotlib and seaborn: pip install matplotlib seaborn"
            ) from None
    sessions = _read(args)
    game = sessions[0].game
    cell = args.cell
    if cell and len(cell) == 1:
        cell = cell[0].split(",") if "," in cell[0] else list(cell[0])
    player: Key | None = args.player
    if args.player is not None:  # as in a choice log: a label, or a number from 1
        sides = {str(i + 1): label for i, label in enumerate(game.players)}
        sides |= {label.casefold(): label for label in game.players}
        player = args.player if args.player in game.players else sides.get(args.player.casefold())
        if player is None:
            raise ValueError(f"--player must be one of {list(game.players)}, or its number from 1")
    report = analyze(
        sessions, player, cell, args.bounds, args.step, args.methods, _params(args.param),
        resamples=args.resamples, level=args.level, seed=args.seed,
    )  # fmt: skip

    digits = max(6, report.tables()[-1].digits + 2)
    rows = Table(report.to_frame(), source=report.source, digits=digits, index=False)
    if args.output:
        rows.save(args.output)
    if args.plot:
        plots.save(plots.estimates(report), args.plot)
    print(
        rows.csv() if args.csv else "\n\n".join(map(repr, report.tables())) + "\n",
        end="",
        flush=True,
    )
    for note in report.notes:
        _notice(note)


def _read(args: argparse.Namespace) -> Sessions:
    text = {"sheet": args.sheet, "encoding": args.encoding}
    if args.game is None:
        if given := [name for name in _CHOICE_OPTIONS if getattr(args, name)]:
            raise ValueError(
                f"--{given[0].replace('_', '-')} is for single decisions, and needs --game"
            )
        if args.file is None:
            return datasets.sessions_or_averages()
        return read_sessions(args.file, decimal=args.decimal, **text)
    if args.file is None:
        raise ValueError("--game needs FILE, the decisions")
    codes = [own.split(",") for own in args.codes or []]
    return read_choices(
        args.file,
        read_game(args.game, decimal=args.decimal, encoding=args.encoding),
        args.choice,
        columns=_pairs(args.columns, "--columns"),
        codes=(codes[0] if len(codes) == 1 else codes) or None,
        roles=args.roles.split(",") if args.roles else None,
        unplayed=args.unplayed or (),
        where={name: own.split(",") for name, own in _pairs(args.where, "--where").items()},
        skip_incomplete=args.skip_incomplete,
        **text,
    )


def _pairs(items: list[str] | None, option: str) -> dict[str, str]:
    parts = [item.partition("=") for item in items or []]
    if not all(name and equals for name, equals, _ in parts):
        raise ValueError(f"{option} takes NAME=VALUE; got {' '.join(items or [])}")
    return {name: value for name, _, value in parts}


def _params(items: list[str] | None) -> dict[str, dict[str, float]]:
    params: dict[str, dict[str, float]] = {}
    for name, value in _pairs(items, "--param").items():
        try:
            method, parameter = name.split(".")
            params.setdefault(method, {})[parameter] = float(value)
        except ValueError:
            raise ValueError(f"--param looks like qre.lam=1.05; got {name}={value}") from None
    return params


def _refuse_overwriting(args: argparse.Namespace) -> None:
    inputs = [path for path in (args.file, args.game) if path and path.exists()]
    for output in (args.output, getattr(args, "plot", None)):
        if output and output.exists() and any(map(output.samefile, inputs)):
            raise ValueError(f"{output} is an input; write to another file")


def _for_shell(message: str) -> str:
    """Advice such as "Pass lam=2", as it is typed here."""
    return message.replace("Pass lam=", f"Pass --param {message.partition(':')[0]}.lam=")


def _notice(message: str) -> None:
    print(f"note: {message}", file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m helpers", description="Infer a hidden payoff from play in a repeated game."
    )
    commands = parser.add_subparsers(required=True, metavar="{table1,estimate}")

    table = commands.add_parser(
        "table1", help="hide each known payoff in turn and score the methods"
    )
    table.add_argument(
        "file", nargs="?", type=Path, metavar="FILE", help="default: the 108 sessions"
    )
    table.set_defaults(command=_table1)
    _add_shared(table)

    one = commands.add_parser("estimate", help="estimate the unknown payoff of your experiment")
    one.add_argument(
        "file", type=Path, metavar="FILE", help="a session table, or decisions with --game"
    )
    one.set_defaults(command=_estimate)
    _add_shared(one)
    add = one.add_argument_group("the estimate").add_argument
    add("--player", help="whose payoff, by label or number from 1; default: where the x is")
    add("--cell", nargs="+", metavar="ACTION", help="its cell, by action labels, as in: U L")
    add("--resamples", type=int, default=1000, help="bootstrap draws (default 1000; 0 for none)")
    add("--level", type=float, default=0.9, help="of the bootstrap interval (default 0.9)")
    add("--seed", type=int, default=0, help="of the bootstrap (default 0)")
    add("--plot", type=Path, metavar="FILE", help="draw the estimates: .png, .pdf or .svg")
    return parser


def _add_shared(parser: argparse.ArgumentParser) -> None:
    several: dict[str, Any] = {"nargs": "+", "action": "extend"}
    add = parser.add_argument
    add("--bounds", nargs=2, type=float, metavar=("LO", "HI"), help="the range that is searched")
    add("--step", type=float, help="of the grid (default: a 2,200th of the bounds)")
    add(
        "--methods",
        metavar="METHOD",
        help=f"some of {', '.join(METHODS)} (an extension)",
        **several,
    )
    add("--param", metavar="METHOD.NAME=VALUE", help="as in qre.lam=0.2 ase.n=6", **several)
    add("--csv", action="store_true", help="print CSV")
    add("--output", type=Path, metavar="FILE", help="also write .csv, .md, .tex or .html")

    add = parser.add_argument_group("a choice log, an oTree export or a z-Tree file").add_argument
    add("--game", type=Path, metavar="FILE", help="the game: .nfg, or a payoff table")
    add("--choice", metavar="FIELD", help="the column or field that holds the action")
    add("--columns", metavar="FIELD=NAME", help="as in round=Period player=Type", **several)
    add(
        "--codes",
        metavar="A,B",
        help="the file's action codes in order, for all or for each",
        **several,
    )
    add("--roles", metavar="A,B", help="the file's names for the players, in order")
    add("--unplayed", metavar="VALUE", help="values that mean no choice", **several)
    add("--where", metavar="COLUMN=A,B", help="keep only these rows", **several)
    add("--skip-incomplete", action="store_true", help="leave out groups that lack a player's row")

    add = parser.add_argument_group("if an error asks for them").add_argument
    add("--sheet", help="the workbook's sheet")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", help="as in cp1251")
