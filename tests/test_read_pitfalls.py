"""Inputs that invite a silent wrong number (tests/cases/pitfalls), and others of their kinds."""

import argparse
import re
import shlex
import shutil
import tracemalloc
import zipfile
from datetime import date

import openpyxl
import pandas as pd
import pytest

from benchmarks.reading import write_ods
from helpers import FileError, Game, datasets, inspect, read_data, read_game
from helpers.cli import main, reading
from helpers.games.sessions import Caution
from helpers.readers import command_words

from .common import ROOT
from .test_read_layouts import CHICKEN, GAME, SIX, log, paid, read, totals

CASES = ROOT / "tests/cases/pitfalls"


@pytest.fixture
def command(monkeypatch):
    """The sessions that `estimate` reads, from a case's folder and the words of the command."""

    def sessions(folder, words):
        monkeypatch.chdir(CASES / folder)
        words = shlex.split(words) if isinstance(words, str) else words
        if "--game" not in words:
            one_payoff = "x,1\n" in (CASES / folder / "game.csv").read_text()
            words += ["--game", "game.csv", *(["--symmetric"] if one_payoff else [])]
        parser = argparse.ArgumentParser()
        reading.add_files(parser)
        reading.add_options(parser)
        return reading.sessions(parser.parse_args(words))

    return sessions


def cautions(sessions):
    return " ".join(note for note in sessions.notes if isinstance(note, Caution))


def size(sessions):
    return len(sessions), sum(session.play.totals[0] for session in sessions)


ALONE = "--columns group= player="


@pytest.mark.parametrize(
    ("folder", "words", "counts"),
    [
        ("where_operator", "data.csv --where kind!=bot", [9, 3]),
        ("number_spelling", "padded.csv --codes 0,1", [2, 2]),
        ("codebook_above_header", "data.txt --choice coop --codes 1,0", [8, 4]),
        ("one_population_otree_ztree", f"otree.csv --choice pick {ALONE}", [12, 6]),
        ("one_population_otree_ztree", f"ztree.xls --choice Choice --codes 1,2 {ALONE}", [12, 6]),
        ("supergame_column", "data.csv --columns game= round=game,period", [18, 14]),
    ],
)
def test_the_counts(command, folder, words, counts):
    assert totals(command(folder, words)) == counts


@pytest.mark.parametrize(
    ("folder", "words", "sessions", "plays"),
    [
        ("where_operator", "data.csv --where round>=3", 1, 8),
        ("where_operator", "data.csv --where round>1 round<4 kind!=bot", 1, 6),
        ("number_spelling", "data.csv --where delta=0.5", 1, 8),
        (
            "codebook_above_header",
            "data.txt --choice coop --codes 1,0 --columns session=day",
            2,
            12,
        ),
        *(
            ("hidden_sheet", f"hidden.{kind} {words}", *size)
            for kind in ("xlsx", "xls", "ods")
            for words, size in [("--columns round=trial", (3, 240)), ("--sheet pilot", (1, 80))]
        ),
        ("merged_cells", "shares_merged.xlsx --where Cost=Low", 3, 30),
        ("merged_cells", "merged_session.xlsx", 3, 240),
        ("several_files", "s1.csv s2.csv", 2, 16),
        ("stata_float_and_dates", "float_session.dta --where session=2401001", 1, 80),
        ("stata_float_and_dates", "date_session.dta --where session=2024-01-02", 1, 80),
        ("stata_float_and_dates", "date_session.dta --where session>2024-01-02", 2, 160),
        ("stata_float_and_dates", "dates.xlsx --where session=2024-01-01", 1, 80),
        ("stata_float_and_dates", "practice_lab.dta", 3, 210),
        ("stata_float_and_dates", "practice_plain.dta", 3, 210),
        ("stata_duplicate_labels", "dup_treat.dta --where treatment=Fee", 2, 160),
    ],
)
def test_the_sessions_and_plays(command, folder, words, sessions, plays):
    assert size(command(folder, words)) == (sessions, plays)


