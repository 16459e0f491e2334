"""Experience-weighted attraction: its likelihood, its simulation, and `fit` on histories."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from conftest import loaded
from helpers import (
    Game,
    History,
    Population,
    Session,
    compare_fits,
    datasets,
    equilibrium,
    estimate,
    fit,
    fit_each,
    likelihood_ratio,
    preferences,
    simulate,
)
from helpers.cli import main
from helpers.inference.fitting import rounds
from helpers.studies.compare import compare
from helpers.studies.trials import trials

from .common import GAME, ROOT
from .reference_learning import ewa_log_likelihood

TRUTH = {"lam": 0.5, "phi": 0.8, "delta": 0.4}
BOUNDS = {"lam": (0, 5), "phi": (0, 1), "delta": (0, 1)}
RANDOM = np.random.default_rng(0)
GAMES = {
    "2x2": GAME,
    "3x4": Game(*RANDOM.uniform(-5, 10, (2, 3, 4))),
    "three players": Game(*RANDOM.uniform(0, 10, (3, 2, 3, 2))),
    "symmetric": Game.symmetric(RANDOM.uniform(0, 10, (3, 3))),
    "four volunteers": Game(*10 * datasets.volunteers_dilemma(4).payoffs),
}


@pytest.fixture(scope="module")
def inspection():
    return loaded("inspection_game", "repeated_game_raw.csv")


@pytest.fixture(scope="module")
def pairs():
    return simulate(GAME, "ewa", rounds=40, sessions=12, **TRUTH)


def fit_lam(sessions, **options):
    return fit(sessions, {"lam": (0, 5)}, "ewa", resamples=0, phi=0.8, delta=0.4, **options)


def with_rows(session, rows, **changes):
    """The session with these rows of its history."""
    fields = {k: getattr(session.history, k) for k in ("person", "round", "player", "profile")}
    return replace(session, history=History(**{k: v[rows] for k, v in (fields | changes).items()}))


@pytest.mark.parametrize("game", GAMES.values(), ids=GAMES)
def test_untidy_histories_have_the_likelihood_of_a_plain_loop(game, monkeypatch):
    """Rows are shuffled, some are missing, partners and sides change, and some are not known."""
    monkeypatch.setattr(rounds, "BLOCK_NUMBERS", 100)
    rng, sessions = np.random.default_rng(1), []
    for session in simulate(game, "ewa", rounds=25, sessions=2, groups=3, **TRUTH):
        history, people = session.history, 3 * game.n_players
        person = (history.person + history.round // 4) % people
        profile = history.profile.copy()
        profile[:3, 1:] = np.where(history.player[:3, None] == 0, -1, profile[:3, 1:])
        rows = [0, *rng.permutation(np.arange(1, len(history)))[:-20]]
        sessions.append(with_rows(session, rows, person=person, profile=profile))
    result = fit_lam(sessions)
    expected = ewa_log_likelihood(sessions, result.values["lam"], 0.8, 0.4)
    assert result.log_likelihood == pytest.approx(expected, rel=1e-10)
    assert any("left out, because an opponent's choice is not known" in n for n in result.notes)


@pytest.mark.parametrize("name", ["3x4", "three players"])
def test_it_recovers_simulated_parameters_and_a_payoff(name):
    game = GAMES[name]
    cell = (0,) * game.n_players
    [session] = simulate(game, "ewa", rounds=60, groups=60, **TRUTH)
    hidden = replace(session, game=game.hide(0, cell))
    found = fit([hidden], BOUNDS | {"x": (-10, 20)}, "ewa", resamples=0).values
    assert found.pop("x") == pytest.approx(game.payoffs[0][cell], abs=1)
    assert found == pytest.approx(TRUTH, abs=0.07)


def test_it_recovers_a_preference():
    averse = Game(*preferences.cara(GAME.payoffs, r=0.1))
    [session] = simulate(averse, "ewa", rounds=60, groups=60, **TRUTH)
    bounds = BOUNDS | {"r": (-0.3, 0.5)}
    result = fit(
        [replace(session, game=GAME)], bounds, "ewa", utility=preferences.cara, resamples=0
    )
    assert result.values["r"] == pytest.approx(0.1, abs=0.04)


def test_rounds_identify_a_payoff_that_totals_do_not(pairs):
    hidden = [replace(pair, game=GAME.hide(0, "DL")) for pair in pairs]
    options = {"bounds": {"x": (0, 22), "lam": (0, 5)}, "players": [0], "resamples": 0}
    assert fit(hidden, method="qre", **options).status["x"] == "unidentified"
    result = fit(hidden, method="ewa", phi=0.8, delta=0.4, **options)
    assert result.values["x"] == pytest.approx(9, abs=2)
    alone = fit(hidden, {"x": (0, 22)}, "ewa", resamples=0, **TRUTH)
    assert alone.values["x"] == pytest.approx(9, abs=1)


def test_the_unit_of_payoffs_is_not_identified(pairs):
    scaled = Game(*np.char.add(GAME.payoffs.astype(str), "*k").tolist())
    sessions = [replace(pair, game=scaled) for pair in pairs]
    result = fit(sessions, {"k": (0.1, 3), "lam": (0, 5)}, "ewa", resamples=0, phi=0.8, delta=0.4)
    assert result.reason["k"] == "the data fix only k * lam"


@pytest.mark.parametrize(
    ("design", "units"),
    [
        ({"sessions": 60, "rounds": 20}, "sessions"),
        ({"groups": 20, "rounds": 30}, "people"),
        ({"rounds": 600}, "choices"),
    ],
)
def test_the_standard_error_is_that_of_the_likelihood(design, units):
    sessions = simulate(GAME, "ewa", **design, **TRUTH)
    result = fit(sessions, {"lam": (0, 5)}, "ewa", resamples=60, phi=0.8, delta=0.4)
    heights = result.objective(lam=result.values["lam"] + np.array([-0.01, 0, 0.01]))
    curvature = heights @ [1, -2, 1] / 0.01**2
    assert result.std_error["lam"] == pytest.approx(curvature**-0.5, rel=0.4)
    assert f"draws of {units}" in result.interval
    assert result.cautions == ()


def test_fitted_shares_are_mean_probabilities():
    game = Game([[4, 0], [0, 0]], [[0, 0], [0, 0]])
    history = History(0, [0, 1, 2], 0, [[0, 0], [0, 1], [1, 0]])
    session = Session(game, [[2, 1], [2, 1]], history=history)
    result = fit([session], {"lam": (0.5, 5)}, "ewa", players=[0], resamples=0, phi=1, delta=0)
    attractions = np.array([0, 4 / 2, 4 / 3])
    expected = np.mean(1 / (1 + np.exp(-result.values["lam"] * attractions)))
    assert result.shares["fitted"].tolist() == pytest.approx([expected, 1 - expected])


def test_one_population_counts_each_choice_once():
    game = GAMES["symmetric"]
    [sides] = simulate(game, "ewa", rounds=30, groups=4, **TRUTH)
    own_first = np.where(
        sides.history.player[:, None], sides.history.profile[:, ::-1], sides.history.profile
    )
    together = with_rows(sides, slice(None), player=0 * sides.history.player, profile=own_first)
    together = replace(together, play=Population(np.bincount(own_first[:, 0], minlength=3)))
    result = fit_lam([together])
    assert result.log_likelihood == pytest.approx(fit_lam([sides]).log_likelihood)
    assert result.n_choices == 240
    assert result.shares["fitted"].sum() == pytest.approx(2)


def test_each_session_and_each_game_can_be_fitted_alone(pairs):
    fixed = {"phi": 0.8, "delta": 0.4}
    each = fit_each(pairs[:3], {"lam": (0, 5)}, "ewa", **fixed)
    alone = [fit_lam([pair]).values["lam"] for pair in pairs[:3]]
    assert each["estimate"].tolist() == pytest.approx(alone, rel=1e-4)
    both = [*pairs, *simulate(GAMES["3x4"], "ewa", rounds=40, sessions=12, **TRUTH)]
    errors = compare_fits(both, {"ewa": {"bounds": {"lam": (0, 5)}, "method": "ewa", **fixed}})
    assert 0 < errors.loc["ewa", "mean"] < 0.05


def test_a_simulation_is_seeded_and_agrees_with_its_totals():
    first, again = (simulate(GAME, "ewa", 30, seed=3, groups=4, **TRUTH)[0] for _ in range(2))
    history = first.history
    assert np.array_equal(history.profile, again.history.profile)
    assert first.play.totals == (120, 120)
    assert first.play[1][1] == pytest.approx(history.action[history.player == 1].mean())
    assert len(set(map(tuple, history.person.reshape(-1, 2).tolist()))) == 16  # everyone has met


def test_a_fit_survives_pickling(pairs):
    result = fit_lam(pairs)
    assert pickle.loads(pickle.dumps(result)).text() == result.text()


def test_what_it_cannot_do_is_refused(pairs):
    with pytest.raises(ValueError, match=r"holds only totals.*subject and round"):
        fit_lam(pairs.pooled())
    own_only = np.where(
        np.arange(2) == pairs[0].history.player[:, None], pairs[0].history.profile, -1
    )
    with pytest.raises(ValueError, match=r"what the opponents chose.*group column"):
        fit_lam([with_rows(pairs[0], slice(None), profile=own_only)])
    with pytest.raises(ValueError, match="no person played those sides"):
        fit_lam([with_rows(pairs[0], pairs[0].history.player == 0)], players=[1])
    with pytest.raises(ValueError, match="phi must be from 0 to 1"):
        fit(pairs, {"phi": (0, 2)}, "ewa")
    with pytest.raises(ValueError, match="delta must be from 0 to 1"):
        simulate(GAME, "ewa", delta=-0.1)
    with pytest.raises(ValueError, match="is unknown"):
        simulate(GAME.hide(0, "UL"), "ewa")
    with pytest.raises(ValueError, match="no equilibrium concept"):
        equilibrium(GAME, "ewa")
    with pytest.raises(ValueError, match="use fit"):
        estimate(GAME, pairs[0].play, 0, "UL", "ewa")


def test_the_inspection_game_has_the_reference_values(inspection):
    full = fit(inspection, BOUNDS, "ewa", resamples=0)
    assert list(full.values.values()) == pytest.approx([0.2792, 0.7946, 0.2384], rel=1e-3)
    assert full.log_likelihood == pytest.approx(-2580.89, abs=0.01)
    for delta, lam, phi, log_likelihood in [
        (0, 0.2270, 0.8295, -2596.94),
        (1, 0.2969, 1, -4273.03),
    ]:
        pure = fit(inspection, {"lam": (0, 5), "phi": (0, 1)}, "ewa", resamples=0, delta=delta)
        assert pure.values == pytest.approx({"lam": lam, "phi": phi}, rel=1e-3)
        assert pure.log_likelihood == pytest.approx(log_likelihood, abs=0.01)
        assert likelihood_ratio(pure, full).p_value < 0.01


def test_the_patent_race_has_the_reference_values():
    people = loaded("patent_race", "patent_investments_743subs.csv", None)
    result = fit(people, {"prize": (0, 30)} | BOUNDS, "ewa", players=[0], resamples=0)
    assert list(result.values.values()) == pytest.approx([9.97, 1.055, 0.9130, 0], rel=1e-3)
    assert result.log_likelihood == pytest.approx(-58166.05, abs=0.01)


@pytest.mark.parametrize(
    ("loader", "file", "experiment"),
    [
        ("inspection_game", "repeated_game_raw.csv", "inspection"),
        ("repeated_dilemmas", "DBF2011.txt", "dal_bo_frechette2011"),
    ],
)
def test_the_rounds_add_up_to_the_embedded_totals(loader, file, experiment):
    found = {}
    for game, sessions in loaded(loader, file).by_game().items():
        actions = np.concatenate([s.history.action[s.history.player == 0] for s in sessions])
        found[game.name] = game.payoffs.tolist(), np.bincount(actions).tolist()
    for total in datasets.experiments("all")[experiment]:
        counts = (total.play[0] * total.play.totals[0]).round().tolist()
        name = total.game.name.removeprefix("inspection_")
        assert found[name] == (total.game.payoffs.tolist(), counts)


def test_the_documented_command_fits_the_raw_file(inspection, capsys, monkeypatch):
    page = (ROOT / "docs/learning.md").read_text(encoding="utf-8")
    command = page.partition("python -m helpers fit ")[2].partition("```")[0].replace("\\\n", " ")
    _, *options = command.split()
    raw = datasets.fetch(datasets.REMOTES["repeated_game_raw.csv"])
    monkeypatch.chdir(ROOT)
    main(["fit", str(raw), *options, "--resamples", "0"])
    assert "-2580.89" in capsys.readouterr().out


def test_the_stored_study_has_todays_errors_of_auto():
    """If this fails, run scripts/learning_study.py, and update notebook 17 and the README."""
    stored = pd.read_csv(ROOT / "figures/learning_errors.csv")
    rmse = (stored["auto"] ** 2).groupby(stored["experiment"]).mean() ** 0.5
    totals = {name: datasets.experiments("all")[name] for name in rmse.index}
    today = compare(trials(totals), ["auto"])["rmse"]["auto"]
    assert rmse.tolist() == pytest.approx(today[rmse.index].tolist(), abs=0.1)
