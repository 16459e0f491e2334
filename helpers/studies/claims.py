"""Check published claims, and put intervals on Table 1."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.stats import wilcoxon

from .. import datasets
from ..games import checks
from ..inference.evaluate import hits, session_rmse
from ..output.tables import Table

__all__ = ["Claims", "bootstrap_table1", "paired_test"]


class Claims:
    """A list of claims, each with a verdict that follows from a computed condition."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.rows: list[tuple[str, str, str, str]] = []
        self.overturned: dict[str, str] = {}

    def check(self, claim: str, paper: str, ours: str, holds: bool, *, but: str = "") -> None:
        """`holds` is at the paper's settings. `but` names a slight change that overturns it."""
        if self.source != datasets.SESSIONS:
            verdict = "no verdict without the sessions"
        elif not holds:
            verdict = "differs"
        elif but:
            verdict = "fragile"
            self.overturned[claim] = but
        else:
            verdict = "holds"
        self.rows.append((claim, paper, ours, verdict))

    def table(self) -> Table:
        frame = pd.DataFrame(self.rows, columns=["claim", "paper", "ours", "verdict"])
        return Table(frame, "The paper's empirical claims.", self.source, index=False)

    def fragile(self) -> Table:
        frame = pd.DataFrame(self.overturned.items(), columns=["claim", "overturned by"])
        return Table(frame, "The fragile claims.", self.source, index=False)


def paired_test(errors: pd.DataFrame, first: str, second: str) -> tuple[float, float]:
    """The mean difference in session RMSE, `first` minus `second`, and Wilcoxon's two-sided p."""
    rmse = session_rmse(errors)
    difference = (rmse[first] - rmse[second]).round(10)
    return float(difference.mean()), float(wilcoxon(difference).pvalue)


def bootstrap_table1(
    errors: pd.DataFrame, resamples: int = 2000, level: float = 0.95, seed: int = 0
) -> Mapping[str, pd.DataFrame]:
    """The ``low`` and ``high`` ends of a percentile interval for every entry of `summarize`.

    Whole sessions are drawn, because a session's eight errors come from the same play.
    """
    resamples = checks.whole(resamples, "resamples")
    scores = errors.assign(square=errors["error"] ** 2, hit=hits(errors["error"]))
    sessions = scores.groupby(["game", "session", "method"], observed=True)
    means = sessions[["error", "square", "hit"]].mean()
    means = means.assign(rmse=means["square"] ** 0.5).unstack("method")
    size = len(means)
    weights = checks.generator(seed).multinomial(size, np.full(size, 1 / size), resamples) / size
    drawn = pd.DataFrame(weights @ means.to_numpy(), columns=means.columns)
    measures = {
        "rmse": drawn["square"] ** 0.5,
        "mean_session_rmse": drawn["rmse"],
        "mean_abs_error": drawn["error"],
        "std_error": (drawn["square"] - drawn["error"] ** 2) ** 0.5,
        "hit_rate": 100 * drawn["hit"],
    }
    return {
        end: pd.DataFrame({name: draws.quantile(q) for name, draws in measures.items()})
        for end, q in [("low", (1 - level) / 2), ("high", (1 + level) / 2)]
    }
