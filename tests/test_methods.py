"""The estimators against those of `helpers.paper`, and their properties."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import (
    METHODS,
    PAPER_METHODS,
    Game,
    Play,
    Session,
    datasets,
    equilibrium,
    estimate,
    evaluate,
    paper,
    posterior,
    response,
)
from helpers.methods import action_sampling, payoff_sampling, sampling

from .common import BOUNDS, GAME, PLAY, quick, random_case, seeds, settings_for, shapes

SHAPES = [(2, 2), (2, 4), (3, 3), (4, 2), (4, 4), (2, 2, 2), (3, 2, 2)]


def serving(shape, player, methods=METHODS):
    return [m for m in methods if METHODS[m].serves(shape[player])]


@pytest.mark.parametrize("top", [2, 9, None], ids=["many ties", "some ties", "no ties"])
@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_estimates_equal_the_brute_force(shape, top):
    rng = np.random.default_rng([*shape, top or 0])
    bounds, step = (-1, (top or 22) + 1), 0.1
    for trial in range(6):
        game, counts, player, cell = random_case(rng, shape, top, empty=0.3 * (trial % 2))
        play = Play.from_joint(counts)
        for method in serving(shape, player, PAPER_METHODS):
            task, params = (player, cell, method, bounds, step), settings_for(method)
            plain = paper.estimate(game.payoffs, play, *task, joint=counts, **params)
            fast = estimate(game, None, *task, joint=counts, **params).value
            assert fast == pytest.approx(plain, abs=1e-8, nan_ok=True), (method, trial)


@pytest.mark.parametrize("method", ["ase", "pse"])
def test_ties_are_found_among_inexact_decimals(method):
    game = Game([[0, 0.1, 0.7], [0.3, 0.2, 0.1], [0.1, 0.3, 0.6]], np.zeros((3, 3)))
    tenfold, play = Game(*np.round(10 * game.payoffs)), [[3, 3, 4], [5, 3, 2]]
    np.testing.assert_allclose(
        response(game, play, method, n=3)[0], response(tenfold, play, method, n=3)[0]
    )
    small = estimate(game, play, 0, (0, 0), method, (0, 1), 0.01, n=3)
    assert 10 * small.value == pytest.approx(
        estimate(tenfold, play, 0, (0, 0), method, (0, 10), 0.1, n=3).value
    )


@quick
@given(seeds, shapes)
def test_responses_equal_the_brute_force(seed, shape):
    game, counts, *_ = random_case(np.random.default_rng(seed), shape, top=3, empty=0.2)
    play = Play.from_joint(counts)
    view = game.payoffs[0].reshape(shape[0], -1)
    others = Play(play.shares[1:]).profiles().ravel()
    for method, plain, params in [
        ("ase", paper.action_sampling, {"n": 3}),
        ("pse", paper.payoff_sampling, {"n": 3}),
        ("qre", paper.quantal_response, {"lam": 2}),
        *[("ibe", paper.impulse_balance, {})] * (max(shape) == 2),
    ]:
        fast = response(game, play, method, **params)[0]
        np.testing.assert_allclose(fast, plain.response(view, others, **params), atol=1e-12)


@pytest.mark.parametrize("shape", [(2, 2), (3, 3), (5, 2)], ids=str)
@pytest.mark.parametrize("method", ["ase", "pse"])
def test_tabulated_responses_equal_the_curves(monkeypatch, method, shape):
    monkeypatch.setattr(sampling, "_CACHE_NUMBERS", 3000)  # so that the batch is cut up
    rng = np.random.default_rng(0)
    payoffs = rng.integers(0, 4, (200, *shape)) / 10
    others = rng.multinomial(4, np.full(shape[1], 1 / shape[1]), 200) / 4  # some are never played
    tabulated = METHODS[method].response(payoffs, others, 4)
    monkeypatch.setattr(sampling, "_FEW_SAMPLES", 0)  # so that like profiles are merged
    np.testing.assert_allclose(tabulated, METHODS[method].response(payoffs, others, 4), atol=1e-14)
    model = action_sampling if method == "ase" else payoff_sampling
    first, *rest = (curve(payoffs[:, 0, 0]) for curve in model.curves(payoffs, others, 4, 1e-12))
    np.testing.assert_allclose(tabulated.T, [first, *np.negative(rest)], atol=1e-14)


def test_a_batch_of_mixed_games_equals_single_estimates(monkeypatch):
    monkeypatch.setattr(sampling, "_BATCH_NUMBERS", 3000)  # so that the batch is cut up
    rng = np.random.default_rng(1)
    cases = [random_case(rng, shape, 4, empty=0.2) for shape in [(3, 3), (2, 2), (3, 3), (3, 2, 2)]]
    sessions = [Session(game, Play.from_joint(counts)) for game, counts, *_ in cases]
    methods = [m for m in METHODS if m != "ibe"]
    table = evaluate(
        sessions, step=0.1, methods=methods, params={m: settings_for(m) for m in methods}
    )
    assert len(table) == len(methods) * (18 + 8 + 18 + 36)
    for row in table.itertuples():
        session = sessions[row.session - 1]
        one = estimate(
            session.game,
            session.play,
            row.player,
            row.cell,
            row.method,
            None,
            0.1,
            **settings_for(row.method),
        )
        assert (row.estimate, row.low, row.high, row.spread) == pytest.approx(
            (one.value, one.low, one.high, one.spread), nan_ok=True
        )
        assert (row.status, row.truth) == (one.status, session.game.payoffs[row.player][row.cell])


@quick
@given(seeds, shapes, st.sampled_from(["ne", "qre", "ase", "pse", "ibe"]))
def test_an_equilibrium_gives_back_the_hidden_payoff(seed, shape, method):
    shape = (2,) * len(shape) if method == "ibe" else shape
    game, _, player, _ = random_case(np.random.default_rng(seed), shape, top=10)
    params = {"lam": 0.4} if method == "qre" else settings_for(method)
    play = equilibrium(game, method, **params)
    cell = tuple(int(shares.argmax()) for shares in play)  # a cell that is reached
    found = estimate(
        game.hide(player, cell), play, method=method, bounds=(-30, 40), step=0.01, **params
    )
    assert found.low - 1e-6 <= game.payoffs[player][cell] <= found.high + 1e-6


@pytest.mark.parametrize("method", ["ne", "qre", "ase", "pse", "ibe"])
def test_equilibria_of_the_twelve_games_give_back_every_payoff(method):
    sessions = [Session(game, equilibrium(game, method)) for game in datasets.games().values()]
    table = evaluate(sessions, (-5, 25), 0.01, [method])
    assert table["truth"].between(table["low"] - 1e-6, table["high"] + 1e-6).all()


@quick
@given(seeds, shapes, st.sampled_from([np.nan, -1e9, 3.0, 1e9]), st.sampled_from([None, BOUNDS]))
def test_the_hidden_entry_is_never_read(seed, shape, entry, bounds):
    game, counts, player, cell = random_case(np.random.default_rng(seed), shape)
    for method in serving(shape, player):
        task = None, player, cell, method, bounds
        both = [
            estimate(g, *task, joint=counts, **settings_for(method))
            for g in (game, game.with_payoff(player, cell, entry))
        ]
        assert repr(both[0]) == repr(both[1])


@quick
@given(seeds, shapes)
def test_the_order_of_players_changes_nothing(seed, shape):
    game, counts, player, cell = random_case(np.random.default_rng(seed), shape, top=9, empty=0.1)
    swapped = Game(*(own.T for own in game.payoffs[::-1]))
    for method in serving(shape, player):
        options = {"method": method, "bounds": (0, 11), **settings_for(method)}
        one = estimate(game, joint=counts, player=player, cell=cell, **options)
        other = estimate(
            swapped, joint=counts.T, player=len(shape) - 1 - player, cell=cell[::-1], **options
        )
        assert (other.value, other.status) == (pytest.approx(one.value, nan_ok=True), one.status)


@quick
@given(seeds, shapes, st.sampled_from([1e-6, 0.3, 2, 1e4]))
def test_quantal_regret_closed_form_equals_its_weights(seed, shape, lam):
    game, counts, player, cell = random_case(np.random.default_rng(seed), shape)
    task = {"joint": counts, "player": player, "cell": cell, "bounds": BOUNDS, "lam": lam}
    found, (x, weights) = estimate(game, **task), posterior(game, **task)
    low, high = x[np.searchsorted(weights.cumsum(), [0.05, 0.95])]
    assert found.value == pytest.approx(x @ weights, abs=1e-8)
    assert (found.low, found.high) == pytest.approx((min(low, found.value), max(high, found.value)))


def test_only_quantal_regret_uses_joint_counts():
    counts = [[79, 0], [611, 310]]
    for method in PAPER_METHODS:
        joint = estimate(GAME, None, 0, (0, 0), method, BOUNDS, joint=counts).value
        assert (joint == pytest.approx(estimate(GAME, PLAY, 0, (0, 0), method, BOUNDS).value)) == (
            method != "qr"
        )


@pytest.mark.parametrize("method", METHODS)
def test_an_unplayed_column_is_unidentified(method):
    found = estimate(GAME, [[3, 7], [0, 10]], 0, (0, 0), method, BOUNDS)
    assert found.status == "unidentified"
    assert np.isnan([found.value, found.low, found.high]).all()
    assert "never chose" in found.reason


@pytest.mark.parametrize("method", METHODS)
def test_play_that_points_past_the_bounds(method):
    found = estimate(GAME, [[9, 1], [7, 3]], 0, (0, 0), method, (0, 12))
    assert found.status == "bound"
    slack = 0.5 if method == "auto" else 0.1  # its posterior is wide, and so is the tail cut off
    assert 12 - slack < found.high <= 12


@pytest.mark.parametrize(
    ("method", "own", "expected"),
    [
        ("qre", [0, 1], ("bound", 0, 0)),
        ("qre", [1, 0], ("bound", 22, 22)),
        ("ne", [0, 1], ("interval", 0, 19)),
        ("ne", [1, 0], ("interval", 19, 22)),
        ("ibe", [0, 1], ("interval", 0, 9)),
    ],
)
def test_an_action_never_or_always_played(method, own, expected):
    found = estimate(GAME, [own, [1, 1]], 0, (0, 0), method, BOUNDS)
    assert (found.status, found.low, found.high) == pytest.approx(expected)


def test_a_flat_equation_is_left_out_and_the_spread_is_of_the_rest():
    payoffs = [[5, 1, 4], [-50, -50, -50], [2, 6, 3], [4, 4, 4]]  # B is never a best response
    found = estimate(
        Game(payoffs, np.zeros((4, 3))), [[3, 0, 3, 4], [1, 1, 1]], 0, (0, 0), "ase", BOUNDS
    )
    assert list(found.per_action) == ["A", "C"]
    parts = list(found.per_action.values())
    assert (found.value, found.spread) == pytest.approx((np.mean(parts), np.std(parts)))
    assert found.spread > 0


@pytest.mark.parametrize("method", ["ase", "pse"])
def test_twelve_volunteers_are_one_opponent_with_two_moves(method):
    nobody = 0.8**11
    small = Game([[0.8, 0.8], [1, 0.2]], np.zeros((2, 2)))
    merged = estimate(small, [[0.2, 0.8], [1 - nobody, nobody]], 0, (1, 1), method, (0, 1))
    full = estimate(
        datasets.volunteers_dilemma(12), [[0.2, 0.8]] * 12, 5, (1,) * 12, method, (0, 1)
    )
    assert full.value == pytest.approx(merged.value)


def test_unplayed_profiles_cost_nothing():
    payoffs = np.random.default_rng(0).uniform(0, 22, (2, 2, 500))
    wide = estimate(Game(*payoffs), [[1, 2], [2, 3] + [0] * 498], 0, (0, 0), "ase", BOUNDS)
    assert (
        wide.value
        == estimate(Game(*payoffs[:, :, :2]), [[1, 2], [2, 3]], 0, (0, 0), "ase", BOUNDS).value
    )


@pytest.mark.parametrize("method", ["ase", "pse"])
def test_too_large_a_sample_space_is_refused_before_allocating(method):
    game = Game(*np.random.default_rng(0).uniform(0, 22, (2, 40, 40)))
    tracemalloc.start()
    with pytest.raises(ValueError, match=r"n=12 is too large.*lower n to 3 or less"):
        estimate(game, [[1] * 40] * 2, 0, (0, 0), method, BOUNDS, n=12)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6
