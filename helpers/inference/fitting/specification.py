"""What a call of `fit` asks for, checked."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ...games import checks
from ...games.game import Game, Key
from ...games.sessions import Session, as_sessions
from ...methods import Method, lookup_any
from ...methods.objectives import Objective, Posterior, least_squares_of_shares
from ...methods.scale import warn_of_scale
from ..estimate import check_one_shot
from .unknowns import Function, Unknowns


class Specification:
    """The arguments of `fit`, which explains them."""

    def __init__(
        self,
        sessions: Iterable[Session],
        bounds: Mapping[str, Sequence[float]],
        method: str = "qr",
        *,
        utility: Function | None = None,
        prior: Function | None = None,
        players: Sequence[Key] | None = None,
        solve: bool = False,
        level: float = 0.9,
        seed: Any = 0,
        one_shot: bool = False,
        **params: float,
    ) -> None:
        self.sessions = as_sessions([sessions] if isinstance(sessions, Session) else sessions)
        self.by_game = self.sessions.by_game()
        self.counted = all(session.play.totals for session in self.sessions)
        """Whether every session knows its number of choices. If not, sessions weigh equally."""

        self.method = lookup_any(method)
        self.objective = _objective_of(self.method)
        if solve and not self.method.predicts_shares:
            raise ValueError(f"solve needs a behavioural equilibrium, which {method} has not")
        if prior is not None and not isinstance(self.objective, Posterior):
            raise ValueError(
                f"prior needs a method with a posterior, such as qr; {method} has none"
            )
        check_one_shot(one_shot, [self.method])
        self.one_shot = bool(one_shot)
        self.solve = bool(solve) or self.method.predict is not None
        """Whether play is predicted from the payoffs alone, and not from the others' shares."""
        self.level = checks.level(level)
        self.rng = checks.generator(seed)
        self.unknowns = Unknowns(bounds, params, self.by_game, self.method, utility, prior)
        self.given = [*bounds, *params]
        """The names that the user gave bounds or a value."""

        if players is None:
            players = getattr(sessions, "players", None)  # an embedded experiment names its own
        self.players = {game: modelled_players(game, players) for game in self.by_game}

    def with_method(self, method: str, bounds: Mapping[str, Sequence[float]]) -> "Specification":
        """The same games, utility and players, under another method."""
        fixed: dict[str, Any] = {
            k: v for k, v in self.unknowns.fixed.items() if k not in self.method.defaults
        }
        other = Specification(self.sessions, bounds, method, utility=self.unknowns.utility, **fixed)
        other.players = self.players
        return other

    def warn_of_scale(self) -> None:
        """Warn if a default `lam` meets payoffs that it does not suit."""
        known = (game.payoffs[~np.isnan(game.payoffs)] for game in self.by_game)
        spans = np.array([np.ptp(payoffs) for payoffs in known if payoffs.size])
        warn_of_scale(self.method, dict.fromkeys(self.given), spans)


def _objective_of(method: Method) -> Objective:
    if method.objective is not None:
        return method.objective
    if method.response is None:
        raise ValueError(f"method {method.name!r} has neither an objective nor a response to fit")
    return least_squares_of_shares(method.response)


def modelled_players(game: Game, players: Any) -> list[int]:
    """The positions of the `players` that a caller named; None stands for all."""
    if players is None:
        return list(range(game.n_players))
    listed: list[Any] = [players] if isinstance(players, str | int | np.integer) else list(players)
    if not listed:
        raise ValueError("players is empty: name at least one whose choices are modelled")
    return sorted({game.player_index(player) for player in listed})
