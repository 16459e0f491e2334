"""Pooled estimates, their intervals, and the notes."""

import numpy as np
import pandas as pd
import pytest

from helpers import METHODS, Game, Play, Session, Sessions, analyze, estimate, simulate
from helpers.inference import analyze as module
from helpers.inference.estimate import pose
from helpers.inference.evaluate import choose

from .common import BOUNDS, GAME, PLAY

HIDDEN = GAME.hide(0, (0, 0))


def test_rows_equal_single_estimates():
    plays = [[[10, 90], [70, 30]], [[60, 240], [150, 150]]]
    report = analyze([Session(HIDDEN, play) for play in plays], bounds=BOUNDS, resamples=20)
    assert list(report.pooled["method"]) == list(METHODS)
    for row in report.to_frame().itertuples():
        play = np.sum(plays, axis=0) if row.session == "pooled" else plays[row.session - 1]
        one = estimate(HIDDEN, play, method=row.method, bounds=BOUNDS)
        assert (row.estimate, row.status) == (pytest.approx(one.value), one.status)
        assert (row.lower_bound, row.upper_bound, row.step) == (0, 22, 0.01)


@pytest.mark.slow
@pytest.mark.parametrize(("count", "joint"), [(1, True), (1, False), (25, True)])
def test_the_interval_covers_about_as_often_as_it_says(count, joint):
    drawn = simulate(GAME, "qre", 2500 // count, 100 * count, seed=3)
    if not joint:
        drawn = Sessions(Session(GAME, Play(s.play, n=2500)) for s in drawn)
    covered = 0
    for start in range(0, len(drawn), count):
        pooled = analyze(
            drawn[start : start + count], 0, (0, 0), BOUNDS, methods=["qre"], resamples=300
        ).pooled
        covered += pooled["low"][0] <= 10 <= pooled["high"][0]
    assert 80 <= covered <= 97


def test_the_bootstrap_draws_sessions_and_is_seeded():
    def interval(plays, seed=0):
        pooled = analyze(
            [Session(HIDDEN, p) for p in plays], methods=["qre"], resamples=50, seed=seed
        ).pooled
        return pooled["low"][0], pooled["high"][0]

    low, high = interval([[[10, 90], [70, 30]]] * 5 + [[[11, 89], [70, 30]]])
    assert 0 < high - low < 0.1  # drawing the choices would give over 0.5
    varied = [[[k, 100 - k], [70, 30]] for k in range(5, 30, 2)]
    assert interval(varied) == interval(varied) != interval(varied, seed=1)


@pytest.mark.parametrize(
    ("plays", "note"),
    [
        ([[[8, 92], [69, 31]]], "assumes independent rounds"),
        ([PLAY], "There is no interval"),
        ([PLAY, [[1, 9], [7, 3]]], "only 2 sessions"),
        ([[[50, 50], [2, 98]]], "only 2.0% of rounds"),
        ([[[0, 100], [69, 31]]], "from one side only"),
        ([[[99, 1], [40, 60]]], "A bound holds back"),
        ([PLAY], "treated as exact"),
        ([PLAY], "this project's extension"),
    ],
)
def test_notes_say_what_the_data_cannot(plays, note):
    report = analyze([Session(HIDDEN, play) for play in plays], bounds=BOUNDS, resamples=50)
    assert note in " ".join(report.notes)


def test_methods_that_cannot_serve_are_left_out_with_a_note():
    game = Game(*np.random.default_rng(0).uniform(0, 22, (2, 3, 60))).hide(0, (0, 0))
    sessions = [Session(game, [[5] * 3, [5] * 60])]
    report = analyze(sessions, resamples=0)
    assert list(report.pooled["method"]) == ["qr", "qre", "ne", "combined", "auto"]
    assert sum("leaves out" in note and "report" in note for note in report.notes) == 3
    with pytest.raises(ValueError, match="too large"):
        analyze(sessions, methods=["ase"])


def test_each_game_is_pooled_apart():
    other = GAME.hide(1, (0, 1))
    report = analyze([Session(game, PLAY) for game in (HIDDEN, other, HIDDEN)], methods=["ne"])
    assert list(report.pooled["payoff"]) == ["Row's payoff at (U, L)", "Column's payoff at (U, R)"]
    assert list(report.by_session["session"]) == [1, 3, 2]


def test_large_work_is_left_out_with_a_note_unless_it_was_asked_for(monkeypatch):
    game = Game(*np.random.default_rng(0).uniform(0, 22, (2, 2, 5))).hide(0, (0, 0))
    sessions = [Session(game, [[8, 92], [20] * 5])]
    monkeypatch.setattr(module, "MOST_WORK", 1_000_000)
    whole = analyze(sessions, methods=list(METHODS), resamples=20).pooled.set_index("method")
    assert whole[["low", "high"]].notna().all(axis=None)

    # With these samples, one estimate takes ase 286,902 operations, and pse 872,100.
    params = {"ase": {"n": 20}, "pse": {"n": 16}}
    report = analyze(sessions, params=params, resamples=20)
    shown = report.pooled.set_index("method")
    assert "pse" not in shown.index
    assert "report leaves out payoff sampling: so large a game" in " ".join(report.notes)
    assert list(shown.loc["ase", ["estimate", "low", "high"]].isna()) == [False, True, True]
    assert "bootstrap leaves out action sampling: so large a game" in " ".join(report.notes)
    pd.testing.assert_frame_equal(shown.drop("ase"), whole.drop(["ase", "pse"]))
    named = analyze(sessions, methods=["ase", "pse"], params=params, resamples=20)
    assert named.pooled[["estimate", "low", "high"]].notna().all(axis=None)


@pytest.mark.parametrize(
    ("actions", "estimates", "left_out"),
    [
        (2, 10**6, []),
        (5, 1000, ["ibe"]),
        (8, 20, ["ibe"]),
        (8, 1000, ["ase", "pse", "ibe", "auto"]),
        (30, 2, ["ase", "pse", "ibe"]),
        (30, 1000, ["ase", "pse", "ibe", "combined", "auto"]),
    ],
)
def test_what_is_left_out_depends_only_on_the_size_of_the_work(actions, estimates, left_out):
    game = Game(*np.random.default_rng(0).uniform(0, 22, (2, actions, actions)))
    _, pool = pose(game, np.full((2, actions), 5), None, 0, (0, 0), METHODS["ne"], None, None)
    kept = module._affordable(choose(list(METHODS), None), pool, estimates, "", [])
    assert [method.name for method, _ in kept] == [m for m in METHODS if m not in left_out]
