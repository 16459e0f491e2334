"""`auto` in games with many actions: on three real experiments, and on simulated designs."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import trapezoid
from scipy.special import softmax

from helpers import Game, Session, analyze, datasets, estimate
from helpers.cli import main
from helpers.inference.hidden import locate
from helpers.inference.plays import Plays
from helpers.methods import auto
from helpers.studies import trials

from .common import ROOT
from .large_games import DESIGNS, fitted_cost, simulated_marks, table, thinkers

LARGE = datasets.experiments("large")


def test_the_formulas_give_the_published_payoffs():
    def payoff(experiment, treatment, *numbers):
        game = LARGE[experiment][treatment].game
        return game.payoffs[:, *game.cell_index([str(number) for number in numbers])].tolist()

    assert payoff("arad_rubinstein2012", 0, 17, 18) == [37, 18]
    assert payoff("arad_rubinstein2012", 0, 20, 11) == [20, 11]
    assert payoff("arad_rubinstein2012", 1, 20, 11) == [40, 11]
    assert payoff("arad_rubinstein2012", 2, 19, 20) == [37, 20]
    assert payoff("goeree_holt2001_travelers", 0, 200, 300) == [205, 195]
    assert payoff("goeree_holt2001_travelers", 1, 200, 300) == [380, 20]
    # The targets are 0.7 * 900 and 0.5 * 100, so the guesses are off by 530 and by 850.
    assert payoff("costa_gomes_crawford2006", 0, 100, 900) == pytest.approx([47, 15])
    assert payoff("costa_gomes_crawford2006", 0, 100, 100) == pytest.approx([267, 245])


def test_the_large_kind_is_given_only_on_request():
    assert len(LARGE) == 3
    assert not set(LARGE) & {*datasets.experiments("all"), *trials.all_experiments()}


def test_the_sample_is_seeded_and_holds_only_cells_that_mattered():
    few = {"arad_rubinstein2012": LARGE["arad_rubinstein2012"]}
    first, second = trials.trials(few), trials.trials(few)
    assert len(first) == trials.SAMPLE
    assert [t.truth for t in first] == [t.truth for t in second]
    assert all(t.one_shot and t.problem.others[0, 0] > 0 for t in first)
    assert not any(t.problem.game[t.problem.hidden].any() for t in first)


@pytest.mark.slow
def test_the_command_meets_the_bars_and_the_figures_are_current(capsys):
    assert main(["compare", "--kinds", "large", "--csv"]) == 0
    found = pd.read_csv(io.StringIO(capsys.readouterr().out), index_col=[0, 1])
    assert (found.loc["auto", "coverage"] >= 85).all()
    assert (found.loc["auto", "score"] < 110).all()
    written = pd.read_csv(ROOT / "figures/auto_rivals.csv", index_col=[0, 1, 2]).sort_index()
    expected = written.loc["widened", "auto"].loc[list(LARGE)]
    np.testing.assert_allclose(found.loc["auto"].drop("all"), expected, atol=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("one_shot", [True, False])
def test_it_covers_in_simulated_large_games(one_shot):
    marks = simulated_marks(one_shot).mean()
    assert marks["coverage"] >= 85
    assert marks["score"] < 110


@pytest.mark.slow
@pytest.mark.parametrize("cost", [0.1, 0.9])
def test_fit_covers_the_cost_in_a_minimum_effort_game(cost):
    fitted = fitted_cost(cost)
    found = fitted.to_frame().iloc[0]
    assert found["low"] < cost < found["high"]
    assert "say little" in str(fitted)


def test_the_answer_says_when_it_is_a_guess():
    payoffs = table(*DESIGNS["contest"])
    counts = thinkers(payoffs, np.random.default_rng(0))
    session = Session(Game.symmetric(payoffs).hide(0, (20, 5), mirrored=True), [counts, counts])
    report = analyze([session], methods=["auto"], one_shot=True)
    assert "mostly a guess" in report.cautions[0]
    assert payoffs.min() < report.answer["estimate"].iloc[0] < payoffs.max()


def test_clear_play_still_finds_a_payoff_beyond_all_others():
    payoffs = np.random.default_rng(0).uniform(0, 10, (2, 10, 10))
    payoffs[0, 0, 0], others = 15, np.array([55] + [5] * 9)
    own = 1000 * softmax(2 * payoffs[0] @ others / 100)
    found = estimate(Game(*payoffs), [own.round(), 10 * others], 0, (0, 0), "auto", (-10, 30))
    assert found.value > 10
    assert found.low < 15 < found.high


@pytest.mark.parametrize("actions", [5, 10, 40])
def test_the_prior_leaves_less_weight_outside_as_the_payoffs_become_many(actions):
    rng = np.random.default_rng(0)
    game = Game(*rng.beta(4, 4, (2, actions, actions)))
    play = Session(game, np.ones((2, actions))).play
    problem = locate(game, 0, (0, 0)).pose(Plays.of([play]), None, None)
    span = (problem.highest - problem.lowest)[0]
    x = 0.5 + span * np.sinh(np.linspace(-10, 10, 4001))
    density = np.exp(auto.prior(problem, x[None])[0])
    far = abs(x - 0.5) > 2 * span
    cauchy_weight = min(1, auto.FEW_PAYOFFS / actions**2)
    expected = cauchy_weight * (1 - np.arctan(4) * 2 / np.pi)
    assert trapezoid(density * far, x) / trapezoid(density, x) == pytest.approx(expected, rel=0.02)


def test_in_a_large_game_it_follows_the_units():
    session = LARGE["arad_rubinstein2012"][0]

    def answer(payoffs):
        game = Game(*payoffs).hide(0, (6, 7), mirrored=True)
        found = estimate(game, session.play, method="auto", one_shot=True)
        return np.array([found.value, found.low, found.high])

    moved = answer(100 * session.game.payoffs - 7)
    assert (moved + 7) / 100 == pytest.approx(answer(session.game.payoffs))