@pytest.mark.parametrize(
    ("folder", "words", "message"),
    [
        (
            "where_operator",
            "data.csv --where round=3 round=4",
            "no row has '4'; its values are '3'",
        ),
        ("where_operator", "data.csv --where kind~=bot", "does not know ~"),
        ("where_operator", "data.csv --where kind<>bot", "needs one number"),
        ("where_operator", "data.csv --where round=>3", "no row has '>3'"),
        ("where_operator", "data.csv --where kind>1", "row 2, column kind: 'bot' is not a number"),
        ("where_operator", "data.csv --where kind", "cannot read 'kind'"),
        ("supergame_column", "data.csv", "If it counts supergames"),
        ("one_population_otree_ztree", "otree.csv --choice pick", "If all play one another"),
        ("several_files", "s1.csv s2.csv ./s1.csv", "holds the same data as s1.csv"),
        *(
            ("error_cells", f"errors.{kind}", "'#N/A' is not one of")
            for kind in ("xlsx", "xls", "ods")
        ),
        *(("hidden_sheet", f"hidden.{kind}", "already chose") for kind in ("xlsx", "xls", "ods")),
    ],
)
def test_a_refusal_names_its_cause(command, folder, words, message):
    with pytest.raises(ValueError, match=message):
        command(folder, words)


@pytest.mark.parametrize(
    ("folder", "words", "caution"),
    [
        (
            "within_session_pooling",
            "data.csv",
            "by prize. Row's share of D is 12% at 10, 100% at 20",
        ),
        ("where_comma", "data.csv --where cost=0,5", "0,5 was read as '0' or '5'"),
        ("two_session_columns", "data.csv", "If that is session_code, with 2"),
        ("where_operator", "data.csv --where kind!=bto", "No row's kind is 'bto'"),
    ],
)
def test_a_doubt_is_a_caution(command, folder, words, caution):
    assert caution in cautions(command(folder, words))


def test_games_that_are_played_alike_show_only_in_their_earnings(command):
    sessions = command("within_session_pooling", "matches.csv --choice move1,move2")
    assert "6 of the earnings in points1,points2 do not match the game" in repr(sessions)


def test_a_parameter_is_noticed_under_any_title(tmp_path):
    text = (CASES / "within_session_pooling/data.csv").read_text().replace("prize", "V")
    assert "Play differs by V." in cautions(read(tmp_path, text, CHICKEN, codes="CD"))


def test_the_repeated_dilemmas_read_raw():
    try:
        path = datasets.fetch(datasets.REMOTES["DBF2011.txt"])
    except datasets.DataUnavailable:
        pytest.skip("needs DBF2011.txt: see data/README.md")
    columns, where = {"session": "date", "round": "match,round"}, {"r": 32, "delta": 0.5}
    sessions = read_data(path, CHICKEN, choice="coop", codes=[1, 0], columns=columns, where=where)
    assert (len(sessions), totals(sessions)) == (3, [563, 5173])
    assert all(session.history.profile.min() == 0 for session in sessions)
    pooled = cautions(read_data(path, CHICKEN, choice="coop", codes=[1, 0]))
    assert "Play differs by r." in pooled and "Play differs by delta." in pooled


def test_a_sum_of_numbers_is_a_payoff():
    game = read_game(CASES / "constant_sum_cell/game.csv", symmetric=True, names=["b"])
    assert game.at(b=1).payoffs[0].tolist() == [[11, 2], [12, 5]]


# Filters


def test_python_and_the_command_line_filter_alike(command):
    folder = CASES / "where_comma"
    ours = read_data(folder / "data.csv", folder / "game.csv", where={"cost": "0,5"})
    for where in (
        {"cost": "0,5"},
        {"cost": 0.5},
        {"cost<=": "0,5", "cost!=": 0},
        ["cost<0.6", "cost>0"],
    ):
        assert totals(read_data(folder / "data.csv", folder / "game.csv", where=where)) == totals(
            ours
        )
        assert totals(command(folder, ["data.csv", *command_words({"where": where})])) == totals(
            ours
        )
    assert size(ours)[1] < size(command(folder, "data.csv"))[1]


