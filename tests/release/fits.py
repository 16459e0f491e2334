"""Record a release's numbers of `fit`, `fit_each` and `compare_fits`, for test_release.py.

With the release's `helpers` first on the path: ``python tests/release/fits.py FOLDER``.

Some numbers rest on random points or on bootstrap draws. So each case is run with many seeds, and
each number is stored as its mean and standard deviation. A status is stored as all that occurred.
"""

import json
import sys
from functools import partial
from pathlib import Path

import numpy as np

from helpers import (
    Game,
    Session,
    compare_fits,
    datasets,
    fit,
    fit_each,
    preferences,
    read_choices,
    read_sessions,
)

SEEDS = 20

EXPERIMENTS = datasets.experiments()
ATTACKS = EXPERIMENTS["attacker_defender"]
TABLE = read_sessions(datasets.example("sessions.csv"))
ROUNDS = read_choices(*map(datasets.example, ["otree_app.csv", "game.csv"]), choice="side")
COLUMN = [[8, 18], [9, 8]]
TWO_CELLS = [
    Session(Game([["a", 0], [9, 10]], [[8, "b"], [9, 8]]), [[63, 737], [552, 248]]),
    Session(Game([["a", 4], [6, 8]], [[4, "b - 5"], [7, 5]]), [[174, 626], [422, 378]]),
]
DIFFERENCE = [Session(Game([["a - b", 0], [9, 10]], COLUMN), [[79, 921], [690, 310]])]
CONSTANT = [Session(Game([["a", 0], ["a - 1", 2]], COLUMN), [[450, 550], [690, 310]])]
VOLUNTEERS = [Session(Game.symmetric([["1 - c", "1 - c"], [1, 0.2]]), [[180, 160], [171, 169]])]
THREE_PLAYERS = [
    Session(s.game.hide(0, [0] * s.game.n_players, mirrored=True), s.play)
    for s in EXPERIMENTS["volunteer"][:2]
]
FOUR_ACTIONS = [
    Session(s.game.hide(0, (3, 0), mirrored=True), s.play)
    for s in EXPERIMENTS["rock_paper_scissors_dumb"]
]

METHODS = ["qr", "ase", "pse", "ibe", "qre", "ne", "combined"]
X, AB = {"x": (0, 22)}, {"a": (0, 22), "b": (0, 30)}
R, LAM = {"r": (-1, 1)}, {"lam": (0, 20)}


def fitted(sessions, bounds, method, seed, resamples=0, **options):
    result = fit(sessions, bounds, method, seed=seed, resamples=resamples, **options)
    found = {
        f"{field} {name}": getattr(result, field)[name]
        for field in ["values", "low", "high", "status", *(["std_error"] if resamples else [])]
        for name in bounds
    }
    if method in ("qre", "ewa", "ch"):
        found["log_likelihood"] = result.log_likelihood
        found["first fitted share"] = result.shares["fitted"].iloc[0]
    return found


def each(sessions, bounds, method, seed, **options):
    table = fit_each(sessions, bounds, method, seed=seed, **options)
    rows = table.set_index(["session", "parameter"])[["estimate", "low", "high", "status"]]
    return cells(rows)


def compared(seed):
    logit = {"method": "qre", "bounds": LAM, "seed": seed}
    averse = logit | {"utility": preferences.cara, "bounds": R | LAM}
    return cells(compare_fits(ATTACKS, {"money": logit, "averse": averse}))


def cells(table):
    return {f"{column} {row}": table.at[row, column] for row in table.index for column in table}


def case(*arguments, **options):
    return partial(fitted, *arguments, **options)


CASES = {
    **{f"one cell, {m}": case(TABLE, X, m) for m in METHODS},
    **{f"two cells, {m}": case(TWO_CELLS, AB, m) for m in METHODS},
    **{f"one cell in two games, {m}": case(TWO_CELLS, {"a": (0, 22)}, m, b=18) for m in METHODS},
    **{f"cara, {m}": case(ATTACKS, R, m, utility=preferences.cara) for m in METHODS},
    **{f"bound, {m}": case(TABLE, {"x": (0, 6)}, m) for m in ["qr", "ase", "qre", "ne"]},
    **{f"difference, {m}": case(DIFFERENCE, AB, m) for m in ["qr", "qre", "ne"]},
    **{f"constant, {m}": case(CONSTANT, {"a": (0, 22)}, m) for m in ["qr", "qre", "ibe"]},
    **{f"solve, {m}": case(TABLE, X, m, solve=True) for m in ["qre", "ibe"]},
    **{f"bootstrap, {m}": case(TABLE, X, m, resamples=200) for m in ["qr", "qre", "ne"]},
    **{f"each, {m}": partial(each, TABLE[:3], X, m) for m in ["qr", "ase", "qre"]},
    "cara and lam": case(ATTACKS, R | LAM, "qre", utility=preferences.cara),
    "bootstrap of choices": case(ATTACKS, R | LAM, "qre", utility=preferences.cara, resamples=200),
    "cara and lam, solve": case(ATTACKS, R | LAM, "qre", utility=preferences.cara, solve=True),
    "crra": case(ATTACKS, {"r": (-1, 3)}, "qre", utility=preferences.crra, wealth=15, lam=2),
    "loss aversion": case(ATTACKS, {"k": (0, 5)}, "qre", utility=preferences.loss_aversion),
    "altruism": case(ATTACKS, {"a": (-1, 1)} | LAM, "qre", utility=preferences.altruism),
    "inequity": case(
        ATTACKS, {"alpha": (-1, 2), "beta": (-1, 1)}, "qre", utility=preferences.inequity, lam=0.5
    ),
    "one player": case(ATTACKS, LAM, "qre", players=[1]),
    "sample size": case(ATTACKS, {"n": (1, 12)}, "ase"),
    "prior": case(TABLE, X, "qr", prior=lambda x: np.exp(-x / 3), level=0.8),
    "symmetric": case(VOLUNTEERS, {"c": (0, 1)}, "ne"),
    "three players": case(THREE_PLAYERS, {"x": (0, 2)}, "qre", lam=5),
    "four actions": case(FOUR_ACTIONS, {"x": (0, 200)}, "qr", lam=0.3),
    "each, across games": partial(
        each, ATTACKS, R, "qre", utility=preferences.cara, across_games=True
    ),
    "compare_fits": compared,
    "learning": case(ROUNDS, X | {"delta": (0, 1)}, "ewa", lam=0.5, phi=0.8),
    "levels of thinking": case(ATTACKS, {"tau": (0, 5)}, "ch", lam=1),
}


def summary(values):
    if isinstance(values[0], str):
        return sorted(set(values))
    return {"mean": float(f"{np.mean(values):.9g}"), "sd": float(f"{np.std(values, ddof=1):.2g}")}


if __name__ == "__main__":
    lines = []
    for name, run in CASES.items():
        runs = [run(seed=seed) for seed in range(SEEDS)]
        record = {key: summary([own[key] for own in runs]) for key in runs[0]}
        lines.append(f"{json.dumps(name)}: {json.dumps(record)}")
    Path(sys.argv[1], "fits.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
