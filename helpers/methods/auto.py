"""The recommended answer: this project's extension, whose recipe may improve between releases.

The weight of a candidate payoff x is ``prior(x) * evidence(x)``, where

    evidence(x) = mean over attitudes to risk of exp(-trust * misfit(x))
    misfit(x) = surprise(x) + impulse * imbalance(x)

The `surprise` measures how far play is from quantal response, and the `imbalance` how far it is
from impulse balance. The `trust` grows with the number of choices, up to a limit. The evidence is
weaker at each x that makes the game a social dilemma or a coordination game.
Notebook 16 derives the recipe. In a large game the trust is lower, and the `prior` moves toward
the player's other payoffs.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import log_softmax, softmax, xlogy

from ..games.checks import Array
from ..games.structure import cooperation_gain, has_several_equilibria
from ..games.views import expected
from . import weighing
from .impulse_balance import transformed
from .method import Method
from .objectives import Posterior, View
from .problem import Estimates, Problem
from .weighing import INTERVALS, LEVEL, POINTS

__all__ = ["CEILING", "DISCOUNT", "ONE_SHOT_SETTINGS", "SETTINGS", "SHRINKAGE", "STRAY"]


class Settings(NamedTuple):
    """The fitted settings of the misfit, the trust and the prior. None has units."""

    precision: float  # of the logit response: lambda times the range of the player's payoffs
    risk: float  # people are taken to be this averse to risk, this fond of it, or neutral
    impulse: float  # the weight of the imbalance, where the surprise has a weight of 1
    halving: float  # with two actions, this many choices get half of the greatest trust
    spread: float  # the prior's quartiles lie this many known ranges from that range's middle


SETTINGS = Settings(precision=30.0, risk=2.0, impulse=2.0, halving=16.0, spread=0.5)
ONE_SHOT_SETTINGS = SETTINGS._replace(impulse=0.0, halving=4.0)

SHRINKAGE = 0.5
"""In one-shot play, beliefs lie this part of the way from the observed play to uniform play."""
CEILING = 0.1
"""In a social dilemma, the misfit counts as at most this number over the gain from cooperation."""
DISCOUNT = 0.7
"""With several strict equilibria, the log evidence is multiplied by this number."""

LOSS_AVERSE = {"nobody": (0, 0, 0), "the cautious": (0, 0, 1), "everybody": (1, 1, 1)}
"""Whose impulses weigh losses double: those of the bold, the neutral and the cautious."""

MOST_EQUATIONS = 4
"""Play is trusted most with this many equations, which five actions give."""
FEW_PAYOFFS = 30
"""If the player has more payoffs than this, the hidden one is expected to resemble the others."""
BLUR = 0.1
"""To resemble a payoff is to lie within about this part of the known range from it."""

STRAY = 0.05
"""A flow of impulses below about this part of their mean size is put down to stray choices."""
LIKELY = 0.25
"""The answer warns of a kind of game that has more than this part of the posterior's weight."""

_MOST_WORK = 50_000_000
"""Pairs of payoffs compared for one estimate. A larger game is weighed on fewer points."""
_FEWEST_POINTS = 65
_CHECKED_STEPS = 220
_VAST = 50
"""Bounds that are so many times the known range get a grid that is densest near that range."""


def relative(payoffs: Array) -> Array:
    """Each view's payoffs, moved and scaled to run from 0 to 1."""
    above = payoffs - payoffs.min(axis=(1, 2), keepdims=True)
    return above / np.maximum(above.max(axis=(1, 2), keepdims=True), np.finfo(float).tiny)


def bent(payoffs: Array, risk: float) -> Array:
    """Utility with constant absolute `risk` aversion. Both it and `payoffs` run from 0 to 1."""
    return np.expm1(-risk * payoffs) / np.expm1(-risk) if risk else payoffs


def surprise(earnings: Array, own: Array) -> Array:
    """``sum(own * log(own / p))``, where p is the logit response to `earnings`.

    This is the Kullback-Leibler divergence. Where one action earns far more, it is the regret.
    """
    return (xlogy(own, own) - own * log_softmax(earnings, axis=1)).sum(axis=1)


def imbalance(felt: Array, others: Array, own: Array) -> Array:
    """``sum((sqrt(inflow) - sqrt(outflow)) ** 2)`` over the actions, as a part of the whole flow.

    Impulses flow from the action played to each action that would have paid more. The result
    lies between 0 and 2, whatever the size of the impulses. Where all actions pay alike there are
    none, and any play would balance them. That lone candidate gets 2, or it would take all weight.
    """
    inflow, outflow, size = np.zeros_like(own), np.zeros_like(own), np.zeros(len(own))
    for played in range(own.shape[1]):
        pull = expected(np.maximum(felt - felt[:, played, None], 0), others)
        away = pull.sum(axis=1)
        inflow += own[:, played, None] * pull
        outflow[:, played] = own[:, played] * away
        size += away / own.shape[1]
    gaps = ((np.sqrt(inflow) - np.sqrt(outflow)) ** 2).sum(axis=1)
    flow = outflow.sum(axis=1) + STRAY * size
    return np.divide(gaps, flow, out=np.full(len(own), 2.0), where=size > 1e-9)


