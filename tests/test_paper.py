"""The paper's results, from the 108 sessions."""

import numpy as np
import pandas as pd
import pytest

from helpers import PAPER_METHODS, calibrate, datasets, estimate, evaluate, paper, summarize, table1
from helpers.studies.baselines import guesses
from helpers.studies.claims import Claims, bootstrap_table1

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
    summary, published = summarize(errors), table1.published()
    assert list(summary.index) == list(PAPER_METHODS)
    gaps = abs(summary[published.columns] - published)
    assert (gaps.drop(columns="hit_rate") <= 0.03).all(axis=None)
    assert (gaps["hit_rate"].drop("qr") <= 0.25).all()
    assert gaps.loc["qr", "hit_rate"] <= 0.8


@pytest.mark.parametrize("method", PAPER_METHODS)
def test_all_estimates_equal_the_plain_grid(sessions, errors, method):
    plain = [
        paper.estimate(s.game.payoffs, s.play, player, cell, method, BOUNDS)
        for s in sessions
        for player, *cell in np.ndindex(2, 2, 2)
    ]
    assert len(plain) == 864
    np.testing.assert_allclose(
        errors.query("method == @method")["estimate"], plain, atol=1e-9, rtol=0
    )
    by_session = np.reshape(plain - np.ravel([s.game.payoffs for s in sessions]), (108, 8))
    assert paper.measures(abs(by_session)) == pytest.approx(dict(summarize(errors).loc[method]))


def test_wider_bounds(sessions):
    rmse = summarize(evaluate(sessions, (0, 40), 0.01))["rmse"]
    np.testing.assert_allclose(rmse, [2.74, 3.03, 3.40, 4.09, 2.97, 3.76], atol=0.005)


def test_half_a_step_of_the_grid_puts_action_sampling_first(sessions, errors):
    moved = evaluate(sessions, (0.005, 22.005), 0.01)
    rmse = [summarize(own).loc[["qr", "ase"], "rmse"] for own in (errors, moved)]
    np.testing.assert_allclose(rmse, [[2.316, 2.384], [2.316, 2.304]], atol=5e-4)
    assert moved.query("method == 'ase' and status == 'ok'").empty


def test_the_single_points_of_action_sampling_are_ties(sessions, errors):
    """At each, some sample of twelve makes the player's two actions earn the same."""
    games = {session.game.name: session.game for session in sessions}
    samples = np.array([range(13), range(12, -1, -1)])
    single = errors.query("method == 'ase' and status == 'ok'")
    assert len(single) == 361
    for row in single.itertuples():
        payoffs = games[row.game].payoffs[row.player].copy()
        payoffs[row.cell] = row.estimate
        first, second = np.moveaxis(payoffs, row.player, 0) @ samples
        assert np.isclose(first, second).any()


def test_strict_hits_put_action_sampling_below_quantal_regret(errors):
    error, method = errors["error"].round(9), errors["method"]
    assert (error == 3).groupby(method).sum()[["qr", "ase"]].tolist() == [0, 37]
    assert (error < 3).groupby(method).sum()[["qr", "ase"]].tolist() == [707, 701]


def test_the_guesses_that_ignore_the_play(errors):
    rmse = summarize(guesses(errors, BOUNDS))["rmse"]
    assert rmse.to_dict() == pytest.approx({"middle": 6.12, "others": 4.24}, abs=0.005)


@pytest.mark.parametrize(
    ("source", "verdicts", "fragile"),
    [
        (datasets.SESSIONS, ["holds", "fragile", "differs"], [["b", "a moved grid"]]),
        (datasets.AVERAGES, ["no verdict without the sessions"] * 3, []),
    ],
)
def test_verdicts(source, verdicts, fragile):
    claims = Claims(source)
    claims.check("a", "", "", True)
    claims.check("b", "", "", True, but="a moved grid")
    claims.check("c", "", "", False, but="a moved grid")
    assert claims.table().frame["verdict"].tolist() == verdicts
    assert claims.fragile().frame.values.tolist() == fragile


def test_a_bootstrap_needs_resamples(errors):
    with pytest.raises(ValueError, match="resamples"):
        bootstrap_table1(errors, 0)


def test_calibration_finds_the_published_parameters(sessions):
    assert calibrate(sessions, "qre").params["lam"] == pytest.approx(1.05, abs=0.005)
    assert calibrate(sessions, "ase").params == {"n": 12}
    assert calibrate(sessions, "pse").params == {"n": 6}
    assert calibrate(sessions, "qr").params["lam"] == pytest.approx(3.58, abs=0.01)


def test_the_committed_table_is_the_computed_one(errors):
    summary = summarize(errors)
    stored = pd.read_csv(ROOT / "figures/table1.csv", index_col="method")
    np.testing.assert_allclose(stored[summary.columns], summary, atol=1e-4)


def test_the_range_of_the_six_estimates_often_misses_the_truth(errors):
    """Notebook 13 quotes this."""
    trials = errors.groupby(["session", "game", "player", "cell"], observed=True)
    truth, estimates = trials["truth"].first(), trials["estimate"]
    assert round(100 * truth.between(estimates.min(), estimates.max()).mean()) == 53
