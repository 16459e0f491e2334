"""The unit of utility, which no play can reveal, and two ways in which it could spoil a fit."""

from collections.abc import Sequence

import numpy as np

from ...games.checks import Array
from .identify import derivatives, directions_that_matter
from .points import irregular
from .unknowns import Unknowns
from .utilities import GameGroup


def unknowns_set_the_unit(groups: Sequence[GameGroup], unknowns: Unknowns) -> bool:
    """Whether the unknowns can shrink the utilities, and so lower any regret for free.

    They can if the utility is curved in them, as it is in risk aversion. They also can if some
    change of them only multiplies each player's utilities.
    """

    def centred(points: Array, normalized: bool = False) -> Array:
        """``[utility, dataset, point]``, for one dataset: each game's, less their mean."""
        parts = []
        for group in groups:
            for view in group.own_views(unknowns.values(points[0])):
                view = view - view.mean(axis=(0, 1))
                if normalized:
                    view = view / np.maximum(np.sqrt((view**2).sum(axis=(0, 1))), 1e-100)
                parts.append(view.reshape(-1, 1, points.shape[1]))
        return np.concatenate(parts)

    start, end = irregular(len(unknowns))[-2:]
    end = np.where(unknowns.of_utility, end, start)
    along_line = centred(np.array([[start, (start + end) / 2, end]]))
    curvature = along_line @ [1, -2, 1]
    if abs(curvature).max() > 1e-9 * abs(along_line).max():
        return True
    [as_given] = derivatives(centred, unknowns, start[None])
    [normalized] = derivatives(lambda points: centred(points, True), unknowns, start[None])
    return len(directions_that_matter(normalized)) < len(directions_that_matter(as_given))


def fix_spans(group: GameGroup) -> None:
    """From now on, rescale each player's utilities in a game to the range of her money there."""
    money = group.money(group.unknowns.probes())
    for player in group.players:
        player.fixed_span = np.ptp(money[player.position], axis=0).mean(axis=1)


def refuse_rounding(group: GameGroup) -> None:
    """Refuse a utility whose differences are lost in its size, as cara's are far above 0."""
    unknowns = group.unknowns
    values = unknowns.values(0.02 + 0.96 * unknowns.points(unknowns.probes()))
    for player, utilities in zip(group.players, group.own_views(values)):
        money = group.money(values)[player.position]
        money_differs = np.ptp(money, axis=0) > 1e-5 * abs(money).max(axis=0)
        utility_is_flat = np.ptp(utilities, axis=(0, 1)) < 1e-7 * abs(utilities).max(axis=(0, 1))
        for game, point in np.argwhere(money_differs & utility_is_flat):
            payoffs = money[:, game, point]
            raise ValueError(
                f"at {unknowns.in_words(values[point])}, utility is nearly the same for all "
                f"payoffs from {payoffs.min():g} to {payoffs.max():g}, so rounding would decide "
                "the fit; narrow the bounds, or take a common amount off the payoffs"
            )
