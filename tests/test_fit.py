"""`fit` finds the right numbers."""

import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import softmax

from helpers import (
    METHODS,
    Game,
    Play,
    Population,
    Session,
    compare_fits,
    datasets,
    equilibrium,
    estimate,
    fit,
    fit_each,
    preferences,
    regrets,
    simulate,
)

from .common import BOUNDS, GAME, PLAY, quick, random_case, seeds, settings_for
from .reference_fits import CASES, LAM, RISK, with_prize

once = partial(fit, resamples=0)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_the_reference_values(case):
    for solve, values in case.values.items():
        result = once(case.sessions, case.bounds, "qre", solve=solve, **case.options)
        assert list(result.values.values()) == pytest.approx(values, rel=0.003)
        assert set(result.status.values()) == {"ok"}


def test_lambda_on_the_108_sessions(sessions):
    assert once(sessions, LAM, "qre").values["lam"] == pytest.approx(0.795, rel=0.003)


def test_the_prize_pooled_and_person_by_person(patent_race):
    people, bounds = with_prize(patent_race), {"prize": (0, 30)}
    assert once(people, bounds, players=[0]).values["prize"] == pytest.approx(11.77, abs=0.005)
    each = fit_each(people, bounds, players=[0])
    assert len(each) == 743
    assert ((each["estimate"] - 10) ** 2).mean() ** 0.5 == pytest.approx(3.90, abs=0.005)


def test_the_likelihood_counts_each_choice_once():
    game = Game.symmetric(datasets.volunteers_dilemma(6).payoffs[0])
    result = once([Session(game, Population([262, 698], 6))], LAM, "qre", solve=True)
    shares = equilibrium(game, "qre", **result.values)[0]
    assert result.log_likelihood == pytest.approx([262, 698] @ np.log(shares))
    np.testing.assert_allclose(result.shares["fitted"], np.tile(shares, 6), atol=1e-8)
    assert np.isnan(once([Session(GAME, PLAY)], LAM, "qre").log_likelihood)


@quick
@given(seeds, st.sampled_from(list(METHODS)))
def test_one_cell_equals_estimate(seed, method):
    game, counts, player, cell = random_case(np.random.default_rng(seed), (2, 2), 22, empty=0.15)
    session = Session(game.hide(player, cell), Play.from_joint(counts))
    one = estimate(session.game, session.play, None, None, method, BOUNDS, **settings_for(method))
    result = once([session], {"x": BOUNDS}, method, **settings_for(method))
    found = result.values["x"], result.low["x"], result.high["x"], result.status["x"]
    np.testing.assert_equal(found, (one.value, one.low, one.high, one.status))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("number", [0, 3, 8])
def test_the_general_search_agrees_with_estimate(method, number):
    """Written as ``y + 1``, the payoff is no longer handed to `estimate`."""
    total = datasets.game_averages()[number]
    play = Play(total.play, 800)
    for player, cell in [(0, (0, 0)), (0, (1, 1)), (1, (1, 0))]:
        one = estimate(total.game, play, player, cell, method, BOUNDS)
        game = total.game.with_payoff(player, cell, "y + 1")
        result = once([Session(game, play)], {"y": (-1, 21)}, method)
        step = 0.01 if method == "ibe" else 1e-6  # estimate balances impulses on a grid
        assert result.values["y"] + 1 == pytest.approx(one.value, abs=step)


def treatments(method):
    """Games of several sizes, whose unknowns are shared among cells, players and games."""
    games = [
        Game([["a", 0], [9, 10]], [[8, "a + b"], [9, 8]]),
        Game([[8, 0], [7, "a"]], [["b - 2", 14], [7, 4]]),
        Game([[7, 1], [3, "b"]], [[2, 7], ["a - 4", 1]]),
    ]
    cycle = [[5, 0, "a"], ["b + 3", 4, 1], [0, 12, 6]]
    return games + [Game.symmetric(cycle)] * (method != "ibe")


