"""The embedded experiments as trials: every payoff hidden in turn, and how an answer is scored."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from .. import datasets
from ..datasets.embedded import LARGE
from ..games.checks import Array
from ..games.play import Play, Population
from ..games.sessions import Session, Sessions
from ..inference.hidden import Hidden
from ..inference.plays import Plays
from ..inference.posing import every_payoff
from ..methods.problem import Problem
from ..methods.weighing import LEVEL
from .search import covers

__all__ = [
    "COARSE",
    "TOTALS",
    "all_experiments",
    "kind_of",
    "real_sessions",
    "short_sessions",
    "ten_experiments",
    "trials",
]

MOST_PLAYERS = 3
MARGIN = 0.25
"""Widened bounds add this part of the experiment's payoff range on each side."""

TOTALS = "treatment totals of published experiments, and Selten and Chmura's game averages"
COARSE = 220
"""Steps of a grid that is quick enough for thousands of sessions."""
SAMPLE = 96
"""The number of payoffs that are hidden in an experiment of the large kind."""


class Trial(NamedTuple):
    """A batch of one experiment's hidden payoffs."""

    experiment: str
    problem: Problem
    truth: Array
    span: float  # the experiment's payoff range

    @property
    def one_shot(self) -> bool:
        """Whether people played once, without feedback."""
        return kind_of(self.experiment) in ("one-shot", LARGE)


def all_experiments(kinds: Sequence[str] = datasets.KINDS) -> dict[str, Sessions]:
    """The embedded totals of these `kinds`, in games of up to three players: by default 23."""
    whole: dict[str, Sessions] = {}
    for kind in kinds:
        whole |= datasets.experiments(kind)
        if kind == "mixed":
            whole["selten_chmura"] = datasets.game_averages()
    return {
        name: Sessions((s for s in own if s.game.n_players <= MOST_PLAYERS), own.source)
        for name, own in whole.items()
    }


def ten_experiments() -> dict[str, Sessions]:
    """The ten experiments of repeated games in which people mix their actions."""
    return all_experiments(["mixed"])


def kind_of(experiment: str) -> str:
    """One of `datasets.KINDS`, or "large". An experiment that is not embedded counts as mixed."""
    return _embedded()[experiment].kind if experiment in _embedded() else "mixed"


@cache
def _embedded() -> dict[str, datasets.Experiment]:
    return datasets.experiments("all") | datasets.experiments(LARGE)


def real_sessions() -> dict[str, Sessions]:
    """The sessions of each experiment whose file can be had. A warning names the others."""
    loaders: dict[str, Callable[[], Sessions]] = {
        "attacker_defender": datasets.attacker_defender,
        "patent_race": datasets.patent_race,
        "rock_paper_scissors_dumb": datasets.cason_friedman_hopkins,
        "selten_chmura": datasets.selten_chmura,
    }
    found, missing = {}, {}
    for name, load in loaders.items():
        try:
            found[name] = load()
        except datasets.DataUnavailable as error:
            missing[name] = error
    if not found:
        raise ValueError(f"no experiment's sessions can be had. {missing['selten_chmura']}")
    for name, reason in missing.items():
        warnings.warn(f"{name} is left out. {reason}", stacklevel=2)
    return found


def short_sessions(
    experiments: Mapping[str, Sessions], rounds: int = 30, copies: int = 3, seed: int = 0
) -> dict[str, Sessions]:
    """Simulated sessions: for each treatment, `copies` draws of `rounds` from its totals."""
    rng = np.random.default_rng(seed)

    def draw(play: Play) -> Play:
        if isinstance(play, Population):
            return Population(rng.multinomial(rounds, play[0]), len(play))
        return Play.from_joint(rng.multinomial(rounds, play.profiles().ravel()).reshape(play.shape))

    return {
        name: Sessions(
            (Session(s.game, draw(s.play)) for s in own for _ in range(copies)),
            f"simulated sessions of {rounds} rounds, drawn from {own.source}",
        )
        for name, own in experiments.items()
    }


def trials(
    experiments: Mapping[str, Sessions],
    bounds: str | tuple[float, float] = "widened",
    steps: int | None = None,
) -> list[Trial]:
    """Hide each payoff of each subject, with its mirror images; of the large kind, a `SAMPLE`.

    `bounds` are "widened", a pair, or "default", which gives none. `steps` cut them into a grid.
    """
    if isinstance(bounds, str) and bounds not in ("widened", "default"):
        raise ValueError(f"bounds must be 'widened', 'default' or a pair; got {bounds!r}")
    subjects = {name: own.players for name, own in _embedded().items()}
    found = []
    for name, sessions in experiments.items():
        payoffs = np.concatenate([game.payoffs.ravel() for game in sessions.game_names()])
        span = float(np.ptp(payoffs))
        widened = payoffs.min() - MARGIN * span, payoffs.max() + MARGIN * span
        given = {"widened": widened, "default": None}[bounds] if isinstance(bounds, str) else bounds
        every = every_payoff(sessions, given, None, True, subjects.get(name))
        posed = _sample(sessions, given) if kind_of(name) == LARGE else (row[1:3] for row in every)
        for problem, truth in posed:
            found.append(Trial(name, problem.cut(steps) if steps else problem, truth, span))
    return found


def _sample(sessions: Sessions, bounds: Any) -> Iterator[tuple[Problem, Array]]:
    """Payoffs drawn with a fixed seed, equally many from each two-player game, and their values.

    The opponent's action is one that somebody chose, since otherwise no method gives an answer.
    """
    rng = np.random.default_rng(0)
    for session in sessions:
        game, mirrored = session.game, session.game.is_symmetric
        for player in rng.integers(2, size=SAMPLE // len(sessions)).tolist():
            cell = rng.integers(game.shape)
            cell[1 - player] = rng.choice(np.flatnonzero(session.play[1 - player]))
            hidden = Hidden(game, player, tuple(cell), mirrored, everyone=mirrored)
            problem = hidden.pose(Plays.of([session.play]), bounds, None)
            yield problem.cut(COARSE), game.payoffs[player, *cell, None]


def marks(
    value: Array, low: Array, high: Array, truth: Array, span: Array | float, level: float = LEVEL
) -> dict[str, Array]:
    """Each answer's error, coverage, width and score. Lengths are in percent of the `span`.

    The score is the interval score of Gneiting and Raftery (2007): at 90%, the width plus 20
    times any miss. On average it is least for the interval that an honest forecaster would give.
    """
    miss = np.maximum(low - truth, 0) + np.maximum(truth - high, 0)
    return {
        "error": 100 * (value - truth) / span,
        "coverage": 100.0 * covers(low, high, truth),
        "width": 100 * (high - low) / span,
        "score": 100 * (high - low + 2 / (1 - level) * miss) / span,
    }
