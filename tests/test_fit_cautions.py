"""Ordinary uses of `fit`, on simulated play: the interval holds the truth, or a caution says why.

Each unknown is judged on its own. At most one run in five may miss without a caution.
"""

import pickle
import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, xlogy
from scipy.stats import chi2

from helpers import (
    Game,
    History,
    Play,
    Population,
    Session,
    analyze,
    datasets,
    equilibrium,
    fit,
    likelihood_ratio,
    preferences,
    read_data,
    simulate,
)
from helpers.cli import main
from helpers.inference.resampling import choose_units

from . import designs
from .common import BOUNDS, GAME
from .reference_fits import FINAL_15, LAM, RISK

SIX_GAMES = list(datasets.games().values())[:6]
STAG_HUNT = Game.symmetric([["x", 0], [3, 3]])
quickly = partial(fit, resamples=100)


def logit_runs(games, runs, choices, lam, utility=lambda payoffs: payoffs):
    """For each run, one session of every game, drawn from the logit equilibrium."""
    drawn = [
        simulate(Game(*utility(game.payoffs)), "qre", choices, runs, seed, lam=lam)
        for seed, game in enumerate(games)
    ]
    return [[Session(game, s.play) for game, s in zip(games, run)] for run in zip(*drawn)]


def holds(result, name, truth):
    return result.low[name] <= truth <= result.high[name]


def assert_right_or_cautioned(results, truth, cause):
    for name, value in truth.items():
        silent = [not holds(r, name, value) and cause not in " ".join(r.cautions) for r in results]
        assert np.mean(silent) <= 0.2, name


@pytest.mark.parametrize("choices", [20, 50, 200])
def test_few_choices_bias_the_precision(choices):
    runs = logit_runs(SIX_GAMES, 30, choices, lam=1.05)
    results = [quickly(sessions, LAM, "qre") for sessions in runs]
    assert np.median([result.values["lam"] for result in results]) < 1
    assert_right_or_cautioned(results, {"lam": 1.05}, "lam is too low")
    assert any("solve=True" in caution for result in results for caution in result.cautions)


@pytest.mark.parametrize(("lam", "choices"), [(1.05, 50), (2, 100)])
def test_few_choices_are_caught_where_the_estimate_has_shrunk_far(lam, choices):
    games = [
        Game([[8, 1], [2, 6]], [[1, 7], [5, 2]]),
        Game([[8, 3], [4, 9]], [[2, 5], [8, 1]]),
        Game([[8, 0], [5, 4]], [[0, 3], [6, 2]]),
    ]
    results = [quickly(sessions, LAM, "qre") for sessions in logit_runs(games, 25, choices, lam)]
    assert np.median([result.values["lam"] for result in results]) < lam / 1.5
    assert_right_or_cautioned(results, {"lam": lam}, "lam")


def test_the_remedy_for_few_choices_works():
    runs = logit_runs(SIX_GAMES, 15, 50, lam=1.05)
    results = [fit(sessions, LAM, "qre", solve=True, resamples=0) for sessions in runs]
    assert np.median([result.values["lam"] for result in results]) == pytest.approx(1.05, abs=0.1)
    assert sum(bool(result.cautions) for result in results) <= 2


@pytest.mark.parametrize(
    ("utility", "truth", "bounds"),
    [
        (partial(preferences.crra, wealth=1), {"r": 0.5}, {"r": (-1, 2)}),
        (partial(preferences.loss_aversion, reference=8), {"k": 1}, {"k": (0, 4)}),
    ],
)
@pytest.mark.slow
def test_the_default_method_gets_a_utility_wrong(utility, truth, bounds):
    runs = logit_runs(SIX_GAMES, 10, 2000, lam=1.05, utility=partial(utility, **truth))
    results = [quickly(sessions, bounds, utility=utility) for sessions in runs]
    assert_right_or_cautioned(results, truth, "use the method qre")
    remedied = [quickly(sessions, bounds | LAM, "qre", utility=utility) for sessions in runs]
    assert_right_or_cautioned(remedied, truth | {"lam": 1.05}, "biased")


def test_a_method_that_fits_far_worse_than_the_logit_model_is_checked_too():
    runs = logit_runs(SIX_GAMES, 5, 2000, lam=1.05, utility=partial(preferences.cara, r=0.1))
    results = [quickly(own, {"r": (-0.5, 0.5)}, "ibe", utility=preferences.cara) for own in runs]
    assert not any(holds(result, "r", 0.1) for result in results)
    assert_right_or_cautioned(results, {"r": 0.1}, "use the method qre")


