"""`helpers.paper` on its own: its map, its checks, and a copy of its folder.

test_methods.py and test_paper.py hold the toolkit's fast code to its numbers.
"""

import json
import re
import shutil
import subprocess
import sys
from functools import reduce

import numpy as np
import pandas as pd
import pytest

from helpers import Game, equilibrium, estimate, paper

from .common import BOUNDS, GAME, PLAY, ROOT

TASK = {
    "payoffs": GAME.payoffs,
    "play": PLAY,
    "player": 0,
    "cell": (0, 0),
    "method": "qr",
    "bounds": BOUNDS,
}

TABLE_1 = """
import json, sys
sys.modules["helpers"] = sys.modules["pandas"] = None  # importing them now fails
import noti

sessions = json.load(sys.stdin)
errors = {m: [noti.errors(*session, m, (0, 22)) for session in sessions] for m in noti.METHODS}
print(json.dumps({method: noti.measures(own) for method, own in errors.items()}))
"""


@pytest.mark.slow
def test_a_copy_of_the_folder_computes_table_1(sessions, tmp_path):
    shutil.copytree(ROOT / "helpers/paper", tmp_path / "noti")
    plain = [(s.game.payoffs.tolist(), [own.tolist() for own in s.play]) for s in sessions]
    command = [sys.executable, "-c", TABLE_1]
    printed = subprocess.check_output(command, cwd=tmp_path, input=json.dumps(plain), text=True)
    table = pd.DataFrame(json.loads(printed)).T
    stored = pd.read_csv(ROOT / "figures/table1.csv", index_col="method")
    np.testing.assert_allclose(table, stored.loc[table.index, table.columns], atol=1e-4)


def test_the_map_names_real_functions_and_every_numbered_equation():
    rows = [line.split("|")[2:4] for line in paper.__doc__.splitlines() if line.startswith("| ")]
    numbers = {number for row in rows for number in re.findall(r"\b\d[ab]?\b", row[0])}
    assert numbers >= {"1", "2a", "2b", "3", "4a", "4b", "5a", "5b", "6a", "6b"}
    names = [name for row in rows for name in re.findall(r"`([\w.]+)`", row[1])]
    assert len(names) > 15
    for name in names:
        assert reduce(getattr, name.split("."), paper).__doc__, name


def test_equations_6a_and_6b_give_the_equilibrium():
    (up, _), (left, _) = equilibrium(GAME, "ne")
    assert paper.nash.indifference_share(GAME.payoffs[0]) == pytest.approx(left)
    assert paper.nash.indifference_share(GAME.payoffs[1].T) == pytest.approx(up)
    with pytest.raises(ValueError, match="need not mix"):
        paper.nash.indifference_share(np.array([[10, 5], [9, 3]]))


@pytest.mark.parametrize(
    "model",
    [paper.quantal_response, paper.action_sampling, paper.payoff_sampling, paper.impulse_balance],
)
def test_a_response_to_several_games_is_the_response_to_each(model):
    games, others = np.array([*GAME.payoffs, np.ones((2, 2))]), np.array(PLAY[1])
    each = [model.response(game, others) for game in games]
    np.testing.assert_allclose(model.response(games, others), each)
    np.testing.assert_allclose(each[-1], 0.5)


@pytest.mark.parametrize("method", paper.METHODS)
def test_the_hidden_payoff_is_never_read(method):
    hidden = GAME.payoffs.copy()
    hidden[0, 0, 0] = hidden[1] = np.nan
    task = TASK | {"method": method}
    assert paper.estimate(**task | {"payoffs": hidden}) == paper.estimate(**task)


@pytest.mark.parametrize("method", paper.METHODS)
def test_a_column_that_was_never_played_gives_no_estimate(method):
    task = TASK | {"method": method, "play": [[0.3, 0.7], [0, 1]], "cell": (1, 0)}
    assert np.isnan(paper.estimate(**task))


@pytest.mark.parametrize("unit", [1e-9, 1e9])
@pytest.mark.parametrize("method", paper.METHODS)
def test_it_equals_the_toolkit_in_any_unit(method, unit):
    params = {"lam": 2 / unit} if method in ("qr", "qre") else {}
    task = PLAY, 1, (0, 0), method, (0, 22 * unit)
    fast = estimate(Game(*unit * GAME.payoffs), *task, **params).value
    assert paper.estimate(unit * GAME.payoffs, *task, **params) == pytest.approx(fast, 1e-9, 0)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"payoffs": GAME.payoffs[0]}, "do not match"),
        ({"play": [[0.2, 0.3, 0.5], PLAY[1]]}, "do not match"),
        ({"play": [0.079, 0.69]}, "one list"),
        ({"play": [[79, 921], [690, 310]]}, "add up to 1"),
        ({"play": [[-1, 2], PLAY[1]]}, "0 or more"),
        ({"play": [[np.nan, 1], PLAY[1]]}, "add up to 1"),
        ({"payoffs": np.full((2, 2, 2), np.nan)}, "must all be known"),
        ({"player": 2}, "no payoff of player 2"),
        ({"cell": (0, -1)}, "no payoff"),
        ({"cell": ("U", "L")}, "no payoff"),
        ({"cell": 0}, "no payoff"),
        ({"method": "auto"}, "must be one of qr, ase"),
        ({"bounds": (22, 0)}, "the lower one first"),
        ({"bounds": (0, np.inf)}, "finite"),
        ({"bounds": None}, "two finite numbers"),
        ({"step": 0}, "step must be above 0"),
        ({"joint": [1, 2, 3, 4]}, "the game's shape"),
        ({"joint": [[0, 0], [0, 0]]}, "not only zeros"),
        ({"n": 3}, "qr has no parameter n"),
        ({"lam": -1}, "above 0"),
        ({"method": "ase", "n": 2.5}, "a whole number"),
        ({"method": "pse", "n": 1000}, "too many samples"),
        (
            {"method": "ibe", "payoffs": np.ones((2, 3, 2)), "play": [[0.2, 0.3, 0.5], PLAY[1]]},
            "a player with 2 actions",
        ),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(ValueError, match=words):
        paper.estimate(**TASK | change)


def test_a_missing_estimate_is_left_out_with_a_warning():
    with pytest.warns(UserWarning, match="3 estimate"):
        assert paper.measures([[1, np.nan], [np.nan, np.nan], [1, 1]])["mean_session_rmse"] == 1
