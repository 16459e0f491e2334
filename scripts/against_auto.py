"""What the studies of `ewa` and `ch` share, so that each meets `auto` on equal terms.

`auto` has two aids that maximum likelihood lacks. Its prior favours values near the game's known
payoffs, and it trusts the play only as far as it would trust a small sample. `with_prior` gives a
rival both.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import softmax

from helpers import Game, Sessions
from helpers.games.checks import Array
from helpers.methods import auto, weighing
from helpers.studies.trials import MARGIN

WITH_PRIOR = "with auto's prior"
SAMPLE_SIZES = (3, 10, 30, 100, 300, 1000)
"""The play counts as so many choices. One size is chosen on the other experiments."""


class Scale(NamedTuple):
    """An experiment's lowest payoff, and its range of payoffs."""

    lowest: float
    span: float

    @classmethod
    def of(cls, sessions: Sessions) -> "Scale":
        payoffs = np.concatenate([game.payoffs.ravel() for game in sessions.by_game()])
        return cls(payoffs.min(), np.ptp(payoffs))

    @property
    def values(self) -> Array:
        """The values that are tried for a hidden payoff."""
        return self.lowest + self.span * np.linspace(-MARGIN, 1 + MARGIN, 61)

    @property
    def bounds(self) -> tuple[float, float]:
        return self.values[0], self.values[-1]


def with_prior(hidden: Game, x: Array, per_choice: Array) -> Array:
    """The posterior median of the `hidden` payoff, for each of the `SAMPLE_SIZES`.

    `per_choice` is the mean log likelihood of a choice, at each value `x`. The prior is the one
    that `auto` has in small games.
    """
    prior = auto.log_prior(x, np.nanmin(hidden.payoffs), np.nanmax(hidden.payoffs))
    weights = softmax(prior + np.outer(SAMPLE_SIZES, per_choice), axis=1)
    return weighing.median(np.broadcast_to(x, weights.shape), weights)


def rmse_by_experiment(errors: pd.DataFrame) -> pd.DataFrame:
    """`errors` has the experiment as the first level of its index."""
    return (errors**2).groupby(level=0, sort=False).mean() ** 0.5