@pytest.fixture
def log(tmp_path):
    """A file of single choices, in which each side numbers its people from 0."""
    history = session_of_people(np.random.default_rng(0)).history
    table = {"round": history.round, "group": history.match, "player": history.player + 1}
    table |= {"subject": history.person % 10, "action": history.action}
    pd.DataFrame(table).to_csv(tmp_path / "log.csv", index=False)
    return partial(read_data, tmp_path / "log.csv", GAME, codes=[0, 1])


def test_people_who_are_numbered_within_their_side_are_resampled(log):
    [units] = choose_units([log()])
    assert (units.kind, units.count) == ("people", 20)


def test_learning_is_cautioned_for_dropped_rounds_and_not_for_a_utility(log):
    options = {"utility": preferences.cara, "resamples": 0, "lam": 0.3, "phi": 0.9, "delta": 0.5}
    whole, late = (
        " ".join(fit(sessions, {"r": (-1, 1)}, "ewa", **options).cautions)
        for sessions in (log(), log(where="round>10"))
    )
    assert "every round" in late
    assert "every round" not in whole
    assert "qre" not in whole


def test_a_utility_that_the_logit_model_confirms_gets_no_caution():
    assert fit(FINAL_15, {"r": (-1, 1)}, utility=preferences.cara).cautions == ()


@pytest.mark.slow
def test_play_at_another_equilibrium():
    stag = 1.0
    for _ in range(100):  # the logit equilibrium near Stag, at x = 4.2 and lam = 3
        stag = 1 / (1 + np.exp(-3 * (4.2 * stag - 3)))
    counts = np.random.default_rng(0).multinomial(1000, [stag, 1 - stag], size=5)
    for own in counts:
        sessions = [Session(STAG_HUNT, Population(own))]
        solved = fit(sessions, {"x": (0, 10)}, "qre", solve=True, lam=3, resamples=0)
        assert solved.goodness_of_fit.p_value < 1e-6
        assert sum("without solve" in caution for caution in solved.cautions) == 2
        remedied = fit(sessions, {"x": (0, 10)}, "qre", lam=3, resamples=0)
        assert remedied.values["x"] == pytest.approx(4.2, abs=0.2)
        assert remedied.cautions == ()
    uncounted = [Session(STAG_HUNT, Population([stag, 1 - stag]))]
    assert "jumps" in fit(uncounted, {"x": (0, 10)}, "qre", solve=True, lam=3).cautions[0]


def session_of_people(rng, per_side=10, rounds=30, fixed_pairs=False):
    """People whose probabilities scatter around the logit equilibrium of GAME, at lam = 0.3."""
    means = np.array([own[1] for own in equilibrium(GAME, "qre", lam=0.3)])
    chances = rng.beta(4 * means, 4 * (1 - means), size=(per_side, 2))
    rows = np.tile(np.arange(per_side), rounds)
    columns = rows if fixed_pairs else rng.permuted(rows.reshape(rounds, -1), axis=1).ravel()
    profile = rng.random((len(rows), 2)) < np.transpose([chances[rows, 0], chances[columns, 1]])
    match = np.tile(np.arange(len(rows)), 2)
    history = History(
        person=np.append(rows, columns + per_side),
        round=match // per_side,
        player=np.repeat([0, 1], len(rows)),
        profile=np.vstack([profile, profile]),
        match=match,
    )
    counts = np.bincount(profile @ [2, 1], minlength=4).reshape(2, 2)
    return Session(GAME.hide(0, (0, 0)), Play.from_joint(counts), history=history)


@pytest.mark.slow
def test_people_differ():
    rng = np.random.default_rng(0)
    sessions = [session_of_people(rng) for _ in range(60)]
    run = partial(quickly, bounds={"x": (-30, 50)}, method="qre", lam=0.3)
    by_people = [run([session]) for session in sessions]
    by_choices = [run([Session(session.game, session.play)]) for session in sessions]
    assert "draws of people" in by_people[0].interval
    assert np.mean([holds(result, "x", 10) for result in by_people]) >= 0.8
    assert np.mean([holds(result, "x", 10) for result in by_choices]) < 0.7

    options = {"bounds": (-30, 50), "methods": ["qre"], "params": {"qre": {"lam": 0.3}}}
    pooled = [analyze([session], resamples=200, **options).pooled for session in sessions]
    assert np.mean([own["low"][0] <= 10 <= own["high"][0] for own in pooled]) >= 0.8


