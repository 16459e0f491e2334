"""Small invented files in the layouts of real labs' files (tests/cases), and four real files."""

import io
import shlex

import numpy as np
import pandas as pd
import pytest

from helpers import FileError, Game, Population, datasets, read_choices, read_data
from helpers.cli import main
from helpers.readers import command_words

from .common import ROOT

CASES = ROOT / "tests/cases/layouts"
SIX = [[2, 1], [2, 1]]
GAME = Game([["x", 2], [4, 10]], [[2, 10], [12, 4]], actions=["AB", "AB"])
CHICKEN = Game.symmetric([[7, 1], [9, 3]], "AB")
PLAYS = ["AA", "AB", "BA", "BB", "BA", "AA"]


def case(name, **options):
    [data] = (CASES / name).glob("data.*")
    return read_data(data, CASES / name / "game.csv", **options)


def read(tmp_path, text, game=GAME, **options):
    (tmp_path / "data.csv").write_text(text, encoding="utf-8")
    return read_data(tmp_path / "data.csv", game, **options)


def totals(sessions):
    """The joint counts of all sessions; or each side's; or the one population's."""
    play = sessions.pooled()[0].play
    if play.joint is not None:
        return (play.joint * play.totals[0]).round().tolist()
    counts = [(own * n).round(6).tolist() for own, n in zip(play, play.totals)]
    return counts[0] if isinstance(play, Population) else counts


def log(*more, sessions=(1,)):
    """The six plays in each session. Each of `more` is a title, and a function of the row."""
    lines = [",".join(["session,round,group,player,action", *(title for title, _ in more)])]
    for session in sessions:
        for period, pair in enumerate(PLAYS, 1):
            for side in (0, 1):
                extra = (str(value(session, pair, side)) for _, value in more)
                lines.append(",".join([f"{session},{period},1,{side + 1},{pair[side]}", *extra]))
    return "\n".join([*lines, ""])


def paid(pair, side, game=GAME):
    return np.nan_to_num(game.payoffs[(side, *game.cell_index(pair))], nan=6)


PERSONS = {"session": "game_id", "round": "round_index", "player": "player_id"}
RIGHT = [
    ("otree_role_ignored", {"choice": "pick"}, [[2, 3], [0, 1]], 20),
    ("two_games_unflagged", {"where": {"stableID": 0}}, SIX, 8),
    ("practice_rows", {}, SIX, 8),
    (
        "symmetric_no_sides",
        {"choice": "coop", "codes": [1, 0], "columns": {"session": "date"}},
        [7, 5],
        73 / 7,
    ),
    ("symmetric_no_groups", {"choice": "volunteer", "codes": [1, 0]}, [7, 5], 73 / 7),
    ("one_shot_no_round", {"where": {"game": "q_1"}, "codes": [1, 0]}, [4, 2], 10),
    ("person_id_as_player", {"columns": PERSONS | {"action": "player_move"}}, [7, 5], 73 / 7),
    ("symmetric_two_x", {}, SIX, 73 / 7),
    ("one_matrix_game", {"symmetric": True}, SIX, 73 / 7),
    ("type_column", {}, SIX, 8),
    ("one_row_a_pair", {"choice": ["p1_strategy", "p2_strategy"], "codes": [0, 1]}, SIX, 8),
    ("stata_file", {}, SIX, 8),
    ("excel97", {}, SIX, 8),
    ("otree_anonymized_wide", {"choice": "mp.pick", "columns": {"session": "session_id"}}, SIX, 8),
    (
        "ztree_array_rounds",
        {"choice": "Pick", "codes": [1, 2], "columns": {"group": "Grp"}},
        [[1, 1], [1, 1]],
        12,
    ),
]


@pytest.mark.parametrize(("name", "options", "counts", "nash"), RIGHT, ids=[r[0] for r in RIGHT])
def test_each_layout_gives_its_counts_and_its_estimate(capsys, name, options, counts, nash):
    assert totals(case(name, **options)) == counts
    [data] = (CASES / name).glob("data.*")
    words = command_words({"game": CASES / name / "game.csv", **options})
    rest = shlex.split("--bounds 0 30 --methods ne --resamples 0 --csv")
    assert main(["estimate", str(data), *words, *rest]) == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert table["estimate"].iloc[-1] == pytest.approx(nash, abs=0.01)


