import json
import warnings

import nashpy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import Game, Play, calibrate, datasets, equilibrium, response, simulate
from helpers.equilibria import solvers

from .common import GAME, quick, random_case, seeds, shapes


@pytest.mark.parametrize(
    ("method", "up", "left"),
    [
        ("qre", 0.042, 0.638),
        ("ase", 0.090, 0.704),
        ("pse", 0.071, 0.643),
        ("ibe", 0.068, 0.580),
        ("ne", 1 / 11, 10 / 11),
    ],
)
def test_game_1(method, up, left):
    np.testing.assert_allclose(
        equilibrium(GAME, method), [[up, 1 - up], [left, 1 - left]], atol=5e-4
    )


@pytest.mark.parametrize("number", range(6))
def test_logit_follows_gambits_principal_branch(samples, number):
    case = json.loads((samples / "logit_reference.json").read_text())[number]
    found = equilibrium(Game(*case["payoffs"]), "qre", lam=case["lam"])
    np.testing.assert_allclose(np.concatenate(found), np.concatenate(case["profile"]), atol=1e-6)


def test_logit_selects_the_risk_dominant_equilibrium():
    stag = np.array([[10, 0], [8, 7]])
    assert equilibrium(Game(stag, stag.T), "qre", lam=20)[0][1] > 0.999


@pytest.mark.parametrize("lam", [0, 2, 50])
def test_logit_goes_straight_through_a_fork(lam):
    np.testing.assert_allclose(equilibrium(Game(np.eye(2), np.eye(2)), "qre", lam=lam), 0.5)


@quick
@given(seeds, st.integers(2, 4), st.integers(2, 4))
def test_nash_is_among_nashpys(seed, rows, columns):
    game, *_ = random_case(np.random.default_rng(seed), (rows, columns))
    found = np.concatenate(equilibrium(game, "ne"))
    with warnings.catch_warnings(action="ignore"):
        theirs = list(nashpy.Game(*game.payoffs).vertex_enumeration())
    assert any(np.allclose(found, np.concatenate(pair), atol=1e-7) for pair in theirs)


@quick
@given(
    seeds,
    st.sampled_from([(1, 3), (3, 3), (6, 5), (2, 2, 2), (3, 2, 2)]),
    st.sampled_from([0, 1, 3]),
)
def test_nobody_gains_by_leaving_nash_even_in_degenerate_games(seed, shape, top):
    game, *_ = random_case(np.random.default_rng(seed), shape, top)
    found = equilibrium(game, "ne")
    for player, payoffs in enumerate(game.payoffs):
        earned = (payoffs * Play(found).profiles()).sum()
        for pure in np.eye(shape[player]):
            moved = Play([pure if i == player else own for i, own in enumerate(found)])
            assert (payoffs * moved.profiles()).sum() <= earned + 1e-7


@quick
@given(seeds, shapes, st.sampled_from([("qre", {"lam": 3}), ("ase", {"n": 4}), ("pse", {"n": 3})]))
def test_an_equilibrium_is_its_own_response(seed, shape, model):
    game, *_ = random_case(np.random.default_rng(seed), shape, top=5)
    found = equilibrium(game, model[0], **model[1])
    np.testing.assert_allclose(
        np.concatenate(response(game, found, model[0], **model[1])),
        np.concatenate(found),
        atol=1e-8,
    )


def test_a_wrong_candidate_is_never_returned(monkeypatch):
    monkeypatch.setattr(solvers, "fixed_point", lambda *_: [np.full(4, 0.5)])
    monkeypatch.setattr(solvers, "nash", lambda *_: [np.full(4, 0.5)])
    for method in ("ase", "ibe", "ne"):
        with pytest.raises(ValueError, match="equilibrium was found"):
            equilibrium(GAME, method)


def test_simulation_is_seeded_and_centred_on_the_equilibrium():
    first, again, other = (simulate(GAME, "ibe", 20_000, 3, seed) for seed in (1, 1, 2))
    assert "simulated" in first.source
    assert first[0].play.totals == (20_000, 20_000)
    assert np.array_equal(first[2].play.joint, again[2].play.joint)
    assert not np.array_equal(first[2].play.joint, other[2].play.joint)
    np.testing.assert_allclose(first.pooled()[0].play.shares, equilibrium(GAME, "ibe"), atol=0.01)


def test_calibration_recovers_a_simulated_lambda_in_any_units():
    cents = Game(*(100 * GAME.payoffs))
    fit = calibrate(simulate(cents, "qre", 100_000, 2, lam=0.007), "qre")
    assert fit.params["lam"] == pytest.approx(0.007, rel=0.03)
    assert not fit.at_edge


def test_calibration_weights_games_equally():
    one, other = datasets.game_averages()[:2]
    assert calibrate([one] * 9 + [other], "ibe").distance == pytest.approx(
        calibrate([one, other], "ibe").distance
    )


def test_calibration_says_when_the_best_is_at_the_edge():
    assert calibrate(datasets.game_averages()[:2], "ase", candidates=[1, 2]).at_edge
