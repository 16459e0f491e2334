"""What the commands share: the options of the methods and of the output, and notices."""

import argparse
import sys
from pathlib import Path
from typing import Any

from ..games.sessions import Caution
from ..methods import METHODS
from ..readers.options import for_shell

SEVERAL: dict[str, Any] = {"nargs": "+", "action": "extend"}


def add_methods(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    searched = "the range that is searched; write none to leave one end out"
    add("--bounds", nargs=2, type=bound, metavar=("LO", "HI"), help=searched)
    add("--step", type=float, help="of the grid (default: a 2,200th of the bounds)")
    add("--methods", metavar="METHOD", help=f"some of {', '.join(METHODS)}", **SEVERAL)
    add("--param", metavar="METHOD.NAME=VALUE", help="as in qre.lam=0.2 ase.n=6", **SEVERAL)


def bound(text: str) -> float | None:
    """A number, or None for an end that is left out."""
    return None if text.lower() == "none" else float(text)


def add_one_shot(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--one-shot", action="store_true", help="people played once, without feedback")
    add("--o", dest="output", type=Path, help=argparse.SUPPRESS)  # --one-shot made it ambiguous


def add_output(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--csv", action="store_true", help="print CSV")
    add("--output", type=Path, metavar="FILE", help="also write .csv, .md, .tex or .html")


def add_bootstrap(parser: argparse.ArgumentParser, resamples: int) -> None:
    add = parser.add_argument_group("the bootstrap").add_argument
    add("--resamples", type=int, default=resamples, help=f"draws (default {resamples}; 0 for none)")
    add("--level", type=float, default=0.9, help="of the interval (default 0.9)")
    add("--seed", type=int, default=0, help="of the draws (default 0)")


def player(text: str, labels: tuple[str, ...], option: str = "--player") -> str:
    """A player's label, from the label or from a number from 1, as in a choice log."""
    sides = {str(i + 1): label for i, label in enumerate(labels)}
    sides |= {label.casefold(): label for label in labels}
    if text not in labels and text.casefold() not in sides:
        raise ValueError(f"{option} must be one of {list(labels)}, or its number from 1")
    return text if text in labels else sides[text.casefold()]


def plotting() -> Any:
    """The module `helpers.plots`, whose libraries a plain install lacks."""
    try:
        from .. import plots
    except ImportError:
        raise ValueError(
            "--plot needs matplotlib and seaborn: pip install matplotlib seaborn"
        ) from None
    plots.use_style()
    return plots


def pairs(items: list[str] | None, option: str) -> dict[str, str]:
    parts = [item.partition("=") for item in items or []]
    if not all(name and equals for name, equals, _ in parts):
        raise ValueError(f"{option} takes NAME=VALUE; got {' '.join(items or [])}")
    return {name: value for name, _, value in parts}


def params(items: list[str] | None) -> dict[str, dict[str, float]]:
    params: dict[str, dict[str, float]] = {}
    for name, value in pairs(items, "--param").items():
        try:
            method, parameter = name.split(".")
            params.setdefault(method, {})[parameter] = float(value)
        except ValueError:
            raise ValueError(f"--param looks like qre.lam=1.05; got {name}={value}") from None
    return params


def notice(message: str) -> None:
    label = "caution" if isinstance(message, Caution) else "note"
    print(f"{label}: {for_shell(message)}", file=sys.stderr)