def test_sessions_and_games_of_the_cases():
    persons = case("person_id_as_player", choice="player_move", columns=PERSONS)
    assert [session.name for session in persons] == ["g0", "g1"]
    assert len(case("otree_anonymized_wide", choice="mp.pick")) == 2
    game = case("one_matrix_game", symmetric=True)[0].game
    assert game == case("symmetric_two_x")[0].game
    assert game.names == ("x",)
    amounts = case("decimal_comma_matrix", symmetric=True, decimal=",")[0].game
    assert amounts.payoffs[0].tolist() == [[3.5, 1], [2.5, 4.25]]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("decimal_comma_matrix", {"decimal": ","}, "one payoff per cell"),
        ("two_games_unflagged", {}, "row 14, column profit: has 52 .* but not in session 2\\."),
        ("rdata_file", {}, "is an R data file; save its table as CSV.*write.csv"),
        ("json_file", {}, "is a JSON file; save its table as CSV"),
        ("one_shot_no_round", {"codes": [1, 0]}, "may mix games.*`where={'game': 'q_1'}`"),
        ("one_shot_no_round", {"where": {"game": "q1"}}, "no row has 'q1'; its values are 'q_1'"),
        ("one_row_a_pair", {}, r"Try `choice=\['p1_strategy', 'p2_strategy'\]`"),
        ("shares_with_game_file", {}, "Say which is the share of the row player"),
        ("type_column", {"columns": {"round": "perod"}}, "lacks perod; it has .*'period'"),
        ("type_column", {"columns": {"player": None}}, "no column of sides.* 2 values are 'type'"),
    ],
)
def test_a_refusal_leads_to_the_answer(name, options, message):
    with pytest.raises(FileError, match=message) as caught:
        case(name, **options)
    assert " --" not in str(caught.value)


# Treatments, practice and earnings


def test_a_column_that_parts_the_sessions_is_noted(tmp_path):
    columns = ("arm", lambda s, *_: s % 2), ("lab", lambda *_: 1), ("day", lambda s, *_: s)
    text = log(*columns, ("seat", lambda *row: row[2]), sessions=range(20))
    [note] = read(tmp_path, text).notes[1:]
    assert note.startswith("arm differs between sessions ('0', '1')")
    assert note.endswith("`where={'arm': 0}`.")
    assert "pooled" not in repr(read(tmp_path, text, where={"arm": [0, 1]}))
    assert "pooled" not in repr(read(tmp_path, text, {0: GAME, 1: GAME}, columns={"game": "arm"}))


def test_the_4x4_file_is_not_pooled_in_silence(sessions_4x4):
    path = datasets.fetch(datasets.CASON_FRIEDMAN_HOPKINS)
    pooled = read_choices(path, sessions_4x4[0].game, "direction", codes=range(4))
    assert any(note.startswith("stableID differs between sessions") for note in pooled.notes)


@pytest.mark.parametrize(
    ("title", "yes", "no"),
    [("practice", "TRUE", "FALSE"), ("Is practice", 1.0, ""), ("phase", "Practice", "paid")],
)
def test_practice_is_left_out_unless_it_is_asked_for(tmp_path, title, yes, no):
    text = log((title, lambda s, *_: yes if s == 1 else no), sessions=(1, 2))
    sessions = read(tmp_path, text)
    assert [session.name for session in sessions] == [2]
    assert "Left out 12 practice row(s)" in sessions.notes[0]
    assert len(read(tmp_path, text, where={title: [yes, no]})) == 2


@pytest.mark.parametrize(
    ("earned", "note"),
    [
        (lambda s, pair, side: f"${paid(pair, side):.2f}", None),
        (lambda *_: 0, None),
        (lambda s, pair, side: 5 + paid(pair, side), "match the game in no session.*Fees"),
        (lambda s, pair, side: paid(pair[::-1], 1 - side), r"would match with `roles=\[2, 1"),
        (
            lambda s, pair, side: paid(pair.translate({65: 66, 66: 65}), side),
            r"would match with `codes=\['B', 'A'",
        ),
        (
            lambda s, pair, side: s if (pair, side) == ("AA", 0) else paid(pair, side),
            "Where the payoff is unknown, the earnings differ between sessions",
        ),
    ],
)
def test_earnings_that_never_contradict_one_session_alone_give_a_note(tmp_path, earned, note):
    sessions = read(tmp_path, log(("payoff", earned), sessions=(1, 2)))
    assert len(sessions.notes) == 1 + bool(note)
    assert pd.Series(sessions.notes[-1]).str.contains(note or "read 1 as Row").item()


def test_earnings_tell_apart_games_that_differ_in_one_payoff(tmp_path):
    def earned(session, pair, side):
        return paid(pair, side) + (session > 1 and (pair, side) == ("BB", 1))

    text = log(("payoff", earned), sessions=(1, 2, 3))
    with pytest.raises(FileError, match=r"has 5 where the game pays 4\..* not in session 2, 3\."):
        read(tmp_path, text)
    assert len(read(tmp_path, text, columns={"earnings": None})) == 3


def test_a_stand_in_for_the_hidden_payoff_does_not_stop_the_reading(tmp_path):
    text = log(("payoff", lambda _, *row: paid(*row))) + "2,1,1,1,B,10\n2,1,1,2,B,4\n"
    assert "2 of the earnings in payoff do not match" in repr(read(tmp_path, text, GAME.at(x=0)))


