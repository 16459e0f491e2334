"""A `Model` joins the games, the observed play and the method's objective.

It holds one or more *datasets*. A dataset is one play of every game: the pooled sessions, one
resample of them, or one person's choices. All datasets are fitted side by side, each on its own.
The searches give it ``points[dataset, point, unknown]``; a first axis of length 1 serves all.
"""

from collections.abc import Callable
from copy import copy
from typing import Any, Self

import numpy as np
from scipy.special import xlogy

from ...games.checks import Array
from ...games.game import Game
from ...methods.objectives import LeastSquares, Likelihood, Posterior, Term, View
from ...methods.problem import slices
from ..resampling import Design
from . import scale
from .observed import Data, ObservedPlay, observe
from .players import PlayerInGame, include_and_weigh
from .specification import Specification
from .utilities import BATCH_NUMBERS, GameGroup, as_batch, call_by_integer_value

SIDE_BY_SIDE = 100
"""How many resamples, or people, a model is given at once."""


class Model:
    """The objective as a function of the unknowns, for each dataset."""

    def __init__(self, spec: Specification, data: Data) -> None:
        self.spec, self.unknowns, self.objective = spec, spec.unknowns, spec.objective
        self.is_costly = spec.solve
        """Whether a point takes so long that the search should try fewer."""
        self.on_progress: Callable[[int], Any] = lambda points_tried: None
        self.groups = _group_games(spec, data)
        self.players = [player for group in self.groups for player in group.players]
        include_and_weigh([group.players for group in self.groups], spec)
        self._includes_everyone = False
        self._check_actions()
        self.data = data
        """The play of all the datasets with which the model was built."""
        self.observed = self._observe(data)
        """For each of `players`, her `ObservedPlay`."""

        # Only a likelihood takes tiny differences in utility as tiny. Others would magnify them.
        if self.unknowns.utility and not isinstance(self.objective, Likelihood):
            for group in self.groups:
                scale.refuse_rounding(group)
        self.is_rescaled = self.objective.in_utility and scale.unknowns_set_the_unit(
            self.groups, self.unknowns
        )
        if self.is_rescaled:
            for group in self.groups:
                scale.fix_spans(group)
        probed = self.own_views(self.unknowns.probes())
        self._typical_span = np.median(np.max([np.ptp(u, axis=(0, 1, 2)) for u in probed], axis=0))
        self._reach = max(np.ptp(utilities, axis=3).max() for utilities in probed)

    def with_data(self, data: Data) -> Self:
        """The same model of the same games, for other datasets."""
        model = copy(self)
        model.observed = self._observe(data)
        return model

    def with_everyone(self) -> Self:
        """The same model, including also those modelled players whom no unknown affects."""
        model = copy(self)
        model._includes_everyone = True
        return model

    def resampled(self, units: Design, data: Data) -> Self:
        """The same model, for `data` that were drawn from these `units`."""
        return self.with_data(data)

    def select(self, datasets: Array | slice | list[int]) -> Self:
        """The same model, for some of its datasets. An index may be repeated."""
        model = copy(self)
        model.observed = [
            ObservedPlay(*(field[..., datasets] for field in play)) for play in self.observed
        ]
        return model

    @property
    def n_datasets(self) -> int:
        return self.observed[0].choices.shape[-1]

    def own_views(self, values: Array) -> list[Array]:
        """For each of `players`, her utilities: ``[own action, profile, game, point]``."""
        return [view for group in self.groups for view in group.own_views(values)]

    def notes(self) -> list[str]:
        """What the reader should know about how the data were read and used."""
        return list(self.spec.sessions.notes)

    def residuals(self, points: Array) -> Array:
        """``[residual, dataset, point]``, under least squares."""
        assert isinstance(self.objective, LeastSquares)
        return self._evaluate(self.objective.residuals, points)

    def share_residuals(self, points: Array) -> Array:
        """The residuals of the pooled shares, for the test of fit. Here they are the only ones."""
        return self.residuals(points)

    def sum_of_squares(self, points: Array) -> Array:
        """``[dataset, point]``, under least squares. It is infinite without an equilibrium."""
        assert isinstance(self.objective, LeastSquares)
        residuals = self.objective.residuals

        def squares(view: View, **params: Any) -> Array:
            return residuals(view, **params) ** 2

        total = self._evaluate(squares, points, add_up=True)
        return np.where(np.isnan(total), np.inf, total)

    def linearize(self, points: Array, difference: float) -> tuple[Array, Array, Array]:
        """``r'r``, ``J'r`` and ``J'J`` at ``points[dataset, unknown]``.

        Here `r` holds the residuals, and `J` their derivatives, taken as one-sided differences.
        """
        residuals, slopes = with_slopes(self.residuals, points, difference)
        squares = np.nan_to_num((residuals**2).sum(axis=1), nan=np.inf)
        gradient = np.einsum("bir,br->bi", slopes, np.nan_to_num(residuals))
        return squares, gradient, slopes @ slopes.swapaxes(1, 2)

    def misfit(self, points: Array) -> Array:
        """The root of the `sum_of_squares`, without units, so that one tolerance defines a tie."""
        if self.objective.in_utility:
            return np.sqrt(self.sum_of_squares(points)) / (self._typical_span or 1)
        return np.sqrt(self.sum_of_squares(points) / self.total_choices()[:, None])

    def total_choices(self) -> Array:
        """``[dataset]``: how many choices the modelled players made."""
        each = [play.choices * play.choice_weight for play in self.observed]
        return np.concatenate(each).sum(axis=0)

    def log_likelihood(self, values: Array) -> float:
        """For the first dataset, at these `values`; ``nan`` without a likelihood or counts."""
        if not isinstance(self.objective, Likelihood) or not self.spec.counted:
            return np.nan
        perfect_fit = 0.0
        for play in self.select([0]).observed:
            perfect_fit += (play.choices * play.choice_weight * xlogy(play.own, play.own)).sum()
        point = self.unknowns.points(values)[None, None]
        deviance = self.with_everyone().sum_of_squares(point)[0, 0]
        return float(perfect_fit - deviance / 2)

    def fitted_shares(self, values: Array) -> list[Array]:
        """For each of `players`, her shares ``[action, game]`` in the first dataset."""
        method = self.spec.method
        if self.spec.solve or method.response is None:
            solved = (group.equilibria(values[None], method) for group in self.groups)
            return [shares[..., 0] for by_player in solved for shares in by_player]

        params = method.settings(self.unknowns.parameters(values), or_zero=True)
        fitted = []
        for utilities, play in zip(self.own_views(values[None]), self.observed):
            if method.serves(len(utilities)):
                payoffs = np.moveaxis(utilities[..., 0], -1, 0)
                fitted.append(method.response(payoffs, play.others[..., 0].T, **params).T)
            else:
                fitted.append(np.full(play.own.shape[:2], np.nan))
        return fitted

    def log_weight(self, points: Array) -> Array:
        """``[dataset, point]``, under a posterior: its logarithm without the prior."""
        assert isinstance(self.objective, Posterior)
        return self._evaluate(self.objective.log_weight, points, add_up=True)

    def equations(self, points: Array) -> Array:
        """``[equation, dataset, point]``: the smooth functions that decide identification.

        A step function's equilibrium has no derivative, and nor has a rounded sample size. So its
        equations are those of the responses, with the sample size taken as any real number.
        """
        return self._evaluate(self.objective.equations, points, smoothed=self.is_step_function)

    @property
    def is_step_function(self) -> bool:
        return isinstance(self.objective, LeastSquares) and self.objective.is_step_function

    def _evaluate(
        self, term: Term, points: Array, add_up: bool = False, smoothed: bool = False
    ) -> Array:
        """``[result, dataset, point]``: `term` for all players in all games, or their sum.

        The work is cut into blocks of points and of datasets, which keeps the memory small.
        """
        size = sum(group.size for group in self.groups)
        solve = self.spec.solve and not smoothed
        columns = []
        for some_points in slices(points.shape[1], size, BATCH_NUMBERS):
            values = self.unknowns.values(points[:, some_points], rounded=not smoothed)
            # If all datasets have the same points, their utilities are computed only once.
            shared = self._fields_at(values, solve) if len(values) == 1 else None
            blocks = []
            for datasets in slices(self.n_datasets, size * values.shape[1], BATCH_NUMBERS):
                block_values = values if shared else values[datasets]
                fields = shared or self._fields_at(block_values, solve)
                results = self.select(datasets)._apply(term, fields, block_values, smoothed)
                blocks.append(results.sum(axis=0) if add_up else results)
            columns.append(np.concatenate(blocks, axis=-2))
            self.on_progress(self.n_datasets * values.shape[1])
        return np.concatenate(columns, axis=-1)

    def _fields_at(self, values: Array, solve: bool) -> list[dict[str, Array]]:
        """For each of `players`, the fields of a `View` that depend on the unknowns.

        `values` is ``[dataset, point, unknown]``, and each field ``[..., game, dataset, point]``.
        """
        flat = values.reshape(-1, len(self.unknowns))
        fields = []
        for group in self.groups:
            by_name = {"payoffs": group.own_views(flat)}
            if solve:
                by_name["equilibrium"] = group.equilibria(flat, self.spec.method)
            if isinstance(self.objective, Posterior) and self.objective.game_features:
                features = group.features(flat, self.objective.game_features)
                by_name["game_features"] = [features] * len(group.players)
            for arrays in zip(*by_name.values()):
                shaped = (array.reshape(*array.shape[:-1], *values.shape[:2]) for array in arrays)
                fields.append(dict(zip(by_name, shaped)))
        return fields

    def _apply(
        self, term: Term, fields: list[dict[str, Array]], values: Array, smoothed: bool
    ) -> Array:
        """``[result, dataset, point]``: `term` for each included player, one after the other."""
        params = self.unknowns.parameters(values)
        all_results = []
        for player, play, player_fields in zip(self.players, self.observed, fields):
            is_included = player.is_included | self._includes_everyone
            if not is_included.any():
                continue
            # A method sees one long batch, in which the game, the dataset and the point all vary.
            axes = len(is_included), self.n_datasets, values.shape[1]
            view = self._view(player, play, player_fields, axes)

            def call(rows: Array | slice, view: View = view, **given: Any) -> Array:
                return term(view.select(rows), **given)

            if smoothed:
                results = term(view, **{k: as_batch(value, axes) for k, value in params.items()})
            else:
                results = call_by_integer_value(call, self.spec.method, params, axes)
            by_game = results.T.reshape(-1, *axes)  # [result, game, dataset, point]
            all_results.append(by_game[:, is_included].reshape(-1, *axes[1:]))
        return np.concatenate(all_results)

    def _view(
        self,
        player: PlayerInGame,
        play: ObservedPlay,
        fields: dict[str, Array],
        axes: tuple[int, ...],
    ) -> View:
        """Give every field the `axes` ``[..., game, dataset, point]``, and make them one batch."""
        arrays = {name: array[..., None] for name, array in play._asdict().items()}
        arrays["is_informative"] = player.is_informative[..., None, None]
        arrays["player_weight"] = player.weight[:, None, None]
        arrays["uniform"] = player.uniform[:, None, None, None]
        return View(
            **{name: as_batch(array, axes) for name, array in (arrays | fields).items()},
            one_shot=self.spec.one_shot,
            counted=self.spec.counted,
            reach=self._reach or 1,
        )

    def _observe(self, data: Data) -> list[ObservedPlay]:
        return [
            observe(group, player.position, data, self.spec.counted)
            for group in self.groups
            for player in group.players
        ]

    def _check_actions(self) -> None:
        for group in self.groups:
            needed = [player.position for player in group.players if player.is_included.any()]
            for position in range(len(group.shape)) if self.spec.solve else needed:
                self.spec.method.require(group.shape[position], group.games[0].players[position])


def nearby(points: Array, difference: float) -> tuple[Array, Array]:
    """Each of ``points[dataset, unknown]``, followed by a step along each unknown; and the steps.

    A step is of the size `difference`, and stays within the box.
    """
    steps = np.where(points + difference <= 1, difference, -difference)[:, :, None]
    moved = points[:, None] + steps * np.eye(points.shape[1])
    return np.hstack([points[:, None], moved]), steps


def with_slopes(
    function: Callable[[Array], Array], points: Array, difference: float
) -> tuple[Array, Array]:
    """Residuals ``[dataset, residual]``, and their derivatives ``[dataset, unknown, residual]``.

    The `function` is like `Model.residuals`, which are ``nan`` where no equilibrium was found.
    """
    around, steps = nearby(points, difference)
    results = function(around).transpose(1, 2, 0)
    return results[:, 0], np.nan_to_num((results[:, 1:] - results[:, :1]) / steps)


def _group_games(spec: Specification, data: Data) -> list[GameGroup]:
    alike: dict[Any, list[Game]] = {}
    for game in data:
        alike.setdefault((game.shape, *spec.players[game]), []).append(game)
    return [GameGroup(games, spec.players[games[0]], spec.unknowns) for games in alike.values()]