@pytest.mark.parametrize(
    ("method", "solve"),
    [("ne", False), *((m, solve) for m in ("qre", "ase", "pse", "ibe") for solve in (False, True))],
)
def test_each_model_recovers_the_unknowns_from_its_own_equilibria(method, solve):
    truth, params = {"a": 10.3, "b": 7.6}, settings_for(method)
    sessions = [
        Session(g, equilibrium(g.at(**truth), method, **params)) for g in treatments(method)
    ]
    result = once(sessions, {"a": BOUNDS, "b": BOUNDS}, method, solve=solve, **params)
    for name, value in truth.items():
        assert result.low[name] - 1e-4 <= value <= result.high[name] + 1e-4
        assert result.high[name] - result.low[name] < (3 if method in ("ase", "pse") else 1e-4)
    np.testing.assert_allclose(result.shares["fitted"], result.shares["observed"], atol=2e-3)


@pytest.mark.parametrize(
    ("utility", "truth"),
    [
        (preferences.cara, {"r": 0.1}),
        (partial(preferences.crra, wealth=1), {"r": 1.2}),
        (partial(preferences.loss_aversion, reference=6), {"k": 1.8}),
        (preferences.altruism, {"a": 0.15}),
        (preferences.inequity, {"alpha": 0.4, "beta": 0.1}),
        (lambda payoffs, p: payoffs**p if p else payoffs, {"p": 0.7}),
    ],
)
def test_a_utility_is_recovered_along_with_lambda(utility, truth):
    sessions = [
        Session(game, equilibrium(Game(*utility(game.payoffs, **truth)), "qre", lam=0.8))
        for game in datasets.games().values()
    ]
    result = once(sessions, dict.fromkeys(truth, (0.01, 2)) | LAM, "qre", utility=utility)
    assert result.values == pytest.approx(truth | {"lam": 0.8}, rel=1e-4)


def test_a_sample_size_is_recovered_as_a_whole_number():
    games = [game.with_payoff(0, (1, 0), "a") for game in treatments("ibe")]
    sessions = [Session(g, equilibrium(g.at(a=6.4, b=7.6), "pse", n=4)) for g in games]
    for bounds, fixed in [({}, {"b": 7.6}), ({"b": BOUNDS}, {})]:
        result = once(sessions, {"a": BOUNDS, "n": (1, 8), **bounds}, "pse", **fixed)
        assert (result.values["n"], result.status["n"]) == (4, "ok")
        assert result.low["a"] - 1e-9 <= 6.4 <= result.high["a"] + 1e-9


@pytest.mark.parametrize("lam", [0.5, 3, 60])
@pytest.mark.parametrize("prior", [None, lambda a, b: np.exp(-((a - 6) ** 2) / 8) * (b > 5)])
def test_posterior_means_equal_a_brute_force_grid(lam, prior):
    rng, x = np.random.default_rng(0), np.arange(0.025, 22, 0.05)
    a, b = np.meshgrid(x, x)
    sessions, total = [], 0
    for game in [*treatments("qr"), Game([["a", 2], [4, 9]], [[1, 5], [6, 2]])]:
        counts = rng.integers(1, 30, game.shape)
        sessions.append(Session(game, Play.from_joint(counts)))
        terms, joint, own = game.terms, counts / counts.sum(), []
        u = terms[""] + a[..., None, None, None] * terms["a"]
        u = u + b[..., None, None, None] * terms.get("b", 0)
        for i in sorted({player for player, _ in game.unknown}):
            fixed = u[:, :, 0] @ joint.sum(0) if i == 0 else joint.sum(1) @ u[:, :, 1]
            own.append(fixed.max(axis=-1) - (u[:, :, i] * joint).sum(axis=(2, 3)))
        total = total + np.mean(own, axis=0)
    weights = softmax(-lam * total) * (prior(a, b) if prior else 1)
    means = {"a": np.average(a, weights=weights), "b": np.average(b, weights=weights)}
    result = once(sessions, {"a": BOUNDS, "b": BOUNDS}, prior=prior, lam=lam)
    assert result.values == pytest.approx(means, abs=0.01)


def test_quantal_regrets_lambda_has_the_posterior_of_an_exponential_rate():
    sessions = datasets.game_averages()
    total = sum(regrets(session).mean() for session in sessions)
    assert once(sessions, LAM).values["lam"] == pytest.approx(13 / total, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 2, 6])
