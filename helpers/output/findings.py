"""What a reader should know about one game's estimates, in plain words.

A reason to doubt the recommended answer is a `Caution`. Other notes are routine.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..games.game import Game
from ..games.sessions import Caution, Sessions
from ..methods import auto
from ..methods.problem import Estimates, Problem, Status, explain
from .report import in_words, rounded

FEW_SESSIONS = 5
RARE = 0.05
"""A cell whose column was played less often than this tells little."""
VAGUE = 0.75
"""Play tells little if auto's interval keeps this part of the payoffs that were likely before."""
OPEN = 0.1
"""Play sets no limit on a side where the most extreme payoff keeps this part of the evidence."""
_SIDES = np.array(["lower", "upper"])
_FREE_STEPS = 2200
"""The steps of the default grid, so that an answer without bounds is quoted exactly."""
MISFIT = 1.5
"""Auto's least misfit per equation is larger than this in about one real session in twenty."""


def caution(answer: Estimates, pooled: Problem, level: float, one_shot: bool) -> str:
    """Why the recommended `answer` should be doubted, with one clause a line; or else empty."""
    if answer.status[0] == Status.UNIDENTIFIED:
        return explain(Status.UNIDENTIFIED, pooled)
    [clauses] = doubts(pooled, one_shot)
    if np.isfinite(pooled.limits).any():
        clauses += _bounds_that_shape(pooled, level, one_shot)
    return "\n".join(clauses)


def doubts(problem: Problem, one_shot: bool) -> list[list[str]]:
    """For each row, the reasons to doubt the recommended answer, apart from its bounds."""
    rows = []
    for limits, *figures in zip(problem.limits, *auto.diagnose(problem, one_shot)):
        found = auto.Diagnosis(*figures)
        clauses = auto.warnings(float(found.dilemma), float(found.several))
        is_open = np.isinf(limits) & (found.at_ends > OPEN)
        if found.narrowing > VAGUE:
            clauses.append(
                "the data say little, so the answer is mostly a guess from the other payoffs"
            )
        elif is_open.any():
            sides = " or ".join(_SIDES[is_open])
            clauses.append(f"the play sets no firm {sides} limit, so the prior supplies one")
        if found.unexplained > MISFIT:
            where = " within the bounds" if np.isfinite(limits).any() else ""
            clauses.append(f"no payoff{where} lets the model fit")
        rows.append(clauses)
    return rows


def _bounds_that_shape(pooled: Problem, level: float, one_shot: bool) -> list[str]:
    """A clause that names each bound that cuts into the interval that play alone would give."""
    lo, hi = pooled.limits[0]
    if pooled.lowest[0] == pooled.highest[0]:
        return [f"the known payoffs are all equal, so the bounds, {lo:g} and {hi:g}, set the scale"]
    unbounded = replace(pooled.cut(_FREE_STEPS), limits=np.array([[-np.inf, np.inf]]))
    free = auto.invert(unbounded, level, one_shot)
    below, above = free.low[0] < lo, free.high[0] > hi
    if below and above:
        subject = f"the bounds, {lo:g} and {hi:g}, shape"
    elif below:
        subject = f"the lower bound, {lo:g}, shapes"
    elif above:
        subject = f"the upper bound, {hi:g}, shapes"
    else:
        return []
    value, low, high = rounded(free.value[0], free.low[0], free.high[0])
    return [f"{subject} the answer, which without bounds is {value} ({low} to {high})"]


def about_repetition(sessions: Sessions, one_shot: bool) -> list[str]:
    """A caution if the sessions' histories disagree with `one_shot`."""
    histories = [session.history for session in sessions if session.history is not None]
    if len(histories) < len(sessions):
        return []
    most = max(np.bincount(history.person).max() for history in histories)
    if most == 1 and not one_shot:
        text = (
            "Each person chose only once, so `one_shot=True` may apply. Without it, the "
            "recommended answer assumes that people learned from repeated play."
        )
    elif most > 1 and one_shot:
        text = (
            f"People chose up to {most} times in one game. "
            "`one_shot=True` applies only if they had no feedback between their choices."
        )
    else:
        return []
    return [Caution(text)]


def about_play(game: Game, pooled: Problem) -> list[str]:
    """Cautions on one game and its pooled play."""
    notes = []
    if names := [name for name in game.names if name != "x"]:
        notes.append(
            f"The game has an unknown called {', '.join(names)}. "
            "If that is a typing error, correct it."
        )
    column = pooled.joint[0, :, 0].sum()
    if column == 0:
        return list(map(Caution, notes))
    if column < RARE:
        notes.append(
            f"The other players chose their part of this cell in only {column:.1%} of rounds. "
            "So its payoff barely mattered, and a small change in play moves the estimates far."
        )
    if pooled.own[0, 0] == 0 or not pooled.own[0, 1:].any():
        notes.append(
            f"The player {'always' if pooled.own[0, 0] else 'never'} chose this cell's action, so "
            "the data limit the payoff from one side only."
        )
    if np.isinf(pooled.choices[0]):
        notes.append(
            "The number of choices (N) is not known, so the shares are treated as exact. "
            "With fewer than a hundred choices, the recommended interval is too narrow."
        )
    return list(map(Caution, notes))


def about_bounds(pooled: pd.DataFrame) -> list[str]:
    """A note that says what to do if a bound holds back one of the `pooled` estimates."""
    held = pooled["method"][pooled["status"] == "bound"].unique()
    note = (
        f"A bound holds back the estimate of {', '.join(map(in_words, held))}. "
        "Give wider bounds if the payoff can lie beyond it."
    )
    return [note] if len(held) else []


def about_noise(kind: str, count: int, obstacle: str) -> str:
    """How the bootstrap went: it drew `count` units of this `kind`, or met an `obstacle`."""
    if obstacle:
        return f"There is no interval of sampling noise: {obstacle}."
    if kind == "choices":
        how = "resamples the one session's choices, which assumes independent rounds"
    elif count < FEW_SESSIONS:
        how = f"resamples only {count} {kind}, so it is too narrow"
    else:
        how = f"resamples the {count:,} {kind}"
    return (
        f"The interval of sampling noise {how}. "
        "It leaves out the error of the model, which is often larger."
    )
