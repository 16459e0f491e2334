"""What a file stores is read as its format's specification says (tests/cases/formats)."""

import gzip
import io
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from benchmarks.reading import write_ods
from helpers import FileError, read_data
from helpers.readers import source

from .common import ROOT
from .test_read_layouts import GAME, totals

CASES = ROOT / "tests/cases/formats"
SHARES = {"columns": {"U": "Kicker left %", "L": "Keeper left %"}, "plays": 20}
COMMA = {"game": None, "decimal": ","}
NO_VALUE = "holds a formula without a stored value. Open the file in a spreadsheet program"


def case(name, game="game.csv", **options):
    path = CASES / name
    return read_data(path, game and path.with_name(game), **options)


def cautions(sessions):
    return " ".join(note for note in sessions.notes if type(note).__name__ == "Caution")


def workbook(path, rows, formats=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, number_format in (formats or {}).items():
        book.active[cell].number_format = number_format
    book.save(path)
    return path


def changed(path, old, new, to=None):
    """A zipped workbook, with a pattern replaced in all its parts."""
    before = zipfile.ZipFile(io.BytesIO(path.read_bytes()))
    with zipfile.ZipFile(to or path, "w") as after:
        for name in before.namelist():
            after.writestr(name, re.sub(old, new, before.read(name).decode()))
    return to or path


@pytest.mark.parametrize(
    ("name", "options", "clean", "clean_options"),
    [
        ("percent_cells/shares.xlsx", SHARES, "clean.csv", SHARES),
        ("percent_cells/shares.xls", SHARES, "clean.csv", SHARES),
        ("percent_cells/plain_numbers.xlsx", SHARES, "clean.csv", SHARES),
        ("percent_cells/title_only.xlsx", {"plays": 20}, "clean.csv", SHARES),
        *(
            (f"decimal_on_stored_numbers/sessions.{suffix}", COMMA, "clean.csv", {"game": None})
            for suffix in ("xlsx", "xls", "ods", "dta")
        ),
        ("cut_ods/whole.ods", {}, "clean.csv", {}),
        ("float_noise_count/counts.xlsx", {}, "clean.csv", {}),
        ("escaped_return/log.xlsx", {}, "clean.csv", {}),
        ("escaped_return/wording.xlsx", {"where": {"wording": "plain"}}, "clean.csv", {}),
        ("stata_encoding/windows_1252.dta", {}, "clean.csv", {}),
        ("stata_encoding/windows_1252.dta", {"encoding": "cp1252"}, "clean.csv", {}),
        ("stata_encoding/utf8.dta", {}, "clean.csv", {}),
        ("stata_encoding/utf8.dta", {"encoding": "utf-8"}, "clean.csv", {}),
        (
            "ods_tab_or_prefix/tab.ods",
            {"game": "game_tab.csv"},
            "clean_tab.csv",
            {"game": "game_tab.csv"},
        ),
        ("ods_tab_or_prefix/prefix.ods", {}, "clean.csv", {}),
        ("zipped_csv/data.csv.gz", {}, "data.csv", {}),
        ("zipped_csv/data.zip", {}, "data.csv", {}),
    ],
)
def test_a_file_gives_what_its_plain_text_gives(name, options, clean, clean_options):
    ours, theirs = case(name, **options), case((CASES / name).with_name(clean), **clean_options)
    assert totals(ours) == totals(theirs)
    assert [session.game for session in ours] == [session.game for session in theirs]


def test_the_values_are_those_of_plain_pandas():
    play = case("percent_cells/shares.xlsx", **SHARES).pooled()[0].play
    assert [play[0][0], play[1][0]] == pytest.approx([0.4, 0.6])
    assert (
        case("decimal_on_stored_numbers/sessions.xlsx", **COMMA)[0].game.payoffs[0, 0, 1] == 1.125
    )
    assert totals(case("float_noise_count/counts.xlsx")) == [[57, 43], [40, 60]]
    joint = np.array(totals(case("zipped_csv/data.zip")))
    assert (joint.sum(axis=1).tolist(), joint.sum(axis=0).tolist()) == ([29, 31], [37, 23])
    assert np.sum(totals(case("uncalculated_formulas/calculated_blank.xlsx"))) == 11


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("uncalculated_formulas/log.xlsx", f"row 14, column action: {NO_VALUE}"),
        ("uncalculated_formulas/log.xls", f"row 14, column action: {NO_VALUE}"),
        ("uncalculated_formulas/counts.xlsx", f"row 3, column count: {NO_VALUE}"),
        ("uncalculated_formulas/counts_zero.xlsx", f"row 3, column count: {NO_VALUE}"),
        ("cut_ods/log.ods", "is not a readable .ods workbook"),
        ("strict_xlsx/counts.xlsx", "Strict Open XML; save .* CSV.* ordinary xlsx"),
        ("unnamed_formats/locked.xlsx", "with a password; save .* CSV.* without the password"),
        ("unnamed_formats/counts.xlsb", "binary Excel workbook, xlsb; save .* CSV.* xlsx"),
        ("unnamed_formats/counts.fods", "flat OpenDocument spreadsheet, fods; save .* CSV.* ods"),
        ("unnamed_formats/web_table.xls", "an HTML page; save .* CSV.* xlsx"),
        ("unnamed_formats/xml_2003.xls", "Excel 2003 XML spreadsheet; save .* CSV.* xlsx"),
    ],
)
def test_what_cannot_be_read_is_named(name, message):
    with pytest.raises(FileError, match=message):
        case(name)


