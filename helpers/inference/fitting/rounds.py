"""A `Model` of the sessions' histories, for a method that learns from round to round.

Its sum of squares is -2 times the log likelihood of the single choices, so the usual search
serves it. A resample is the same choices, each weighted by how often its person was drawn.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np

from ...equilibria import Players
from ...games.checks import Array
from ...games.game import Game
from ...games.history import UNKNOWN, History
from ...games.sessions import Caution, HistoryLeftOut, RoundsLeftOut, Session
from ...games.views import own_view
from ...methods.learning import Choices, HistoryLikelihood, choices_of
from ...methods.objectives import deviance_residuals, safe_log
from ..resampling import Design
from .heterogeneity import people_differ
from .model import Model, nearby
from .observed import Data
from .specification import Specification
from .utilities import GameGroup

BLOCK_NUMBERS = 20_000
"""About so many probabilities are computed at once, which keeps the memory small."""

EQUATIONS = 499
"""The choices' log odds are added up into so many sums, which keeps the rank condition small."""


class Block(NamedTuple):
    """The choices of some learners, who all have one player's view of one game."""

    game: Game
    player: int
    choices: Choices
    unit: Array
    """``[choice]``: the unit of the bootstrap to which it belongs."""
    times_drawn: Array = np.ones((1, 1))
    """``[resample, unit]``. The real choices are like one resample of a single unit."""


class Dataset(NamedTuple):
    """All resamples share their blocks."""

    blocks: list[Block]
    resample: int = 0


