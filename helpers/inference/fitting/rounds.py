"""A `Model` of the sessions' histories, for a method that learns from round to round.

Its sum of squares is -2 times the log likelihood of the single choices, so the usual search
serves it. A resample is the same choices, each weighted by how often its person was drawn.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from typing import NamedTuple, Self

import numpy as np

from ...equilibria import Players
from ...games.checks import Array
from ...games.game import Game
from ...games.history import UNKNOWN, History
from ...games.play import Population
from ...games.sessions import Caution, HistoryLeftOut, RoundsLeftOut, Session
from ...games.views import own_view
from ...methods.learning import Choices, HistoryLikelihood, choices_of
from ...methods.objectives import deviance_residuals, safe_log
from ..resampling import Design
from .heterogeneity import people_differ
from .model import Model
from .observed import Data
from .specification import Specification
from .utilities import GameGroup

BLOCK_NUMBERS = 20_000
"""About so many probabilities are computed at once. Larger arrays are slower per number."""

EQUATIONS = 499
"""The choices' log odds are added up into so many sums, which keeps the rank condition small."""


class Block(NamedTuple):
    """The choices of some learners, who all have one player's view of one game."""

    game: Game
    player: int
    choices: Choices
    unit: Array | None = None
    """For the bootstrap, the unit to which each choice belongs."""


class Dataset(NamedTuple):
    blocks: list[Block]
    times_drawn: Mapping[Game, Array] | None = None
    """In a resample, how often each unit of each game was drawn."""


