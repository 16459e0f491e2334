"""Notebook 17's tests of experience-weighted attraction as an estimator, on real rounds.

    python -m scripts.learning_study

writes figures/learning_errors.csv and figures/learning_prize.csv. The first hides each payoff of
four experiments in turn. That takes about 300 fits, so it uses the package's likelihood with a
quick local search. The second estimates the prize of the patent race.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from helpers import Game, Session, Sessions, Table, datasets, estimate, fit, notebook, simulate
from helpers.games.checks import Array
from helpers.methods import learning
from helpers.studies.trials import MARGIN

from .against_auto import SAMPLE_SIZES, WITH_PRIOR, Scale, rmse_by_experiment, with_prior

LOADERS: dict[str, Callable[[], Sessions]] = {
    "inspection": datasets.inspection_game,
    "patent_race": datasets.patent_race,
    "rock_paper_scissors_dumb": datasets.cason_friedman_hopkins,
    "dal_bo_frechette2011": datasets.repeated_dilemmas,
}
START = [5, 0.5, 0.5]  # of the search: lam times the range of payoffs, phi and delta
RANGES = [(0, 100), (0, 1), (0, 1)]
LABELS = ["experiment", "game", "player", "action", "against"]
AMOUNTS = (-4, 0, 4, 10)
"""Added to all payoffs of the patent race. At -4, people count only what they gain or lose."""

Role = tuple[Game, int]
Roles = dict[Role, tuple[Array, learning.Choices]]
"""For each game and each side that people played: its payoffs, and the choices made there."""


def roles_of(sessions: Sessions) -> Roles:
    roles = {}
    for game, own in sessions.by_game().items():
        histories = [session.history for session in own if session.history is not None]
        played = np.unique(np.concatenate([history.player for history in histories])).tolist()
        for sides in [played] if game.is_symmetric else [[side] for side in played]:
            payoffs = np.moveaxis(game.payoffs[sides[0]], sides[0], 0)
            roles[game, sides[0]] = payoffs, learning.choices_of(histories, game.shape, sides)
    return roles


def surprise(parameters: Any, roles: Roles, span: float) -> float:
    """Minus the log likelihood per choice."""
    precision, phi, delta = parameters
    logs = []
    for payoffs, choices in roles.values():
        each_action = learning.log_probabilities(payoffs, choices, precision / span, phi, delta)
        logs.append(each_action[choices.action, np.arange(len(choices.action))])
    return -np.concatenate(logs).mean()


def least(function: Callable[..., float], start: Any, ranges: Sequence[Any]) -> Array:
    return minimize(function, start, bounds=ranges, method="SLSQP", options={"ftol": 1e-9}).x


def changed(roles: Roles, role: Role, cell: Any, value: float) -> Roles:
    """The one `role`, with another `value` for the payoff in its `cell`."""
    payoffs, choices = roles[role]
    trial = payoffs.copy()
    trial[cell] = value
    return {role: (trial, choices)}


def most_likely(
    roles: Roles, role: Role, cell: Any, scale: Scale, parameters: Array, alongside: bool
) -> tuple[float, Array]:
    """One payoff, and the parameters if they are fitted `alongside`. It starts in the middle."""

    def objective(point: Array) -> float:
        position, *free = point
        trial = changed(roles, role, cell, scale.lowest + scale.span * position)
        if alongside:
            return surprise(free, roles | trial, scale.span)
        return surprise(parameters, trial, scale.span)

    start = [0.5, *parameters] if alongside else [0.5]
    best = least(objective, start, [(-MARGIN, 1 + MARGIN), *RANGES][: len(start)])
    return scale.lowest + scale.span * best[0], best[1:]


def simulated_like(roles: Roles, parameters: Array, span: float, seed: int) -> Roles:
    """The same roles, with about as many learners and rounds, but played by the model."""
    precision, phi, delta = parameters
    copies = {}
    for (game, side), (payoffs, choices) in roles.items():
        learners = np.sum(choices.earlier == 0)
        design = {"rounds": len(choices.action) // learners, "groups": learners, "seed": seed}
        [session] = simulate(game, "ewa", **design, lam=precision / span, phi=phi, delta=delta)
        assert session.history is not None
        copies[game, side] = payoffs, learning.choices_of([session.history], game.shape, [side])
    return copies


def errors_in(sessions: Sessions, own: Array, borrowed: Array, seed: int) -> Iterator[Any]:
    """Each hidden payoff's labels, and its errors in percent of the range of payoffs.

    `own` are the parameters of the simulated learners. Every search starts from the `borrowed`.
    """
    real, scale = roles_of(sessions), Scale.of(sessions)
    simulated = simulated_like(real, own, scale.span, seed)
    totals: dict[Game, Session] = {total.game: total for total in sessions.pooled()}
    for role, (payoffs, _) in real.items():
        game, side = role
        for cell in np.ndindex(payoffs.shape):
            hidden = game.hide(side, cell[::-1] if side else cell, mirrored=game.is_symmetric)
            task = role, cell, scale, borrowed
            alongside, parameters = most_likely(real, *task, alongside=True)
            trials = (changed(real, role, cell, x) for x in scale.values)
            per_choice = -np.array([surprise(parameters, trial, scale.span) for trial in trials])
            found = {
                "alongside": alongside,
                "other experiments": most_likely(real, *task, alongside=False)[0],
                "simulated play": most_likely(simulated, *task, alongside=True)[0],
                "auto": estimate(
                    hidden, totals[game].play, method="auto", bounds=scale.bounds
                ).value,
                "guess": np.nanmean(hidden.payoffs[side]),
                **dict(zip(map(str, SAMPLE_SIZES), with_prior(hidden, scale.values, per_choice))),
            }
            labels = game.name, side, game.actions[side][cell[0]], game.actions[1 - side][cell[1]]
            yield labels, 100 * (pd.Series(found) - payoffs[cell]) / scale.span


def estimation_errors(seed: int) -> pd.DataFrame:
    experiments = {name: load() for name, load in LOADERS.items()}
    fitted = {
        name: least(partial(surprise, roles=roles_of(own), span=Scale.of(own).span), START, RANGES)
        for name, own in experiments.items()
    }
    rows = {}
    for name, sessions in experiments.items():
        borrowed = np.median([own for other, own in fitted.items() if other != name], axis=0)
        for labels, row in errors_in(sessions, fitted[name], borrowed, seed):
            rows[name, *labels] = row
    errors = pd.DataFrame(rows).T.rename_axis(LABELS)

    sizes = list(map(str, SAMPLE_SIZES))
    rmse = rmse_by_experiment(errors[sizes])
    chosen = {name: rmse.drop(name).mean().idxmin() for name in experiments}
    errors[WITH_PRIOR] = [row[chosen[labels[0]]] for labels, row in rows.items()]
    errors["sample size"] = [int(chosen[labels[0]]) for labels in rows]
    return errors.drop(columns=sizes)


def prizes() -> pd.DataFrame:
    """The patent race's prize under each model, when an amount is added to all payoffs."""
    people = datasets.patent_race(prize=None)
    unknowns: dict[str, Any] = {"prize": (0, 30), "lam": (0, 5)}
    from_totals = fit(people, unknowns, "qre", players=[0], resamples=0)
    rows = [["quantal response", "any", from_totals.values["prize"], np.nan, np.nan]]
    for amount in AMOUNTS:
        shifted = Game(*np.vectorize(f"{{}} + {amount}".format)(people[0].game.entries))
        sessions = [replace(person, game=shifted) for person in people]
        learners = unknowns | {"phi": (0, 1), "delta": (0, 1)}
        found = fit(sessions, learners, "ewa", players=[0], resamples=0)
        rows.append(
            ["EWA", amount, found.values["prize"], found.values["delta"], found.log_likelihood]
        )
    return pd.DataFrame(
        rows, columns=["model", "added to all payoffs", "prize", "delta", "log likelihood"]
    )


def write(folder: Path, seed: int = 0) -> None:
    Table(estimation_errors(seed), digits=1).save(folder / "learning_errors.csv")
    Table(prizes(), index=False).save(folder / "learning_prize.csv")


if __name__ == "__main__":
    write(notebook.root() / "figures")