class HistoryModel(Model):
    """`datasets` hold the sessions whose totals are `data`."""

    objective: HistoryLikelihood

    def __init__(
        self, spec: Specification, data: Data, datasets: Sequence[Mapping[Game, Iterable[Session]]]
    ) -> None:
        super().__init__(spec, data)
        self.is_costly = True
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

    def resampled(self, units: Design, data: Data) -> Self:
        """With too few people to draw, each choice is its own unit."""
        model = self.with_data(data)
        blocks = []
        for block in self.datasets[0].blocks:
            unit = np.concatenate(units[block.game].unit_of_person)[block.choices.person]
            drawn = data[block.game].times_drawn
            if drawn is None:
                count = len(unit)
                unit = np.arange(count)
                drawn = self.spec.rng.multinomial(count, [1 / count] * count, model.n_datasets)
            blocks.append(block._replace(unit=unit, times_drawn=drawn))
        model.datasets = [Dataset(blocks, resample) for resample in range(model.n_datasets)]
        return model

    def select(self, datasets: Array | slice | list[int]) -> Self:
        model = super().select(datasets)
        model.datasets = [self.datasets[i] for i in np.arange(self.n_datasets)[datasets]]
        return model

    def total_choices(self) -> Array:
        return np.array([sum(len(b.unit) for b in own.blocks) for own in self.datasets])

    def log_likelihood(self, values: Array) -> float:
        return float(-self.sum_of_squares(self.unknowns.points(values)[None, None])[0, 0] / 2)

    def notes(self) -> list[str]:
        """These also say which choices the attractions do not see."""
        notes = super().notes()
        if any(isinstance(note, RoundsLeftOut) for note in notes):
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
        return people_differ((block.choices, logs) for _, _, block, [logs] in blocks)

    def sum_of_squares(self, points: Array) -> Array:
        total = np.zeros((self.n_datasets, points.shape[1]))
        for rows, weights, block, by_point in self._each_block(points):
            for point, logs in enumerate(by_point):
                total[rows, point] -= 2 * weights @ _of_chosen(logs, block)
        return total

    def linearize(self, points: Array, difference: float) -> tuple[Array, Array, Array]:
        """Fisher's scoring: minus the score is ``J'r``, and the information matrix is ``J'J``."""
        count, size = self.n_datasets, len(self.unknowns)
        squares, gradient = np.zeros(count), np.zeros((count, size))
        curvature = np.zeros((count, size, size))
        around, steps = nearby(np.broadcast_to(points, (count, size)), difference)
        for rows, weights, block, (logs, *moved) in self._each_block(around):
            slopes = (np.array(moved) - logs) / steps[rows[0], :, None]  # [unknown, action, choice]
            information = np.einsum("iac,jac->ijc", slopes * np.exp(logs), slopes)
            squares[rows] -= 2 * weights @ _of_chosen(logs, block)
            gradient[rows] -= weights @ _of_chosen(slopes, block).T
            curvature[rows] += np.tensordot(weights, information, axes=(1, 2))
        return squares, gradient, curvature

    def equations(self, points: Array) -> Array:
        sums = np.zeros((self.n_datasets, points.shape[1], EQUATIONS))
        for rows, _, _, by_point in self._each_block(points):
            for point, logs in enumerate(by_point):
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

    def fitted_shares(self, values: Array) -> list[Array]:
        """Each side's mean probabilities over the rounds."""
        counts = self._counts_by_side(self.unknowns.points(values)[None, None])

        def shares(game: Game, position: int) -> Array:
            side = 0 if self.data[game].one_population[0] else position
            if (game, side) not in counts:  # no person played that side
                return np.full(game.shape[position], np.nan)
            predicted = counts[game, side][1, :, 0, 0]
            return predicted / predicted.sum()

        return [
            np.transpose([shares(game, player.position) for game in player.games])
            for player in self.players
        ]

    def _counts_by_side(self, points: Array) -> dict[tuple[Game, int], Array]:
        """The observed and the predicted counts of the actions: ``[2, action, dataset, point]``."""
        counts: dict[tuple[Game, int], Array] = {}
        for rows, weights, block, by_point in self._each_block(points):
            for point, logs in enumerate(by_point):
                chosen = np.arange(len(logs))[:, None] == block.choices.action
                both = np.array([chosen, np.exp(logs)])
                for side in np.unique(block.choices.side).tolist():
                    empty = np.zeros((2, len(logs), self.n_datasets, points.shape[1]))
                    of_side = counts.setdefault((block.game, side), empty)
                    of_side[:, :, rows, point] += (both * (block.choices.side == side)) @ weights.T
        return counts

    def _each_block(self, points: Array) -> Iterator[tuple[Array, Array, Block, Iterator[Array]]]:
        """Each block of each dataset. Resamples that share their points are computed together.

        It gives the rows of those datasets, how often each choice counts, ``[row, choice]``, the
        block, and for one point after another its log probabilities, ``[action, choice]``.
        """
        everyone = np.arange(self.n_datasets)
        points = np.broadcast_to(points, (self.n_datasets, *points.shape[1:]))
        are_resamples = any(dataset.resample for dataset in self.datasets)
        together = are_resamples and (points == points[0]).all()
        for rows in everyone[None] if together else everyone[:, None]:
            values = self.unknowns.values(points[rows[0]])
            tables = {
                game: by_point
                for group in self.groups
                for game, by_point in zip(group.games, group.tables(values))
            }
            resamples = [self.datasets[row].resample for row in rows]
            for block in self.datasets[rows[0]].blocks:
                weights = block.times_drawn[resamples].astype(float)[:, block.unit]
                yield rows, weights, block, self._logs(block, tables[block.game], values)
            self.on_progress(len(values))

    def _logs(self, block: Block, tables: Array, values: Array) -> Iterator[Array]:
        """At each of ``values[point, unknown]``, where the game's utilities are the `tables`."""
        for payoffs, own in zip(own_view(tables[:, block.player], block.player), values):
            params = self.unknowns.parameters(own)
            yield self.objective.log_probabilities(payoffs, block.choices, **params)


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
    if not len(firsts):  # no person played that side
        return []
    _, leaders = np.unique(firsts * game.shape[player] // BLOCK_NUMBERS, return_index=True)
    parts = zip(*(np.split(field, firsts[leaders[1:]]) for field in choices))
    return [Block(game, player, Choices(*part), unit=np.zeros_like(part[0])) for part in parts]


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
