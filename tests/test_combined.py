"""The combined estimator, and the search that chose it."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import METHODS, Game, Session, Sessions, datasets, estimate, evaluate, posterior
from helpers.methods import combined, impulse_balance
from helpers.studies import search as study

from .common import BOUNDS, GAME, PLAY, ROOT, quick, random_case, seeds, shapes


@pytest.fixture(scope="module")
def search(sessions):
    return study.Search(sessions, study.twin_folds(sessions), BOUNDS)


def test_it_meets_the_bar_out_of_sample(search):
    answers = search.held_out()
    assert len(answers) == 864
    assert np.sqrt((answers["error"] ** 2).mean()) <= 2.10
    assert (answers["error"] <= 3).mean() >= 0.86
    assert 0.87 <= study.covers(answers["low"], answers["high"], search.truth).mean() <= 0.93


def test_the_defaults_are_what_the_search_chooses(search):
    choice = search.choose(search.fold > 0)
    assert choice == study.Choice(study.SHIPPED, **METHODS["combined"].defaults)


def test_the_defaults_are_what_the_notebook_wrote():
    written = pd.read_csv(ROOT / "figures/combined_settings.csv").iloc[0]
    assert written["family"] == str(study.SHIPPED)
    assert written[["aversion", "width"]].to_dict() == METHODS["combined"].defaults


def test_the_headline_comes_from_the_shipped_estimator(sessions, search):
    answers, columns = search.held_out(), ["estimate", "low", "high"]
    for _, test in search.splits():
        family, aversion, width = search.choose(~test)
        assert family == study.SHIPPED
        params = {"combined": {"aversion": aversion, "width": width}}
        shipped = evaluate(sessions, BOUNDS, methods=["combined"], params=params)
        assert len({game % 6 for game in shipped["game"][test]}) == 1  # twins leave together
        np.testing.assert_allclose(shipped[columns][test], answers[columns][test], atol=1e-9)


def test_a_folds_choice_ignores_the_games_it_holds_out():
    averages = datasets.game_averages()
    folds = study.twin_folds(averages)
    spoilt = Sessions(
        Session(s.game, [[9, 1], [1, 9]]) if f == 1 else s for s, f in zip(averages, folds)
    )
    one, other = (study.Search(own, folds, BOUNDS) for own in (averages, spoilt))
    assert one.choose(one.fold != 1) == other.choose(other.fold != 1)
    assert one.choose(one.fold != 2) != other.choose(other.fold != 2)


@quick
@given(seeds, shapes, st.sampled_from([1e-3, 0.7, 100]), st.sampled_from([-40, 0, 1000]))
def test_it_follows_the_units(seed, shape, factor, shift):
    game, counts, player, cell = random_case(np.random.default_rng(seed), shape, top=20)
    task = {"joint": counts, "player": player, "cell": cell, "method": "combined"}
    here = estimate(game, bounds=BOUNDS, **task)
    moved = estimate(
        Game(*(factor * (game.payoffs + shift))), bounds=factor * (np.array(BOUNDS) + shift), **task
    )
    back = np.array([moved.value, moved.low, moved.high]) / factor - shift
    assert back == pytest.approx([here.value, here.low, here.high], abs=1e-5)


def test_it_never_sees_the_opponents_payoffs():
    blind = Game(GAME.payoffs[0], np.full((2, 2), np.nan))
    task = PLAY, 0, (1, 1), "combined", BOUNDS
    assert estimate(blind, *task).value == estimate(GAME, *task).value


def test_its_interval_holds_nine_tenths_of_the_weight():
    task = GAME, PLAY, 0, (0, 0), "combined", BOUNDS
    found, (x, weights) = estimate(*task), posterior(*task)
    assert weights[(found.low <= x) & (x <= found.high)].sum() == pytest.approx(0.9, abs=0.002)


def test_with_two_actions_its_response_is_impulse_balance():
    rng = np.random.default_rng(0)
    payoffs, others, own = (
        rng.normal(size=(50, 2, 4)),
        rng.dirichlet([1] * 4, 50),
        rng.dirichlet([1, 1], 50),
    )
    np.testing.assert_allclose(
        combined.balancing_share(payoffs, others, own),
        impulse_balance.response(payoffs, others)[:, 0],
    )


def test_in_a_symmetric_cycle_it_balances_at_equal_shares():
    cycle, third = np.array([[[1, 0, 2], [2, 1, 0], [0, 2, 1]]]), np.full((1, 3), 1 / 3)
    assert combined.balancing_share(cycle, third, third) == pytest.approx(1 / 3)
