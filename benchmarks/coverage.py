"""How often `fit`'s 90% interval holds the truth on simulated play, by sample size and design."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from helpers import Session, Table, datasets, fit, simulate
from tests import designs

PRECISION = 1.05
RUNS = 200


def one_design(choices: int, solve: bool) -> dict[str, Any]:
    """The first six of Selten and Chmura's games, with one session of so many `choices` each."""
    games = list(datasets.games().values())[:6]
    runs = RUNS // 2 if solve else RUNS
    drawn = [simulate(g, "qre", choices, runs, seed, lam=PRECISION) for seed, g in enumerate(games)]
    results = [
        fit(sessions, {"lam": (0, 20)}, "qre", solve=solve, resamples=100, seed=seed)
        for seed, sessions in enumerate(zip(*drawn))
    ]
    covers = np.array([own.low["lam"] <= PRECISION <= own.high["lam"] for own in results])
    cautioned = np.array([bool(own.cautions) for own in results])
    return {
        "choices per role": choices,
        "solve": str(solve),
        "runs": runs,
        "median estimate": np.median([own.values["lam"] for own in results]),
        "covers": covers.mean(),
        "has a caution": cautioned.mean(),
        "misses without one": (~covers & ~cautioned).mean(),
    }


def by_sample_size() -> Table:
    rows = [one_design(choices, solve=False) for choices in (20, 50, 200, 800, 3200)]
    rows += [one_design(choices, solve=True) for choices in (20, 200)]
    title = f"The logit precision, whose truth is {PRECISION}."
    return Table(pd.DataFrame(rows), title, "simulated logit play", index=False)


def dependent_design(draw: Callable[[np.random.Generator], list[Session]]) -> dict[str, float]:
    """The same experiments are fitted with their histories, and from their totals alone."""
    rng, runs = np.random.default_rng(0), []
    for _ in range(RUNS):
        sessions = draw(rng)
        runs.append([designs.interval(sessions), designs.interval(designs.totals(sessions))])
    low, high = np.transpose(runs)  # each is [with histories or from totals, run]
    covers = ((low <= designs.PRIZE) & (high >= designs.PRIZE)).mean(axis=1)
    width = np.median(high - low, axis=1)
    return {
        "covers": covers[0],
        "median width": width[0],
        "covers, from totals": covers[1],
        "median width, from totals": width[1],
    }


def by_design() -> Table:
    draws = {
        "one game, two sessions with moods": partial(designs.moods, games=1),
        "three games, two such sessions each": designs.moods,
        "the same people in three games": designs.same_people,
        "the same six sessions in three games": designs.same_sessions,
    }
    rows = pd.DataFrame({name: dependent_design(draw) for name, draw in draws.items()}).T
    title = f"A payoff whose truth is {designs.PRIZE}, in {RUNS} runs of each design."
    return Table(rows, title, "simulated logit play")


PARTS = [by_sample_size, by_design]
