"""The one rule for unused columns: a caution where play differs by more than chance allows."""

import numpy as np
import pandas as pd
import pytest

from helpers import Game, read_data
from helpers.readers.options import for_shell

from .test_read_headers import LABS, lab
from .test_read_layouts import CHICKEN, GAME, totals
from .test_read_pitfalls import cautions


@pytest.mark.parametrize(
    ("name", "file", "column", "shares", "counts"),
    [
        (
            "bots_pooled",
            "data.csv",
            "is_bot",
            "Dove is 74% at 0, 6% at 1",
            {0: [42, 118], 1: [75, 5]},
        ),
        ("bots_pooled", "agent_type.csv", "agent_type", "74% at 'human'", {"human": [42, 118]}),
        ("group_parameter_pooled", "data.csv", "group.param", "at 7", {2: [11, 53], 7: [54, 10]}),
        (
            "arm_without_session",
            "data.csv",
            "opponent",
            "16% at 'harsh', 90% at 'lenient'",
            {"harsh": [15, 81], "lenient": [86, 10]},
        ),
        (
            "arm_without_session",
            "one_shot.csv",
            "thr",
            "Defect is 13% at 3, 95% at 8",
            {3: [52, 8], 8: [3, 57]},
        ),
        (
            "payoffs_per_row",
            "data.csv",
            "T",
            "Defect is 44% at 11, 86% at 16",
            {11: [40, 32], 16: [10, 62]},
        ),
    ],
)
def test_a_caution_names_the_column_and_the_shares(name, file, column, shares, counts):
    said = cautions(lab(name, file))
    assert f"Play differs by {column}." in said and shares in said and "--where" in for_shell(said)
    for value, own in counts.items():
        kept = lab(name, file, where={column: value})
        assert choices(kept) == own and not cautions(kept)


def choices(sessions):
    """How often each action was chosen, on all sides."""
    counts = np.array(totals(sessions))
    return (counts if counts.ndim == 1 else counts.sum(axis=0) + counts.sum(axis=1)).tolist()


def test_a_column_that_play_ignores_draws_no_caution():
    sessions = lab("false_caution")
    assert totals(sessions) == [96, 144] and not cautions(sessions)
    assert "session_code" not in repr(sessions)


def test_the_caution_offers_a_game_for_each_value():
    said = for_shell(cautions(lab("payoffs_per_row")))
    assert "--columns game=S with --game 0=GAME1.csv --game 2=GAME2.csv" in said
    games = {0: LABS / "payoffs_per_row/game_high.csv", 2: LABS / "payoffs_per_row/game.csv"}
    sessions = lab("payoffs_per_row", game=games, columns={"game": "S"})
    assert [totals(own) for own in sessions.by_game().values()] == [[40, 32], [10, 62]]
    assert not cautions(sessions)


def test_labels_that_are_swapped_for_half_of_the_people():
    said = cautions(lab("counterbalanced_labels", codes="AB"))
    assert "Play differs by coop_label." in said and '"Swapped labels"' in said
    halves = [
        totals(lab("counterbalanced_labels", codes=codes, where={"coop_label": codes[0]}))
        for codes in ("AB", "BA")
    ]
    assert halves == [[82, 14], [86, 10]]


def test_a_second_mover_is_noticed():
    said = cautions(lab("second_mover", choice="offer,response"))
    assert "Responder's choice depends on Proposer's" in said and '"Sequential games"' in said
    assert "share of Accept is 98% at 'Fair', 33% at 'Low'" in said
    alone = lab("second_mover", choice="offer,response", where={"offer": "Low"})
    assert totals(alone) == [[0, 0], [12, 24]] and not cautions(alone)