def test_one_timeout_does_not_stop_the_reading(tmp_path):
    text = log(("payoff", lambda _, *row: paid(*row)), sessions=(1, 2))
    sessions = read(tmp_path, text.replace("2,3,1,1,B,4.0", "2,3,1,1,B,0"))
    assert sessions.notes[-1].startswith("1 of the earnings in payoff do not match the game")


def test_earnings_are_checked_without_sides_and_in_rows_of_matches(tmp_path):
    alone = "session,subject,choice,earnings\n1,1,A,7\n1,2,B,9\n1,3,A,1\n2,1,B,3\n2,2,A,{}\n"
    assert totals(read(tmp_path, alone.format(1), CHICKEN)) == [3, 2]
    pairs = "session,b,a,b payoff,a payoff\n1,B,A,10,2\n2,A,B,{},4\n"
    assert totals(read(tmp_path, pairs.format(12), choice="a,b")) == [[0, 1], [1, 0]]
    for text, options in [(alone, {"game": CHICKEN}), (pairs, {"choice": "a,b"})]:
        with pytest.raises(FileError, match="not in session 2"):
            read(tmp_path, text.format(9), **options)


# Sides, populations and matches


def test_a_column_of_roles_wins_or_stops(tmp_path):
    def roles(*names):
        return log(("role", lambda _, pair, side: names[side != (pair == "AB")]))

    assert totals(read(tmp_path, roles("Row", "Column"))) == [[2, 0], [3, 1]]
    with pytest.raises(FileError, match=r"row 4, .* conflicts with player.*`roles=`"):
        read(tmp_path, roles("S", "B"))
    assert totals(read(tmp_path, roles("S", "B"), roles="SB")) == [[2, 0], [3, 1]]
    with pytest.raises(FileError, match="conflicts with player"):
        read(tmp_path, roles("Row", "Column").replace("Row", "Rwo", 1))
    told = read(tmp_path, roles("Row", "Column"), columns={"player": "player"})
    assert (totals(told), told.notes[-1]) == (SIX, "Sides follow player, as asked, against role.")


def test_sides_without_groups_are_counted_apart(tmp_path):
    text = "round,subject,role,choice\n1,1,Row,A\n1,2,Row,B\n1,3,Column,B\n1,4,Row,A\n"
    assert totals(read(tmp_path, text)) == [[2, 1], [0, 1]]
    with pytest.raises(FileError, match="already chose"):
        read(tmp_path, text + "1,4,Row,A\n")


def test_a_population_is_checked_against_its_groups(tmp_path):
    text = "round,group,player,choice\n1,1,ann,A\n1,1,bo,B\n"
    with pytest.raises(FileError, match="'bo' already chose"):
        read(tmp_path, text + "1,1,bo,B\n", CHICKEN)
    with pytest.raises(FileError, match=r"holds 3 choice.*the game has 2 players"):
        read(tmp_path, text + "1,1,cy,B\n", CHICKEN)
    assert totals(read(tmp_path, text + "1,1,cy,B\n", CHICKEN, columns={"group": None})) == [1, 2]
    with pytest.raises(FileError, match="'Colunm' is not one of the game's sides"):
        read(tmp_path, text.replace("ann", "Row").replace("bo", "Colunm"), CHICKEN)


def test_a_match_that_stands_once_for_each_member_is_not_counted_twice(tmp_path):
    text = "round,player,first,second\n1,1,A,B\n1,2,A,B\n"
    with pytest.raises(FileError, match="every match may stand more than once"):
        read(tmp_path, text, choice="first,second")
    for options in ({"where": {"player": 1}}, {"columns": {"player": "player"}}):
        assert totals(read(tmp_path, text, choice="first,second", **options)) == [[0, 1], [0, 0]]
    assert "counted that often" in repr(
        read(tmp_path, text.replace("player", "id"), choice="first,second")
    )


def test_rows_may_all_end_before_the_header_does(tmp_path):
    text = "a,b,c,d,e,f\nA,B,,\nB,B,,\n"
    assert totals(read(tmp_path, text, choice="a,b")) == [[0, 1], [0, 1]]
    with pytest.raises(FileError, match="row 4: has 6 field"):
        read(tmp_path, text + "A,A,,,,\n", choice="a,b")


# Totals, and several games

COUNTS = "player,action,count\nRow,A,30\nRow,B,10\nColumn,A,1\nColumn,B,0\n"