def test_any_text_survives_the_command_line(tmp_path, command):
    question, year = 'If x>=2, "stag" or hare?', "Year, if <= 3"
    codes, kept = ["Stag, of course\\", "-hare = safe"], "<1,5"
    rows = [(codes[0], kept), (codes[0], kept), (codes[1], kept), (codes[1], "1")]
    pd.DataFrame(rows, columns=[question, year]).to_csv(tmp_path / "poll.csv", index=False)
    options = {"choice": question, "codes": codes, "where": {year: kept}}
    assert totals(read_data(tmp_path / "poll.csv", CHICKEN, **options)) == [2, 1]
    words = [str(tmp_path / "poll.csv"), *command_words(options)]
    assert totals(command("where_operator", words)) == [2, 1]


def test_a_comparison_leaves_the_other_checks_on(tmp_path):
    text = log(
        ("treatment", lambda s, *_: ["practice", "low", "high", "pilot"][s]), sessions=range(4)
    )
    with pytest.raises(FileError, match="may mix games"):
        read(tmp_path, text, where="treatment!=pilot")
    assert [s.name for s in read(tmp_path, text, where="treatment!=pilot,high")] == [1]


@pytest.mark.parametrize("missing", ["", "NA", "#N/A"])
def test_a_filter_says_when_it_meets_a_missing_value(tmp_path, missing):
    text = log(("cost", lambda s, *_: [1, missing][s]), sessions=(0, 1))
    assert "12 row(s) with a choice have no value" in cautions(read(tmp_path, text, where="cost=1"))
    assert not cautions(read(tmp_path, text, where={"cost": [1, missing]}))


def test_a_game_in_another_code_page_gives_a_warning(tmp_path):
    (tmp_path / "game.csv").write_bytes(",Да,Нет\nДа,x,1\nНет,4,4\n".encode("cp1251"))
    with pytest.warns(UserWarning, match="give its encoding"):
        read_game(tmp_path / "game.csv", symmetric=True)


def test_a_date_stands_for_its_whole_day(tmp_path):
    text = log(("at", lambda s, *_: f"2024-01-0{s} 14:30"), sessions=(1, 2, 3))
    assert len(read(tmp_path, text, where={"at<=": date(2024, 1, 2)})) == 2
    assert len(read(tmp_path, text, where={"at": date(2024, 1, 2)})) == 1


# Orders


@pytest.mark.parametrize(("data", "game", "top"), [("data", "game", 1), ("effort", "game_desc", 0)])
def test_values_that_are_the_games_labels_get_no_codes(data, game, top):
    data, game = (CASES / f"inspect_codes_order/{name}.csv" for name in (data, game))
    assert "--codes " not in inspect(data).command
    options = inspect(data, game, symmetric=True).options
    assert read_data(data, **options)[0].play[0][top] == pytest.approx(0.7)


def test_the_order_of_roles_is_asked_for(command):
    with pytest.raises(
        FileError, match=r"`roles=`: list the file's value for Row, then for Column$"
    ):
        command("roles_hint_swaps", "data.csv")
    assert command("roles_hint_swaps", "data.csv --roles seller,buyer")[0].play[0][0] == 0.8


def test_earnings_settle_an_order_only_if_one_fits(tmp_path):
    def coded(game):
        text = log(("payoff", lambda _, *row: paid(*row, game)))
        return re.sub(
            r",([12]),([AB]),", lambda m: f",{'zy'[int(m[1]) - 1]},{'98'[m[2] == 'B']},", text
        )

    with pytest.raises(FileError, match=r"only with `roles=\['z', 'y'\], codes=\[9, 8\]`"):
        read(tmp_path, coded(GAME))
    assert (
        totals(
            read_data(tmp_path / "data.csv", GAME, **inspect(tmp_path / "data.csv", GAME).options)
        )
        == SIX
    )
    pennies = Game([[2, 1], [1, 2]], [[1, 2], [2, 1]], actions=["AB", "AB"])
    with pytest.raises(FileError, match=r"then for Column$"):
        read(tmp_path, coded(pennies), pennies)


