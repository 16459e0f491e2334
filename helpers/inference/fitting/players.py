"""Whose choices enter the objective, and with what weight."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...games.checks import Array
from ...games.game import Game
from ...methods.objectives import Posterior
from .specification import Specification


@dataclass
class PlayerInGame:
    """One modelled player, in every game of a `GameGroup`."""

    games: Sequence[Game]
    position: int
    """Her position among the games' players, from 0."""
    uniform: Array
    """``[profile]``: the probability of each opponents' profile if they all chose uniformly."""
    has_unknown: Array
    """``[own action, game]``: whether an unknown enters that action's utility."""
    enters: Array
    """``[game, unknown]``: whether that unknown enters her utility."""
    fixed_span: Array | None = None
    """``[game]``: the span to which her utilities are rescaled, if they are."""

    # `include_and_weigh` sets the rest.
    is_included: Array = field(init=False)
    """``[game]``: whether her choices enter the objective."""
    is_informative: Array = field(init=False)
    """``[own action, game]``: whether a posterior should read that action's share."""
    weight: Array = field(init=False)
    """``[game]``: her weight in a posterior. Least squares weighs by choices instead."""


def include_and_weigh(groups: Sequence[Sequence[PlayerInGame]], spec: Specification) -> None:
    """Decide the part of every player of every group of games.

    A player is included if her predicted play depends on an unknown. That is so if one enters her
    utility. It is so for everyone if an equilibrium is solved, or if a parameter of the method is
    unknown. In a posterior, the informative players of a game share a weight of 1.
    """
    everyone = [player for players in groups for player in players]
    fits_parameter = spec.unknowns.of_method.any()
    nobody_has_unknown = not any(player.has_unknown.any() for player in everyone)
    for players in groups:
        is_all_known = ~np.any([player.has_unknown.any(axis=0) for player in players], axis=0)
        for player in players:
            player.is_included = np.asarray(player.has_unknown.any(axis=0))
            if spec.solve or fits_parameter or nobody_has_unknown:
                player.is_included[:] = True
            # A game without unknown utilities still says something about the method's parameters.
            player.is_informative = player.has_unknown | (is_all_known & fits_parameter)
        informative = np.array([player.is_informative.any(axis=0) for player in players])
        for player, weight in zip(players, informative / np.maximum(informative.sum(axis=0), 1)):
            player.weight = weight

    if isinstance(spec.objective, Posterior) and spec.objective.player_weights:
        weights = spec.objective.player_weights(np.vstack([player.enters for player in everyone]))
        ends = np.cumsum([len(player.weight) for player in everyone])
        for player, weight in zip(everyone, np.split(weights, ends)):
            player.weight = weight
