"""The estimate and the status of every unknown, for each dataset of a model."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...games.checks import Array
from ...games.game import Game
from ...games.sessions import Session
from ...methods import FIT_ONLY
from ...methods.learning import HistoryLikelihood
from ...methods.objectives import Posterior
from ...methods.problem import Status, explain
from ...methods.weighing import LEVEL
from ...output.progress import progress
from ..estimate import one_shot_setting
from ..hidden import locate
from ..plays import Plays
from . import identify, posterior, search, steps
from .model import Model
from .points import BestFit, irregular, line_through
from .rounds import HistoryModel
from .specification import Specification


class Solution(NamedTuple):
    """One dataset's result, in the unknowns' own units. The fields are indexed by unknown."""

    best: Array
    """Values that fit best. Those of unidentified unknowns are just one choice among many."""
    low: Array
    high: Array
    """With `low`: the range that fits equally well, or the posterior's interval."""
    status: Array
    reason: list[str]
    is_rough: bool = False
    """Whether a posterior rests on too few points to be trusted to two digits."""
    is_at_jump: bool = False
    """Whether the selected equilibrium jumps at `best`, which makes it a false optimum."""

    @property
    def estimate(self) -> Array:
        """`best`, with ``nan`` for the unidentified unknowns."""
        return np.where(self.status == Status.UNIDENTIFIED, np.nan, self.best)


def build_model(spec: Specification, datasets: Sequence[Mapping[Game, Iterable[Session]]]) -> Model:
    """The model of datasets that all have sessions of the same games."""
    data = {}
    for game in datasets[0]:
        data[game] = Plays.pooled(
            [[session.play for session in dataset[game]] for dataset in datasets]
        )
    if isinstance(spec.objective, HistoryLikelihood):
        return HistoryModel(spec, data, datasets)
    return Model(spec, data)


def fit_pooled(spec: Specification, without: Game | None = None) -> tuple[Model, Solution]:
    """Fit all the sessions together, or all `without` those of one game."""
    dataset = {game: sessions for game, sessions in spec.by_game.items() if game != without}
    model = build_model(spec, [dataset])
    with progress("Searching", "points") as bar:
        model.on_progress = bar.update
        [solution] = find_solutions(model)
    model.on_progress = lambda _: None
    return model, solution


def find_solutions(model: Model) -> list[Solution]:
    """One solution for each dataset."""
    if _is_one_hidden_payoff(model):
        return _invert(model)
    found = find_best_fit(model)
    slopes = identify.derivatives(model.equations, model.unknowns, _nudged(found.point))
    is_flat = _is_flat(model, found, slopes)
    return [
        _judge(model.select([i]), BestFit(*fields), is_flat[i], slopes[i])
        for i, fields in enumerate(zip(*found))
    ]


def find_best_fit(model: Model, near: Array | None = None) -> BestFit:
    """Run the search that suits the objective."""
    if isinstance(model.objective, Posterior):
        return posterior.summarize(model, model.spec.rng)
    minimize = steps.minimize if model.is_step_function else search.minimize
    return minimize(model, model.spec.rng, near)


def _judge(model: Model, found: BestFit, is_flat: Array, slopes: Array) -> Solution:
    """Give each unknown of one dataset its status. The first case that applies decides."""
    unknowns = model.unknowns
    best, low, high, rival = map(unknowns.values, (found.point, found.low, found.high, found.rival))
    offsetting = identify.jointly_unidentified(slopes)
    combination = (
        _what_is_identified(model, found.point, slopes, offsetting) if offsetting.any() else ""
    )
    statuses, reasons = [], []
    for i in range(len(unknowns)):
        if offsetting[i]:
            status, reason = Status.UNIDENTIFIED, f"the data fix {combination}"
        elif is_flat[i]:
            status = Status.UNIDENTIFIED
            reason = "under this model every value within its bounds fits the play equally well"
        elif not np.isnan(rival[i]):
            status = Status.UNIDENTIFIED
            reason = (
                f"{best[i]:.4g} and {rival[i]:.4g} fit equally well; narrow the bounds to choose"
            )
        elif found.at_lower[i] or found.at_upper[i]:
            side = "lower" if found.at_lower[i] else "upper"
            status = Status.BOUND
            reason = f"the best fit reaches its {side} bound, "
            reason += "so the estimate depends on where that is set"
            if best[i] in model.spec.method.limits.get(unknowns.names[i], ()):
                reason = f"the best fit is at the limit of the model, {best[i]:g}"
        elif high[i] > low[i] and not isinstance(model.objective, Posterior):
            status = Status.INTERVAL
            reason = f"the best fits reach from {low[i]:.4g} to {high[i]:.4g}"
        else:
            status, reason = Status.OK, ""
        statuses.append(status)
        reasons.append(reason)
    unidentified = np.array(statuses) == Status.UNIDENTIFIED
    low[unidentified] = high[unidentified] = np.nan
    return Solution(best, low, high, np.array(statuses), reasons, bool(found.is_rough.any()))


