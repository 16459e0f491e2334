"""Several unknowns across several games: the paper's general setting (its Section 2.1).

`fit` takes six steps, and each has its files in this folder:

1. Check the arguments: `specification` and `unknowns`.
2. Build the objective as a function of the unknowns: `model`, from `utilities`, `observed`,
   `players` and `scale`. For a method that learns from round to round, `rounds` extends it.
3. Find the best fit within the bounds. `solution` picks the way from the method's objective:
   - one hidden payoff of one game with two own actions, as in the paper: the method's inverse;
   - a smooth sum of squares or a likelihood (qre, ibe, ne, ch, ewa): `search` and `descent`;
   - a step function (ase, pse): `steps`;
   - a posterior (qr, combined, auto): `posterior`.
4. Give each unknown a status: `solution`, with `ties` and the rank condition of `identify`.
5. Measure the uncertainty: `diagnostics` and `bootstrap`.
6. Report: `shares`, `cautions` and `notes`.

What the objective is, each method says in its own file, in `helpers.methods`.
`likelihood_ratio` compares two finished fits, and `prediction` turns to games that were not fitted.
"""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...games import checks
from ...games.checks import Array
from ...games.game import Game, Key
from ...games.sessions import Session, as_sessions
from ...methods.objectives import Likelihood, Posterior
from ...methods.problem import STATUS_NAMES
from ...moved import on_first_use
from ...output.fitted import Fitted
from ...output.progress import progress
from ..resampling import Design
from . import bootstrap, notes, posterior, prediction, shares
from .cautions import find_cautions
from .diagnostics import diagnose
from .model import SIDE_BY_SIDE, Model
from .solution import Solution, build_model, find_solutions, fit_pooled, is_at_jump
from .specification import Specification
from .unknowns import Function

__getattr__ = on_first_use(__name__)

RESAMPLES = 200


def fit(
    sessions: Iterable[Session],
    bounds: Mapping[str, Sequence[float]],
    method: str = "qr",
    *,
    utility: Function | None = None,
    prior: Function | None = None,
    players: Sequence[Key] | None = None,
    solve: bool = False,
    resamples: int = RESAMPLES,
    level: float = 0.9,
    seed: Any = 0,
    one_shot: bool = False,
    **params: float,
) -> Fitted:
    """Infer the unknowns that `bounds` name, from all the games of `sessions` at once.

    Parameters
    ----------
    sessions : the play of any games, as the readers return it. Those of one game are pooled.
    bounds : each unknown's range, as in ``{"r": (-1, 1)}``. An unknown stands in the games'
        payoffs, or is an argument of `utility`, or is the model's own parameter, such as `lam`.
    method : the model of play: one of `METHODS`, or ``"ewa"`` or ``"ch"``. For a preference,
        use ``"qre"``, and give bounds for `lam` too.
    utility : ``utility(payoffs, **unknowns)``, which turns money into utility, as those of
        `preferences` do. Both arrays are indexed ``[player, a1, ..., an]``. None is money itself.
    prior : ``prior(**unknowns)``, a density, for qr, combined and auto.
    players : whose choices are modelled, by label or by position from 0. None is everyone.
    solve : whether to compare play with the model's equilibrium. By default, each player
        responds to the others' observed play.
    resamples : how many bootstrap draws of sessions, fixed groups, people or choices give the
        interval. The interval of auto comes from its posterior instead.
    level : how often the interval should hold the truth.
    seed : for the search and the bootstrap. The same seed gives the same result.
    one_shot : tells auto that people played once, without feedback.
    **params : values to hold fixed, of the model (``lam=2``), the utility or the games.

    Returns
    -------
    A `Fitted`, which prints as a table. Its `values`, `low`, `high`, `std_error` and `status` are
    dicts by unknown, and its `predict` gives the play in a new game. Read its `cautions` before
    you quote it.

    Examples
    --------
    >>> from helpers import datasets, preferences
    >>> totals = datasets.experiments()["attacker_defender"]
    >>> result = fit(totals, {"r": (-1, 1), "lam": (0, 20)}, "qre", utility=preferences.cara)
    >>> round(result.values["r"], 2), result.status["r"]
    (0.3, 'ok')
    """
    resamples = checks.whole(resamples, "resamples", least=0)
    spec = Specification(
        sessions, bounds, method, utility=utility, prior=prior, players=players, solve=solve,
        level=level, seed=seed, one_shot=one_shot, **params,
    )  # fmt: skip
    spec.warn_of_scale()
    model, solution = fit_pooled(spec)
    has_unknown = any(player.has_unknown.any() for player in model.players)
    if players is not None and not (has_unknown or spec.solve or spec.unknowns.of_method.any()):
        raise ValueError(f"players: {', '.join(bounds)} does not enter the utility of those named")
    solution = solution._replace(is_at_jump=is_at_jump(model, solution.best))

    units = Design.of(spec.by_game)
    obstacle = bootstrap.obstacle(model, solution, units)
    diagnostics = diagnose(model, solution, units, can_resample=not obstacle)
    remarks = list(notes.about_the_fit(model, solution))
    if spec.method.allows_for_model_error:
        resamples = 0  # its own interval holds the sampling noise already
    if resamples and obstacle:
        resamples = 0
        remarks.append(obstacle)
    interval = bootstrap.Interval.of(solution)
    if resamples:
        interval = bootstrap.bootstrap(model, solution, units, resamples, diagnostics)
        remarks += notes.about_the_bootstrap(units)

    def by_name(values: Any) -> dict[str, Any]:
        return dict(zip(bounds, np.asarray(values).tolist()))

    fitted_shares = shares.table(model, solution.best)
    log_likelihood = model.log_likelihood(solution.best)
    cautions = find_cautions(model, solution, interval, diagnostics, fitted_shares, units)
    draws = np.vstack([solution.estimate, *interval.draws])
    return Fitted(
        method=method,
        values=by_name(solution.estimate),
        low=by_name(interval.low),
        high=by_name(interval.high),
        std_error=by_name(interval.std_error),
        status=by_name(np.take(STATUS_NAMES, solution.status)),
        reason=by_name(solution.reason),
        bounds=spec.unknowns.bounds,
        params=spec.unknowns.fixed,
        log_likelihood=log_likelihood,
        shares=fitted_shares,
        interval=notes.what_the_interval_is(spec, units, resamples),
        facts=notes.facts(spec, log_likelihood),
        read=spec.sessions.describe(),
        notes=(*cautions, *remarks),
        source=spec.sessions.source,
        _badness=partial(_objective_at, model, solution.best),
        cautions=tuple(cautions),
        n_choices=round(model.total_choices()[0]) if spec.counted else None,
        goodness_of_fit=diagnostics.goodness_of_fit,
        _design_effects=by_name(diagnostics.design_effects),
        _df=units.df,
        _predict=partial(prediction.predict, spec.unknowns, method, spec.level, draws),
    )


