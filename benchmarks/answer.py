"""The recommended answer: its speed beside other methods, and its coverage in large games."""

import time
from functools import partial

import numpy as np
import pandas as pd

import helpers
from helpers import Game, Session, Table, analyze, datasets, estimate, read_sessions
from helpers.games.play import Population
from helpers.studies import compare, trials
from tests.large_games import fitted_cost, simulated_marks

from .measure import seconds

METHODS = ("qr", "combined", "auto")


def random_session(actions: int) -> Session:
    rng = np.random.default_rng(0)
    game = Game(*rng.uniform(0, 22, (2, actions, actions))).hide(0, (0, 0))
    return Session(game, rng.integers(1, 100, (2, actions)))


def one_answer() -> Table:
    """One estimate. The target for auto on a 2x2 game is 50 ms."""
    volunteers = Game(*22 * datasets.volunteers_dilemma(12).payoffs)
    cases = {f"{size}x{size}": random_session(size) for size in (2, 10, 100)}
    cases["12 volunteers, mirrored"] = Session(
        volunteers.hide(0, (1,) * 12, mirrored=True), Population([180, 780], 12)
    )
    times = {
        method: [
            1000 * seconds(partial(estimate, case.game, case.play, method=method))
            for case in cases.values()
        ]
        for method in METHODS
    }
    return Table(pd.DataFrame(times, pd.Index(cases, name="game")), "One estimate, in ms.")


def whole_report() -> Table:
    """Auto needs no bootstrap; the other methods take 1,000 resamples."""
    sessions = read_sessions(datasets.example("sessions.csv"))
    cases = {"auto alone": ["auto"], "combined, bootstrapped": ["combined"], "all methods": None}
    times = [1000 * seconds(partial(analyze, sessions, methods=own)) for own in cases.values()]
    frame = pd.DataFrame({"ms": times}, pd.Index(cases, name="methods"))
    return Table(frame, "The report of analyze.", "six simulated sessions of a 2x2 game", digits=0)


def large_report() -> Table:
    """The target is a minute. The last column runs only the methods that need no shortcut."""
    rng = np.random.default_rng(0)
    rows = {}
    for size in (10, 20, 30, 100):
        game = random_session(size).game
        sessions = [Session(game, rng.multinomial(1000, [1 / size] * size, 2)) for _ in range(5)]
        began = time.perf_counter()
        pooled = analyze(sessions, bounds=(0, 22)).pooled
        whole = time.perf_counter() - began
        closed_forms = partial(analyze, sessions, bounds=(0, 22), methods=["qr", "qre", "ne"])
        rows[f"{size}x{size}"] = {
            "seconds": whole,
            "left out": " ".join(m for m in helpers.METHODS if m not in set(pooled["method"])),
            "left without a bootstrap": " ".join(pooled["method"][pooled["low"].isna()]),
            "seconds for qr, qre and ne": seconds(closed_forms, repeats=1),
        }
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("game")
    return Table(frame, "The report on a large game.", "five simulated sessions", digits=1)


def real_large_games() -> Table:
    """The targets for auto are a coverage of 85% and a score under 110."""
    batches = trials.trials(trials.all_experiments(["large"]))
    found = compare.compare(batches, ["auto", compare.GUESS]).drop(columns="answered")
    title = f"Large games, {trials.SAMPLE} payoffs each. Lengths are in percent of their range."
    return Table(found, title, "treatment totals of three experiments", digits=1)


def simulated_large_games() -> Table:
    """The same, on designs that took no part in choosing the recipe."""
    marks = simulated_marks(one_shot=True, cells=100)
    frame = marks[["coverage", "width", "score"]].groupby("game", sort=False).mean()
    rmse = (marks[["error", "guess_error"]] ** 2).groupby("game").mean() ** 0.5
    frame = frame.assign(rmse=rmse["error"], rmse_of_guess=rmse["guess_error"])
    return Table(frame, "auto in large games, 100 payoffs each.", "simulated play", digits=1)


def cost_of_effort() -> Table:
    """The interval should hold the true cost."""
    rows = {cost: fitted_cost(cost).to_frame().iloc[0] for cost in (0.1, 0.9)}
    frame = pd.DataFrame(rows).T[["estimate", "low", "high"]].astype(float)
    title = "fit with auto, in a minimum-effort game of 61 actions."
    return Table(frame.rename_axis("true cost"), title, "simulated play")


PARTS = [
    one_answer,
    whole_report,
    large_report,
    real_large_games,
    simulated_large_games,
    cost_of_effort,
]

if __name__ == "__main__":
    for part in PARTS:
        print(part(), end="\n\n")
