"""Score the methods on experiments whose payoffs are known."""

import argparse
from pathlib import Path

from ..datasets.embedded import KINDS, LARGE
from ..methods import METHODS, lookup
from ..output.pages import Page
from ..output.tables import Table
from ..studies import compare, trials
from ..studies.recipe import held_out
from ..version import __version__
from . import options
from .options import SEVERAL, notice

_METHODS = [*METHODS, compare.TUNED, compare.GUESS]

_NOTES = (
    "Errors and widths are in percent of the payoff range. The score is the interval's width, plus "
    "20 times the distance by which it misses the truth.",
    "Only qr, tuned_qr, combined and auto claim a 90% interval. The other methods give the range "
    "that fits equally well.",
    "tuned_qr is quantal regret with the lambda that did best on the other experiments of the same "
    "kind. guess ignores play: it is the mean of the player's other payoffs, within their range.",
    "A method is scored on the payoffs that it answered. ibe needs a player with two actions.",
    f"Made by helpers {__version__}.",
)


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--default-bounds", action="store_true", help="give no bounds, as most users do")
    add("--sessions", action="store_true", help="session by session, where the files can be had")
    add(
        "--kinds",
        choices=[*KINDS, LARGE],
        help="kinds of game; by default, all but large",
        **SEVERAL,
    )
    add("--methods", metavar="METHOD", help=f"some of {', '.join(_METHODS)}", **SEVERAL)
    add("--measure", choices=compare.MEASURES, default="rmse", help="shown by experiment")
    add("--shipped", action="store_true", help="auto as shipped, which is not out of sample")
    options.add_output(parser)
    add("--plot", type=Path, metavar="FILE", help="draw claimed against real coverage")


def run(args: argparse.Namespace) -> None:
    plots = options.plotting() if args.plot else None
    kinds = args.kinds or KINDS
    too_slow = ("ase", "pse") if LARGE in kinds else ()
    methods = args.methods or [name for name in _METHODS if name not in too_slow]
    models = [lookup(name) for name in methods if name not in (compare.TUNED, compare.GUESS)]
    claiming = [model.name for model in models if model.log_weights]
    if plots and not claiming:
        raise ValueError("--plot needs a method that claims a coverage: qr, combined or auto")
    if args.sessions and args.kinds not in (None, ["mixed"]):
        raise ValueError("--sessions has mixed games only; leave out --kinds")

    if args.sessions:
        experiments = trials.real_sessions()
        source = "; ".join(sessions.source for sessions in experiments.values())
    else:
        experiments, source = trials.all_experiments(kinds), trials.TOTALS
    bounds = "default" if args.default_bounds else "widened"
    batches = trials.trials(experiments, bounds, trials.COARSE if args.sessions else None)

    title = "Means by kind of game, with standard errors (se) across experiments. "
    if args.default_bounds:
        title += "No bounds are given."
    else:
        title += "The bounds are the range of all payoffs, the hidden one included, widened."
    recipes = None
    if "auto" in methods:
        if args.shipped or kinds == [LARGE]:
            title += " auto is as shipped, fitted to these experiments."
        else:
            title += " auto is out of sample."
            recipes = held_out()

    if LARGE in kinds:
        title += (
            f" Each large experiment has a sample of {trials.SAMPLE} payoffs. "
            "auto's rule for large games was chosen with these in view."
        )

    comparison = compare.compare(batches, methods, recipes)
    summary = Table(compare.by_kind(comparison), title, digits=1)
    page = Page([summary, compare.by_experiment(comparison, args.measure, source)], _NOTES)
    rows = Table(comparison, digits=4)
    if args.output:
        (rows if args.output.suffix.lower() == ".csv" else page).save(args.output)
    if plots:
        curves = {method: compare.coverage(batches, method, recipes) for method in claiming}
        plots.save(plots.coverage(curves, source), args.plot)
    print(rows.csv() if args.csv else f"{Page(page.blocks).text()}\n", end="", flush=True)
    for note in _NOTES:
        notice(note)