def fit_each(
    sessions: Iterable[Session],
    bounds: Mapping[str, Sequence[float]],
    method: str = "qr",
    *,
    across_games: bool = False,
    **options: Any,
) -> pd.DataFrame:
    """One fit for each session, for a value that belongs to a person. `options` are `fit`'s.

    With `across_games`, sessions of one name are one person's, and are fitted together. The
    columns are ``session, game, parameter, method, estimate, low, high, status, reason,
    std_error``. There is no bootstrap: `low` and `high` are the range that fits equally well, or
    the posterior's. So where they are equal, the estimate is unique, but not certain.

    `std_error` needs a likelihood (qre, ch, ewa), ten choices or more, and the status ok. It comes
    from the delta method, and includes the noise in the opponents' shares. Unless the session has
    a history of several people, it takes her choices as independent.

    >>> from helpers import datasets, read_sessions
    >>> each = fit_each(read_sessions(datasets.example("sessions.csv")), {"x": (0, 22)}, "qre")
    >>> each["estimate"].round(1).tolist()
    [10.0, 10.3, 9.6, 9.8, 9.7, 10.8]
    >>> each["std_error"].round(1).tolist()
    [0.4, 0.5, 0.4, 0.4, 0.4, 0.5]
    """
    if options.pop("resamples", 0):
        raise ValueError("resamples must be 0 or left out: fit_each has no bootstrap")
    spec = Specification(sessions, bounds, method, **options)
    spec.warn_of_scale()
    people: dict[Any, dict[Game, list[Session]]] = {}
    for position, session in enumerate(spec.sessions):
        person = (session.name,) if across_games else (session.name, position)
        people.setdefault(person, {}).setdefault(session.game, []).append(session)
    solutions = _fit_people(spec, people)

    game_names, rows = spec.sessions.game_names(), []
    for person, games in people.items():
        titles = [game_names[game] for game in games]
        title = titles[0] if len(titles) == 1 else " ".join(map(str, titles))
        solution, errors = solutions[person]
        statuses = np.take(STATUS_NAMES, solution.status)
        fields = solution.estimate, solution.low, solution.high, statuses, solution.reason, errors
        rows += [(person[0], title, name, method, *own) for name, *own in zip(bounds, *fields)]
    columns = ["session", "game", "parameter", "method", "estimate", "low", "high", "status"]
    table = pd.DataFrame(rows, columns=[*columns, "reason", "std_error"])
    table.attrs["source"] = spec.sessions.source
    return table


