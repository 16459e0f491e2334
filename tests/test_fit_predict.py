"""Predictions for a game that was not fitted: `Fitted.predict` and `compare_fits`."""

import pickle
import sys
import warnings
from functools import partial

import numpy as np
import pytest

from helpers import (
    Game,
    History,
    Play,
    Session,
    compare_fits,
    datasets,
    equilibrium,
    fit,
    preferences,
    simulate,
)

from .common import ROOT
from .reference_fits import FINAL_15, LAM, RISK

GAMES = list(datasets.games().values())
NEW = Game([[2, 0, 1], [0, 3, 1]], [[0, 2, 1], [3, 0, 1]], players=["Ann", "Bob"])
once = partial(fit, resamples=0)
LEARNING = {"method": "ewa", "bounds": {"lam": (0, 5)}, "phi": 0.8, "delta": 0.4}


@pytest.mark.parametrize(
    ("method", "bounds"),
    [
        ("qre", LAM),
        ("ch", {"tau": (0, 5), "lam": (0, 20)}),
        ("ase", {"n": (1, 6)}),
        ("pse", {}),
        ("ibe", {}),
        ("ne", {}),
    ],
)
def test_a_prediction_is_the_equilibrium_under_the_fitted_utility(method, bounds):
    result = once(FINAL_15, {"r": (-1, 1)} | bounds, method, utility=preferences.cara)
    game = NEW if method in ("qre", "ch") else GAMES[2]
    values = dict(result.values)
    felt = Game(*preferences.cara(game.payoffs, values.pop("r")))
    predicted = result.predict(game)
    assert list(predicted) == ["player", "action", "share", "low", "high"]
    assert list(predicted.iloc[-1, :2]) == [game.players[1], game.actions[1][-1]]
    expected = np.concatenate(equilibrium(felt, method, **values))
    np.testing.assert_allclose(predicted["share"], expected, atol=2e-3 if method == "ne" else 1e-6)
    assert predicted[["low", "high"]].isna().all(axis=None)  # there was no bootstrap


def test_unknowns_in_the_new_game_take_their_values():
    def volunteers(players):
        def payoff(own, others):
            return "prize - cost" if own else "prize" if any(others) else 0

        return Game.from_function(payoff, [1, 0], players)

    seen = [Session(volunteers(2), [[180, 160], [171, 169]])]
    result = fit(seen, {"cost": (0, 1)}, "qre", lam=5, prize=1)
    predicted = result.predict(volunteers(5))
    known = volunteers(5).at(prize=1, **result.values)
    np.testing.assert_allclose(predicted["share"], np.hstack(equilibrium(known, "qre", lam=5)))
    # More people volunteer at a lower cost, so the interval's ends belong to those of the cost.
    dearest = equilibrium(volunteers(5).at(prize=1, cost=result.high["cost"]), "qre", lam=5)
    assert predicted["low"][0] == pytest.approx(dearest[0][0], abs=1e-4)


@pytest.mark.slow
def test_the_interval_of_a_prediction_holds_the_true_shares():
    felt = [Game(*preferences.cara(game.payoffs, 0.1)) for game in [*GAMES[:4], NEW]]
    truth = np.hstack(equilibrium(felt.pop(), "qre", lam=1))
    rng, holds = np.random.default_rng(0), []
    for _ in range(60):
        plays = [simulate(game, "qre", 1000, seed=rng, lam=1)[0].play for game in felt]
        sessions = map(Session, GAMES, plays)
        result = fit(sessions, RISK, "qre", utility=preferences.cara, resamples=100)
        predicted = result.predict(NEW)
        holds.append((predicted["low"] <= truth) & (truth <= predicted["high"]))
    assert 0.82 <= np.mean(holds) <= 0.97


def test_what_cannot_be_predicted_is_refused():
    logit = once(FINAL_15, LAM, "qre")
    learners = once(simulate(GAMES[0], "ewa", 20, lam=1), **LEARNING)
    scaled = once(FINAL_15, {"k": (1, 2)} | LAM, "qre", utility=lambda payoffs, k: k * payoffs)
    for result, game, cause in [
        (logit, NEW.payoffs, "must be a Game"),
        (logit, NEW.hide(0, (0, 0)), "unknown x, which was neither fitted nor fixed"),
        (once(FINAL_15, {"r": (-1, 1)}, "qr", utility=preferences.cara), NEW, "no equilibrium"),
        (once(FINAL_15, {"r": (-1, 1)}, "ibe", utility=preferences.cara), NEW, "exactly two"),
        (learners, NEW, "no equilibrium"),
        (scaled, NEW, "did not identify k, lam"),
    ]:
        with pytest.raises(ValueError, match=cause):
            result.predict(game)


