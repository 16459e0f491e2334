"""Let a class play a two-player game in their browsers, and keep their choices for notebook 13."""

import argparse
import socket
import sys
from datetime import datetime
from pathlib import Path

from helpers import Game, datasets, read_game

from .kit import KIT, plan_of, start, write_project

LOOPBACK, EVERY_NETWORK = "127.0.0.1", "0.0.0.0"
STEPS = """\
1. Open {site}/room_without_session/class as admin, with the password {password}
2. Send the students to {site}/room/class
3. When all are there, enter their number, which must be even, and press Create.
4. After the last round, open {site}/ExportIndex and download the CSV of all apps.
5. Give that file to the form in notebook 13, with the game in {folder}/payoffs.csv

Ctrl+C stops the server. To open this class again, add --folder {folder}
"""
CLOSED = "Only this computer can connect. For the students' own devices, add --network."
OPEN = "ADDRESS is this computer's IP address. Anyone on its networks can connect, unencrypted."


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python run.py class", description=__doc__)
    add = parser.add_argument
    add("game", help="a game file, or the number of one of the paper's games, from 1 to 12")
    add("--rounds", type=int, default=20, help="default: 20")
    add("--partners", choices=["random", "fixed"], default="random", help="default: random")
    add("--set", nargs="+", default=[], metavar="NAME=NUMBER", help="the file's unknown payoffs")
    add("--symmetric", action="store_true", help="the file has one payoff per cell")
    add("--zero-sum", action="store_true", help="the same, for a zero-sum game")
    add("--folder", type=Path, help="where the class is kept; default: a new one in output/class/")
    add("--network", action="store_true", help="let other computers connect, without encryption")
    add("--port", type=int, default=8000, help="default: 8000")
    return parser


def chosen_game(args: argparse.Namespace) -> Game:
    if not args.game.isdecimal():
        game = read_game(args.game, symmetric=args.symmetric, zero_sum=args.zero_sum)
    elif int(args.game) in datasets.games():
        game = datasets.games()[int(args.game)]
    else:
        raise ValueError(f"the paper's games have the numbers 1 to 12; got {args.game}")
    try:
        values = {name: float(number) for name, number in (text.split("=") for text in args.set)}
    except ValueError:
        raise ValueError("--set takes names with numbers, as in --set x=300") from None
    return game.at(**values)


def check_address(host: str, port: int) -> None:
    """Fail before anything is written if the server could not listen there."""
    try:
        socket.create_server((host, port)).close()
    except (OSError, OverflowError) as error:
        raise ValueError(f"cannot serve at port {port}; choose another --port. {error}") from None


def main(argv: list[str] | None = None) -> int:
    args = parser().parse_args(argv)
    folder = args.folder or KIT.parent / "output/class" / f"{datetime.now():%Y-%m-%d_%H%M%S}"
    host = EVERY_NETWORK if args.network else LOOPBACK
    try:
        game = chosen_game(args)
        plan = plan_of(game, args.rounds, args.partners)
        check_address(host, args.port)
        write_project(folder, game, plan)
    except (ValueError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2

    with (folder / "server.log").open("ab") as log:
        server = start(folder, "python", "serve.py", host, str(args.port), stdout=log, stderr=log)
    password = (folder / "password.txt").read_text(encoding="utf-8")
    site = f"http://{'ADDRESS' if args.network else LOOPBACK}:{args.port}"
    print(STEPS.format(site=site, password=password, folder=folder), flush=True)
    print(OPEN if args.network else CLOSED, file=sys.stderr)
    try:
        status = server.wait()
    except KeyboardInterrupt:  # the server got it too
        server.wait()
        return 0
    if status:
        print(f"error: oTree stopped; the cause is in {folder / 'server.log'}", file=sys.stderr)
    return status


if __name__ == "__main__":
    sys.exit(main())