def _is_flat(model: Model, found: BestFit, slopes: Array) -> Array:
    """``[dataset, unknown]``: whether all values of that unknown fit equally well."""
    if not isinstance(model.objective, Posterior):
        return (found.low <= 0.01) & (found.high >= 0.99) & np.isnan(found.rival)
    # Equations of the utilities alone do not show the model's parameters, so those are exempt.
    is_flat = ~slopes.any(axis=1) & ~model.unknowns.of_method
    for unknown in range(len(model.unknowns)):
        logs = model.log_weight(line_through(found.point, unknown, 5))
        is_flat[:, unknown] |= np.ptp(logs, axis=1) < 1e-9
    return is_flat


def _what_is_identified(model: Model, point: Array, slopes: Array, offsetting: Array) -> str:
    """Compare the `slopes` near the best `point` with those at a distant one."""
    unknowns = model.unknowns
    distant = irregular(len(unknowns))[-1]
    [distant_slopes] = identify.derivatives(model.equations, unknowns, distant[None])
    return identify.what_is_identified(
        names=np.array(unknowns.names)[offsetting].tolist(),
        best=unknowns.values(point)[offsetting],
        slopes=np.array([slopes, distant_slopes])[:, :, offsetting],
        values=unknowns.values(np.array([_nudged(point), distant]))[:, offsetting],
    )


def is_at_jump(model: Model, best: Array) -> bool:
    """Whether a tiny move from the values `best` makes `solve` select a distant equilibrium."""
    method, unknowns = model.spec.method, model.unknowns
    if not model.spec.solve or method.response is None or model.is_step_function:
        return False
    moves = 1e-4 * np.vstack([np.eye(len(unknowns)), -np.eye(len(unknowns))])
    nearby = unknowns.values((unknowns.points(best) + moves).clip(0, 1))
    for group in model.groups:
        for shares in group.equilibria(nearby, method):
            if (np.ptp(shares, axis=-1) > 0.1).any():
                return True
    return False


def _nudged(points: Array) -> Array:
    """Points close by, off the bounds. At a best fit, equations can be dependent by accident."""
    offset = 0.01 * (irregular(points.shape[-1])[0] - 0.5)
    return (points + offset).clip(0.003, 0.997)


def _is_one_hidden_payoff(model: Model) -> bool:
    """Whether this is the paper's own task: one game, one hidden payoff and two own actions."""
    spec, unknowns = model.spec, model.unknowns
    [game, *more_games] = model.data
    if more_games or unknowns.utility or unknowns.prior or spec.solve:
        return False
    if spec.method.name in FIT_ONLY:  # it has no inverse of its own
        return False
    if len(unknowns) != 1 or game.names != unknowns.names or len(game.unknown) != 1:
        return False
    if isinstance(model.objective, Posterior) and spec.level != LEVEL:
        return False
    [(player, cell)] = game.unknown
    constant, coefficient = (term[player][cell] for term in game.terms.values())
    is_bare_name = constant == 0 and coefficient == 1
    return is_bare_name and game.shape[player] == 2 and player in spec.players[game]


def _invert(model: Model) -> list[Solution]:
    """Use the method's own inverse, which defines the paper's grid and its rules for ties."""
    [(game, plays)] = model.data.items()
    bounds = model.unknowns.lo[0], model.unknowns.hi[0]
    problem = locate(game).pose(plays, bounds, None)
    method = model.spec.method
    settings = model.unknowns.fixed | one_shot_setting(method, model.spec.one_shot)
    found = method.invert(problem, **settings)
    best = np.nan_to_num(found.value, nan=np.mean(bounds))
    return [
        Solution(
            best[[i]],
            found.low[[i]],
            found.high[[i]],
            found.status[[i]],
            [explain(found.status[i], problem[i : i + 1])],
        )
        for i in range(len(plays))
    ]