def equations(actions: Any) -> Array:
    """How many independent equations a player's shares are worth.

    Each further action gives one, up to `MOST_EQUATIONS`. Beyond that, the worth falls again. The
    model makes the same error at many similar actions, and the misfit grows with their number.

    >>> equations(np.array([2, 3, 5, 9, 65])).tolist()
    [1.0, 2.0, 4.0, 2.0, 0.25]
    """
    return np.minimum(actions - 1, MOST_EQUATIONS**2 / (actions - 1))


def trust(actions: Any, choices: Any, halving: float) -> Array:
    """The weight of a misfit: one over the sum of the model's error and the sample's error.

    Uncounted `choices` are infinite.
    """
    return 1 / (1 / equations(actions) + halving / choices)


def misfits(
    payoffs: Array,
    others: Array,
    own: Array,
    settings: Settings = SETTINGS,
    loss_averse: str = "everybody",
) -> Array:
    """``[attitude to risk, batch]``: how far play is from quantal response and impulse balance."""
    scaled = relative(payoffs)
    risks = -settings.risk, 0, settings.risk
    earnings = (settings.precision * expected(bent(scaled, risk), others) for risk in risks)
    found = np.array([surprise(each, own) for each in earnings])
    if settings.impulse:
        attitudes = np.array(LOSS_AVERSE[loss_averse])
        for weighs_losses in set(attitudes):
            felt = transformed(scaled) if weighs_losses else scaled
            found[attitudes == weighs_losses] += settings.impulse * imbalance(felt, others, own)
    # Where all payoffs are equal, `relative` jumps. That lone candidate must not stand out.
    all_equal = np.ptp(payoffs, axis=(1, 2)) <= 1e-12 * abs(payoffs[:, 0, 0])
    return np.where(all_equal, settings.precision, found)


def blend(logs: Array) -> Array:
    """The log of the mean of ``exp(logs)`` over the first axis."""
    top = logs.max(axis=0)
    return top + np.log(np.exp(logs - top).mean(axis=0))


def log_evidence(
    payoffs: Array, others: Array, own: Array, choices: Any, settings: Settings = SETTINGS
) -> Array:
    """``[batch]``: the log weight that a player's `choices` give each candidate view; at most 0.

    It makes none of the allowances that a `Recipe` adds.
    """
    weight = trust(own.shape[1], choices, settings.halving)
    return blend(-weight * misfits(payoffs, others, own, settings))


def game_features(games: Array) -> Array:
    """``[batch, 2]``: the gain from cooperation, and whether there are several equilibria.

    The argument is ``games[batch, player, a1, ..., an]``.
    """
    return np.column_stack([cooperation_gain(games), has_several_equilibria(games)])


class Recipe(NamedTuple):
    """Everything that is fitted. `helpers.studies.recipe` searches among recipes."""

    settings: Settings
    loss_averse: str  # one of `LOSS_AVERSE`
    point: str = "median"
    interval: str = "equal tails"
    ceiling: float = np.inf  # see `CEILING`; these three defaults allow for nothing
    discount: float = 1.0
    shrinkage: float = 0.0

    def options(self) -> dict[str, Any]:
        """Each choice by name."""
        return self.settings._asdict() | dict(zip(self._fields[1:], self[1:]))

    def changed(self, **options: Any) -> "Recipe":
        """The same recipe, with other values for some of its `options`."""
        settings = {name: options.pop(name) for name in Settings._fields if name in options}
        return self._replace(settings=self.settings._replace(**settings), **options)

    def log_evidence(
        self,
        features: Array,
        payoffs: Array,
        others: Array,
        own: Array,
        choices: Array,
        uniform: Array,
    ) -> Array:
        """``[batch]``: the log weight that play gives each candidate, given its `game_features`."""
        beliefs = (1 - self.shrinkage) * others + self.shrinkage * uniform
        weight = trust(own.shape[1], choices, self.settings.halving)
        logs = blend(-weight * misfits(payoffs, beliefs, own, self.settings, self.loss_averse))
        gain, several = features.T
        # With several equilibria, people may be trying to steer each other toward one.
        logs = np.where(several, self.discount * logs, logs)
        # In a dilemma they may cooperate, the more so the greater the gain from it.
        largest_misfit = self.ceiling / np.maximum(gain, 1e-100)
        return np.maximum(logs, -weight * largest_misfit)

    def log_weights(self, problem: Problem, x: Array) -> Array:
        """The log posterior density of each ``x[batch, point]``, up to a constant per row."""
        return prior(problem, x, self.settings.spread) + sweep(problem, x, self.log_evidence)

    def invert(self, problem: Problem, level: float = LEVEL) -> Estimates:
        """The `point` estimate, and the `interval` that holds `level` of the weight."""
        summary = INTERVALS[self.interval], level, POINTS[self.point]
        return weighing.invert(problem, self.log_weights, *summary, grid)