class HistoryModel(Model):
    """`datasets` hold the sessions whose totals are `data`."""

    objective: HistoryLikelihood

    def __init__(
        self, spec: Specification, data: Data, datasets: Sequence[Mapping[Game, Iterable[Session]]]
    ) -> None:
        super().__init__(spec, data)
        self.is_costly = True
        self._single_choices: dict[Game, int] = {}
        """For each game whose single choices the bootstrap draws, their number."""
        roles = {game: own for group in self.groups for game, own in _roles(group).items()}
        self.datasets = []
        for by_game in datasets:
            blocks = []
            for game, sessions in by_game.items():
                histories = [
                    history_of(session, spec.method.name, spec.players[game], spec.sessions.notes)
                    for session in sessions
                ]
                for sides in roles[game]:
                    blocks += _blocks(game, sides[0], choices_of(histories, game.shape, sides))
            self.datasets.append(Dataset(blocks))

    def with_units(self, units: Design) -> Self:
        """Give each choice its unit. With too few people to draw, each choice is its own unit."""
        model = copy(self)
        model._single_choices = {
            game: 0 for game, game_units in units.items() if game_units.kind == "choices"
        }
        unit_of_person = {
            game: np.concatenate(game_units.unit_of_person) for game, game_units in units.items()
        }
        blocks = []
        for block in self.datasets[0].blocks:
            unit = unit_of_person[block.game][block.choices.person]
            if block.game in model._single_choices:
                unit = model._single_choices[block.game] + np.arange(len(unit))
                model._single_choices[block.game] += len(unit)
            blocks.append(block._replace(unit=unit))
        model.datasets = [Dataset(blocks)]
        return model

    def with_data(self, data: Data) -> Self:
        model = super().with_data(data)
        drawn = {game: np.asarray(plays.times_drawn) for game, plays in data.items()}
        for game, count in self._single_choices.items():
            drawn[game] = self.spec.rng.multinomial(count, [1 / count] * count, model.n_datasets)
        blocks = self.datasets[0].blocks
        model.datasets = [Dataset(blocks, dict(zip(drawn, own))) for own in zip(*drawn.values())]
        return model

    def select(self, datasets: Array | slice | list[int]) -> Self:
        model = super().select(datasets)
        model.datasets = [self.datasets[i] for i in np.arange(self.n_datasets)[datasets]]
        return model

    def total_choices(self) -> Array:
        return np.array([sum(len(b.choices.action) for b in own.blocks) for own in self.datasets])

    def log_likelihood(self, values: Array) -> float:
        return float(-self.sum_of_squares(self.unknowns.points(values)[None, None])[0, 0] / 2)

    def notes(self) -> list[str]:
        """Which choices the attractions do not see."""
        notes: list[str] = []
        if any(isinstance(note, RoundsLeftOut) for note in self.spec.sessions.notes):
            text = (
                "A filter left out rounds, but the model takes the first round that it sees as the "
                "start of all learning. Unless only the last rounds were left out, the estimates "
                "can be far off. Fit again with every round."
            )
            notes.append(Caution(text))
        left_out = 0
        for session in self.spec.sessions:
            assert session.history is not None
            left_out += _against_unknown(session.history, self.spec.players[session.game]).sum()
        if left_out:
            notes.append(
                f"{left_out:,} choice(s) are left out, because an opponent's choice is not known. "
                "The attractions pass over those rounds."
            )
        return notes

    def doubts(self, values: Array) -> Iterator[str]:
        """The caution that people differ, if it applies at these `values`."""
        blocks = self._each_block(self.unknowns.points(values)[None, None])
        return people_differ((block.choices, logs) for _, _, block, logs in blocks)

    def sum_of_squares(self, points: Array) -> Array:
        total = np.zeros((self.n_datasets, points.shape[1]))
        for rows, point, block, logs in self._each_block(points):
            total[rows, point] -= 2 * self._weights(rows, block) @ _of_chosen(logs, block)
        return total

    def linearize(self, points: Array, difference: float) -> tuple[Array, Array, Array]:
        """Fisher's scoring: minus the score is ``J'r``, and the information matrix is ``J'J``."""
        count, size = self.n_datasets, len(self.unknowns)
        squares, gradient = np.zeros(count), np.zeros((count, size))
        curvature = np.zeros((count, size, size))
        for rows, point in self._alike(points):
            steps = np.where(point + difference <= 1, difference, -difference)
            values = self.unknowns.values(np.vstack([point, point + np.diag(steps)]))
            tables = self._tables(values)
            for block in self.datasets[rows[0]].blocks:
                logs, *moved = (self._logs(block, *own) for own in zip(tables[block.game], values))
                slopes = np.array(moved)  # [unknown, action, choice]
                slopes -= logs
                slopes /= steps[:, None, None]
                information = np.einsum("iac,jac->ijc", slopes * np.exp(logs), slopes)
                weights = self._weights(rows, block)
                squares[rows] -= 2 * weights @ _of_chosen(logs, block)
                gradient[rows] -= weights @ _of_chosen(slopes, block).T
                curvature[rows] += np.tensordot(weights, information, axes=(1, 2))
            self.on_progress(len(values))
        return squares, gradient, curvature

    def equations(self, points: Array) -> Array:
        sums = np.zeros((self.n_datasets, points.shape[1], EQUATIONS))
        for rows, point, _, logs in self._each_block(points):
            log_odds = (logs[1:] - logs[0]).ravel()
            which_sum = np.arange(len(log_odds)) % EQUATIONS
            sums[rows, point] += np.bincount(which_sum, log_odds, EQUATIONS)
        return np.moveaxis(sums, -1, 0)

    def share_residuals(self, points: Array) -> Array:
        """``[residual, dataset, point]``: the observed shares against the mean probabilities."""
        residuals = []
        for observed, predicted in self._counts_by_side(points).values():
            choices = np.maximum(observed.sum(axis=0), 1)
            misfit = deviance_residuals(observed / choices, safe_log(predicted / choices))
            residuals.append(np.sqrt(choices) * misfit)
        return np.concatenate(residuals)

    def fitted_shares(self, group: GameGroup, values: Array) -> list[Array]:
        """For each modelled player, ``[action, game]``: her mean probabilities over the rounds."""
        counts = self._counts_by_side(self.unknowns.points(values)[None, None])
        shares = [
            np.full((group.shape[player.position], len(group.games)), np.nan)
            for player in group.players
        ]
        for player, fitted in zip(group.players, shares):
            for g, game in enumerate(group.games):
                one_population = isinstance(self.spec.by_game[game][0].play, Population)
                side = 0 if one_population else player.position
                if (game, side) in counts:  # else no person played that side
                    predicted = counts[game, side][1, :, 0, 0]
                    fitted[:, g] = predicted / predicted.sum()
        return shares

    def _counts_by_side(self, points: Array) -> dict[tuple[Game, int], Array]:
        """The observed and the predicted counts of the actions: ``[2, action, dataset, point]``."""
        counts: dict[tuple[Game, int], Array] = {}
        for rows, point, block, logs in self._each_block(points):
            chosen = np.arange(len(logs))[:, None] == block.choices.action
            both = np.array([chosen, np.exp(logs)])
            for side in np.unique(block.choices.side).tolist():
                weights = self._weights(rows, block) * (block.choices.side == side)
                empty = np.zeros((2, len(logs), self.n_datasets, points.shape[1]))
                counts.setdefault((block.game, side), empty)[:, :, rows, point] += both @ weights.T
        return counts

    def _alike(self, points: Array) -> Iterator[tuple[Array, Array]]:
        """Rows of datasets, with their points. Resamples that share points are computed once."""
        rows = np.arange(self.n_datasets)
        points = np.broadcast_to(points, (len(rows), *points.shape[1:]))
        are_resamples = self.datasets[0].times_drawn is not None
        if are_resamples and (points == points[0]).all():
            yield rows, points[0]
        else:
            yield from zip(rows[:, None], points)

    def _each_block(self, points: Array) -> Iterator[tuple[Array, int, Block, Array]]:
        """For every dataset, point and block: the log probabilities, ``[action, choice]``."""
        for rows, own_points in self._alike(points):
            for point, values in enumerate(self.unknowns.values(own_points)):
                tables = self._tables(values[None])
                for block in self.datasets[rows[0]].blocks:
                    yield rows, point, block, self._logs(block, tables[block.game][0], values)
                self.on_progress(1)

    def _tables(self, values: Array) -> dict[Game, Array]:
        """Each game's utilities at ``values[point, unknown]``: ``[point, player, a1, ..., an]``."""
        return {
            game: table
            for group in self.groups
            for game, table in zip(group.games, group.tables(values))
        }

    def _logs(self, block: Block, table: Array, values: Array) -> Array:
        [payoffs] = own_view(table[[block.player]], block.player)
        return self.objective.log_probabilities(
            payoffs, block.choices, **self.unknowns.parameters(values)
        )

    def _weights(self, rows: Array, block: Block) -> Array:
        """``[row, choice]``: how often each choice of the block counts in these datasets."""
        drawn = [self.datasets[row].times_drawn for row in rows]
        if drawn[0] is None:
            return np.ones((len(rows), len(block.choices.action)))
        return np.array([times[block.game][block.unit] for times in drawn if times], dtype=float)


