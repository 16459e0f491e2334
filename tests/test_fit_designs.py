"""The interval holds the truth where people, or whole sessions, differ. The designs are our own."""

from functools import partial

import numpy as np
import pytest

from helpers import Session, Sessions, fit, fit_each, simulate
from helpers.inference.resampling import Design

from . import designs


def coverage(draw, runs):
    rng = np.random.default_rng(0)
    low, high = np.transpose([designs.interval(draw(rng)) for _ in range(runs)])
    return np.mean((low <= designs.PRIZE) & (high >= designs.PRIZE))


def design_of(sessions):
    return Design.of(Sessions(sessions).by_game())


@pytest.mark.slow
@pytest.mark.parametrize(
    "draw",
    [partial(designs.moods, games=1), designs.moods, designs.same_people, designs.same_sessions],
)
def test_the_interval_covers(draw):
    assert coverage(draw, 200) >= 0.85


def test_histories_do_not_hide_the_moods_of_sessions():
    sessions = designs.moods(np.random.default_rng(0))
    assert designs.interval(sessions) == designs.interval(designs.totals(sessions))


def test_sessions_that_agree_by_chance_do_not_hide_that_people_differ():
    [session, *_] = designs.same_people(np.random.default_rng(0))
    twin = Session(session.game, session.play, "Tuesday", session.history)
    assert design_of([session, twin]).kinds == {"people"}


@pytest.mark.parametrize(
    ("draw", "kind", "df"),
    [
        (designs.same_people, "people", 38),
        (designs.same_sessions, "sessions", 5),
        (lambda rng: designs.totals(designs.same_sessions(rng)), "sessions", 5),
        # New partners in each game link everyone, so the pairs are not independent.
        (partial(designs.same_people, fixed_pairs=True), "people", 38),
    ],
)
def test_units_with_the_same_labels_are_drawn_together(draw, kind, df):
    rng = np.random.default_rng(0)
    sessions = draw(rng)
    design = design_of(sessions)
    assert (design.kinds, design.df) == ({kind}, df)
    first, *others = (plays.times_drawn for plays in design.resample(5, rng).values())
    assert all(np.array_equal(first, other) for other in others)
    result = fit(sessions, {"prize": (-30, 40)}, "qre", lam=designs.PRECISION, resamples=20)
    assert "drawn together" in " ".join(result.routine_notes)


def test_people_of_sessions_with_different_names_are_drawn_apart():
    sessions = designs.same_people(np.random.default_rng(0))
    renamed = [Session(own.game, own.play, i, own.history) for i, own in enumerate(sessions)]
    assert design_of(renamed).df == 3 * 38


@pytest.mark.parametrize("method", ["qre", "ewa"])
def test_a_session_may_miss_a_game(method):
    sessions = designs.same_sessions(np.random.default_rng(0))[1:-1]
    assert design_of(sessions).df == 5
    result = fit(sessions, {"prize": (-30, 40)}, method, lam=designs.PRECISION, resamples=20)
    assert result.low["prize"] < result.values["prize"] < result.high["prize"]


@pytest.mark.parametrize(
    ("bounds", "fixed"),
    [({"prize": (-30, 40)}, {"lam": designs.PRECISION}), ({"lam": (0, 20)}, {"prize": 6})],
)
def test_the_standard_error_of_each_fit_is_the_spread_of_the_estimates(bounds, fixed):
    game = designs.GAMES[0]
    played = simulate(game.at(prize=6), "qre", 1000, 120, seed=0, lam=designs.PRECISION)
    each = fit_each([Session(game, own.play) for own in played], bounds, "qre", **fixed)
    assert each["std_error"].median() == pytest.approx(each["estimate"].std(), rel=0.15)


def test_the_standard_error_of_each_fit_is_that_of_the_bootstrap_where_people_differ():
    session = designs.same_people(np.random.default_rng(0))[:1]
    for method, fixed in [("qre", {}), ("ewa", {"phi": 0.9, "delta": 1})]:
        arguments = session, {"prize": (-30, 40)}, method
        [error] = fit_each(*arguments, lam=0.5, **fixed)["std_error"]
        assert error == pytest.approx(fit(*arguments, lam=0.5, **fixed).std_error["prize"], rel=0.2)


@pytest.mark.parametrize(
    ("play", "bounds", "method"),
    [
        ([[60, 40], [50, 50]], (-30, 40), "qr"),  # no likelihood
        ([[0.6, 0.4], [0.5, 0.5]], (-30, 40), "qre"),  # no counts
        ([[3, 2], [2, 3]], (-30, 40), "qre"),  # too few choices
        ([[60, 40], [50, 50]], (0, 1), "qre"),  # at a bound
    ],
)
def test_a_standard_error_that_would_mislead_is_left_out(play, bounds, method):
    each = fit_each([Session(designs.GAMES[0], play)], {"prize": bounds}, method, lam=0.5)
    assert each["std_error"].isna().all()
