"""What the notebooks need to take parameters and to find their folders."""

import ast
from pathlib import Path
from typing import Any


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


def root() -> Path:
    """The checkout that holds the working folder, or else that folder."""
    here = Path.cwd()
    checkouts = (
        f for f in [here, *here.parents] if (f / "run.py").is_file() and (f / "notebooks").is_dir()
    )
    return next(checkouts, here)


def located(path: str | Path | None) -> Path | None:
    """A path parameter. A relative one is sought in the working folder, then in the checkout."""
    if path is None:
        return None
    given = Path(path).expanduser()
    return given if given.exists() or not (root() / given).exists() else root() / given


def figure_folder(output_dir: str | Path | None, *, as_committed: bool) -> Path:
    """Where figures go. The committed ones are only ever rewritten by the run that made them."""
    if output_dir is not None:
        return Path(output_dir).expanduser()
    return root() / ("figures" if as_committed else "output/figures")
