"""The search behind the combined estimator, with every choice made inside a cross-validation.

A candidate gives each value ``x`` of the hidden payoff the weight

    exp(-aversion * regret(x) / span) * tail((scale(response(x)) - scale(share)) / width)

and answers with the weighted mean. Here ``span`` is the width of the bounds, ``share`` is the
observed share of the first action, and ``response(x)`` is a behavioural model's prediction of it.
A `Family` fixes the four functions, and a `Choice` adds the two numbers.
"""

from collections.abc import Callable, Iterator
from dataclasses import fields
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import logit, softmax

from ..games.checks import Array
from ..games.sessions import Sessions
from ..games.views import expected
from ..inference.evaluate import hits
from ..inference.posing import every_payoff
from ..methods import METHODS, combined, impulse_balance, quantal_regret
from ..methods.problem import Problem
from ..methods.weighing import INTERVALS, LEVEL, equal_tails, summary  # noqa: F401 (released)

__all__ = [
    "AVERSIONS", "FAMILIES", "INTERVALS", "REGRETS", "RESPONSES", "SCALES", "SETTINGS", "SHIPPED",
    "TAILS", "WIDTHS", "Choice", "Family", "Search", "covers", "twin_folds",
]  # fmt: skip

# Each table lists its options from the simplest: fewest parts and fixed constants first.
RESPONSES = ["none", "ibe", "ase 4", "ase 6", "ase 12", "pse 3", "qre", "ibe and ase 4"]
REGRETS = ["plain", "loss-averse"]
SCALES: dict[str, Callable[[Array], Array]] = {
    "share": lambda share: share,
    "angle": combined.angle,
    "log odds": lambda share: logit(0.02 + 0.96 * share) / 4,
}
TAILS: dict[str, Callable[[Array], Array]] = {
    "normal": lambda z: -(z**2) / 2,
    "Cauchy": lambda z: -np.log1p(z**2),
}
AVERSIONS = (22.0, 44.0, 55.0, 66.0, 77.0, 88.0, 110.0)
WIDTHS = (0.06, 0.1, 0.13, 0.16, 0.2, 0.26)

NEAR_TIE = 1.02
"""A simpler family is preferred while its training RMSE is within this factor of the best."""


class Family(NamedTuple):
    response: str
    regret: str
    scale: str
    tail: str

    def __str__(self) -> str:
        gap = "" if self.response == "none" else f" x {self.response} ({self.scale}, {self.tail})"
        return f"{self.regret} regret{gap}"


FAMILIES = [
    family
    for family in map(Family._make, product(RESPONSES, REGRETS, SCALES, TAILS))
    if family.response != "none" or family[2:] == ("share", "normal")
]
SETTINGS = list(product(AVERSIONS, WIDTHS))
SHIPPED = Family("ibe", "plain", "angle", "normal")


class Choice(NamedTuple):
    """Everything that is fitted."""

    family: Family
    aversion: float
    width: float


