"""Choices between two allocations of money (data/README.md)."""

import pandas as pd

from .download import fetch
from .remotes import ALLOCATIONS


def allocations(session: int = 1) -> pd.DataFrame:
    """The 117 choices of each of the 160 people in Bruhin, Fehr and Schunk's (2019) sample.

    A row is one choice of the person `sid` between the allocations (`self_x`, `other_x`) and
    (`self_y`, `other_y`). `choice_x` is 1 if she took the first. `s_x` and `s_y` are 1 where she
    gets less than the other person, and `r_x` and `r_y` where she gets more. `q` is 1 after the
    other was kind, and `v` after the other was unkind. The same people came to `session` 1 and 2.
    Raises `DataUnavailable` without the files.
    """
    if session not in (1, 2):
        raise ValueError(f"session must be 1 or 2; got {session!r}")
    choices = pd.read_csv(fetch(ALLOCATIONS[session - 1]))
    dropped = pd.read_csv(fetch(ALLOCATIONS[2]), header=None)[0]
    return choices[~choices["sid"].isin(dropped)].reset_index(drop=True)
