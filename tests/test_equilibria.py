import dataclasses
import json
import warnings

import nashpy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import METHODS, Game, Play, calibrate, datasets, equilibrium, response, simulate
from helpers.equilibria import Players, continuation, solve, solve_views, solvers

from .common import GAME, ROOT, quick, random_case, seeds, shapes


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


@pytest.mark.parametrize("method", ["qre", "ase", "pse", "ibe", "ne"])
def test_random_games_keep_the_releases_equilibria(method):
    cases = json.loads((ROOT / "tests/release/cdcec88/equilibria.json").read_text())
    misses = [
        abs(np.concatenate(equilibrium(Game(*payoffs), method, **params)) - released).max()
        for name, params, payoffs, released in cases
        if name == method
    ]
    # Where equilibria form a continuum, rounding moves the answer along it.
    assert max(misses) < 1e-3 and np.quantile(misses, 0.8) < 1e-8


MODELS = [("qre", {"lam": 4}), ("ase", {"n": 4}), ("pse", {"n": 3}), ("ibe", {})]


def random_games(shape, symmetric=False, count=12):
    """Whole payoffs, so that ties and several equilibria are common."""
    payoffs = np.random.default_rng(shape).integers(0, 6, (count, len(shape), *shape)) * 1.0
    if not symmetric:
        return payoffs
    at = np.indices(shape)
    at[1:].sort(axis=0)
    return np.array([Game.symmetric(tables[0][tuple(at)]).payoffs for tables in payoffs])


@pytest.mark.parametrize(("method", "params"), [*MODELS, ("ne", {})])
@pytest.mark.parametrize("shape", [(2, 2), (2, 2, 2)], ids=str)
def test_a_batch_equals_its_games_alone(shape, method, params):
    payoffs = random_games(shape)
    alone = [np.concatenate(equilibrium(Game(*tables), method, **params)) for tables in payoffs]
    # Where equilibria form a continuum, rounding moves the answer along it.
    np.testing.assert_allclose(solve(payoffs, method, **params), alone, atol=1e-4)


@pytest.mark.parametrize(("method", "params"), MODELS)
@pytest.mark.parametrize(
    ("shape", "symmetric"), [((2, 2), False), ((2, 2), True), ((2, 2, 2, 2), True)], ids=str
)
def test_short_cuts_end_where_every_players_path_does(shape, symmetric, method, params):
    payoffs = random_games(shape, symmetric, count=30)
    assert Players(payoffs).symmetric == symmetric
    players, nowhere = Players(payoffs, symmetry=False), np.full((30, sum(shape)), np.nan)
    by_path = solve_views(players, players.views(payoffs), method, nowhere, **params)
    assert np.isfinite(by_path).all()
    np.testing.assert_allclose(solve(payoffs, method, **params), by_path, atol=1e-3)


@pytest.mark.parametrize("count", [2, 12])
def test_each_game_has_its_own_lam(count):
    game, lam = datasets.volunteers_dilemma(count), np.linspace(0, 50, 6)
    found = solve(np.array([game.payoffs] * 6), "qre", lam=lam)
    waiting = 1 - 0.8 * found[:, 1] ** (count - 1)
    np.testing.assert_allclose(
        np.log(found[:, -2] / found[:, -1]), lam * (0.8 - waiting), atol=1e-9
    )


def test_a_start_picks_the_branch_only_if_it_is_near():
    stag = np.array([Game.symmetric([[10, 0], [8, 7]]).payoffs] * 3)
    start = np.array([[0.999, 0.001] * 2, [0.4, 0.6] * 2, [np.nan] * 4])
    np.testing.assert_allclose(solve(stag, "qre", start, lam=20)[:, 0], [1, 0, 0], atol=1e-8)


def test_a_game_that_fails_leaves_the_others_alone():
    found = solve(np.array([GAME.payoffs] * 2), "qre", lam=[1e18, 1.05])
    assert np.isnan(found[0]).all()
    np.testing.assert_allclose(found[1], np.concatenate(equilibrium(GAME, "qre")))


def test_a_curve_that_has_ended_stays_there_while_the_others_go_on():
    slopes, ends = np.arange(1, 9.0)[:, None], np.array([0.1] * 7 + [5])

    def system(points):
        return points[..., :1] - slopes * points[..., 1:]

    found = continuation.follow(system, np.zeros((8, 1)), ends, np.tanh)
    np.testing.assert_allclose(found, np.column_stack([slopes[:, 0] * ends, ends]))


def test_a_new_model_needs_only_its_response(monkeypatch):
    monkeypatch.setitem(METHODS, "new", dataclasses.replace(METHODS["ase"], name="new"))
    np.testing.assert_allclose(equilibrium(GAME, "new"), equilibrium(GAME, "ase"))


@pytest.mark.parametrize(
    ("payoffs", "method", "params", "message"),
    [
        (GAME.payoffs, "qre", {}, "payoffs must be"),
        (GAME.payoffs[None] * np.nan, "ase", {}, "known and finite"),
        (GAME.payoffs[None], "qre", {"lam": [-1]}, "lam must be"),
        (GAME.payoffs[None], "qre", {"lam": [1, 2]}, "one for each game"),
        (GAME.payoffs[None], "qre", {"start": np.full(4, 0.5)}, "start must have"),
        (GAME.payoffs[None], "ase", {"lam": 1}, "not a parameter"),
        (GAME.payoffs[None], "qr", {}, "no equilibrium concept"),
        (np.ones((1, 2, 3, 3)), "ibe", {}, "exactly two"),
    ],
)
def test_a_bad_batch_is_refused(payoffs, method, params, message):
    with pytest.raises(ValueError, match=message):
        solve(payoffs, method, **params)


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


def test_calibration_averages_over_sessions_and_games_of_any_shape():
    games = [GAME, datasets.volunteers_dilemma(3), Game(*random_games((3, 2))[0])]
    groups = [simulate(game, "qre", 50, 2 + i, lam=1) for i, game in enumerate(games)]
    fit = calibrate([session for group in groups for session in group], "qre", [0.5, 2])
    for lam, distance in fit.tried.items():
        means = []
        for game, group in zip(games, groups):
            plays = [np.concatenate(session.play.shares) for session in group]
            misses = plays - np.concatenate(equilibrium(game, "qre", lam=lam))
            means.append((misses**2).sum(axis=1).mean() / 2)
        assert distance == pytest.approx(np.mean(means))


def test_calibration_says_when_the_best_is_at_the_edge():
    assert calibrate(datasets.game_averages()[:2], "ase", candidates=[1, 2]).at_edge