SHIPPED = Recipe(SETTINGS, "everybody", ceiling=CEILING, discount=DISCOUNT)
SHIPPED_ONE_SHOT = SHIPPED._replace(settings=ONE_SHOT_SETTINGS, shrinkage=SHRINKAGE)


def _shipped(one_shot: bool) -> Recipe:
    return SHIPPED_ONE_SHOT if one_shot else SHIPPED


def log_prior(x: Array, lowest: Any, highest: Any, spread: float = SETTINGS.spread) -> Array:
    """A Cauchy density about the range of the game's known payoffs; flat if they are all equal."""
    scale = spread * np.where(highest > lowest, highest - lowest, np.inf)
    return -np.log1p(((x - (lowest + highest) / 2) / scale) ** 2)


def prior(problem: Problem, x: Array, spread: float = SETTINGS.spread) -> Array:
    """The log prior of each ``x[batch, point]``. In a small game it is `log_prior`.

    The more payoffs are known, the less likely the hidden one is to lie outside them. So the
    Cauchy density keeps only the weight ``FEW_PAYOFFS / payoffs``. The rest goes to normal
    densities about the player's other payoffs, which 50 of their quantiles stand for.
    """
    lowest, highest = problem.lowest[:, None], problem.highest[:, None]
    cauchy = log_prior(x, lowest, highest, spread)
    kept = FEW_PAYOFFS / problem.payoffs[0].size
    if kept >= 1:
        return cauchy
    span = np.where(highest > lowest, highest - lowest, np.inf)
    known = problem.payoffs.reshape(len(problem), -1)[:, 1:, None]
    typical = np.quantile(known, np.linspace(0.01, 0.99, 50), axis=1)
    near = sum(np.exp(-(((x - each) / (BLUR * span)) ** 2) / 2) for each in typical) / len(typical)
    # Each density is divided by its integral, in units of the span.
    far = np.exp(cauchy) / (np.pi * spread)
    return np.log(kept * far + (1 - kept) * near / (np.sqrt(2 * np.pi) * BLUR))


def log_weights(problem: Problem, x: Array, one_shot: bool = False) -> Array:
    """The log posterior density of each ``x[batch, point]``, up to a constant per row."""
    return _shipped(one_shot).log_weights(problem, x)


def grid(problem: Problem) -> tuple[Array, Array | float]:
    """The points to weigh, and the log of the length that each stands for.

    Without bounds, or if even steps could miss the answer, they are the quantiles of `log_prior`.
    """
    x, lo, hi = problem.grid(), problem.lo[:, None], problem.hi[:, None]
    span = (problem.highest - problem.lowest)[:, None]
    floor, ceiling = problem.limits[:, :1], problem.limits[:, 1:]
    uneven = (ceiling - floor > _VAST * span) & (span > 0)
    if not uneven.any():
        return x, 0.0
    scale, middle = np.where(uneven, SETTINGS.spread * span, 1), problem.lowest[:, None] + span / 2
    # A Cauchy variable is the tangent of a uniform angle. Half a step keeps the ends finite.
    first, last = np.arctan((floor - middle) / scale), np.arctan((ceiling - middle) / scale)
    half_step = (last - first) / (problem.last[:, None] + 1) / 2
    first, last = first + np.isinf(floor) * half_step, last - np.isinf(ceiling) * half_step
    quantiles = middle + scale * np.tan(first + (last - first) * (x - lo) / (hi - lo))
    x = np.where(uneven, quantiles.clip(floor, ceiling), x)
    return x, np.where(uneven, np.log1p(((x - middle) / scale) ** 2), 0)


def invert(problem: Problem, level: float = LEVEL, one_shot: bool = False) -> Estimates:
    """The posterior median, and the central interval that holds `level` of the weight."""
    return _shipped(one_shot).invert(problem, level)


class Diagnosis(NamedTuple):
    """For each row of a problem, the figures from which the answer's warnings come."""

    unexplained: Array  # the misfit per equation that is left at the payoff that fits best
    narrowing: Array  # the prior probability of the 90% interval, over 90%: it is 1 without play
    at_ends: Array  # [row, 2]: the evidence at the grid's two ends, as a part of the greatest
    dilemma: Array  # the posterior probability that the game is a social dilemma
    several: Array  # and that it has several strict equilibria


