"""Hide each known payoff in turn, and score the methods."""

import argparse
import sys
from pathlib import Path

from ..inference.evaluate import evaluate, summarize
from ..methods.scale import PAPER_BOUNDS
from ..output.tables import Table
from ..table1 import table1
from . import options, reading
from .options import notice


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", type=Path, metavar="FILE", help="default: the 108 sessions")
    options.add_methods(parser)
    options.add_output(parser)
    reading.add_options(parser)


def run(args: argparse.Namespace) -> None:
    sessions = reading.sessions(args)
    bounds = args.bounds or (None if args.files else PAPER_BOUNDS)
    summary = summarize(
        evaluate(sessions, bounds, args.step, args.methods, options.params(args.param))
    )
    for note in sessions.notes:
        notice(note)
    if bounds is None:
        notice(
            "No --bounds were given: each estimate uses its game's known range, "
            "widened by half on each side."
        )
    if args.output and args.output.suffix.lower() == ".csv":
        Table(summary.assign(data=sessions.source), digits=6).save(args.output)
    elif args.output:
        table1(summary).save(args.output)
    if args.files:
        print(f"{sessions.describe()}\n", file=sys.stderr if args.csv else sys.stdout)
    if args.csv:
        print(Table(summary, digits=6).csv(), end="")
    else:
        print(table1(summary).text())