def test_inspect_picks_a_choice_only_when_it_can_tell(tmp_path):
    folder = CASES / "inspect_wrong_choice"
    assert inspect(folder / "data.csv").options == {"choice": "contribution"}
    assert inspect(folder / "ztree.xls").options == {"choice": "Choice"}
    (tmp_path / "a.csv").write_text((folder / "data.csv").read_text().replace("contribution", "g"))
    found = inspect(tmp_path / "a.csv")
    assert (list(found.choices), found.options) == (["g", "gender"], {})
    assert found.values["gender"] == [1, 2]


def test_inspect_takes_a_symmetric_game(capsys):
    data, game = (str(CASES / "inspect_game_symmetric" / name) for name in ("data.csv", "game.csv"))
    assert main(["inspect", data, "--game", game, "--symmetric"]) == 0
    assert "--symmetric" in capsys.readouterr().out.splitlines()[-1]


# What a file hides


def test_values_that_share_a_label_stay_apart(command):
    games = "--game 1=game.csv --game 2=game.csv --game 3=game3.csv"
    stata, text = (
        command("stata_duplicate_labels", f"{f} {games}") for f in ("dup_treat.dta", "same.csv")
    )
    assert stata.describe() == text.describe()
    assert [s.game for s in stata] == [s.game for s in text]


def test_hidden_rows_and_error_cells_do_not_pass_in_silence(tmp_path):
    book = openpyxl.Workbook()
    for line in log(sessions=(1, 2)).splitlines():
        book.active.append(line.split(","))
    book.active.row_dimensions[3].hidden = True
    book.save(tmp_path / "a.xlsx")
    assert "Hidden rows were read" in cautions(read_data(tmp_path / "a.xlsx", GAME))
    with pytest.raises(FileError, match="row 14, column session: '#REF!' is a spreadsheet's error"):
        read(tmp_path, log(sessions=(1, "#REF!")))


def test_merged_cells_in_ods(tmp_path):
    write_ods(pd.DataFrame({"session": ["a", "", "b"], "choice": [*"ABA"]}), tmp_path / "a.ods")
    with (
        zipfile.ZipFile(tmp_path / "a.ods") as old,
        zipfile.ZipFile(tmp_path / "b.ods", "w") as new,
    ):
        merged = b' table:number-rows-spanned="2"><text:p>a<'
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"><text:p>a<", merged))
    assert [s.play.totals[0] for s in read_data(tmp_path / "b.ods", CHICKEN)] == [2, 1]


def test_a_small_ods_file_takes_little_memory(command):
    tracemalloc.start()
    assert size(command("ods_memory", "stray_small.ods")) == (3, 240)
    with pytest.raises(FileError, match="limit"):
        command("ods_memory", "rep_text.ods")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6


# Several files


def files(tmp_path, *texts):
    paths = [tmp_path / f"{name}.csv" for name in "abc"[: len(texts)]]
    for path, text in zip(paths, texts):
        path.write_text(text)
    return paths


def test_several_files_are_checked_as_one(tmp_path):
    low, high = (log(("Treatment", lambda s, *_: s), sessions=[s]) for s in ("low", "high"))
    paths = files(tmp_path, low, high.replace(",", ";").upper())
    with pytest.raises(FileError, match=r"b\.csv, row 2, column Treatment: .* may mix games"):
        read_data(paths, GAME)
    assert [s.name for s in read_data(paths, GAME, where="treatment=low")] == ["low"]
    sessions = read_data(paths, {"a": GAME, "b": CHICKEN}, columns={"game": "file"})
    assert [s.game.name for s in sessions] == ["a", "b"]
    assert inspect(paths).sessions == ["HIGH", "low"]


def test_files_that_number_their_own_sessions(tmp_path):
    sessions = read_data(files(tmp_path, log(), log().replace("A", "B")), GAME)
    assert [s.name for s in sessions] == ["a 1", "b 1"]
    assert "stands in several files" in cautions(sessions)