def test_intervals_cover_the_truth_as_often_as_they_say(count):
    """With one session a game, choices are resampled; with more, sessions are."""
    truth, games, hits = {"a": 10, "b": 8, "lam": 0.7}, treatments("ibe"), []
    known = [game.at(a=10, b=8) for game in games]
    drawn = [simulate(g, "qre", 200, 240 * count, seed, lam=0.7) for seed, g in enumerate(known)]
    for i in range(240):
        sessions = [
            Session(game, session.play)
            for game, own in zip(games, drawn)
            for session in own[i * count : (i + 1) * count]
        ]
        result = fit(sessions, {"a": BOUNDS, "b": BOUNDS, **LAM}, "qre", resamples=100, seed=i)
        hits.append([result.low[k] <= value <= result.high[k] for k, value in truth.items()])
    assert 0.85 <= np.mean(hits) <= 0.95
    assert np.mean(hits, axis=0).min() >= 0.83  # each unknown on its own, with its larger noise


@pytest.mark.parametrize("method", ["qre", "ase", "qr"])
def test_the_same_seed_gives_the_same_answer(method):
    sessions = [Session(game, [[30, 70], [60, 40]]) for game in treatments("ibe")]
    first, again, other = (
        fit(sessions, {"a": BOUNDS, "b": BOUNDS}, method, resamples=20, seed=seed)
        for seed in (1, 1, 2)
    )
    assert first.to_frame().equals(again.to_frame())
    assert first.std_error != other.std_error
    assert first.values == pytest.approx(other.values, abs=0.05)
    assert repr(pickle.loads(pickle.dumps(first))) == repr(first)


def test_no_resample_is_left_in_a_worse_valley(attacker_defender):
    """A thorough search of each of these resamples gives a standard error of 0.042."""
    result = fit(attacker_defender, {"r": (-1, 1), **LAM}, "qre", utility=preferences.cara)
    assert result.std_error["r"] == pytest.approx(0.042, abs=0.001)


def test_the_whole_box_is_searched():
    """The utility has a broad false optimum near 2, and a narrow true one at 8."""

    def utility(payoffs, t):
        return payoffs * (0.5 * np.exp(-((t - 2) ** 2) / 8) + np.exp(-((t - 8) ** 2) / 0.05))

    sessions = [Session(GAME, equilibrium(GAME, "qre", lam=1.2))]
    for seed in range(5):
        result = once(sessions, {"t": (0, 10)}, "qre", utility=utility, lam=1, seed=seed)
        assert result.values["t"] == pytest.approx(8, abs=0.01)


@pytest.mark.parametrize("method", ["qre", "pse", "qr"])
def test_a_fit_for_each_session_equals_fitting_it_alone(method):
    rng, bounds = np.random.default_rng(1), {"a": BOUNDS, "b": BOUNDS}
    sessions = [
        Session(game, rng.integers(20, 60, (2, 2)), person)
        for game in treatments("ibe")[:2]
        for person in "pq"
    ]
    each = fit_each(sessions, bounds, method)
    joined = fit_each(sessions, bounds, method, across_games=True)
    assert (list(each["session"][::2]), list(joined["session"][::2])) == ([*"pqpq"], [*"pq"])
    for rows, own in [(each[2:4], sessions[1:2]), (joined[2:], sessions[1::2])]:
        alone = once(own, bounds, method).values
        assert dict(zip(rows["parameter"], rows["estimate"])) == pytest.approx(alone, abs=0.1)


@pytest.mark.parametrize(("method", "n"), [("ase", 12), ("ase", 90), ("pse", 4), ("pse", 25)])
def test_skipping_along_the_stairs_changes_no_estimate(method, n):
    """Lopsided play makes steps of samples that even play almost never draws."""
    rng, game = np.random.default_rng(0), Game([["a", 0], [9, "a - 3"]], GAME.payoffs[1])
    sessions = [Session(game, rng.dirichlet([0.3, 0.3], 2).round(2)) for _ in range(8)]
    each = fit_each(sessions, {"a": (-40, 40)}, method, n=n)
    alone = [once([session], {"a": (-40, 40)}, method, n=n).to_frame() for session in sessions]
    columns = ["estimate", "low", "high", "status"]
    assert each[columns].equals(pd.concat(alone, ignore_index=True)[columns])