def compare_fits(
    sessions: Iterable[Session], models: Mapping[str, Mapping[str, Any]]
) -> pd.DataFrame:
    """How well each of `models` predicts a game that it was not fitted to; lower is better.

    A model is a name for arguments of `fit`. There is a row for each, a column for each game
    left out, and their ``mean``. An entry is the root mean squared difference between predicted
    and observed shares; it is ``nan`` if the other games leave an unknown unidentified.

    Under ewa, the prediction is the play of simulated learners, with the game's number of rounds
    and its matching. Without `solve`, qre, ase, pse and ibe see the opponents' observed play in
    the game that is left out. A warning says so if they are compared with a model that does not.

    >>> from helpers import datasets, preferences
    >>> neutral = {"bounds": {"lam": (0, 20)}, "method": "qre"}
    >>> averse = {**neutral, "bounds": {"r": (-1, 1), "lam": (0, 20)}, "utility": preferences.cara}
    >>> totals = datasets.experiments()["attacker_defender"]
    >>> compare_fits(totals, {"neutral": neutral, "averse": averse})["mean"].round(3).to_dict()
    {'neutral': 0.202, 'averse': 0.105}
    """
    sessions = as_sessions(sessions)
    names = sessions.game_names()
    if len(names) < 2:
        raise ValueError("sessions must hold two games or more, so that one can be left out")
    given = models.values() if isinstance(models, Mapping) else ()
    if not given or not all(isinstance(each, Mapping) and "bounds" in each for each in given):
        raise ValueError("models must look like {'logit': {'bounds': {...}, 'method': 'qre'}}")
    specs = [
        Specification(sessions, **{k: value for k, value in each.items() if k != "resamples"})
        for each in given
    ]
    sees_play = [
        str(name) for name, spec in zip(models, specs) if spec.method.response and not spec.solve
    ]
    if 0 < len(sees_play) < len(specs):
        warnings.warn(
            "The comparison is not fair. These models respond to the opponents' observed play in "
            f"the game that is left out, which the others do not see: {', '.join(sees_play)}. "
            "Give them solve=True.",
            stacklevel=2,
        )
    errors = np.empty((len(specs), len(names)))
    with progress("Comparing", "fits", errors.size) as bar:
        for row, spec in enumerate(specs):
            spec.warn_of_scale()
            for column, game in enumerate(names):
                errors[row, column] = prediction.error_when_left_out(spec, game)
                bar.update()
    table = pd.DataFrame(errors, pd.Index(list(models), name="model"), list(names.values()))
    table.insert(len(names), "mean", errors.mean(axis=1), allow_duplicates=True)
    table.attrs["source"] = sessions.source
    return table


def _fit_people(
    spec: Specification, people: Mapping[Any, Mapping[Game, list[Session]]]
) -> dict[Any, tuple[Solution, Array]]:
    """Each person's fit and standard errors. Those with the same games are fitted side by side."""
    by_games: dict[tuple[Game, ...], list[Any]] = {}
    for person, games in people.items():
        by_games.setdefault(tuple(games), []).append(person)
    solutions = {}
    with progress("Fitting", "sessions", len(people)) as bar:
        for alike in by_games.values():
            for start in range(0, len(alike), SIDE_BY_SIDE):
                some = alike[start : start + SIDE_BY_SIDE]
                model = build_model(spec, [people[person] for person in some])
                for i, solution in enumerate(find_solutions(model)):
                    errors = _std_errors(model.select([i]), solution, people[some[i]])
                    solutions[some[i]] = solution, errors
                    bar.update()
    return solutions


def _std_errors(model: Model, solution: Solution, by_game: Mapping[Game, list[Session]]) -> Array:
    """Those of one person's fit, or ``nan`` without a likelihood or with too few choices."""
    if isinstance(model.objective, Likelihood):
        units = Design.of(by_game)
        if not bootstrap.obstacle(model, solution, units):
            return diagnose(model, solution, units, can_resample=True).std_error
    return np.full(len(solution.best), np.nan)


def _objective_at(model: Model, best: Array, given: Mapping[str, Array]) -> Array:
    """`Fitted.objective`: the `given` unknowns vary, and the others stay at their `best`."""
    unknowns = model.unknowns
    columns = dict(zip(unknowns.names, best)) | dict(given)
    values = np.stack(np.broadcast_arrays(*columns.values()), axis=-1)
    if not ((unknowns.lo <= values) & (values <= unknowns.hi)).all():
        raise ValueError("the objective is defined within the bounds only")
    points = unknowns.points(values).reshape(-1, len(best))
    if isinstance(model.objective, Posterior):
        height = -posterior.log_density(model, points)
    elif isinstance(model.objective, Likelihood):
        height = model.sum_of_squares(points[None]) / 2
    else:
        height = model.sum_of_squares(points[None])
    return height.reshape(values.shape[:-1])