@pytest.mark.parametrize(
    ("text", "options", "counts"),
    [
        (COUNTS, {}, [[30, 10], [1, 0]]),
        (COUNTS.replace("count", "n"), {"columns": {"count": "n"}}, [[30, 10], [1, 0]]),
        ("action,count\nA,7\nB,5\n", {"game": CHICKEN}, [7, 5]),
        ("a,b,count\nA,A,2\nA,B,1\nB,A,2\nB,B,1\n", {"choice": "a,b"}, SIX),
        (
            "round,player,action,count\n1,1,A,2\n1,2,B,2\n2,1,A,3\n2,2,A,3\n",
            {"columns": {"count": "count"}},
            [[5, 0], [3, 2]],
        ),
        (log(("count", lambda *_: 9)), {}, SIX),
    ],
)
def test_a_table_of_counts(tmp_path, text, options, counts):
    assert totals(read(tmp_path, text, **options)) == counts


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (COUNTS.replace("count", "n"), "as totals do. Say `columns={'count'.* one of 'n' holds"),
        (COUNTS + "Row,A,3\n", "row 6, column action: 'A' is counted in row 2 too"),
        (COUNTS.replace("30", "0.75"), "row 2, column count: '0.75' is not a whole number"),
        (COUNTS.replace("30", ""), "row 2, column count: is empty"),
        (COUNTS.replace("A,1", "A,0"), "has no choice by Column"),
        (COUNTS + "Total,,41\nRow,Total,40\n", "'Total' is not one of Row's actions"),
        ("session,player,action,count\n1,1,A,1\nTotal,1,A,1\n", "looks like a summary"),
    ],
)
def test_a_fault_in_counts_is_named(tmp_path, text, message):
    with pytest.raises(FileError, match=message):
        read(tmp_path, text)


RATES = {"U": "Go rate", "L": "Guard rate", "session": "Pair"}


def test_shares_under_the_users_own_names():
    sessions = case("shares_with_game_file", columns=RATES, where={"Cost": "Low"})
    assert len(sessions) == 2
    np.testing.assert_allclose(sessions.pooled()[0].play, [[0.35, 0.65], [0.7, 0.3]])
    assert "Cost differs between sessions" in repr(
        case("shares_with_game_file", columns=RATES | {"session": "Session,Pair"})
    )


def test_rounded_shares_are_read_as_their_counts(tmp_path):
    assert totals(read(tmp_path, "U,R\n0.53,0.07\n", plays=15)) == [[8, 7], [14, 1]]
    assert totals(read(tmp_path, "U,L,N\n0.5,0.07,15\n")) == [[7.5, 7.5], [1.05, 13.95]]
    assert totals(read(tmp_path, "go\n25%\n", CHICKEN, columns={"U": "go"}, plays=8)) == [2, 6]


def test_a_value_in_other_letter_case_is_not_dropped(tmp_path):
    text = log(("Cost", lambda s, *_: ["Low", "LOW", "High"][s]), sessions=range(3))
    sessions = read(tmp_path, text, where={"Cost": "Low"})
    assert len(sessions) == 2 and "Low and LOW were read as one value" in sessions.notes[0]
    assert len(read(tmp_path, text, {"Low": GAME, "High": GAME}, columns={"game": "Cost"})) == 3


def test_several_games_in_one_file(tmp_path):
    text = log(("Cost", lambda s, *_: "High" if s == 2 else "Low"), sessions=(1, 2, 3))
    games = {"Low": GAME, "High": CHICKEN}
    sessions = read(tmp_path, text, games, columns={"game": "Cost"})
    assert [(s.name, s.game) for s in sessions] == [
        (1, GAME.renamed("Low")),
        (3, GAME.renamed("Low")),
        (2, CHICKEN.renamed("High")),
    ]
    with pytest.raises(FileError, match=r"`columns=\{'game': 'Cost'\}`"):
        read(tmp_path, text, games)
    with pytest.raises(FileError, match="row 14, column Cost: 'High' has no game"):
        read(tmp_path, text, {"Low": GAME}, columns={"game": "Cost"})


# The data sets


def test_the_attackers_and_defenders(attacker_defender):
    by_game = attacker_defender.by_game().values()
    assert [len(sessions) for sessions in by_game] == [12] * 3
    assert list(map(totals, by_game)) == [
        [[120, 60], [107, 73]],
        [[99, 81], [133, 47]],
        [[43, 137], [149, 31]],
    ]
    published = datasets.experiments()["attacker_defender"]
    for ours, theirs in zip(datasets.attacker_defender().pooled(), published, strict=True):
        np.testing.assert_array_equal(ours.game.payoffs, theirs.game.payoffs)
        np.testing.assert_allclose(ours.play, theirs.play)


def test_the_patent_race(patent_race):
    published = datasets.experiments()["patent_race"]
    assert (len(patent_race), totals(patent_race)) == (743, totals(published))
    np.testing.assert_array_equal(patent_race[0].game.payoffs, published[0].game.payoffs)
    assert datasets.patent_race(None)[0].game.names == ("prize",)
