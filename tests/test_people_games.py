"""`people.likelihood`, and the caution of a pooled `fit` that people differ."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest

from helpers import Game, History, Session, fit, people, preferences, read_choices, simulate

from .reference_learning import ewa_log_likelihood

GAME = Game([[10, 0], [9, 10]], [[8, 18], [9, 8]], name="first")
OTHER = Game([[9, 0], [6, 8]], [[4, 13], [7, 5]], name="second")
EWA = {"lam": (0, 5), "phi": (0, 1), "delta": (0, 1)}
TRUTH = {"lam": 0.4, "phi": 0.8, "delta": 0.8}
close = np.testing.assert_allclose


def learners(game=GAME, sessions=4, groups=2, rounds=25, seed=0):
    return simulate(game, "ewa", rounds, sessions, seed, groups=groups, **TRUTH)


def pairs_who_differ(spread, seed, pairs=50):
    """Each pair has its own lognormal precision."""
    rng = np.random.default_rng(seed)
    precisions = rng.lognormal(np.log(TRUTH["lam"]), spread, pairs)
    played = (simulate(GAME, "ewa", 70, seed=rng, **TRUTH | {"lam": lam})[0] for lam in precisions)
    return [replace(pair, name=number) for number, pair in enumerate(played)]


def test_each_person_has_the_likelihood_of_a_plain_loop():
    sessions = learners(groups=1)
    found = people.likelihood(sessions, "ewa")(**TRUTH).reshape(4, 2)
    close(found.sum(axis=1), [ewa_log_likelihood([pair], **TRUTH) for pair in sessions])
    close(people.likelihood(sessions, "ewa", players=[1])(**TRUTH), found[:, 1])


@pytest.mark.parametrize("method", ["qre", "ewa"])
@pytest.mark.parametrize(
    ("game", "hide", "bounds", "options"),
    [
        (GAME, False, {}, {}),
        (GAME, True, {"x": (0, 30)}, {}),
        (GAME, False, {"r": (-0.2, 0.2)}, {"utility": preferences.cara}),
        (GAME, False, {}, {"players": "Column"}),
        (Game.symmetric([[3, 0, 5], [5, 3, 0], [1, 5, 2]]), False, {}, {}),
        (Game(*np.random.default_rng(0).uniform(0, 9, (3, 2, 3, 2))), False, {}, {}),
    ],
    ids=["plain", "hidden payoff", "utility", "one side", "symmetric", "three players"],
)
def test_one_type_equals_the_pooled_fit(method, game, hide, bounds, options):
    shown = game.hide(0, (0, 0)) if hide else game
    sessions = [replace(session, game=shown) for session in learners(game)]
    bounds = bounds | (EWA if method == "ewa" else {"lam": (0, 5)})
    pooled = fit(sessions, bounds, method, resamples=0, **options)
    log_likelihood = people.likelihood(sessions, method, **options)
    close(log_likelihood(**pooled.values).sum(), pooled.log_likelihood)
    close(people.fit(log_likelihood, bounds, starts=3).log_likelihood, pooled.log_likelihood, 1e-5)


def test_a_learner_keeps_her_attractions_when_she_changes_sides():
    [pair] = learners(Game.symmetric([[3, 0], [5, 1]]), sessions=1, groups=1)
    old = pair.history
    odd = old.round % 2
    profile = np.where(odd[:, None], old.profile[:, ::-1], old.profile)
    swapped = replace(pair, history=replace(old, player=old.player ^ odd, profile=profile))
    close(people.likelihood([swapped], "ewa")(**TRUTH), people.likelihood([pair], "ewa")(**TRUTH))


def test_people_who_met_share_a_cluster_also_under_partial():
    log_likelihood = people.likelihood(learners(), "ewa")
    assert pd.factorize(log_likelihood.clusters)[0].tolist() == np.arange(4).repeat(4).tolist()
    fixed = partial(log_likelihood, phi=0.8, delta=0.8)
    assert "16, in 4 clusters" in repr(people.fit(fixed, {"lam": (0, 5)}))
    assert "16, in 16 clusters" in repr(people.fit(fixed, {"lam": (0, 5)}, clusters=range(16)))


def test_a_person_is_one_person_in_all_games_of_her_session():
    first, second = learners(), learners(OTHER)
    apart = [people.likelihood(own, "ewa")(**TRUTH) for own in (first, second)]
    close(people.likelihood([*first, *second], "ewa")(**TRUTH), sum(apart))
    renamed = [replace(session, name=session.name + 10) for session in second]
    close(people.likelihood([*first, *renamed], "ewa")(**TRUTH), np.concatenate(apart))


def test_qre_need_not_know_who_met_whom():
    [session] = learners(sessions=1)
    old = session.history
    own_only = np.where(np.arange(2) == old.player[:, None], old.profile, -1)
    unmatched = replace(session, history=History(old.person, old.round, old.player, own_only))
    close(people.likelihood([unmatched], "qre")(lam=1), people.likelihood([session], "qre")(lam=1))
    with pytest.raises(ValueError, match="what the opponents chose"):
        people.likelihood([unmatched], "ewa")


def test_it_serves_a_table_of_choices():
    rows = {"subject": list("abab"), "round": [1, 1, 2, 2], "player": [1, 2, 1, 2], "group": 1}
    sessions = read_choices(pd.DataFrame(rows | {"choice": list("ULDL")}), GAME, "choice")
    # Row meets only L, where U pays 1 more. Against U and D equally often, R pays 4.5 more.
    expected = [1 - 2 * np.logaddexp(0, 1), -2 * np.logaddexp(0, 4.5)]
    close(people.likelihood(sessions, "qre")(lam=1), expected)


def test_bad_input_is_refused():
    with pytest.raises(ValueError, match="method must be 'qre' or 'ewa'"):
        people.likelihood(learners(), "ibe")
    with pytest.raises(ValueError, match="holds only totals"):
        people.likelihood([Session(GAME, [[1, 9], [7, 3]])], "qre")
    with pytest.raises(ValueError, match="delta is a parameter of ewa"):
        people.likelihood(learners(), "ewa", utility=lambda money, delta: money + delta)
    hidden = [replace(session, game=GAME.hide(0, (0, 0))) for session in learners()]
    with pytest.raises(ValueError, match="x has no bounds"):
        people.fit(people.likelihood(hidden, "ewa"), EWA)


def says_people_differ(sessions):
    return any("people.fit" in own for own in fit(sessions, EWA, "ewa", resamples=0).cautions)


@pytest.mark.slow
def test_a_pooled_fit_is_biased_and_says_so_and_people_fit_is_not():
    sessions = pairs_who_differ(0.8, seed=0)
    assert says_people_differ(sessions)
    log_likelihood = people.likelihood(sessions, "ewa")
    pooled = people.fit(log_likelihood, EWA, starts=2)
    varied = people.fit(log_likelihood, EWA, varying={"lam": "lognormal"}, starts=2)
    assert pooled.high["delta"] < TRUTH["delta"]
    for name, true in (TRUTH | {"lam_sd": 0.8}).items():
        assert abs(varied.values[name] - true) < 3 * varied.std_error[name]


@pytest.mark.slow
@pytest.mark.parametrize(("sessions", "groups"), [(25, 1), (4, 6)])
def test_the_pooled_fit_is_silent_on_identical_people(sessions, groups):
    samples = (learners(GAME, sessions, groups, 40, seed) for seed in range(20))
    assert sum(map(says_people_differ, samples)) <= 2
