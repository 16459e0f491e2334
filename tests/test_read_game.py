"""Gambit files and payoff tables."""

import numpy as np
import pytest

from helpers import FileError, Game, datasets, equilibrium, read_game

NFG = 'NFG 1 R "t" { "A" "B" } '
LONG = "Row,Column,Row payoff,Column payoff\nU,L,x,2\nU,R,2.5,10\nD,L,4,12\nD,R,10,-4\n"
MATRIX = ',L,R\nU,"x, 2","2.5, 10"\nD,"4, 12","10, -4"\n'


def read(tmp_path, text, **options):
    (tmp_path / "game.txt").write_text(text, encoding="utf-8")
    return read_game(tmp_path / "game.txt", **options)


@pytest.mark.parametrize(
    "text",
    [
        LONG,
        "\n".join(",".join(line.split(",")[::-1]) for line in LONG.splitlines()),
        LONG.replace(",", ";").replace(".", ",").replace("Row payoff", "payoff_row"),
        MATRIX,
        "Payoffs\n\n;L;R\nU;(x, 2);2,5 | 10\nD;4,12;10 -4\n",
        'R,Remarks,L,\n"2.5, 10",fine,"x, 2",U\n"10, -4",,"4, 12",D\n',
        NFG + '{ { "U" "D" } { "L" "R" } } x 2 4 12 5/2 10 10 -4',
        NFG
        + '{ { "U" "D" } { "L" "R" } } "" { { "" 10,-4 } { "\\"}" ?, 2 } { "" 4 12 }'
        + ' { "" 2.5, 1e1 } } 2 3 4 1',
    ],
)
def test_every_form_gives_the_same_game(tmp_path, text):
    game = read(tmp_path, text)
    found = [game.payoffs[(..., *game.cell_index(cell))] for cell in ("UL", "UR", "DL", "DR")]
    np.testing.assert_array_equal(found, [[np.nan, 2], [2.5, 10], [4, 12], [10, -4]])


def test_in_nfg_the_first_player_changes_fastest(tmp_path):
    payoffs = " ".join(f"{a}{b}{c} 0 0" for c in (1, 2) for b in (1, 2, 3) for a in (1, 2))
    game = read(tmp_path, f'NFG 1 D "" {{ "A" "B" "C" }} {{ 2 3 2 }} {payoffs}')
    assert game.payoffs[0][game.cell_index(("1", "3", "2"))] == 132
    assert game.payoffs[0][1, 0, 0] == 211


def test_outcome_zero_pays_nothing(tmp_path):
    assert read(tmp_path, NFG + '{ 2 1 } { { "" 5 6 } } 0 1').payoffs.tolist() == [
        [[0], [5]],
        [[0], [6]],
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NFG + "{ 2 2 }\n1 2 3", "has 3 payoffs, but the game needs 8"),
        (NFG + "{ 1 1 } 1 2 3", "has 3 payoffs, but the game needs 2"),
        (NFG + "{ 1 1 } 1 1e999999999", "not a finite number"),
        ('NFG 1 R "t" { "A" "B" { 1 1 } 1 2', "should start as in NFG 1 R"),
        ('NFG 1 R t { "A" "B" } { 1 1 } 1 2', "'t' should stand in straight quotes"),
        (NFG + "{ 2 } 1 2", "2 players are named"),
        (NFG + '{ 1 1 } { { "" 1 2 } } 2', "there is no outcome 2"),
        (NFG + '{ 1 1 } { { "" 1 2 3 } } 1', "outcome 1 has 3 payoffs"),
        (NFG + "{ 1000000000 1000000000 } 1", "too large a game"),
        ('NFG 1 R "" {' + ' "p"' * 99 + "} {" + " 1" * 99 + "}", "too large a game"),
        (LONG.replace("D,R,10,-4\n", ""), "3 rows, but needs one for each of the 4 profiles"),
        (LONG + "U,L,1,1\n", "row 6, column Row: .* profile .* also in row 2"),
        (LONG.replace("2.5", ""), "row 3, column Row payoff: the payoff is empty"),
        (MATRIX.replace("2.5, 10", "2,5,10"), "row 2, column R: .* not two payoffs"),
        (MATRIX.replace("x, 2", ""), "row 2, column L: .* not two payoffs"),
        (',L,M,R\nU,"1, 2",3,"4, 5"\nD,"1, 2",3,"4, 5"\n', "row 2, column M: .* not two payoffs"),
        (
            "a,b,a payoff,b payoff\n" + "".join(f"{i},{i},1,1\n" for i in range(1500)),
            "too large a game",
        ),
    ],
    ids=lambda value: value[:40],
)
def test_a_fault_is_named(tmp_path, text, message):
    with pytest.raises(FileError, match=message):
        read(tmp_path, text)


def test_the_examples_are_one_game():
    hidden = read_game(datasets.example("game.nfg")).hide("Matcher", ("Heads", "Heads"))
    for name in ("game.csv", "game_matrix.csv"):
        np.testing.assert_array_equal(read_game(datasets.example(name)).payoffs, hidden.payoffs)


def test_gambits_own_files(samples):
    games = {path.stem: read_game(path) for path in (samples / "nfg").glob("*.nfg")}
    assert [games[name].shape for name in ("5x4x3", "2x2x2x2", "winkels")] == [
        (5, 4, 3),
        (2,) * 4,
        (6, 2),
    ]
    assert games["winkels"].payoffs[0, 2, 0] == 3
    assert games["winkels"].payoffs[0, 4, 0] == 2.5
    np.testing.assert_allclose(equilibrium(games["oneill"], "ne"), [[0.4, 0.2, 0.2, 0.2]] * 2)
    for game in games.values():
        assert tuple(map(len, equilibrium(game, "ne"))) == game.shape


