"""What the notebooks need to take parameters and to find their folders."""

import ast
import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from .datasets import game_averages
from .games.sessions import Session

__all__ = ["figure_folder", "game_average", "literal", "located", "root", "show_source", "stored"]


def literal(value: Any) -> Any:
    """A list or a dict, also when it arrives as text, as from ``papermill -p``."""
    if not isinstance(value, str):
        return value
    try:
        return ast.literal_eval(value)
    except (ValueError, SyntaxError):
        raise ValueError(
            f"a parameter should look like [0, 22] or {{'a': 1}}; got {value!r}"
        ) from None


def game_average(game_number: Any) -> Session:
    """One of Selten and Chmura's games, counted from 1, with its published average play."""
    averages = game_averages()
    if isinstance(game_number, bool) or game_number not in range(1, len(averages) + 1):
        raise ValueError(
            f"game_number must be a whole number from 1 to {len(averages)}; got {game_number!r}"
        )
    return averages[int(game_number) - 1]


def root() -> Path:
    """The checkout or the students' copy that holds the working folder, or else that folder."""
    here = Path.cwd()
    for folder in [here, *here.parents]:
        is_checkout = (folder / "run.py").is_file() and (folder / "notebooks").is_dir()
        if is_checkout or (folder / "notebooks/00_overview.ipynb").is_file():
            return folder
    return here


def located(path: str | Path | None) -> Path | None:
    """A path parameter. A relative path is tried in the working folder, then in the checkout."""
    if path is None:
        return None
    given = Path(path).expanduser()
    return given if given.exists() or not (root() / given).exists() else root() / given


def figure_folder(output_dir: str | Path | None, *, as_committed: bool) -> Path:
    """Where figures go. Only a run with the committed figures' settings may rewrite them."""
    if output_dir is not None:
        return Path(output_dir).expanduser()
    return root() / ("figures" if as_committed else "output/figures")


def stored(name: str) -> pd.DataFrame:
    """A table that a script saved in ``figures/``. If it is missing, a notice and an empty one."""
    path = root() / "figures" / name
    if not path.is_file():
        print(f"{path} is missing, so its table is left out.", file=sys.stderr)
        return pd.DataFrame()
    return pd.read_csv(path)


def show_source(*functions: Callable[..., Any]) -> None:
    """Show the code of `functions` in a notebook, with their docstrings."""
    from IPython.display import display

    text = "\n\n".join(map(inspect.getsource, functions))
    display({"text/markdown": f"```python\n{text}```", "text/plain": text}, raw=True)
