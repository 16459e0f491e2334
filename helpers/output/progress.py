"""The progress bar of all long work. It goes to standard error."""

from collections.abc import Iterable
from typing import Any

from tqdm import tqdm


def progress(
    what: str, unit: str, total: int | None = None, steps: Iterable[Any] | None = None
) -> tqdm:
    """A bar that appears only if the work takes a while. Loop over its `steps`, or `update` it."""
    return tqdm(steps, what, total, unit=f" {unit}", delay=3, leave=False)