@pytest.mark.parametrize("method", ["combined", "auto"])
@pytest.mark.parametrize("bounds", [(0, 30), (-900, 900)])
def test_personal_posteriors_side_by_side_equal_those_alone(method, bounds):
    rng, [race] = np.random.default_rng(0), with_prize(datasets.experiments()["patent_race"])
    people = [Session(race.game, Play.from_joint(rng.integers(0, 9, (5, 6)))) for _ in range(3)]
    each = fit_each(people, {"prize": bounds}, method, players=[0])
    alone = [once([one], {"prize": bounds}, method, players=[0]).values["prize"] for one in people]
    np.testing.assert_allclose(each["estimate"], alone)


def test_auto_counts_a_repeated_treatment_as_more_choices_and_not_as_a_fresh_witness():
    games = [GAME.with_payoff(0, (0, 0), "a + 1").renamed(name) for name in "pqr"]
    apart = fit([Session(game, Play(PLAY, 20)) for game in games], {"a": BOUNDS}, "auto")
    together = fit([Session(games[0], Play(PLAY, 60))], {"a": BOUNDS}, "auto")
    for field in ("values", "low", "high"):
        assert getattr(apart, field) == pytest.approx(getattr(together, field))


def test_autos_interval_holds_payoffs_that_real_treatments_share():
    """Each payoff that two or more 2-player treatments share is hidden in all of them at once."""
    coverage = []
    for totals in datasets.experiments().values():
        shared, hits = {}, []
        payoffs = np.concatenate([total.game.payoffs.ravel() for total in totals])
        bounds = np.quantile(payoffs, [0, 1]) + np.ptp(payoffs) * np.array([-0.25, 0.25])
        for total in (total for total in totals if total.game.n_players == 2):
            for at in np.ndindex(total.game.payoffs[: 1 if totals.symmetric else 2].shape):
                shared.setdefault((at, total.game.payoffs[at], total.game.shape), []).append(total)
        for ((player, *cell), truth, _), some in shared.items():
            if len(some) > 1:
                hide = partial(Game.hide, player=player, cell=cell, mirrored=totals.symmetric)
                result = fit([Session(hide(s.game), s.play) for s in some], {"x": bounds}, "auto")
                hits.append(result.low["x"] <= truth <= result.high["x"])
        coverage += [np.mean(hits)] if hits else []
    assert len(coverage) == 5
    assert np.mean(coverage) >= 0.87


@pytest.mark.parametrize("method", ["qre", "qr", "auto"])
def test_a_mirrored_payoff_of_one_population_equals_estimate(method):
    game, play = Game.symmetric([[4, "x"], [7, 1]]), Population([130, 70], 2)
    one = estimate(game, play, method=method, bounds=BOUNDS)
    found = once([Session(game, play)], {"x": BOUNDS}, method).values["x"]
    assert found == pytest.approx(one.value)


def test_the_true_model_best_predicts_a_game_left_out():
    sessions = [
        Session(game, equilibrium(Game(*preferences.cara(game.payoffs, 0.1)), "qre", lam=2))
        for game in list(datasets.games().values())[:4]
    ]
    models = {
        "true": {"bounds": RISK, "method": "qre", "utility": preferences.cara},
        "neutral": {"bounds": LAM, "method": "qre"},
        "scale": {"bounds": {"k": (1, 2), **LAM}, "method": "qre", "utility": lambda u, k: k * u},
    }
    errors = compare_fits(sessions, models)
    assert list(errors) == [1, 2, 3, 4, "mean"]
    assert errors.loc["true"].max() < 1e-6 < 0.01 < errors.loc["neutral"].min()
    assert errors.loc["scale"].isna().all()
    without = once(sessions[1:], LAM, "qre").values["lam"]
    held_out = once(sessions[:1], {"lam": (without, without + 1e-9)}, "qre").shares
    misses = held_out["fitted"] - held_out["observed"]
    assert errors.loc["neutral", 1] == pytest.approx((misses**2).mean() ** 0.5)
