"""Files whose first rows are not what they seem, and rows that are not the matches they seem."""

import re

import numpy as np
import pandas as pd
import pytest

from helpers import FileError, inspect, read_data
from helpers.cli import main

from .common import ROOT
from .test_read_layouts import CHICKEN, read, totals
from .test_read_pitfalls import cautions

LABS = ROOT / "tests/cases/labs"


def lab(name, file="data.csv", **options):
    """A case of tests/cases/labs, read with its game."""
    game = {"game": LABS / name / "game.csv", "symmetric": name != "second_mover"}
    return read_data(LABS / name / file, **game | options)


# No header


@pytest.mark.parametrize(
    "words",
    [
        "estimate data.csv --game game.csv --symmetric --codes 1,0",
        "estimate data.csv",
        "inspect data.csv",
        "inspect words.csv --game game.csv --symmetric",
        "estimate words.csv --game game.csv --symmetric --choice Cooperate",
        "estimate words.csv --game game.csv --symmetric --choice Defect",
    ],
)
def test_a_missing_header_is_named(monkeypatch, capsys, words):
    monkeypatch.chdir(LABS / "no_header")
    assert main(words.split()) == 2
    assert re.search("seems to have no header.*Add a first row", capsys.readouterr().err, re.S)


@pytest.mark.parametrize(("file", "codes"), [("data.csv", [1, 0]), ("words.csv", None)])
def test_with_a_header_every_row_counts(tmp_path, file, codes):
    text = "subject,round,choice,time\n" + (LABS / "no_header" / file).read_text()
    game = LABS / "no_header/game.csv"
    assert totals(read(tmp_path, text, game, symmetric=True, codes=codes)) == [40, 88]


@pytest.mark.parametrize("mark", ",;\t")
@pytest.mark.parametrize(
    "rows",
    [
        "A B A A B",
        "A,B B,B A,A A,B",
        "Ann,Bob,A Cy,Di,B Ed,Flo,A",
        "s01,2024-01-02,A s02,2024-01-02,B s03,2024-01-03,B",
        "1,1,A,NA 1,2,B,0.5 1,3,B,12 1,4,A,-3",
    ],
)
def test_no_estimate_rests_on_a_part_of_the_rows(tmp_path, rows, mark):
    with pytest.raises(FileError, match="seems to have no header"):
        read(tmp_path, rows.replace(" ", "\n").replace(",", mark), CHICKEN, choice="A")


@pytest.mark.parametrize(
    ("rows", "choice"),
    [
        ("subject,A ann,A bo,B", "A"),
        ("sub,t,A a,1.5,A a,2.5,B", "A"),
        ("who,Q1 ann,A who,Q1 bo,B", "Q1"),
        ("id,1 1,A 2,B", "1"),
    ],
)
def test_an_unusual_header_is_still_one(tmp_path, rows, choice):
    assert totals(read(tmp_path, rows.replace(" ", "\n"), CHICKEN, choice=choice)) == [1, 1]


# Qualtrics


def test_qualtrics_rows_of_labels_are_left_out(tmp_path):
    sessions = lab("qualtrics_export", choice="Q1")
    assert totals(sessions) == [42, 18]
    assert "Left out Qualtrics' 2 row(s) of labels under the header." in sessions.notes
    data, game = LABS / "qualtrics_export/data.csv", sessions[0].game
    assert inspect(data, game).options == {"choice": "Q1"}
    assert list(inspect(data).choices) == ["Q1"]

    table = pd.read_csv(data)
    table.drop(index=1).to_excel(tmp_path / "a.xlsx", index=False)  # a workbook has no codes
    table.loc[0] = "Frage"
    table.to_csv(tmp_path / "german.csv", index=False)
    for name in ("a.xlsx", "german.csv"):
        assert totals(read_data(tmp_path / name, game, choice="Q1")) == [42, 18]


# Rows that are not matches


@pytest.mark.parametrize("columns", [{}, {"subject": "id,partner_id"}])
def test_a_pair_that_stands_twice_is_refused(columns):
    with pytest.raises(FileError, match=r"each pair stands twice.*`choice='own_choice'`"):
        lab("mirrored_rows", choice="own_choice,partner_choice", columns=columns)
    alone = lab("mirrored_rows", choice="own_choice")
    assert totals(alone) == [23, 37] and not cautions(alone)


def pairs(count, rounds):
    """One row for each match of people who are paired anew in each round."""
    rng = np.random.default_rng(0)
    people = np.concatenate([rng.permutation(2 * count) for _ in range(rounds)]).reshape(-1, 2)
    chosen = rng.choice(["A", "B"], people.shape)
    table = pd.DataFrame(np.hstack([people, chosen]), columns=["subject", "rival", "mine", "hers"])
    return table.assign(round=np.arange(len(table)) // count, pair=np.arange(len(table)) % count)


@pytest.mark.parametrize(
    ("count", "rounds", "kept"),
    [
        (200, 1, ["subject", "rival"]),  # too many names for the unused column to be kept
        (30, 1, []),
        (5, 4, ["round"]),
        (5, 1, ["pair"]),
        (5, 4, ["round", "subject"]),
    ],
)
def test_without_the_partners_names_it_is_a_caution(tmp_path, count, rounds, kept):
    once = pairs(count, rounds)
    swaps = {"subject": "rival", "rival": "subject", "mine": "hers", "hers": "mine"}
    twice = pd.concat([once, once.rename(columns=swaps)]).sample(frac=1, random_state=0)
    for table, doubted in [(twice, True), (once, False)]:
        text = table[[*kept, "mine", "hers"]].to_csv(index=False)
        said = cautions(read(tmp_path, text, CHICKEN, choice="mine,hers"))
        assert ("stands once for each member" in said) == doubted


def test_matches_of_named_people_draw_no_caution(tmp_path):
    text = pairs(5, 4).to_csv(index=False)
    people = {"subject": "subject,rival"}
    assert not cautions(read(tmp_path, text, CHICKEN, choice="mine,hers", columns=people))


def test_rounds_in_columns_are_not_taken_for_players():
    said = cautions(lab("rounds_in_columns", "two_rounds.csv", choice="choice_1,choice_2"))
    assert "players or rounds?" in said and '"Rounds in columns"' in said
    with pytest.raises(ValueError, match='"Rounds in columns"'):
        lab("rounds_in_columns", choice=[f"choice_{i}" for i in range(1, 11)])