@pytest.mark.parametrize(
    ("sessions", "options", "kind", "count"),
    [
        (5, {}, "sessions", 5),
        (2, {"fixed_pairs": True}, "fixed groups", 20),
        (2, {}, "people", 40),
        (1, {"per_side": 4, "fixed_pairs": True}, "people", 8),
        (2, {"per_side": 1}, "sessions", 2),
        (1, {"per_side": 2}, "choices", 1),
    ],
)
def test_the_largest_unit_that_there_are_enough_of_is_drawn(sessions, options, kind, count):
    rng = np.random.default_rng(0)
    [units] = choose_units([[session_of_people(rng, **options) for _ in range(sessions)]])
    assert (units.kind, units.count) == (kind, count)
    drawn = units.resample(2000, rng)
    np.testing.assert_allclose(drawn.joint.mean(axis=0), units.pool.joint[0], atol=0.01)
    np.testing.assert_allclose(drawn.joint.sum(axis=2), drawn.shares[0], atol=1e-3)


def test_one_bound_drives_another_unknown():
    games = [Game(*(session.game.payoffs + 15)) for session in FINAL_15]
    truth = {"r": 0.3, "lam": np.exp(0.3 * 15)}
    runs = logit_runs(games, 10, 2000, truth["lam"], partial(preferences.cara, r=0.3))
    results = [quickly(sessions, RISK, "qre", utility=preferences.cara) for sessions in runs]
    assert_right_or_cautioned(results, truth, "can also distort r")

    with_fee = [Session(game, session.play) for game, session in zip(games, FINAL_15)]
    wider = fit(with_fee, RISK | {"lam": (0, 1000)}, "qre", utility=preferences.cara, resamples=0)
    assert wider.values["r"] == pytest.approx(0.299, abs=0.001)


@pytest.mark.slow
def test_cautions_are_rare_and_tests_keep_their_size_on_large_well_specified_samples():
    runs = logit_runs(SIX_GAMES, 60, 3000, lam=1.05)
    small = [fit(sessions, LAM, "qre", resamples=0) for sessions in runs]
    large = [quickly(sessions, RISK, "qre", utility=preferences.cara) for sessions in runs]
    assert np.mean([bool(result.cautions) for result in small]) <= 0.1
    assert np.mean([bool(result.cautions) for result in large]) <= 0.1

    for tests in [result.goodness_of_fit for result in small], map(likelihood_ratio, small, large):
        corrected, textbook = np.transpose([(t.p_value, chi2.sf(t.statistic, t.df)) for t in tests])
        assert np.mean(corrected < 0.1) <= 0.2 < np.mean(textbook < 0.1)


def test_the_statistics_of_a_paper_equal_the_textbooks():
    run = partial(fit, FINAL_15, method="qre", solve=True, resamples=0)
    small, large = run(LAM), run(RISK, utility=preferences.cara)
    assert large.aic == pytest.approx(4 - 2 * large.log_likelihood)
    assert large.bic == pytest.approx(2 * np.log(1080) - 2 * large.log_likelihood)

    observed, fitted = large.shares["observed"], large.shares["fitted"]
    deviance = 2 * 180 * xlogy(observed, observed / fitted).sum()
    test = large.goodness_of_fit
    assert (test.statistic, test.df) == (pytest.approx(deviance), 4)
    assert test.p_value == pytest.approx(chi2.sf(deviance, 4))

    test = likelihood_ratio(small, pickle.loads(pickle.dumps(large)))
    assert test.statistic == pytest.approx(2 * (large.log_likelihood - small.log_likelihood))
    assert (test.df, test.p_value) == (1, pytest.approx(chi2.sf(test.statistic, 1)))


def test_fits_that_are_not_nested_are_refused():
    run = partial(fit, resamples=0, utility=preferences.cara)
    large = run(FINAL_15, RISK, "qre")
    for small, cause in [
        (run(FINAL_15, {"r": (-1, 1)}, "qr"), "no likelihood"),
        (run(FINAL_15[:2], LAM, "qre", r=0), "different choices"),
        (run(FINAL_15, LAM, "qre", r=0, solve=True), "compare their aic"),
        (run(FINAL_15, LAM, "qre", r=1.5), "r=1.5, which large does not allow"),
        (large, "fewer unknowns"),
        (large.values, "what fit returns"),
    ]:
        with pytest.raises(ValueError, match=cause):
            likelihood_ratio(small, large)