def _of_chosen(values: Array, block: Block) -> Array:
    """From ``[..., action, choice]`` to ``[..., choice]``, for the actions that were chosen."""
    action = block.choices.action
    return values[..., action, np.arange(len(action))]


def _roles(group: GameGroup) -> dict[Game, list[list[int]]]:
    """For each game, the lists of sides across which a person keeps one set of attractions."""
    sides = [player.position for player in group.players]
    roles = {}
    for game, tables in zip(group.games, group.tables(group.unknowns.probes())):
        is_symmetric = Players(tables.astype(np.float32)).symmetric  # to within rounding
        roles[game] = [sides] if is_symmetric else [[side] for side in sides]
    return roles


def _blocks(game: Game, player: int, choices: Choices) -> list[Block]:
    """Cut the choices into blocks, but only between one learner and the next."""
    firsts = np.flatnonzero(choices.earlier == 0)
    _, leaders = np.unique(firsts * game.shape[player] // BLOCK_NUMBERS, return_index=True)
    starts = firsts[leaders]
    ends = [*starts[1:], len(choices.action)]
    return [
        Block(game, player, Choices(*(field[start:end] for field in choices)))
        for start, end in zip(starts, ends)
    ]


def history_of(
    session: Session, name: str, players: list[int], notes: Iterable[str] = ()
) -> History:
    """The history that the method `name` needs, or a ValueError that says what the data lack.

    `players` are the modelled sides. The reader's `notes` may say why it kept no history.
    """
    history = session.history
    if history is None:
        for note in notes:
            if isinstance(note, HistoryLeftOut):
                raise ValueError(f"{name} needs to know who chose what in which round. {note}")
        raise ValueError(
            f"{name} needs to know who chose what in which round, but session {session.name} holds "
            "only totals. Read a file of single choices that has the columns subject and round, "
            "and group or player to tell who met whom. If it calls them otherwise, name them by "
            "columns= (--columns on the command line)."
        )
    against_unknown = _against_unknown(history, players)
    if not len(against_unknown):
        raise ValueError(f"players: in session {session.name}, no person played those sides")
    if against_unknown.mean() > 0.5:
        raise ValueError(
            f"{name} needs to know what the opponents chose, but session {session.name} does not "
            "say so for most choices. Read it with a group column, which tells who met whom."
        )
    return history


def _against_unknown(history: History, players: list[int]) -> Array:
    """For each choice of these players, whether an opponent's choice is not known."""
    return (history.profile[np.isin(history.player, players)] == UNKNOWN).any(axis=1)