NAMED = Game([["prize - 2", 0], ["1.5*a", "b"]], [[8, "a"], [9, "2*(a + b)"]])
OTHERS = "action,others Go,others Wait,payoff\n" + "".join(
    f"Go,{k},{2 - k},1 - cost\nWait,{k},{2 - k},{1 if k else 0.2}\n" for k in range(3)
)


@pytest.mark.parametrize(
    "text",
    [
        ',L,R\nU,"prize - 2, 8","0, a"\nD,"1.5*a, 9","b, 2*(a + b)"\n',
        ";L;R;Remarks\nU;(prize - 2, 8);0 | a;very good\nD;1,5*a | 9;(b, 2*(a + b));\n",
        "Row,Column,Row payoff,Column payoff\n"
        "U,L,prize \u2212 2,8\nU,R,0,a\nD,L,1.5*a,9\nD,R,b,2*a + 2*b\n",
    ],
)
def test_payoffs_may_hold_names(tmp_path, text):
    assert read(tmp_path, text) == read(tmp_path, text, names=["a", "b", "prize"]) == NAMED
    with pytest.raises(FileError, match=r"row 2, column .*: 'prize . 2' is not a number.* fit"):
        read(tmp_path, text, names=["a", "b"])


@pytest.mark.parametrize("slip", ["1O", "NA", "2022-01-07", "10-4", "a*b", "nan"])
def test_a_slip_is_never_a_name(tmp_path, slip):
    with pytest.raises(FileError, match="row 3, column Row payoff"):
        read(tmp_path, LONG.replace("2.5", slip))


@pytest.mark.parametrize(
    ("text", "options", "own"),
    [
        (",A,B\nA,x,1\nB,9,3\n", {}, [["x", 1], [9, 3]]),
        ("Payoffs\nown,B,A\nA,1,x\nB,3,9\n", {}, [["x", 1], [9, 3]]),
        (',A,B\nA,"x, x","1, 9"\nB,"9, 1","3, 3"\n', {}, [["x", 1], [9, 3]]),
        (",A,B\nA,R,S\nB,T,P\n", {}, [["R", "S"], ["T", "P"]]),
        (',A,B\nA,"R, R","S, T"\nB,"T, S","P, P"\n', {}, [["R", "S"], ["T", "P"]]),
        (";A;B\nA;3,50;1,00\nB;2,50;4,25\n", {}, [[3.5, 1], [2.5, 4.25]]),
        (";A;B\nA;x;1\nB;2,5;4,25\n", {"decimal": ","}, [["x", 1], [2.5, 4.25]]),
        (";A;B\nA;3,3;0,5\nB;5,0;1,1\n", {"decimal": "."}, [[3, 0], [5, 1]]),
    ],
)
def test_one_matrix_describes_a_symmetric_game(tmp_path, text, options, own):
    assert read(tmp_path, text, symmetric=True, **options) == Game.symmetric(own, "AB")


def test_one_matrix_describes_a_zero_sum_game(tmp_path):
    game = read(tmp_path, ",L,R\nU,x,1 - a\nD,-2,0\n", zero_sum=True)
    assert game == Game([["x", "1 - a"], [-2, 0]], [["-x", "a - 1"], [2, 0]])


def test_a_table_by_the_numbers_of_others(tmp_path):
    game = read(tmp_path, OTHERS)
    assert (game.names, game.actions[2]) == (("cost",), ("Go", "Wait"))
    np.testing.assert_allclose(game.at(cost=0.2).payoffs, datasets.volunteers_dilemma(3).payoffs)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (",A,B\nA,x,1\nB,9,3\n", {}, "one payoff per cell.*symmetric=True"),
        (";A;B\nA;3,50;1,00\nB;2,50;4,25\n", {}, "'3,50' could be two payoffs or one amount"),
        (";A;B\nA;3,50;1,25\nB;2,50;4,25\n", {}, "'3,50' could be two payoffs or one amount"),
        (";A;B\nA;3,5;1,2\nB;2,5;4,2\n", {"decimal": ","}, "one payoff per cell"),
        (";A;B\nA;3,3;0,5\nB;5,0;1,1\n", {"symmetric": True}, "'3,3' could be two payoffs"),
        (",A,B\nA,1,2\nC,3,4\n", {"symmetric": True}, "is not symmetric"),
        ("1,2,3\n4,5,6\n7,8,9\n", {"symmetric": True}, "needs action labels"),
        (MATRIX, {"symmetric": True}, "is not a symmetric game"),
        (MATRIX, {"zero_sum": True}, "is not a zero-sum game"),
        (OTHERS.replace("Wait,1,1,1\n", ""), {}, "no row for Wait against Go, Wait"),
        (OTHERS + "Go,0,2,5\n", {}, "row 8, .* the same others in row 2"),
        (OTHERS + "Go,0,3,5\n", {}, "row 8, .* meets 3 other"),
        ("action,A,B,payoff\nA,50,0,1\nB,50,0,1\n", {}, "too large a game"),
    ],
)
def test_what_one_players_payoffs_leave_open_is_refused(tmp_path, text, options, message):
    with pytest.raises(FileError, match=message):
        read(tmp_path, text, **options)


def test_bare_pairs_are_still_pairs(tmp_path):
    dilemma = read(tmp_path, ";A;B\nA;3,3;0,5\nB;5,0;1,1\n")
    assert dilemma == Game.symmetric([[3, 0], [5, 1]], "AB")
    with pytest.warns(UserWarning, match="could be two payoffs or one amount.* read as two"):
        assert read(tmp_path, ";A;B\nA;3,1;0,5\nB;5,0;1,1\n").payoffs[1, 0, 0] == 1