def test_stored_earnings_match_a_game_with_decimal_commas():
    sessions = case("decimal_on_stored_numbers/log.xlsx", decimal=",")
    assert not [note for note in sessions.notes if "earnings" in note]


def test_the_decimal_mark_holds_for_text_beside_stored_numbers(tmp_path):
    header = ["U", "L", "UL_R", "UR_R", "DL_R", "DR_R", "UL_C", "UR_C", "DL_C", "DR_C"]
    row = [0.125, "0,5", 1.125, "1.125", "1,125", -2.375, 0, 0, 0, 0]
    [session] = read_data(workbook(tmp_path / "a.xlsx", [header, row]), decimal=",")
    assert session.game.payoffs[0].tolist() == [[1.125, 1125], [1.125, -2.375]]


@pytest.mark.parametrize(
    ("value", "number_format"),
    [(0.35, "0%"), (0.35, "0.00%;[Red]-0.00%"), (35, '0"%"'), (35, r"0\%"), ("35%", "0%")],
)
def test_a_share_is_what_its_cell_shows(tmp_path, value, number_format):
    rows = [["A %", "B %", "chance"], [value, 1, 0.25]]
    path = workbook(tmp_path / "a.xlsx", rows, {"A2": number_format, "B2": "0%", "C2": "0%"})
    [session] = read_data(path, GAME, columns={"U": "A %", "L": "B %"}, where={"chance": 0.25})
    assert [session.play[0][0], session.play[1][0]] == [0.35, 1]


def test_shares_below_one_percent_under_a_title_with_percent_draw_a_caution(tmp_path):
    (tmp_path / "a.csv").write_text("A %,B %\n0.35,60\n0.45,0.5\n")
    text = cautions(read_data(tmp_path / "a.csv", GAME, columns={"U": "A %", "L": "B %"}))
    assert "A %" in text and "B %" not in text


def test_a_share_typed_as_text_among_percentages_draws_a_caution(tmp_path):
    rows = [["A %", "B %"], ["0.35", 60], [0.45, 50]]
    path = workbook(tmp_path / "a.xlsx", rows, {"A3": "0%"})
    assert "A %" in cautions(read_data(path, GAME, columns={"U": "A %", "L": "B %"}))


def test_an_ods_percentage_and_formula(tmp_path):
    write_ods(pd.DataFrame({"A %": ["one"], "B %": ["60"]}), path := tmp_path / "a.ods")
    cell, columns = 'office:value-type="string"><text:p>one</text:p>', {"U": "A %", "L": "B %"}
    percent = 'office:value-type="percentage" office:value="0.35">'
    [session] = read_data(changed(path, cell, percent, tmp_path / "b.ods"), GAME, columns=columns)
    assert [session.play[0][0], session.play[1][0]] == [0.35, 0.6]
    with pytest.raises(FileError, match=f"row 2, column A %: {NO_VALUE}"):
        read_data(changed(path, cell, 'table:formula="of:=35">'), GAME, columns=columns)