def curved(payoffs, r):
    return preferences.cara(payoffs, r)


@pytest.mark.parametrize("utility", [preferences.cara, partial(preferences.crra, wealth=9), curved])
def test_a_stored_fit_predicts(utility):
    result = fit(FINAL_15, RISK, "qre", utility=utility, resamples=20)
    twice = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(result))))
    assert twice.predict(NEW).equals(result.predict(NEW))
    assert (twice.predict(NEW).eval("high - low") > 0).all()


def test_a_stored_fit_that_cannot_predict_opens_and_says_why(monkeypatch):
    stored = [
        pickle.dumps(once(FINAL_15, RISK, "qre", utility=utility))
        for utility in (curved, lambda payoffs, r: preferences.cara(payoffs, r))
    ]
    monkeypatch.delattr(sys.modules[__name__], "curved")
    released = [path.read_bytes() for path in ROOT.glob("tests/release/*/fitted*.pickle")]
    assert released
    for result in map(pickle.loads, stored + released):
        assert result.values
        with pytest.raises(ValueError, match=r"stored result cannot predict.*fit again"):
            result.predict(NEW)


def test_compare_fits_scores_what_predict_says():
    model = {"method": "qre", "bounds": RISK, "utility": preferences.cara, "solve": True}
    misses = once(FINAL_15[1:], **model).predict(FINAL_15[0].game)["share"]
    misses -= np.hstack(FINAL_15[0].play.shares)
    error = compare_fits(FINAL_15, {"averse": model}).iloc[0, 0]
    assert error == pytest.approx((misses**2).mean() ** 0.5, abs=1e-5)


def pair_with_habits(game, shares, rng, rounds=60):
    """Two people who choose their second action with these chances, whatever it pays."""
    profile = (rng.random((rounds, 2)) < shares).astype(int)
    time = np.arange(rounds).repeat(2)
    history = History([0, 1] * rounds, time, [0, 1] * rounds, profile.repeat(2, axis=0), time)
    counts = np.bincount(profile @ [2, 1], minlength=4).reshape(2, 2)
    return Session(game, Play.from_joint(counts), history=history)


def test_learning_does_not_see_the_game_that_is_left_out():
    rng = np.random.default_rng(0)
    habits = rng.uniform(0.05, 0.95, (4, 2))
    sessions = [pair_with_habits(g, own, rng) for g, own in zip(GAMES, habits) for _ in range(3)]
    models = {
        "ewa": LEARNING | {"delta": 0},
        "logit": {"method": "qre", "bounds": LAM, "solve": True},
    }
    errors = compare_fits(sessions, models)["mean"]
    assert errors["ewa"] > 0.9 * errors["logit"]
    # With each person's earlier rounds in view, the same model seems far better.
    shares = once(sessions, **models["ewa"]).shares
    assert shares.eval("(fitted - observed) ** 2").mean() ** 0.5 < 0.6 * errors["logit"]


@pytest.mark.slow
@pytest.mark.parametrize(("groups", "count"), [(1, 400), (20, 20)])
def test_learners_are_simulated_with_the_matching_of_the_game(groups, count):
    """Here fixed pairs choose Stag 30% of the time, and large groups 11%."""
    hunt, truth = Game.symmetric([[5, 0], [3, 3]]), {"lam": 2, "phi": 0.8, "delta": 1}
    sessions = [
        *simulate(GAMES[0], "ewa", 30, 4, groups=10, **truth),
        *simulate(hunt, "ewa", 20, count, groups=groups, **truth),
    ]
    assert compare_fits(sessions, {"ewa": LEARNING | {"delta": 1}}).iloc[0, 1] < 0.04


def test_a_comparison_warns_if_only_some_models_see_the_opponents():
    logit = {"method": "qre", "bounds": LAM}
    levels = {"method": "ch", "bounds": LAM, "tau": 1.5}
    with pytest.warns(UserWarning, match=r"others do not see: logit\. Give them solve=True"):
        mixed = compare_fits(FINAL_15, {"logit": logit, "levels": levels})
    with warnings.catch_warnings(action="error"):
        alone = compare_fits(FINAL_15, {"logit": logit})
        compare_fits(FINAL_15, {"logit": logit | {"solve": True}, "levels": levels})
    assert mixed.loc["logit"].equals(alone.loc["logit"])
