"""Estimate an experiment's unknown payoff with every method, by session and pooled."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..games import checks
from ..games.game import Key
from ..games.sessions import Caution, Session, as_sessions
from ..methods import METHODS, Method, auto
from ..methods.problem import MOST_POINTS, STATUS_NAMES, Estimates, Problem, slices
from ..methods.scale import warn_of_scale
from ..output import findings
from ..output.progress import progress
from ..output.report import ANSWER, POOLED, Report, in_words
from .estimate import check_one_shot, one_shot_setting
from .evaluate import Params, choose
from .hidden import locate
from .plays import Plays
from .posing import GRID_STEPS, searched
from .resampling import Units, choose_units

MOST_WORK = 10**9
"""Unless it is asked for by name, a method gets this many operations for a game's sessions, and as
many for its resamples. That is roughly ten seconds."""

_BATCH_NUMBERS = 2_000_000

Chosen = list[tuple[Method, dict[str, Any]]]
"""Methods, each with its parameters."""


def analyze(
    sessions: Iterable[Session],
    player: Key | None = None,
    cell: Sequence[Key] | None = None,
    bounds: Sequence[float] | None = None,
    step: float | None = None,
    methods: Sequence[str] | None = None,
    params: Params | None = None,
    resamples: int = 1000,
    level: float = 0.9,
    seed: Any = 0,
    *,
    one_shot: bool = False,
) -> Report:
    """Estimate each game's unknown payoff, or the one at `player` and `cell`.

    The report leads with the recommended answer, from the method auto, whose interval includes the
    error of the model. It also has each method's estimate, for every session and for each game's
    pooled play. A percentile bootstrap shows the sampling noise of the pooled estimates.

    Parameters
    ----------
    sessions : iterable of Session
        The experiment, as `read_data` returns it. Sessions of one game are pooled by their numbers
        of choices, or equally if one of these is not known.
    player, cell : optional
        Whose payoff to estimate, and at which action profile, as in `estimate`. They may be left
        out if each game has one unknown payoff.
    bounds, step : optional
        The range that is searched and its grid, as in `estimate`.
    methods : list of str, optional
        The methods to show beside the answer. These run in full. By default all methods run, but
        in a large game a method or its bootstrap is left out, with a note, if it would take more
        than `MOST_WORK` operations. That is roughly ten seconds, and the same on every machine.
    params : dict, optional
        Parameters by method, as in ``{"qre": {"lam": 2}}``.
    resamples : int, default 1000
        The number of draws of the bootstrap; 0 for none. It draws the largest independent unit
        that there are enough of: sessions, fixed groups, people or single choices. There is no
        bootstrap with fewer than 10 choices, or if the play never varied.
    level : float, default 0.9
        The chance that the intervals claim.
    seed : int, default 0
        The seed of the bootstrap.
    one_shot : bool, default False
        Whether people played once, without feedback. Only auto uses it.

    Returns
    -------
    Report
        Print it, draw it by `plots.estimates`, or `save` it as .csv, .md, .tex or .html. It has:

        - `answer`: auto's estimate for each game, with the columns ``game, payoff, estimate, low,
          high, status``. This is the payoff as people felt it, which may differ from the money.
        - `sentences()` and `cautions`: the answer in words, and the reasons to doubt it.
        - `pooled` and `by_session`: every method's estimates. In `pooled`, `low` and `high` are the
          bootstrap's interval, except for auto. Where a range fits a resample equally well, that
          whole range counts. In print, a value that stopped at a bound reads as ``>= 10``.
        - `read`, `params` and `notes`: what was analyzed, and how.
        - `one_shot` and `version`: which recipe made the answer.

    Examples
    --------
    >>> from helpers import datasets, read_sessions
    >>> report = analyze(read_sessions(datasets.example("sessions.csv")), bounds=(0, 22))
    >>> report.pooled.set_index("method").loc["ase", "status"]
    'interval'
    """
    sessions = as_sessions(sessions)
    checks.level(level)
    check_one_shot(one_shot, [auto.METHOD])
    chosen = choose(list(METHODS) if methods is None else methods, params)
    resamples = checks.whole(resamples, "resamples", least=0)
    names = sessions.game_names()
    notes = [*sessions.notes, *findings.about_repetition(sessions, one_shot)]
    by_session, pooled, answers, cautions = [], [], [], []
    for game, group in sessions.by_game().items():
        try:
            hidden = locate(game, player, cell)
        except ValueError as error:
            raise ValueError(f"session {group[0].name}: {error}") from None
        pose = partial(hidden.pose, bounds=bounds, step=step)
        problem = pose(Plays.of([session.play for session in (*group, *group.pooled())]))
        pool = problem[-1:]
        remarks = findings.about_play(game, pool)
        place = {"game": names[game], "payoff": hidden.describe()}

        # Decide what to run.
        run = chosen
        if methods is None:
            run = _affordable(run, pool, len(problem), "The report leaves out", remarks)
        for method, _ in run:
            method.require(game.shape[hidden.player], game.players[hidden.player])
            warn_of_scale(method, (params or {}).get(method.name, {}), pool.highest - pool.lowest)
        [units] = choose_units([group])
        resampled = [pair for pair in run if resamples and not pair[0].allows_for_model_error]
        if resampled:
            remarks.append(findings.about_noise(units.kind, units.count, units.obstacle))
        if units.obstacle:
            resampled = []
        if methods is None:
            resampled = _affordable(resampled, pool, resamples, "The bootstrap leaves out", remarks)

        # Each method gives a row for each session, and a last one for their pool.
        noise = _bootstrap(units, pose, resampled, resamples, level, seed) if resampled else {}
        labels = {"session": [*(session.name for session in group), POOLED], **place}
        for method, settings in progress("estimating", "methods", steps=run):
            settings = settings | one_shot_setting(method, one_shot)
            if method.allows_for_model_error:
                settings["level"] = level
            rows = _rows(labels | {"method": method.name}, method.invert(problem, **settings))
            rows[["lower_bound", "upper_bound", "step"]] = *searched(method, pool), pool.step[0]
            if not method.allows_for_model_error and pd.notna(rows["estimate"].iloc[-1]):
                rows.loc[len(group), ["low", "high"]] = noise.get(method.name, np.nan)
            by_session.append(rows[:-1])
            pooled.append(rows[-1:])

        if pool.last[0] >= MOST_POINTS:  # closed forms accept so fine a step, but the answer not
            pool = pool.cut(GRID_STEPS)
        answer = auto.invert(pool, level, one_shot)
        answers.append(_rows(place, answer)[ANSWER])
        cautions.append(findings.caution(answer, pool, level, one_shot))
        for remark in remarks:
            text = f"Game {names[game]}: {remark}" if len(names) > 1 else remark
            notes.append(Caution(text) if isinstance(remark, Caution) else text)

    table = pd.concat(pooled, ignore_index=True)
    notes += findings.about_bounds(table)
    notes.append(
        "The recommended answer and the combined method are this project's extensions. "
        "They are not in the paper."
    )
    return Report(
        by_session=pd.concat(by_session, ignore_index=True),
        pooled=table,
        params={m.name: own for m, own in chosen if m.name in set(table["method"])},
        level=level,
        notes=tuple(notes),
        source=sessions.source,
        answer=pd.concat(answers, ignore_index=True),
        cautions=tuple(cautions),
        read=sessions.describe(),
        one_shot=one_shot,
    )


def _affordable(
    methods: Chosen, pool: Problem, estimates: int, opening: str, notes: list[str]
) -> Chosen:
    """The `methods` that can make so many `estimates` like the `pool`'s. The rest get `notes`.

    At most 1,000 estimates count, so that nothing is ever left out of a small game.
    """
    kept = []
    for method, settings in methods:
        subject = f"{opening} {in_words(method.name)}"
        if method.two_actions and pool.own.shape[1] > 2:
            notes.append(f"{subject}: it needs a player with two actions.")
        elif method.work and method.work(pool, **settings) * min(estimates, 1000) > MOST_WORK:
            notes.append(f"{subject}: so large a game would give it too much work.")
        else:
            kept.append((method, settings))
    return kept


def _bootstrap(
    units: Units,
    pose: Callable[[Plays], Problem],
    methods: Chosen,
    resamples: int,
    level: float,
    seed: Any,
) -> dict[str, tuple[float, float]]:
    """Each method's interval of sampling noise. It holds all that fits a resample equally well."""
    rng = checks.generator(seed)
    lows, highs = np.empty((2, len(methods), resamples))
    size = units.sessions[0].game.payoffs.size + units.count
    with progress("resampling", "estimates", lows.size) as bar:
        for run in slices(resamples, size, _BATCH_NUMBERS):
            problem = pose(units.resample(len(lows[0, run]), rng))
            for i, (method, settings) in enumerate(methods):
                fit = method.invert(problem, **settings)
                low, high = (fit.value,) * 2 if method.log_weights else (fit.low, fit.high)
                lows[i, run], highs[i, run] = np.fmax(low, problem.lo), np.fmin(high, problem.hi)
                bar.update(len(problem))
    tail = (1 - level) / 2
    ends = zip(np.quantile(lows, tail, axis=1), np.quantile(highs, 1 - tail, axis=1))
    return {method.name: pair for (method, _), pair in zip(methods, ends)}


def _rows(labels: dict[str, Any], found: Estimates) -> pd.DataFrame:
    return pd.DataFrame(
        {
            **labels,
            "estimate": found.value,
            "low": found.low,
            "high": found.high,
            "status": np.take(STATUS_NAMES, found.status),
            "spread": found.spread(),
        }
    )
