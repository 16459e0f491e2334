"""No advice is a guess. Where a file does not settle a matter, the candidates are listed."""

import shlex

import numpy as np
import pandas as pd
import pytest

from helpers import FileError, Game, datasets, estimate, inspect, read_data
from helpers.cli import main
from helpers.readers import options

from .test_read_headers import LABS, lab
from .test_read_layouts import CHICKEN, totals
from .test_read_pitfalls import cautions
from .test_read_pooling import choices

RNG = np.random.default_rng(0)
BITS = RNG.integers(2, size=(3, 60))
WORDS = np.array(["A", "B"])[BITS]
PEOPLE = pd.DataFrame({"subject": np.arange(60) // 5, "round": np.arange(60) % 5})


def table(name, file="data.csv"):
    return pd.read_csv(LABS / name / file)


def test_a_prediction_is_not_offered_as_the_choice():
    folder = LABS / "inspect_picks_prediction"
    found = inspect(folder / "data.csv", folder / "game.csv", symmetric=True)
    assert "choice" not in found.options and "not clear which column" in repr(found)
    assert list(found.choices) == ["helped", "predicted_choice"]
    assert totals(lab(folder.name, choice="helped", codes=[1, 0])) == [33, 87]


@pytest.mark.parametrize(
    "columns",
    [
        {"gave": BITS[0], "forecast_decision": BITS[1]},
        {"gave": BITS[0], "belief": WORDS[1]},
        {"gave": BITS[0], "forecast": WORDS[1]},
        {"mine": WORDS[0], "hunch": WORDS[1]},
        {"amount": np.arange(60) / 7, "expected_move": BITS[1]},
        {"amount": np.arange(60) / 7, "won": BITS[1]},
    ],
    ids=lambda columns: " ".join(columns),
)
def test_a_column_with_a_rival_is_not_offered(columns):
    assert "choice" not in inspect(PEOPLE.assign(**columns), CHICKEN).options


def test_the_games_labels_settle_the_choice():
    found = inspect(PEOPLE.assign(won=BITS[1], v7=WORDS[0], partner=WORDS[2]), CHICKEN)
    assert found.options == {"choice": "v7"}


def test_a_seat_is_not_offered_as_the_session():
    found = inspect(LABS / "inspect_seat_as_session/data.csv")
    assert (found.sessions, found.options) == ([], {"choice": "choice"})
    assert "No session column was recognized" in repr(found)
    [session] = sessions = lab("inspect_seat_as_session")
    assert (len(session.history.people), totals(sessions)) == (16, [41, 87])


def test_an_app_that_nobody_played_is_passed_over():
    found = inspect(LABS / "inspect_otree_unplayed_app/data.csv")
    assert found.options == {"choice": "hunt.move"}
    sessions = lab("inspect_otree_unplayed_app", **found.options)
    assert (np.sum(totals(sessions)), choices(sessions)) == (32, [40, 24])
    with pytest.raises(FileError, match=r"Try `choice='hunt\.move'`"):
        lab("inspect_otree_unplayed_app")


@pytest.mark.parametrize("name", ["otree_app.csv", "otree_wide.csv"])
def test_an_otree_field_called_choice_needs_no_option(name):
    path, game = datasets.example(name), datasets.example("game.csv")
    export = pd.read_csv(path).rename(columns=lambda title: title.replace(".side", ".choice"))
    assert totals(read_data(export, game)) == totals(read_data(path, game, choice="side"))


@pytest.mark.parametrize(
    "data",
    [
        table("rounds_in_columns"),
        table("rounds_in_columns", "two_rounds.csv"),
        table("rounds_in_columns", "two_rounds.csv").rename(columns={"subject": "name"}),
        pd.DataFrame({"round1": WORDS[0], "round2": WORDS[1], "round3": WORDS[2]}),
        pd.DataFrame({"R1": WORDS[0], "R2": WORDS[1]}),
        pd.DataFrame({"coop_step1": BITS[0], "coop_step2": BITS[1]}),
    ],
)
def test_numbered_columns_may_be_players_or_rounds(data):
    found = inspect(data, CHICKEN)
    assert (found.format, found.options) == ("choice log", {})
    assert "players or rounds?" in repr(found)
    with pytest.raises(FileError, match=r'players or rounds\?.*"Rounds in columns"'):
        read_data(data, CHICKEN)


@pytest.mark.parametrize(
    ("file", "counts"), [("data.csv", [87, 153]), ("two_rounds.csv", [12, 36])]
)
def test_rounds_in_columns_are_read_once_reshaped(file, counts):
    wide, game = table("rounds_in_columns", file), LABS / "rounds_in_columns/game.csv"
    long = pd.wide_to_long(wide, "choice", i="subject", j="round", sep="_")
    [session] = sessions = read_data(long, game, symmetric=True)
    assert (totals(sessions), len(session.history.people)) == (counts, 24)


def test_another_spelling_is_not_called_unplayed(monkeypatch, capsys):
    monkeypatch.chdir(LABS / "action_spellings")
    assert main(shlex.split("estimate data.csv --game game.csv --symmetric")) == 2
    said = " ".join(capsys.readouterr().err.split())
    assert '"Several spellings"' in said and "--unplayed D" not in said
    data = table("action_spellings")
    data["action"] = data["action"].str.strip().str[0].str.upper()
    assert totals(read_data(data, "game.csv", symmetric=True, codes="HD")) == [36, 64]
    assert totals(lab("action_spellings", "case_only.csv")) == [36, 64]


def test_amounts_and_payoffs_in_the_rows_name_their_recipes():
    with pytest.raises(FileError, match='"Continuous choices"'):
        read_data(PEOPLE.assign(choice=np.arange(60) / 7), CHICKEN)
    with pytest.raises(FileError, match='"Payoffs in each row"'):
        read_data(LABS / "payoffs_per_row/data.csv")


@pytest.mark.parametrize("codes", [[1, 0], [0, 1]])
def test_earnings_at_the_unknown_payoff_are_no_match(codes):
    sessions = lab("vacuous_reverse_hint", codes=codes)
    assert "other units" in cautions(sessions) and "would match" not in cautions(sessions)
    assert totals(sessions) == [[119, 1][code] for code in codes]
    with pytest.raises(FileError, match=r"then for Defect$"):
        lab("vacuous_reverse_hint")


def test_one_amount_that_fits_does_not_settle_the_codes():
    """In other units, a payoff of 0 still fits. Here it does so under the wrong codes."""
    game = Game.symmetric([["x", 1], [9, 0]], "AB")
    data = pd.DataFrame({"group": [1, 1, 2, 2], "choice": 1, "payoff": [0, 0, 70, 70]})
    data.loc[2:, "choice"] = 2
    with pytest.raises(FileError, match=r"then for B$"):
        read_data(data, game)


def test_a_second_movers_payoff_rests_on_the_low_offers():
    [low] = lab("second_mover", choice="offer,response", where={"offer": "Low"})
    found = estimate(low.game, low.play, method="qre", bounds=(-4, 4))
    assert found.value == pytest.approx(-0.66, abs=0.005)


def test_signs_are_quoted_for_the_windows_shell(monkeypatch):
    words = ["--where", "round>10", "a<b", "R&D", 'say "a"', r"C:\my data" + "\\", r"C:\a.csv"]
    with monkeypatch.context() as patch:
        patch.setattr(options.os, "name", "nt")
        typed = options.typed(words)
    assert typed == r'--where "round>10" "a<b" "R&D" "say ""a""" "C:\my data\\" C:\a.csv'