@pytest.mark.parametrize("title", ["remark", "payoff"])
def test_a_formula_without_a_value_that_is_not_needed_only_draws_a_caution(tmp_path, title):
    rows = [["player", "action", title, "round"], [1, "A", "=1+1", 1], [2, "B", "=1+1", 1]]
    sessions = read_data(workbook(tmp_path / "a.xlsx", rows), GAME)
    assert totals(sessions) == [[0, 1], [0, 0]]
    assert f"In row 2, {title} {NO_VALUE}" in cautions(sessions)


def test_formulas_are_told_from_their_values(tmp_path):
    rows = [["player", "action", "count"], [1, "A", "=1+1"], [1, "B", "=1-1"], [2, "A", 2]]
    path = workbook(tmp_path / "a.xlsx", rows)
    as_text = changed(path, r"><f>(.*?)</f><v ?/>", r' t="str"><f>\1</f>', tmp_path / "b.xlsx")
    with pytest.raises(FileError, match=f"row 2, column count: {NO_VALUE}"):
        read_data(as_text, GAME)
    changed(path, r"(1\+1</f>)<v ?/>", r"\1<v>2</v>")
    changed(path, r"(1-1</f>)<v ?/>", r"\1<v>0</v>")
    assert "may never have been calculated" in cautions(read_data(path, GAME))
    sessions = read_data(changed(path, ' fullCalcOnLoad="1"', ""), GAME)
    assert (totals(sessions), cautions(sessions)) == ([[2, 0], [2, 0]], "")


def test_a_formula_without_a_value_in_a_game_is_named(tmp_path):
    path = workbook(tmp_path / "a.xlsx", [["", "A", "B"], ["A", "x", 1], ["B", 9, "=1+2"]])
    with pytest.raises(FileError, match=f"row 3, column B: {NO_VALUE}"):
        read_data(CASES / "cut_ods/clean.csv", path, symmetric=True)


def test_a_count_that_is_not_whole_is_refused(tmp_path):
    path = workbook(tmp_path / "a.xlsx", [["player", "action", "count"], [1, "A", 56.9]])
    with pytest.raises(FileError, match=r"'56\.9' is not a whole number"):
        read_data(path, GAME)


def test_an_archive_may_hold_a_workbook_and_documents_but_only_one_table(tmp_path):
    game, path = CASES / "escaped_return/game.csv", tmp_path / "a.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.write(game.with_name("log.xlsx"), "study/log.xlsx")
        for name in ("study/", "README.txt", "__MACOSX/study/._log.xlsx", "instructions.pdf"):
            archive.writestr(name, "")
    assert totals(read_data(path, game)) == totals(case("escaped_return/clean.csv"))
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("more.csv", "")
    with pytest.raises(FileError, match=r"more\.csv.*unpack it"):
        read_data(path, game)


@pytest.mark.parametrize("name", ["data.csv.gz", "data.zip"])
def test_a_packed_file_must_be_whole_and_within_the_limits(tmp_path, monkeypatch, name):
    data = (CASES / "zipped_csv" / name).read_bytes()
    (tmp_path / name).write_bytes(data[:-30])
    with pytest.raises(FileError, match=r"is not a readable .*\.(gz|zip)"):
        read_data(tmp_path / name, GAME)
    for limit, value in [("MOST_ROWS", 100), ("MOST_BYTES", len(data))]:
        monkeypatch.setattr(source, limit, value)
        with pytest.raises(FileError, match=r"limit of (100 rows|.*0 MB)"):
            case(f"zipped_csv/{name}")


def test_a_packed_file_names_its_session_as_the_unpacked_one_does(tmp_path):
    paths = [tmp_path / "early.csv.gz", tmp_path / "late.csv.gz"]
    for path, action in zip(paths, "AB"):
        path.write_bytes(gzip.compress(f"round,player,action\n1,1,A\n1,2,{action}\n".encode()))
    assert [session.name for session in read_data(paths, GAME)] == ["early", "late"]
