"""Notebook 15's contest between the estimators of private values, on bids with known values.

    python -m scripts.auction_study

writes figures/auction_contest.csv and figures/auction_gaps.csv. Every parameter is chosen without
the true values that are scored: from the bids alone, or from the other sessions' true values.
"""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from helpers import Table, auctions, datasets, notebook
from helpers.games.checks import Array

SIZES = (3, 6)
HIGHEST_VALUE = 30
LIMITS = {"no bounds": None, "bounds": (0, HIGHEST_VALUE)}
MODELS = {  # the method, its parameter, and the candidates for that parameter
    "Nash": ("ne", "r", np.linspace(0, 0.95, 191)),
    "impulse balance": ("ibe", "weight", np.geomspace(0.01, 1, 81)),
    "quantal regret": ("qr", "lam", np.geomspace(1, 1000, 7)),
    "quantal response": ("qre", "lam", np.geomspace(1, 1000, 7)),
}
STRETCHED, LINE = "stretched bids", "straight line"
BIDS_ALONE, OTHER_SESSIONS = "bids alone", "other sessions"
ENTRIES = {BIDS_ALONE: ["Nash", "impulse balance", STRETCHED], OTHER_SESSIONS: [*MODELS, LINE]}
RIVALS_OF_NASH = ["impulse balance", STRETCHED, LINE]


def rmse(errors: Array) -> Array:
    """Over the last axis."""
    return np.sqrt(np.mean(errors**2, axis=-1))


class Contest:
    """The bids, and each model's values under each of its candidate parameters.

    The argument `rows` of the methods lists the values that are used, perhaps with repeats.
    """

    def __init__(self, data: pd.DataFrame) -> None:
        self.bids = np.array([data.bid[data.bidders == n] for n in SIZES])
        self.draws = data[data.bidders == SIZES[0]]  # both sizes have the same values
        self.truth, self.session = self.draws.value.to_numpy(), self.draws.session.to_numpy()
        self.everyone = np.arange(len(self.truth))
        self.tried = {  # each is indexed [candidate, size, value]
            (model, limit): np.array([self.infer(method, bounds, {name: x}) for x in candidates])
            for model, (method, name, candidates) in MODELS.items()
            for limit, bounds in LIMITS.items()
        }

    def infer(self, method: str, bounds: Any, params: dict[str, Any]) -> list[Array]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", auctions.AuctionWarning)
            sizes = zip(self.bids, SIZES)
            return [auctions.values(own, n, method, bounds=bounds, **params) for own, n in sizes]

    def errors(self, rule: str, model: str, limit: str, rows: Array) -> tuple[Array, list[int]]:
        """``[size, row]``: the errors in the values. Also the candidates that the rule chose."""
        if model == STRETCHED:
            bids = self.bids[:, rows]
            return HIGHEST_VALUE * bids / bids.max(axis=1, keepdims=True) - self.truth[rows], []
        if model == LINE:
            return self.line(rows).clip(*LIMITS[limit] or (0, None)) - self.truth[rows], []
        choose = self.from_bids if rule == BIDS_ALONE else self.from_other_sessions
        return choose(model, limit, rows)

    def from_bids(self, model: str, limit: str, rows: Array) -> tuple[Array, list[int]]:
        """Choose the candidate whose values agree best between the sizes, in their middle half."""
        ordered = np.sort(self.tried[model, "no bounds"][:, :, rows], axis=2)
        percentiles = ordered[:, :, len(rows) * np.arange(25, 76) // 100]
        best = int(rmse(percentiles[:, 0] - percentiles[:, 1]).argmin())
        return self.tried[model, limit][best][:, rows] - self.truth[rows], [best]

    def from_other_sessions(self, model: str, limit: str, rows: Array) -> tuple[Array, list[int]]:
        """For each session, choose the candidate with the least RMSE in the other sessions."""
        tried = self.tried[model, limit][:, :, rows] - self.truth[rows]
        errors, chosen = np.empty_like(tried[0]), []
        for left_out in np.unique(self.session):
            scored = self.session[rows] == left_out
            chosen.append(int(rmse(tried[:, :, ~scored]).mean(axis=1).argmin()))
            errors[:, scored] = tried[chosen[-1]][:, scored]
        return errors, chosen

    def line(self, rows: Array) -> Array:
        """Each session's values, by a straight line from bids to values in the other sessions."""
        found = np.empty((len(SIZES), len(rows)))
        for size, bids in enumerate(self.bids[:, rows]):
            for left_out in np.unique(self.session):
                scored = self.session[rows] == left_out
                coefficients = np.polyfit(bids[~scored], self.truth[rows][~scored], deg=1)
                found[size, scored] = np.polyval(coefficients, bids[scored])
        return found

    def gap(self, rule: str, rival: str, limit: str, rows: Array) -> float:
        """The rival's mean RMSE, minus that of Nash."""
        own, nash = (rmse(self.errors(rule, model, limit, rows)[0]) for model in (rival, "Nash"))
        return own.mean() - nash.mean()

    def resampled(self, rng: np.random.Generator) -> Array:
        """The rows of as many people as each session has, drawn with replacement."""
        sessions = self.draws.groupby("session").person.unique()
        people = np.concatenate([rng.choice(own, len(own)) for own in sessions])
        return np.concatenate([np.flatnonzero(self.draws.person == one) for one in people])


def limits_of(model: str) -> list[str]:
    """Stretching the bids needs the highest possible value."""
    return ["bounds"] if model == STRETCHED else list(LIMITS)


def scores(contest: Contest) -> pd.DataFrame:
    """Each entry's RMSE, as a mean over the two sizes of auction."""
    rows = []
    for rule, models in ENTRIES.items():
        for model in models:
            row: dict[str, Any] = {"parameter from": rule, "estimator": model}
            for limit in limits_of(model):
                errors, chosen = contest.errors(rule, model, limit, contest.everyone)
                row[limit] = rmse(errors).mean()
            row["chosen, with bounds"] = "no model"
            if model in MODELS:
                _, name, candidates = MODELS[model]
                listed = (f"{x:.3g}" if x < 10 else f"{x:.0f}" for x in candidates[chosen])
                row["chosen, with bounds"] = f"{name} = {', '.join(listed)}"
            rows.append(row)
    return pd.DataFrame(rows)


def gaps(contest: Contest, resamples: int = 1000, seed: int = 0) -> pd.DataFrame:
    """Each rival's gap to Nash, with a 90% interval. Every resample chooses its own parameters."""
    rng = np.random.default_rng(seed)
    samples = [contest.resampled(rng) for _ in range(resamples)]
    rows = []
    for rule, models in ENTRIES.items():
        for rival in (model for model in models if model in RIVALS_OF_NASH):
            for limit in limits_of(rival):
                drawn = [contest.gap(rule, rival, limit, sample) for sample in samples]
                gap = contest.gap(rule, rival, limit, contest.everyone)
                rows.append([rule, rival, limit, gap, *np.percentile(drawn, [5, 95])])
    return pd.DataFrame(rows, columns=["parameter from", "rival", "with", "gap", "low", "high"])


if __name__ == "__main__":
    real = Contest(datasets.first_price_auctions())
    for file, frame in {
        "auction_contest.csv": scores(real),
        "auction_gaps.csv": gaps(real),
    }.items():
        table = Table(frame, index=False)
        table.save(notebook.root() / "figures" / file)
        print(table, end="\n\n")
