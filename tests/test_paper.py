"""The paper's results, from the 108 sessions."""

import numpy as np
import pandas as pd
import pytest

from helpers import PAPER_METHODS, calibrate, estimate, evaluate, summarize, table1

from . import reference
from .common import BOUNDS, GAME, PLAY, ROOT


@pytest.fixture(scope="module")
def errors(sessions):
    return evaluate(sessions, BOUNDS)


@pytest.mark.parametrize(
    ("method", "value"),
    {"qr": 9.483, "ase": 10.45, "pse": 9.415, "ibe": 9.73, "qre": 10.103, "ne": 13.493}.items(),
)
def test_game_1_at_its_average_play(method, value):
    assert estimate(GAME, PLAY, 0, (0, 0), method, BOUNDS).value == pytest.approx(value, abs=5e-4)


def test_table_1_agrees_with_the_paper(errors):
    summary, paper = summarize(errors), table1.published()
    assert list(summary.index) == list(PAPER_METHODS)
    gaps = abs(summary[paper.columns] - paper)
    assert (gaps.drop(columns="hit_rate") <= 0.03).all(axis=None)
    assert (gaps["hit_rate"].drop("qr") <= 0.25).all()
    assert gaps.loc["qr", "hit_rate"] <= 0.8


@pytest.mark.parametrize("method", PAPER_METHODS)
def test_all_estimates_equal_the_plain_grid(sessions, errors, method):
    plain = [
        reference.estimate(s.game.payoffs, s.play, player, cell, method, BOUNDS)
        for s in sessions
        for player, *cell in np.ndindex(2, 2, 2)
    ]
    assert len(plain) == 864
    np.testing.assert_allclose(
        errors.query("method == @method")["estimate"], plain, atol=1e-9, rtol=0
    )


def test_wider_bounds(sessions):
    rmse = summarize(evaluate(sessions, (0, 40), 0.01))["rmse"]
    np.testing.assert_allclose(rmse, [2.74, 3.03, 3.40, 4.09, 2.97, 3.76], atol=0.005)


def test_calibration_finds_the_published_parameters(sessions):
    assert calibrate(sessions, "qre").params["lam"] == pytest.approx(1.05, abs=0.005)
    assert calibrate(sessions, "ase").params == {"n": 12}
    assert calibrate(sessions, "pse").params == {"n": 6}
    assert calibrate(sessions, "qr").params["lam"] == pytest.approx(3.58, abs=0.01)


def test_the_committed_table_is_the_computed_one(errors):
    summary = summarize(errors)
    stored = pd.read_csv(ROOT / "figures/table1.csv", index_col="method")
    np.testing.assert_allclose(stored[summary.columns], summary, atol=1e-4)


def test_the_readme_shows_the_committed_table():
    stored = pd.read_csv(ROOT / "figures/table1.csv", index_col="method")
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    for measure in table1.published():
        cells = (f"{a:.2f} ({b:.2f})" for a, b in zip(stored[measure], stored[f"paper_{measure}"]))
        assert " | ".join(cells) in readme