class Candidates:
    """The weights of every candidate on one batch of hidden payoffs."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.x = problem, problem.grid()
        self._span = (problem.hi - problem.lo)[:, None]
        self._share, self._regret = cache(self._predict), cache(self._find_regret)

    def weights(self, choice: Choice) -> Array:
        """``[batch, point]``: the posterior."""
        log_likelihood = TAILS[choice.family.tail](self._gap(choice.family) / choice.width)
        regret = self._regret(choice.family.regret)
        return softmax(log_likelihood - choice.aversion * regret, axis=1)

    def estimates(self, family: Family) -> Array:
        """``[setting, batch]``: the posterior means under all of `SETTINGS`."""
        regret, gap = self._regret(family.regret), self._gap(family)
        regret = regret - regret.min(axis=1, keepdims=True)
        priors = np.exp(-np.array(AVERSIONS)[:, None] * regret[:, None])
        likelihoods = np.exp(TAILS[family.tail](gap[:, :, None] / np.array(WIDTHS)))
        means = ((priors * self.x[:, None]) @ likelihoods) / (priors @ likelihoods)
        return means.reshape(len(means), -1).T

    def _gap(self, family: Family) -> Array:
        if family.response == "none":
            return np.zeros_like(self.x)
        scale = SCALES[family.scale]
        return scale(self._share(family.response)) - scale(self.problem.own[:, :1])

    def _predict(self, response: str) -> Array:
        if " and " in response:
            return np.mean([self._share(part) for part in response.split(" and ")], axis=0)
        if response == "ibe":
            return self.problem.sweep(combined.balancing_share, self.x)
        name, _, n = response.partition(" ")
        params = {"n": int(n)} if n else {"lam": 22 / self._span.mean()}
        respond = METHODS[name].response
        assert respond is not None
        return self.problem.sweep(lambda u, others, _: respond(u, others, **params)[:, 0], self.x)

    def _find_regret(self, kind: str) -> Array:
        def loss_averse(payoffs: Array, others: Array, own: Array) -> Array:
            felt = expected(impulse_balance.transformed(payoffs), others)
            return felt.max(axis=1) - (own * felt).sum(axis=1)

        if kind == "plain":
            return quantal_regret.regret(self.problem)(self.x) / self._span
        return self.problem.sweep(loss_averse, self.x) / self._span


class Search:
    """All candidates on 2x2 `sessions`. Equal entries in `folds` are left out together.

    The search runs on a grid of 220 steps; `held_out` answers on the full one.
    """

    def __init__(self, sessions: Sessions, folds: list[int], bounds: tuple[float, float]) -> None:
        # Every payoff is hidden in turn, in the order of `evaluate`.
        rows, problems, truths, _ = zip(*every_payoff(sessions, bounds, None))
        order = np.concatenate(rows).argsort()
        arrays = (np.concatenate([getattr(p, f.name) for p in problems]) for f in fields(Problem))
        self._fine, self.truth = Problem(*arrays)[order], np.concatenate(truths)[order]
        self._coarse = Candidates(self._fine.cut(220))
        self.fold = np.repeat(folds, len(self.truth) // len(sessions))
        self._errors = np.array([self._coarse.estimates(f) for f in FAMILIES]) - self.truth

    def choose(self, train: Array, near_tie: float = NEAR_TIE) -> Choice:
        """The simplest family near the least RMSE on the `train` rows, at its best settings."""
        rmse = np.sqrt((self._errors[:, :, train] ** 2).mean(axis=2))
        family = np.argmax(rmse.min(axis=1) <= near_tie * rmse.min())
        return Choice(FAMILIES[family], *SETTINGS[rmse[family].argmin()])

    def _best_calibrated(self, choice: Choice, train: Array) -> str:
        posterior = self._coarse.x, self._coarse.weights(choice)
        held = {kind: covers(*cut(*posterior), self.truth) for kind, cut in INTERVALS.items()}
        return min(held, key=lambda kind: abs(held[kind][train].mean() - LEVEL))

    def splits(self) -> Iterator[tuple[int, Array]]:
        """Each fold, with the rows that it holds out."""
        for fold in np.unique(self.fold).tolist():
            yield fold, self.fold == fold

    def held_out(
        self, near_tie: float = NEAR_TIE, interval: str = "highest density"
    ) -> pd.DataFrame:
        """Each estimate under the choices made without its fold, in the order of `evaluate`.

        `interval` is one of `INTERVALS`, or "nearest": whichever covers nearest 90% in training.
        """
        table = pd.DataFrame(np.nan, range(len(self.truth)), ["estimate", "low", "high"])
        for _, test in self.splits():
            choice, fine = self.choose(~test, near_tie), Candidates(self._fine[test])
            kind = self._best_calibrated(choice, ~test) if interval == "nearest" else interval
            answers = summary(fine.x, fine.weights(choice), INTERVALS[kind], LEVEL)
            table[test] = np.column_stack(answers)
        return table.assign(error=abs(table["estimate"] - self.truth))

    def families(self) -> pd.DataFrame:
        """Each family on its own, with only its two settings chosen out of sample."""
        errors = np.empty((len(FAMILIES), len(self.truth)))
        for _, test in self.splits():
            best = (self._errors[:, :, ~test] ** 2).mean(axis=2).argmin(axis=1)
            errors[:, test] = self._errors[np.arange(len(FAMILIES)), best][:, test]
        return pd.DataFrame(FAMILIES).assign(
            rmse=np.sqrt((errors**2).mean(axis=1)), hit_rate=100 * hits(abs(errors)).mean(axis=1)
        )


def covers(low: Array, high: Array, truth: Array) -> Array:
    """Whether each interval holds its truth."""
    return (low - 1e-9 <= truth) & (truth <= high + 1e-9)


def twin_folds(sessions: Sessions) -> list[int]:
    """Selten and Chmura's games `g` and `g + 6` have equal payoff differences, and share a fold."""
    return [(int(str(session.game.name)) - 1) % 6 + 1 for session in sessions]
