"""A session's history: built by hand, and read from every layout that has people."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from helpers import Game, Session, datasets, read_data
from helpers.games.history import History
from helpers.games.sessions import HistoryLeftOut

GAME = Game([[3, 0], [5, 1]], [[3, 5], [0, 1]], actions=["CD", "CD"])
PAIR = {"person": [0, 1], "round": 0, "player": [0, 1], "profile": [[0, 1], [0, 1]]}


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        path = tmp_path / "data.csv"
        path.write_text(text.replace(" | ", "\n"))
        return read_data(path, GAME, **options)

    return read


def entries(history):
    people = [history.people[i] for i in history.person]
    return list(zip(people, history.round.tolist(), history.profile.tolist()))


def test_a_session_keeps_its_history_through_a_pickle_and_a_new_name():
    session = Session(GAME, [[1, 0], [0, 1]], history=History(**PAIR))
    history = pickle.loads(pickle.dumps(replace(session, name="A"))).history
    assert entries(history) == [(0, 0, [0, 1]), (1, 0, [0, 1])]
    assert history.action.tolist() == [0, 1] and history.match.tolist() == [-1, -1]
    assert not history.profile.flags.writeable
    assert session == replace(session, history=None) and "History" not in repr(session)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"person": [0, 0]}, "chooses twice"),
        ({"person": [0]}, "2 entries"),
        ({"round": [0, 0.5]}, "whole numbers"),
        ({"player": [0, 2]}, "column of profile"),
        ({"people": ["Ann"]}, "position in people"),
        ({"profile": [0, 1]}, "one row per choice"),
        ({"profile": [[0, 1], [0, -1]]}, "own action"),
        ({"profile": [[0, 2], [0, 2]]}, "the game lacks"),
        ({"profile": [[0, 1, 0], [0, 1, 0]]}, "3 players"),
    ],
)
def test_a_wrong_history_is_refused(change, cause):
    with pytest.raises(ValueError, match=cause):
        Session(GAME, [[1, 0], [0, 1]], history=History(**PAIR | change))


def test_rounds_are_ordered_by_value_and_column_by_column(read):
    text = "id,block,round,action | a,2,1,C | a,1,10,D | a,1,9,C | a,10,1,D"
    history = read(text, columns={"round": "block,round"})[0].history
    assert entries(history) == [("a", i, [own, -1]) for i, own in enumerate([0, 1, 0, 1])]
    history = read("id,round,action | a,Round 10,D | a,Round 9,C")[0].history
    assert history.action.tolist() == [0, 1]


def test_one_population_sees_its_partners_where_the_group_is_whole(read):
    history = read("id,round,group,action | a,1,1,C | c,1,2,C | b,1,1,D")[0].history
    assert entries(history) == [("a", 0, [0, 1]), ("c", 0, [0, -1]), ("b", 0, [1, 0])]
    assert history.player.tolist() == [0, 0, 0] and history.match.tolist() == [0, -1, 0]


def test_one_shot_play_is_round_0(read):
    assert entries(read("id,action | a,C | b,D")[0].history) == [
        ("a", 0, [0, -1]),
        ("b", 0, [1, -1]),
    ]


def test_a_row_per_match_has_a_subject_column_per_player(read):
    text = "round,p1,p2,m1,m2 | 1,a,b,C,D | 2,b,a,D,D"
    history = read(text, choice="m1,m2", columns={"subject": "p1,p2"})[0].history
    expected = [("a", 0, [0, 1]), ("a", 1, [1, 1]), ("b", 0, [0, 1]), ("b", 1, [1, 1])]
    assert sorted(entries(history)) == expected


def test_there_is_no_history_where_the_order_is_unclear(read):
    sessions = read("id,round,action | a,1,C | a,2,D | a,1,D")
    [note] = (note for note in sessions.notes if isinstance(note, HistoryLeftOut))
    assert sessions[0].history is None and "No history is kept" in note
    assert read("round,player,action | 1,1,C | 1,2,D")[0].history is None


@pytest.mark.parametrize(
    ("file", "options"),
    [
        ("otree_app.csv", {"choice": "side"}),
        ("otree_wide.csv", {"choice": "side"}),
        ("ztree.xls", {"choice": "Choice", "codes": [1, 2]}),
    ],
)
def test_a_history_holds_the_same_choices_as_the_play(file, options):
    for session in read_data(datasets.example(file), datasets.example("game.csv"), **options):
        history, joint = session.history, np.zeros((2, 2))
        np.add.at(joint, tuple(history.profile[history.player == 1].T), 1)
        assert joint == pytest.approx(session.play.joint * session.play.totals[0])
        assert len(history) == 2 * len(set(history.match)) == sum(session.play.totals)
