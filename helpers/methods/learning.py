"""Experience-weighted attraction (Camerer and Ho, 1999, with their rho equal to phi).

    A[j] = (phi * N * A[j] + w[j] * u[j]) / (phi * N + 1),    then    N = phi * N + 1

This update follows every round. ``A[j]`` is the attraction of action `j`, and ``u[j]`` is what `j`
would have paid against the others' actions in that round. The weight ``w[j]`` is 1 for the action
played, and `delta` for the others. `N` is the experience, and `phi` is the part of it that is kept
from one round to the next. Attractions start at 0 and experience at 1. Choice is logit in
``lam * A``.

With ``delta = 0`` this is reinforcement learning, and with ``delta = 1`` weighted fictitious play.
Below 1, it matters where the zero of the payoffs lies: any positive payoff reinforces its action.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, NoReturn

import numpy as np
from scipy.linalg.lapack import dtbtrs
from scipy.special import softmax

from ..games.checks import Array
from ..games.history import UNKNOWN, History
from .method import Method
from .objectives import Likelihood, Term

__all__ = ["Choices", "attractions", "choices_of", "log_probabilities"]


def refuse_totals(*given: Any, **params: float) -> NoReturn:
    raise ValueError("a model of learning says nothing about totals; use fit on single choices")


@dataclass(frozen=True, kw_only=True)
class HistoryLikelihood(Likelihood):
    """Maximum likelihood of single choices, each given the learner's earlier rounds.

    Another model of learning needs only its own versions of the two functions.
    """

    residuals: Term = refuse_totals
    log_probabilities: Callable[..., Array]
    play: Callable[..., History]


class Choices(NamedTuple):
    """Single choices in one role: the first learner's in order of play, then the second's, ..."""

    action: Array
    """The action that was chosen."""
    faced: Array
    """The opponents' profile in that round, as a column of the player's own view of the game."""
    earlier: Array
    """The number of choices that the learner had made before this one."""
    person: Array
    """Who chose. The people are numbered through all the sessions."""
    side: Array
    """The player whose part she had in that round."""


def choices_of(histories: Sequence[History], shape: tuple[int, ...], sides: list[int]) -> Choices:
    """The choices made on these `sides`, which must all have the same view of the game.

    A learner is one person in one session. A choice is left out if an opponent's is not known.
    """
    parts, people_before = [], 0
    for history in histories:
        usable = np.isin(history.player, sides) & (history.profile != UNKNOWN).all(axis=1)
        rows = np.lexsort((history.round, history.person))
        rows = rows[usable[rows]]
        person, side = people_before + history.person[rows], history.player[rows]
        is_opponent = np.arange(len(shape)) != side[:, None]
        others = history.profile[rows][is_opponent].reshape(len(rows), len(shape) - 1)
        faced = np.ravel_multi_index(tuple(others.T), tuple(np.delete(shape, sides[0])))
        earlier = np.arange(len(rows)) - np.searchsorted(person, person)
        parts.append((history.action[rows], faced, earlier, person, side))
        people_before += len(history.people)
    return Choices(*map(np.concatenate, zip(*parts)))


def attractions(payoffs: Array, choices: Choices, phi: float, delta: float) -> Array:
    """``[action, choice]``: the attractions before each choice, for ``payoffs[action, profile]``.

    The total ``S = N * A`` follows ``S[t] - phi * S[t - 1] = w * u[t - 1]``, and is 0 at a
    learner's first choice. These equations form a triangular system with two diagonals. LAPACK
    solves it in one pass over all choices, much faster than a loop in Python.
    """
    action, faced, earlier = choices.action, choices.faced, choices.earlier
    now = np.arange(len(action))
    last_action, last_faced = action[now - 1], faced[now - 1]
    gains = (delta * payoffs).take(last_faced, axis=1)
    gains[last_action, now] = payoffs[last_action, last_faced]
    gains[:, np.flatnonzero(earlier == 0)] = 0

    diagonals = np.ones((2, len(action)), order="F")
    diagonals[1, :-1] = np.where(earlier[1:] > 0, -phi, 0)
    totals, _ = dtbtrs(diagonals, gains.T, uplo="L", diag="U", overwrite_b=True)
    experience = np.cumsum(phi ** np.arange(earlier.max() + 1))
    totals /= experience[earlier, None]
    return totals.T


def log_probabilities(
    payoffs: Array, choices: Choices, lam: float, phi: float, delta: float
) -> Array:
    """``[action, choice]``: the log probability of each action, given the rounds before it."""
    scores = attractions(lam * payoffs, choices, phi, delta)
    scores -= scores.max(axis=0)
    scores -= np.log(np.exp(scores).sum(axis=0))
    return scores


def play(
    payoffs: Array,
    rounds: int,
    groups: int,
    rng: np.random.Generator,
    lam: float,
    phi: float,
    delta: float,
    pools: int = 1,
) -> History:
    """A simulated session of the game ``payoffs[player, a1, ..., an]``.

    Each side has `groups` people, who keep their side and are matched at random in every round.
    The groups are split into equal `pools`, and people meet only within their own.
    """
    players, shape = len(payoffs), payoffs.shape[1:]
    attraction = [np.zeros((groups, actions)) for actions in shape]
    experience = 1.0
    people = np.empty((rounds, groups, players), dtype=int)
    profiles = np.empty((rounds, groups, players), dtype=int)
    for seated, profile in zip(people, profiles):
        for player, own in enumerate(attraction):
            seated[:, player] = rng.permuted(np.arange(groups).reshape(pools, -1), axis=1).ravel()
            probabilities = softmax(lam * own[seated[:, player]], axis=1)
            profile[:, player] = rng.multinomial(1, probabilities).argmax(axis=1)

        kept = phi * experience
        experience = kept + 1
        for player, own in enumerate(attraction):
            others = np.delete(profile, player, axis=1)
            would_pay = np.moveaxis(payoffs[player], player, -1)[tuple(others.T)]
            weights = np.where(np.arange(shape[player]) == profile[:, [player]], 1, delta)
            who = seated[:, player]
            own[who] = (kept * own[who] + weights * would_pay) / experience

    round, group, side = np.indices(people.shape).reshape(3, -1)
    person = side * groups + people.ravel()
    return History(person, round, side, profiles[round, group], round * groups + group)


METHOD = Method(
    name="ewa",
    title="experience-weighted attraction",
    invert=refuse_totals,
    defaults={"lam": 1.05, "phi": 0.9, "delta": 0.5},
    limits={"phi": (0, 1), "delta": (0, 1)},
    objective=HistoryLikelihood(log_probabilities=log_probabilities, play=play, log_scale=("lam",)),
)