def test_a_file_that_lacks_a_column_or_repeats_a_session_is_refused(tmp_path):
    with pytest.raises(FileError, match=r"b\.csv: lacks the column group"):
        read_data(files(tmp_path, log(), log(sessions=[2]).replace("group", "team")), GAME)
    export = pd.read_csv(datasets.example("otree_app.csv"))
    paths = files(tmp_path, export[:40].to_csv(index=False), export.to_csv(index=False))
    with pytest.raises(FileError, match="is also in row 2 of a; give each session only once"):
        read_data(paths, datasets.example("game.csv"), choice="side")


def test_one_ztree_file_per_session(tmp_path):
    first, game = datasets.example("ztree.xls"), datasets.example("game.csv")
    (tmp_path / "next.xls").write_text(first.read_text().replace("simulated", "next"))
    sessions = read_data([first, tmp_path / "next.xls"], game, choice="Choice", codes=[1, 2])
    assert size(sessions) == (2, 120) and all(s.history for s in sessions)
    shutil.copy(first, tmp_path / "copy.xls")
    with pytest.raises(FileError, match="holds the same data"):
        read_data([first, tmp_path / "copy.xls"], game, choice="Choice", codes=[1, 2])


def test_names_that_are_one_number_are_not_merged_in_silence(tmp_path):
    text = "session,frame,choice\n1.1,+10,C\n1.1,+10,C\n1.10,10,D\n1.10,10,D\n"
    dilemma = Game.symmetric([[3, 0], [5, 1]], ["C", "D"])
    assert totals(read(tmp_path, text, dilemma, where="session=1.10")) == [0, 2]
    assert totals(read(tmp_path, text, dilemma, where="session!=1.10")) == [2, 0]
    merged = read(tmp_path, text, dilemma, where="frame=+10")
    assert "+10 and 10 were read as one value" in cautions(merged)


def test_stata_labels_that_are_numbers_are_compared(tmp_path):
    """Stata's encode numbers the rounds "1", "10", "2" as 1, 2, 3."""
    table = pd.DataFrame({"round": pd.Categorical(["1", "2", "10"]), "choice": ["C", "C", "D"]})
    table.to_stata(tmp_path / "data.dta", write_index=False)
    dilemma = Game.symmetric([[3, 0], [5, 1]], ["C", "D"])
    assert totals(read_data(tmp_path / "data.dta", dilemma, where="round>=3")) == [0, 1]


@pytest.mark.parametrize("files", [1, 2])
def test_a_merged_choice_counts_once(tmp_path, files):
    paths = [tmp_path / f"class{i}.xlsx" for i in range(files)]
    for path in paths:
        book = openpyxl.Workbook()
        for row in [["choice", "remark"], ["C", path.stem], [None, "more"], ["D", "none"]]:
            book.active.append(row)
        book.active.merge_cells("A2:A3")
        book.save(path)
    sessions = read_data(paths, Game.symmetric([[3, 0], [5, 1]], ["C", "D"]))
    assert totals(sessions) == [files, files]
    assert "counted once" in cautions(sessions)


def test_a_filter_finds_a_field_whatever_the_file_calls_it():
    options = {"game": datasets.example("game.csv"), "choice": "Choice", "codes": [1, 2]}
    by_field, by_title = (
        read_data(datasets.example("ztree.xls"), where=f"{name}>3", **options)
        for name in ("round", "Period")
    )
    assert totals(by_field) == totals(by_title)
    with pytest.raises(ValueError, match="cannot read 'round==3'"):
        read_data(datasets.example("ztree.xls"), where="round==3", **options)


def test_the_question_on_codes_says_how_to_write_a_comma(tmp_path):
    with pytest.raises(FileError, match=r"comma inside a value as \\,"):
        read(tmp_path, 'choice\n"Yes, please"\nNo\n', Game.symmetric([[3, 0], [5, 1]]))