def diagnose(problem: Problem, one_shot: bool = False) -> Diagnosis:
    """How well the model fits, how much the play tells, and what kind of game it may be."""
    x, log_length = grid(problem.cut(_CHECKED_STEPS))
    before = prior(problem, x) + log_length
    evidence = sweep(problem, x, _shipped(one_shot).log_evidence)
    weights = softmax(before + evidence, axis=1)
    low, high = weighing.equal_tails(softmax(before, axis=1).cumsum(axis=1), weights)
    return Diagnosis(
        unexplained=-evidence.max(axis=1) / equations(problem.own.shape[1]),
        narrowing=(high - low) / LEVEL,
        at_ends=np.exp(evidence[:, [0, -1]] - evidence.max(axis=1, keepdims=True)),
        dilemma=np.vecdot(weights, sweep(problem, x, lambda features, *_: features[:, 0]) > 0),
        several=np.vecdot(weights, sweep(problem, x, lambda features, *_: features[:, 1])),
    )


def unexplained(problem: Problem) -> Array:
    """See `Diagnosis`."""
    return diagnose(problem).unexplained


def narrowing(problem: Problem) -> Array:
    """See `Diagnosis`."""
    return diagnose(problem).narrowing


def warnings(dilemma: float, several: float) -> list[str]:
    """The clauses, if any, that warn of a game with these probabilities of the two kinds."""
    clauses = []
    if dilemma > LIKELY:
        clauses += [
            "the game may be a social dilemma, so play cannot tell money from a wish to cooperate",
            "in a dilemma, the estimate rests on the other payoffs more than on play",
        ]
    if several > LIKELY:
        clauses.append(
            "the game may have several equilibria, "
            "so play cannot tell money from the choice among equilibria"
        )
    return clauses


def doubts(games: Array, weights: Array) -> list[str]:
    """For `fit`: the `warnings` for a posterior that gives these `weights` to these `games`."""
    return warnings(*weights @ (game_features(games) > 0))


def sweep(problem: Problem, x: Array, function: Callable[..., Array]) -> Array:
    """`function`, which is called like `Recipe.log_evidence`, at each payoff ``x[batch, point]``.

    In a large game it visits fewer points, and interpolates between them.
    """

    def apply(payoffs: Array, others: Array, own: Array, *more: Array) -> Array:
        choices, uniform, game, hidden = more
        completed = np.where(hidden.T, payoffs[:, 0, 0], game.T).T
        return function(game_features(completed), payoffs, others, own, choices, uniform)

    more = problem.choices, problem.uniform, problem.game, problem.hidden
    if x.shape[1] <= _most_points(problem):
        return problem.sweep(apply, x, *more)
    few = x[:, np.linspace(0, x.shape[1] - 1, _most_points(problem)).round().astype(int)]
    values = problem.sweep(apply, few, *more)
    return np.array([np.interp(*row) for row in zip(x, few, values)])


def _most_points(problem: Problem) -> int:
    return max(_MOST_WORK // _work_per_point(problem), _FEWEST_POINTS)


def _work_per_point(problem: Problem) -> int:
    actions, profiles = problem.payoffs.shape[1:]
    return actions**2 * profiles + 5 * problem.game[0].size


def _work(problem: Problem, **params: Any) -> float:
    return _work_per_point(problem) * min(problem.last.max() + 1, _most_points(problem))


def _player_weights(enters: Array) -> Array:
    """Give each unknown one player's worth of evidence, divided among all whose utility has it.

    A model that errs in one treatment tends to err alike in the next, so more treatments do
    not count as independent evidence. `enters` is ``[player in a game, unknown]``.
    """
    holders = np.maximum(enters.sum(axis=0), 1)
    return np.minimum((enters / holders).sum(axis=1), 1)


def _log_density(view: View) -> Array:
    """The log weight for `fit`. More treatments do reduce sampling noise, so all choices count."""
    choices = view.choices * view.choice_weight / np.maximum(view.player_weight, 1e-9)
    if not view.counted:
        choices = np.full_like(choices, np.inf)
    assert view.game_features is not None
    evidence = _shipped(view.one_shot).log_evidence(
        view.game_features, view.payoffs, view.others, view.own, choices, view.uniform
    )
    return view.player_weight * evidence


METHOD = Method(
    name="auto",
    title="the recommended answer (this project's extension)",
    invert=invert,
    log_weights=log_weights,
    grid=grid,
    work=_work,
    allows_for_model_error=True,
    takes_one_shot=True,
    objective=Posterior(
        title="posterior median",
        log_weight=_log_density,
        median=True,
        log_prior=log_prior,
        player_weights=_player_weights,
        game_features=game_features,
        doubts=doubts,
    ),
)