def test_cautions_stand_under_the_table_and_reach_every_output(capsys, tmp_path):
    result = fit([Session(GAME.hide(0, (0, 0)), [[79, 921], [690, 310]])], {"x": (0, 6)}, "qre")
    [caution, *_] = result.cautions
    lines = repr(result).splitlines()
    assert lines[max(i for i, line in enumerate(lines) if line.startswith("==")) + 1].startswith(
        f"Caution: {caution[:40]}"
    )
    assert repr(result).count(caution[:40]) == result._repr_html_().count(caution[:20]) == 1
    result.save(tmp_path / "fit.md")
    assert "Caution" in (tmp_path / "fit.md").read_text()

    command = ["fit", str(datasets.example("sessions.csv")), "--unknown", "x", "0", "6"]
    assert main([*command, "--method", "qre", "--csv"]) == 0
    printed = capsys.readouterr()
    assert "caution: x: " in printed.err
    assert "aution" not in printed.out
    assert (
        fit([Session(GAME.hide(0, (0, 0)), [[79, 921], [690, 310]])], {"x": BOUNDS}).cautions == ()
    )


def test_fits_that_may_not_be_nested_are_tested_with_a_warning():
    run = partial(fit, FINAL_15, method="qre", resamples=0)
    averse = run(RISK, utility=preferences.cara)
    envious = run({"alpha": (0, 3), "beta": (0, 1)} | LAM, utility=preferences.inequity)
    with pytest.warns(UserWarning, match="large neither fits nor fixes r"):
        likelihood_ratio(averse, envious)

    def by_side(payoffs, r1, r2):
        return np.array([preferences.cara(payoffs[0], r1), preferences.cara(payoffs[1], r2)])

    apart = run({"r1": (-1, 1), "r2": (-1, 1)} | LAM, utility=by_side)
    with pytest.warns(UserWarning, match="fixes r"):
        assert 0 < likelihood_ratio(averse, apart).p_value < 1
    with warnings.catch_warnings(action="error"):
        likelihood_ratio(run(LAM), averse)


def stag_hunts(at_stag, at_hare, choices=2000):
    """Sessions that have settled on either of the logit equilibria at lam = 1."""
    game = Game.symmetric([[10, 0], [5.5, 5.5]])
    stag = np.repeat([1.0, 0.0], [at_stag, at_hare])
    for _ in range(100):
        stag = expit(10 * stag - 5.5)
    counts = np.random.default_rng(0).binomial(choices, stag, (2, len(stag))).T
    return [Session(game, np.transpose([own, choices - own]), i) for i, own in enumerate(counts)]


@pytest.mark.parametrize(("at_stag", "at_hare"), [(4, 4), (6, 2), (1, 1)])
def test_sessions_at_different_equilibria_are_named_as_the_cause(at_stag, at_hare):
    sessions = stag_hunts(at_stag, at_hare)
    pooled = fit(sessions, LAM, "qre", resamples=0)
    assert pooled.values["lam"] < 0.7
    assert "The sessions of game 1 differ" in pooled.cautions[0]
    assert "too few independent" not in " ".join(pooled.cautions)

    apart = [Session(s.game.renamed(i), s.play) for i, s in enumerate(sessions)]
    remedied = fit(apart, LAM, "qre", resamples=0)
    assert remedied.values["lam"] == pytest.approx(1, abs=0.15)
    assert "The sessions of" not in " ".join(remedied.cautions)


def test_sessions_that_differ_by_chance_or_by_mood_are_not_cautioned():
    rng = np.random.default_rng(0)
    experiments = [stag_hunts(8, 0), designs.moods(rng, sessions=4)]
    experiments += [simulate(GAME, "qre", choices, 30, seed=0, lam=0.3) for choices in (1, 2, 5)]
    for sessions in experiments:
        fixed = {"prize": 6} if sessions[0].game.names else {}
        cautions = fit(sessions, LAM, "qre", resamples=0, **fixed).cautions
        assert "The sessions of" not in " ".join(cautions)


def test_a_rejected_fit_says_how_large_the_misfit_is_and_when_the_test_is_too_strict():
    sessions = [session_of_people(np.random.default_rng(0), per_side=40)]
    run = partial(fit, bounds={"x": BOUNDS}, method="qre", lam=0.01, resamples=0)
    by_people, by_totals = run(sessions), run(designs.totals(sessions))
    for result in by_people, by_totals:
        first_actions = result.shares[::2]
        moved = (first_actions["observed"] - first_actions["fitted"]).abs().mean()
        assert f"{moved:.1%} of the choices would have to change" in " ".join(result.cautions)
    assert "too strict" in " ".join(by_totals.cautions)
    assert "too strict" not in " ".join(by_people.cautions)
