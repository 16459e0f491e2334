"""Each person's log likelihood in a game, from the equations of `qre` and `ewa`."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..games import views
from ..games.checks import Array
from ..games.sessions import Session, as_sessions
from ..inference.fitting import rounds, specification, unknowns
from ..inference.resampling import _linked, _roster
from ..methods import learning

PARAMETERS = {"qre": [], "ewa": ["phi", "delta"]}
"""What each method takes besides the precision `lam`."""


def likelihood(
    sessions: Iterable[Session],
    method: str,
    *,
    utility: Callable | None = None,
    players: object = None,
) -> Callable:
    """The log likelihood of each person's choices in `sessions`, for `people.fit`.

    Parameters
    ----------
    sessions : each needs a history. As in `helpers.fit`, people of different games are the same if
        their labels, and the names of their sessions, are. So name different sessions differently.
    method : under ``"qre"`` a person responds to the others' shares in all sessions of her game.
        Under ``"ewa"`` she learns from her earlier rounds, so do not filter out early rounds.
    utility, players : as in `helpers.fit`. People who play none of these sides are left out.

    Returns
    -------
    A function of the method's parameters, and of the unknowns in the payoffs and in the utility.
    Fix any of them with `functools.partial`. The people come game by game, then session by session,
    and then as in ``history.people``. The function's attribute `clusters` has a label for each,
    which she shares with all whom she met, directly or through others.

    >>> from helpers import Game, simulate
    >>> game = Game([[10, 0], [9, 10]], [[8, 18], [9, 8]])
    >>> pairs = simulate(game, "ewa", rounds=10, sessions=2, lam=0.5)
    >>> log_likelihood = likelihood(pairs, "ewa")
    >>> log_likelihood(lam=0, phi=0.9, delta=0.5).round(2)  # ten tosses of a fair coin
    array([-6.93, -6.93, -6.93, -6.93])
    >>> log_likelihood.clusters[0] == log_likelihood.clusters[[1, 2]]  # her partner, a stranger
    array([ True, False])
    """
    if method not in PARAMETERS:
        raise ValueError(f"method must be 'qre' or 'ewa'; got {method!r}")
    sessions = as_sessions(sessions)
    names = PARAMETERS[method]
    takes, needed = unknowns.arguments(utility, "utility", [], skip=1)

    games = sessions.by_game()
    # The roster has one entry for each person in each session. A circle is those who met there.
    of_game, _, person, circle, _ = _roster([*games.values()])
    cluster = _linked(person, circle, person.max() + 1)
    modelled = np.zeros_like(cluster, bool)

    parts = []  # one for each modelled side of each game
    for g, (game, group) in enumerate(games.items()):
        sides = specification.modelled_players(game, players)
        shares = [own[None] for own in group.pooled()[0].play]
        played = map(_opponents_known, group) if method == "qre" else group
        histories = [rounds.history_of(own, method, sides, sessions.notes) for own in played]
        for side in sides:
            # In a symmetric game, a learner keeps her attractions when she changes sides.
            own = learning.choices_of(histories, game.shape, sides if game.is_symmetric else [side])
            who = person[of_game == g][own.person]
            modelled[who] = True
            parts.append((who, own, game.terms, side, views.opponents(shares, side)))
        needed += game.names
    if taken := {*needed, *takes} & {"lam", *names}:
        raise ValueError(f"{min(taken)} is a parameter of {method}; call the unknown otherwise")

    @lru_cache(1)  # they do not depend on lam, which a quadrature changes most often
    def advantages(**values: float) -> list[tuple[Array, Array]]:
        """For each part: who chose, and each action's lead over her own, ``[action, choice]``."""
        if missing := {*needed, *names} - values.keys():
            raise ValueError(
                f"{min(missing)} has no bounds; give some, or fix it by functools.partial"
            )
        found = []
        for who, own, terms, side, others in parts:
            table = sum(values.get(name, 1) * terms[name] for name in terms)
            if utility:
                table = utility(table, **{name: values[name] for name in values.keys() & takes})
            [payoffs] = views.own_view(table[[side]], side)  # type: ignore[index]
            if method == "qre":
                worth = payoffs @ others.T
            else:
                worth = learning.attractions(payoffs, own, values["phi"], values["delta"])
            lead = worth - np.take_along_axis(worth, own.action[None], 0)
            found.append((who[own.side == side], lead[:, own.side == side]))
        return found

    def log_likelihood(lam: float, **values: float) -> Array:
        total = np.zeros(cluster.size)
        for who, lead in advantages(**values):
            np.subtract.at(total, who, np.logaddexp.reduce(lam * lead))  # the logit rule
        return total[modelled]

    log_likelihood.clusters = cluster[modelled]  # type: ignore[attr-defined]
    return log_likelihood


def _opponents_known(session: Session) -> Session:
    """Under `qre` it does not matter whom a person met, so any action can fill in a missing one."""
    if session.history is None:
        return session
    filled = replace(session.history, profile=session.history.profile.clip(0))
    return replace(session, history=filled)
