"""The recommended method, the search that chose it, and the comparison across experiments."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import (
    Game,
    Play,
    Population,
    Session,
    Sessions,
    analyze,
    datasets,
    estimate,
    evaluate,
    fit,
    posterior,
)
from helpers.cli import main
from helpers.games.structure import outline
from helpers.methods import auto, impulse_balance, weighing
from helpers.studies import recipe, trials
from helpers.studies.compare import (
    AVERSIONS,
    MEASURES,
    by_kind,
    compare,
    coverage,
    overall,
    warning_rates,
)

from .common import BOUNDS, GAME, PLAY, ROOT, quick, random_case, seeds, shapes

TEN = trials.ten_experiments()
ALL = trials.all_experiments()
COUNTS = [[79, 921], [690, 310]]


@pytest.fixture(scope="module")
def held_out():
    return recipe.held_out()


def scores(experiments, recipes, bounds="widened", steps=trials.COARSE):
    return overall(compare(trials.trials(experiments, bounds, steps), ["auto"], recipes)).iloc[0]


def answer(game=GAME, play=COUNTS, bounds=BOUNDS):
    found = estimate(game, play, 0, (0, 0), "auto", bounds)
    return np.array([found.value, found.low, found.high])


def test_it_meets_the_bars_out_of_sample_and_the_figures_are_current(held_out):
    comparison = compare(trials.trials(ALL), ["auto"], held_out)
    found = by_kind(comparison).xs("auto", level="method")
    assert list(found.index) == list(datasets.KINDS)
    assert (found["coverage"] >= 85).all()
    assert (found["score"] <= 100).all()
    assert found.loc["mixed", "rmse"] <= 17
    assert found.loc["one-shot", "rmse"] <= 22
    written = pd.read_csv(ROOT / "figures/across_experiments.csv", index_col=[0, 1])
    np.testing.assert_allclose(written.loc["auto"], comparison.loc["auto"], atol=0.02)


def test_the_table_in_the_docs_is_the_stored_one():
    stored = pd.read_csv(ROOT / "figures/auto_rivals.csv", index_col=[1, 2])
    stored = stored[stored.pop("bounds") == "widened"]
    page = (ROOT / "docs/combined.md").read_text(encoding="utf-8")
    for kind in [*datasets.KINDS, "large"]:
        for method in ("auto", "guess" if kind == "large" else "tuned_qr"):
            own = stored.loc[method].groupby(trials.kind_of).get_group(kind)
            cells = [f"{own[name].mean():.1f} ({own[name].sem():.1f})" for name in MEASURES]
            assert f"`{method}` | {' | '.join(cells)} |" in page


def test_it_covers_every_kind_without_bounds(held_out):
    found = by_kind(compare(trials.trials(ALL, "default", trials.COARSE), ["auto"], held_out))
    assert (found["coverage"] >= 85).all()


def test_real_sessions_of_30_rounds_are_covered(held_out, attacker_defender):
    whole = {"attacker_defender": datasets.attacker_defender()}
    assert whole["attacker_defender"][0].play.totals == (30, 30)
    assert scores(whole, held_out)["coverage"] >= 87
    assert scores({"attacker_defender": attacker_defender}, held_out)["coverage"] >= 85  # 15 rounds


def test_it_meets_the_bar_on_the_108_sessions(held_out, sessions):
    for bounds, bar in [(BOUNDS, 2.3), ((-50, 50), 3.3)]:
        assert scores({"selten_chmura": sessions}, held_out, bounds)["rmse"] * 22 / 100 <= bar
    assert scores({"selten_chmura": sessions.pooled()}, held_out, "default")["coverage"] >= 85


@pytest.mark.slow
def test_the_shipped_and_the_stored_recipes_are_what_the_search_chooses(held_out):
    selection = recipe.Selection()
    assert selection.choose() == recipe.SHIPPED
    assert selection.choose(one_shot=True) == recipe.SHIPPED_ONE_SHOT
    assert selection.held_out() == held_out


def test_a_recipe_can_make_some_players_loss_averse_and_not_others():
    rng = np.random.default_rng(0)
    view = rng.normal(size=(20, 3, 4)), rng.dirichlet([1] * 4, 20), rng.dirichlet([1] * 3, 20)
    nobody, cautious, everybody = (auto.misfits(*view, loss_averse=who) for who in auto.LOSS_AVERSE)
    assert cautious == pytest.approx(np.array([*nobody[:2], everybody[2]]))
    assert (nobody != everybody).all()


@pytest.mark.slow
def test_a_folds_choice_ignores_the_experiment_it_holds_out():
    few = {name: TEN[name] for name in ("inspection", "ochs", "penalty_kicks")}
    spoilt = few | {"ochs": Sessions(Session(s.game, [[1, 99], [99, 1]]) for s in few["ochs"])}
    one, other = (recipe.Selection(own, recipe.RECIPES[::13]) for own in (few, spoilt))
    assert one.choose("ochs") == other.choose("ochs")
    assert one.choose("inspection") != other.choose("inspection")


@quick
@given(seeds, shapes, st.sampled_from([1e-6, 0.7, 1e5]), st.sampled_from([-40, 0, 1000]))
def test_it_follows_the_units(seed, shape, factor, shift):
    game, counts, player, cell = random_case(np.random.default_rng(seed), shape, top=20)
    task = {"joint": counts, "player": player, "cell": cell, "method": "auto"}
    here, moved = estimate(game, **task), estimate(Game(*(factor * (game.payoffs + shift))), **task)
    back = np.array([moved.value, moved.low, moved.high]) / factor - shift
    assert back == pytest.approx([here.value, here.low, here.high], abs=1e-5)


def test_it_reads_no_pattern_in_the_payoffs_and_never_the_truth():
    constant_sum = 18 - GAME.payoffs[0]
    assert answer(Game(GAME.payoffs[0], constant_sum)) == pytest.approx(answer(), abs=0.15)
    assert (answer(GAME.with_payoff(0, (0, 0), 1e6)) == answer()).all()
    for trial in trials.trials(ALL, steps=4):
        assert not trial.problem.game[trial.problem.hidden].any()


@pytest.mark.parametrize(
    ("left_out", "other"), [("goeree_holt2001", "cooper_van_huyck2003"), ("duffy_ochs2009", "ochs")]
)
def test_the_later_stages_ignore_the_experiment_they_hold_out(monkeypatch, left_out, other):
    few = {name: ALL[name] for name in ("ochs", "inspection", left_out, other)}
    selection, scored = recipe.Selection(few, [recipe.SHIPPED]), recipe._Bench._score
    before = selection.choose(left_out)

    def spoilt(bench, candidate):  # the experiment that is left out now abhors that choice
        penalty = 1e9 * (bench.names == left_out) * (candidate == before)
        return {name: own + penalty for name, own in scored(bench, candidate).items()}

    monkeypatch.setattr(recipe._Bench, "_score", spoilt)
    selection = recipe.Selection(few, [recipe.SHIPPED])
    assert selection.choose(left_out) == before


def test_without_bounds_it_is_the_limit_of_wide_ones():
    assert answer(bounds=None) == pytest.approx(answer(bounds=(-1e6, 1e6)), abs=0.05)
    assert estimate(GAME, COUNTS, 0, (0, 0), "auto").bounds == (-np.inf, np.inf)
    x, weights = posterior(GAME, COUNTS, 0, (0, 0), "auto", one_shot=True)
    found = estimate(GAME, COUNTS, 0, (0, 0), "auto", one_shot=True)
    below = np.interp([found.value, found.low, found.high], x, weights.cumsum())
    assert below == pytest.approx([0.5, 0.05, 0.95], abs=0.003)


def test_one_shot_reaches_evaluate_and_is_refused_where_it_has_no_effect():
    sessions = [Session(GAME, COUNTS)]
    errors = evaluate(sessions, BOUNDS, methods=["auto", "qr"], one_shot=True)
    once = estimate(GAME, COUNTS, 0, (0, 0), "auto", BOUNDS, one_shot=True).value
    assert errors["estimate"][0] == pytest.approx(once) != answer()[0]
    with pytest.raises(ValueError, match="no effect on qr; only auto"):
        estimate(GAME, COUNTS, 0, (0, 0), one_shot=True)
    with pytest.raises(ValueError, match="True or False"):
        evaluate(sessions, methods=["auto"], one_shot="no")


@pytest.mark.parametrize("one_shot", [False, True])
@pytest.mark.parametrize("players", [2, 3])
def test_fit_agrees_with_estimate_in_a_dilemma(players, one_shot):
    def payoff(own, others):
        return "x" if (own, *others) == (0, *[1] * (players - 1)) else 2 * sum(others) - own

    sessions = [Session(Game.from_function(payoff, [0, 1], players), Population([70, 30], players))]
    one = estimate(
        sessions[0].game, sessions[0].play, method="auto", bounds=(-5, 15), one_shot=one_shot
    )
    fitted = fit(sessions, {"x": (-5, 15)}, "auto", one_shot=one_shot).to_frame().iloc[0]
    assert list(fitted[["estimate", "low", "high"]]) == pytest.approx(
        [one.value, one.low, one.high], abs=0.1
    )


@pytest.mark.parametrize("entry", ["{keep} + {pot}*m", "{keep} + {own}*m", "{own}*m - {own}"])
def test_a_candidate_at_which_all_actions_pay_alike_does_not_take_the_weight(entry):
    def payoff(own, others):  # at m = 1, one's own action makes no difference
        return entry.format(keep=10 - own, pot=own + others[0], own=own)

    play = Population([61, 31, 21, 16, 13, 11, 10, 9, 8, 7, 13], 2)
    sessions = [Session(Game.from_function(payoff, range(11)), play)]
    on_grid, off_grid = (
        fit(sessions, {"m": (0, top)}, "auto").to_frame().iloc[0][["estimate", "low", "high"]]
        for top in (2, 1.7)
    )
    assert list(on_grid) == pytest.approx(list(off_grid), abs=0.02)
    assert on_grid["high"] - on_grid["low"] > 0.1


@quick
@given(seeds, shapes)
def test_the_features_of_a_game_equal_a_plain_search(seed, shape):
    game = np.random.default_rng(seed).integers(0, 5, (len(shape), *shape)).astype(float)
    cells = list(np.ndindex(shape))

    def losses(cell):
        return [
            game[i][cell] - game[i][(*cell[:i], action, *cell[i + 1 :])]
            for i, size in enumerate(shape)
            for action in range(size)
            if action != cell[i]
        ]

    equilibria = [cell for cell in cells if min(losses(cell)) >= 0]
    gain = 0
    for cell in cells if equilibria else []:
        each = [(u[cell] - max(u[e] for e in equilibria)) / (np.ptp(u) or 1) for u in game]
        gain = max(gain, min(each))
    several = sum(min(losses(cell)) > 0 for cell in cells) > 1
    assert auto.game_features(game[None])[0] == pytest.approx([gain, float(several)])


@pytest.mark.parametrize(
    "payoff",
    [
        lambda own, others: 0.4 * (own + sum(others)) - own,  # public goods
        lambda own, others: 2 * min(own, *others) - own,  # minimum effort
        lambda own, others: 0.8 if own == 0 else 1 if 0 in others else 0.2,  # volunteers
    ],
)
def test_the_outline_of_a_large_symmetric_game_has_its_features(payoff):
    game = Game.from_function(payoff, [0, 1], 5)
    small = game.payoffs.take(outline(game.shape, symmetric=True))
    assert small.shape == (2, 2, 2)
    assert auto.game_features(small[None]) == pytest.approx(auto.game_features(game.payoffs[None]))
    assert auto.game_features(small[None]).any()


def test_tuned_quantal_regret_has_the_best_lambda_of_the_others_of_its_kind():
    names = "ochs", "inspection", "duffy_ochs2009"
    batches = trials.trials({name: ALL[name] for name in names})
    tuned = compare(batches, ["tuned_qr"]).loc["tuned_qr"]

    def scores(name, aversion):
        span = np.ptp([s.game.payoffs for s in ALL[name]])
        ends = np.min([s.game.payoffs for s in ALL[name]]) + span * np.array([-0.25, 1.25])
        rows = evaluate(ALL[name], ends, methods=["qr"], params={"qr": {"lam": aversion / span}})
        return trials.marks(rows.estimate, rows.low, rows.high, rows.truth, span)["score"].mean()

    best = min(AVERSIONS, key=lambda aversion: scores("inspection", aversion))
    assert tuned.loc["ochs", "score"] == pytest.approx(scores("ochs", best))
    assert tuned.loc["duffy_ochs2009"].isna().all()


def test_it_warns_in_dilemmas_and_not_in_the_papers_games():
    few = {name: ALL[name] for name in ("selten_chmura", "dal_bo_frechette2011")}
    rates = warning_rates(trials.trials(few, "default", trials.COARSE))
    assert rates.loc["dilemma", "warns"] == 100
    assert rates.loc["mixed", "warns"] < 10


@pytest.mark.parametrize("reach", [400, 500, 1e6, 1e12])
def test_careless_bounds_barely_move_it(reach):
    found = answer(bounds=(-reach, reach))
    assert found[0] == pytest.approx(answer()[0], abs=0.3)
    assert found == pytest.approx(answer(bounds=(-300, 300)), abs=1)
    report = analyze([Session(GAME, COUNTS)], 0, (0, 0), (-reach, reach), methods=["auto"])
    assert report.cautions == ("",)


def test_its_interval_narrows_with_the_choices_but_not_to_nothing():
    widths = [np.ptp(answer(play=Play(PLAY, n))[1:]) for n in (1, 30, 1000, 10**9)]
    assert widths == sorted(widths, reverse=True)
    assert widths[-1] == pytest.approx(np.ptp(answer(play=PLAY)[1:])) == pytest.approx(7.7, abs=0.1)


def test_it_is_the_median_and_the_central_90_percent_of_its_posterior():
    x, weights = posterior(GAME, COUNTS, 0, (0, 0), "auto", BOUNDS)
    assert np.interp(answer(), x, weights.cumsum()) == pytest.approx([0.5, 0.05, 0.95], abs=0.003)


def test_the_median_takes_any_spacing_and_all_weight_at_an_end():
    x, weights = np.array([[0.0, 1, 5]] * 3), np.array([[0, 0.5, 0.5], [1, 0, 0], [0, 0, 1]])
    assert weighing.median(x, weights) == pytest.approx([3, 0, 5])


def test_equal_known_payoffs_leave_a_flat_prior():
    value, low, high = answer(Game(np.zeros((2, 2)), np.zeros((2, 2))), bounds=(-1, 1))
    assert (value, low, high) == pytest.approx(
        (-0.5, -0.95, -0.05), abs=0.01
    )  # only the sign shows


def test_a_large_game_is_weighed_on_fewer_points(monkeypatch):
    rng = np.random.default_rng(0)
    case = Game(*rng.uniform(0, 22, (2, 6, 6))), rng.integers(1, 99, (2, 6))
    exact = answer(*case)
    monkeypatch.setattr(auto, "_MOST_WORK", 1)
    assert answer(*case) == pytest.approx(exact, abs=0.05)


def test_impulses_balance_at_impulse_balance():
    rng = np.random.default_rng(0)
    payoffs, others = rng.normal(size=(50, 2, 4)), rng.dirichlet([1] * 4, 50)
    own, felt = impulse_balance.response(payoffs, others), impulse_balance.transformed(payoffs)
    assert auto.imbalance(felt, others, own) == pytest.approx(0, abs=1e-12)
    assert (auto.imbalance(felt, others, 0.1 + 0.8 * own) > 1e-8).all()


def test_marks_by_hand():
    value, low, high = np.array([[9.0, 11], [8, 10.5], [13, 11]])
    found = pd.DataFrame(trials.marks(value, low, high, np.array([10, 10]), span=50))
    np.testing.assert_allclose(found, [[-2, 100, 10, 10], [2, 0, 1, 21]])


def test_experiments_weigh_equally_and_only_subjects_are_hidden():
    batches = trials.trials({name: TEN[name] for name in ("patent_race", "penalty_kicks")})
    assert sum(len(trial.truth) for trial in batches) == 5 * 6 + 8
    table = compare(batches, ["qr", "ibe"])
    assert table.loc["qr", "all"]["rmse"] == pytest.approx(table.loc["qr"]["rmse"][:2].mean())
    assert list(table.loc["ibe"]["answered"]) == [0, 100, 50]
    assert coverage(batches, "qr")[90] == pytest.approx(table.loc["qr", "all"]["coverage"])


def test_the_command_runs_offline(without_data, capsys, tmp_path):
    files = "--output", str(tmp_path / "a.tex"), "--plot", str(tmp_path / "a.png")
    assert (
        main(
            [
                "compare",
                "--shipped",
                "--kinds",
                "mixed",
                "--methods",
                "auto",
                "guess",
                "--csv",
                *files,
            ]
        )
        == 0
    )
    table = pd.read_csv(io.StringIO(capsys.readouterr().out), index_col=[0, 1])
    assert list(table.loc["auto"].index) == [*TEN, "all"]
    assert table.loc["guess", "all"]["rmse"] == pytest.approx(35, abs=0.5)
    assert "as shipped, fitted to these" in (tmp_path / "a.tex").read_text()
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--sessions", "no experiment's sessions can be had"),
        ("--methods nash", "method must be one of"),
        ("--methods ne --plot a.png", "claims a coverage"),
    ],
)
def test_the_command_names_a_mistake(without_data, capsys, words, message):
    assert main(["compare", *words.split()]) == 2
    assert message in capsys.readouterr().err
