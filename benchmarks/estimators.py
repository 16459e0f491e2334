"""The paper's estimators, beside the plain ones of `helpers.paper`."""

import multiprocessing
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from helpers import (
    PAPER_METHODS,
    Game,
    Play,
    Session,
    Sessions,
    Table,
    datasets,
    estimate,
    evaluate,
    paper,
)
from helpers.methods import sampling

from .measure import peak_megabytes, seconds

BOUNDS = (0, 22)


def simulated(count: int) -> Sessions:
    """Sessions of 800 choices per role, drawn around the twelve games' average play."""
    rng, averages = np.random.default_rng(0), datasets.game_averages()
    sessions = (
        Session(mean.game, Play([rng.multinomial(800, own) for own in mean.play]))
        for mean in (averages[i % 12] for i in range(count))
    )
    return Sessions(sessions, f"{count:,} simulated sessions")


def against_the_grid() -> Table:
    try:
        sessions = datasets.selten_chmura()
    except datasets.DataUnavailable:
        sessions = simulated(108)

    def plain() -> list[float]:
        return [
            paper.estimate(session.game.payoffs, [*session.play], player, cell, method, BOUNDS)
            for method in PAPER_METHODS
            for session in sessions
            for player in (0, 1)
            for cell in np.ndindex(2, 2)
        ]

    fast = partial(evaluate, sessions, BOUNDS)
    np.testing.assert_allclose(fast()["estimate"], plain(), atol=1e-9, rtol=0)
    slow, quick = seconds(plain), seconds(fast)
    row = {"estimates": len(fast()), "helpers.paper, s": slow, "evaluate, s": quick}
    frame = pd.DataFrame([row | {"times faster": round(slow / quick)}])
    return Table(frame, "Table 1, with equal answers.", sessions.source, digits=4, index=False)


def one_size(count: int) -> dict[str, float]:
    took = seconds(partial(evaluate, simulated(count), BOUNDS))
    return {
        "sessions": count,
        "estimates": 48 * count,
        "seconds": took,
        "microseconds per session": round(took / count * 1e6),
        "peak MB": round(peak_megabytes()),
    }


def many_sessions() -> Table:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        rows = pool.map(one_size, [1_080, 10_800, 108_000], chunksize=1)
    title = "evaluate, each size in a process of its own."
    return Table(pd.DataFrame(rows), title, "simulated sessions", index=False)


def cold(*task: Any, n: int) -> None:
    """One estimate, with nothing kept from earlier ones."""
    sampling.cached_samples.cache_clear()
    estimate(*task, n=n)


def larger_games() -> Table:
    rng = np.random.default_rng(0)
    cases: list[tuple[str, Game, dict[str, int]]] = [
        ("x".join(map(str, shape)), Game(*rng.uniform(0, 22, (len(shape), *shape))), sizes)
        for shape, sizes in [
            *(((m, m), {"ase": 12, "pse": 6}) for m in (2, 3, 4, 5, 6, 7, 8, 9)),
            *(((3, 3, 3), {"ase": n, "pse": n}) for n in (2, 4, 6, 9, 12)),
        ]
    ]
    cases += [
        (f"volunteers, {k} players", datasets.volunteers_dilemma(k), {"ase": 12, "pse": 6})
        for k in (2, 3, 6, 9, 12, 16)
    ]
    rows = []
    for name, game, sizes in cases:
        play = [rng.dirichlet(np.full(m, 5)) for m in game.shape]
        task = play, 0, tuple(m - 1 for m in game.shape)
        bounds = 0, 1 if "volunteers" in name else 22
        row: dict[str, Any] = {"game": name}
        for method, n in sizes.items():
            samples = sampling.count_samples(game.payoffs[0].size // game.shape[0], n)
            feasible = samples ** (game.shape[0] if method == "pse" else 1) <= 5000
            plain = partial(paper.estimate, game.payoffs, *task, method, bounds, n=n)
            row[f"{method} n"], row[f"{method} ms"] = (
                n,
                1000 * seconds(partial(cold, game, *task, method, bounds, n=n)),
            )
            row[f"{method} plain ms"] = 1000 * seconds(plain) if feasible else np.nan
        rows.append(row)
    title = "One estimate. helpers.paper is run where it has at most 5,000 samples to list."
    return Table(pd.DataFrame(rows), title, "random payoffs and play", digits=1, index=False)


PARTS = [against_the_grid, many_sessions, larger_games]