def simulated(rng, people, rounds, actions="AB", sessions=1):
    """A log of people who differ a lot, and who mostly repeat their last choice."""
    tastes = rng.dirichlet(np.linspace(0.8, 0.3, len(actions)), people).cumsum(axis=1)
    chosen = (rng.random((rounds, people, 1)) > tastes[:, :-1]).sum(axis=2)
    for t in range(1, rounds):
        chosen[t] = np.where(rng.random(people) < 0.6, chosen[t - 1], chosen[t])
    period, person = np.indices(chosen.shape).reshape(2, -1)
    table = pd.DataFrame({"session": person * sessions // people, "round": period + 1})
    return table.assign(subject=person, choice=np.array([*actions])[chosen.ravel()])


def with_shuffled_columns(rng, table):
    """Columns that say nothing of play: drawn for each person, row, or block of rounds."""
    person, block = table["subject"].to_numpy(), table["round"].to_numpy() // 5
    for i, odds in enumerate([[0.5, 0.5], [0.9, 0.1], [0.25] * 4, [0.1] * 10]):
        drawn = rng.choice(len(odds), (person.max() + 1, block.max() + 1), p=odds)
        table[f"trait{i}"], table[f"block{i}"] = drawn[person, 0], drawn[person, block]
        table[f"noise{i}"] = rng.choice(len(odds), len(table), p=odds)
    return table


@pytest.mark.slow
def test_shuffled_columns_draw_a_caution_in_at_most_one_file_of_20():
    rng, files, false = np.random.default_rng(0), 300, 0
    designs = [(16, 20, "AB", 1), (120, 1, "AB", 1), (48, 10, "ABCD", 4), (60, 8, "AB", 30)]
    for i in range(files):
        design = designs[i % len(designs)]
        game = Game.symmetric(np.eye(len(design[2])), design[2])
        false += bool(
            cautions(read_data(with_shuffled_columns(rng, simulated(rng, *design)), game))
        )
    assert false <= files / 20


def test_repeated_choices_are_not_taken_for_independent_ones():
    table = simulated(np.random.default_rng(1), 8, 100)
    table["choice"] = np.where(table["subject"] < 5, "A", "B")
    table["left_handed"] = table["subject"].isin([0, 1, 2, 5])
    assert not cautions(read_data(table, CHICKEN))
    assert "by left_handed" in cautions(read_data(table.drop(columns="subject"), CHICKEN))


def test_a_real_difference_is_found_among_shuffled_columns():
    rng = np.random.default_rng(2)
    table = with_shuffled_columns(rng, simulated(rng, 60, 10))
    table["v17"] = table["subject"] % 3 == 0
    table.loc[table["v17"], "choice"] = "B"
    assert cautions(read_data(table, CHICKEN)).count("Play differs by") == 1
    assert "Play differs by v17." in cautions(read_data(table, CHICKEN))


@pytest.mark.parametrize("rounds", [1, 3, 30])
@pytest.mark.parametrize("dropped", [[], ["group"]])
def test_columns_that_follow_from_the_choices_are_skipped(rounds, dropped):
    table = simulated(np.random.default_rng(3), 120, rounds)
    own = (table["choice"] == "B").to_numpy(int)
    other = own[np.arange(len(own)) ^ 1]
    table = table.assign(
        group=table["subject"] // 2, dared=own, gain=CHICKEN.payoffs[0][own, other]
    )
    table["total_points"] = table.groupby("subject")["gain"].transform("sum") // (2 * rounds)
    if rounds > 1 or not dropped:
        table["darers"] = own + other
    assert not cautions(read_data(table.drop(columns=dropped), CHICKEN))


def test_tables_of_shares_and_of_counts_follow_the_same_rule():
    rng = np.random.default_rng(4)
    table = pd.DataFrame({"arm": [0, 1] * 8, "room": [0, 0, 1, 1] * 4})
    table = table.assign(U=rng.uniform(0.2, 0.3, 16) + 0.4 * table["arm"], L=rng.uniform(0, 1, 16))
    said = cautions(read_data(table, GAME))
    assert "Play differs by arm. Row's share" in said and "room" not in said
    counts = pd.DataFrame({"session": [*"aabb"], "arm": [0, 0, 1, 1], "action": [*"ABAB"]})
    assert "by arm" in cautions(read_data(counts.assign(count=[40, 10, 15, 30]), CHICKEN))
    assert not cautions(read_data(counts.assign(count=[40, 10, 35, 12]), CHICKEN))
