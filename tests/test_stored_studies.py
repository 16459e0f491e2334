"""The tables that notebooks 15, 17 and 18 read are what their scripts compute today."""

import shutil

import nbformat
import numpy as np
import pandas as pd
import pytest

from conftest import loaded
from helpers import Game, datasets
from helpers.methods import auto
from scripts import auction_study, hierarchy_study, learning_study
from scripts.against_auto import SAMPLE_SIZES, WITH_PRIOR, rmse_by_experiment, with_prior

from .common import ROOT


def stored(name, **options):
    return pd.read_csv(ROOT / "figures" / name, **options)


def assert_stored(frame, expected, rounding):
    pd.testing.assert_frame_equal(frame, expected, check_dtype=False, rtol=0, atol=rounding)


@pytest.mark.slow
def test_the_auction_contest():
    contest = auction_study.Contest(loaded("first_price_auctions", "ps3_auction.csv"))
    assert_stored(auction_study.scores(contest), stored("auction_contest.csv"), 0.0051)
    gaps = auction_study.gaps(contest, resamples=1).drop(columns=["low", "high"])
    assert_stored(gaps, stored("auction_gaps.csv", usecols=gaps.columns), 0.0051)


@pytest.mark.slow
def test_the_study_of_the_hierarchy():
    predictions = stored("hierarchy_predictions.csv", index_col=0)
    assert_stored(hierarchy_study.prediction_errors(), predictions, 1e-4)
    errors = stored("hierarchy_errors.csv", index_col=0)
    assert_stored(hierarchy_study.estimation_errors(), errors, 0.1)


@pytest.mark.slow
def test_the_study_of_learning_in_the_inspection_game():
    pairs = loaded("inspection_game", "repeated_game_raw.csv")
    start = np.array(learning_study.START)
    found = pd.DataFrame([row for _, row in learning_study.errors_in(pairs, start, start, seed=0)])
    expected = stored("learning_errors.csv").query("experiment == 'inspection'")
    found[WITH_PRIOR] = found[str(expected["sample size"].iloc[0])]
    ways = ["alongside", "auto", "guess", WITH_PRIOR]
    assert_stored(found[ways], expected[ways], 0.2)


@pytest.mark.slow
def test_the_prize_with_another_zero(patent_race, monkeypatch):
    monkeypatch.setattr(learning_study, "AMOUNTS", [10])
    expected = stored("learning_prize.csv", index_col="added to all payoffs").loc[["any", "10"]]
    assert learning_study.prizes()["prize"].tolist() == pytest.approx(
        expected["prize"].tolist(), abs=0.01
    )


def test_the_data_cannot_rank_the_two_models_against_auto():
    """If this fails, the README, docs/learning.md and notebooks 17 and 18 claim too little."""
    learning = stored("learning_errors.csv", index_col=0)[["alongside", WITH_PRIOR, "auto"]]
    ewa, ch = rmse_by_experiment(learning), stored("hierarchy_errors.csv")
    for rmse, way in [(ewa, "alongside"), (ewa, WITH_PRIOR), (ch, WITH_PRIOR)]:
        gaps = rmse[way] - rmse["auto"]
        assert abs(gaps.mean()) < 2 * gaps.sem()


def test_the_studies_games_are_so_small_that_the_rivals_get_autos_very_prior():
    experiments = datasets.experiments("all")
    for name in [*learning_study.LOADERS, *hierarchy_study.EXPERIMENTS]:
        assert max(own.game.payoffs[0].size for own in experiments[name]) <= auto.FEW_PAYOFFS


def test_more_choices_move_an_estimate_from_the_prior_to_the_most_likely_value():
    hidden, x = Game([["x", 0], [9, 10]], [[8, 18], [9, 8]]), np.linspace(-9, 27, 361)
    assert with_prior(hidden, x, np.zeros_like(x)) == pytest.approx([9] * len(SAMPLE_SIZES))
    estimates = with_prior(hidden, x, -((x - 20) ** 2) / 400)
    assert (np.diff(estimates) > 0).all()
    assert estimates[-1] == pytest.approx(20, abs=0.1)


def run_cells_with_stored_tables(number, **parameters):
    [path] = (ROOT / "notebooks").glob(f"{number}_*.ipynb")
    code = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    names = {}
    exec(code[0], names)
    names |= parameters
    for source in [code[1], *(own for own in code if "stored" in own or ".empty" in own)]:
        if source != code[0]:
            exec(source, names)
    return names


@pytest.mark.parametrize("number", [15, 17, 18])
def test_a_notebook_runs_without_its_stored_tables(number, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    run_cells_with_stored_tables(number)
    assert capsys.readouterr().err.count(".csv is missing") == 2


def test_full_study_writes_to_the_output_dir_and_shows_what_it_wrote(tmp_path, monkeypatch):
    errors = stored("learning_errors.csv", index_col=0).assign(guess=1.0)
    monkeypatch.setattr(learning_study, "estimation_errors", lambda seed: errors)
    monkeypatch.setattr(learning_study, "prizes", lambda: stored("learning_prize.csv"))
    monkeypatch.chdir(ROOT)
    names = run_cells_with_stored_tables(17, full_study=True, output_dir=tmp_path / "new")
    assert (tmp_path / "new/learning_errors.csv").is_file()
    assert names["rmse"]["guess"].tolist() == [1, 1, 1, 1]


def test_full_study_without_the_scripts_shows_the_stored_tables(tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "figures", tmp_path / "figures")
    monkeypatch.chdir(tmp_path)
    assert len(run_cells_with_stored_tables(17, full_study=True)["errors"]) == 102
    assert "full_study needs the project's folder" in capsys.readouterr().err
