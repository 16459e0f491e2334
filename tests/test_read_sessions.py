"""Session tables, as people save them."""

import zipfile

import numpy as np
import openpyxl
import pytest

from helpers import FileError, read_sessions
from helpers.readers import columns, source

HEADER = "Session,Game,U,L,N,UL_R,UR_R,DL_R,DR_R,UL_C,UR_C,DL_C,DR_C\n"
CLEAN = (
    HEADER + "Zoë,1,0.079,0.69,800,x,0,9.5,10,8,18,9,-8\n2,1,0.25,0.5,800,x,0,9.5,10,8,18,9,-8\n"
)


def read(tmp_path, content, **options):
    path = tmp_path / "table.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_sessions(path, **options)


def check(sessions):
    assert [(s.name, s.game.name, s.play.totals) for s in sessions] == [
        ("Zoë", 1, (800, 800)),
        (2, 1, (800, 800)),
    ]
    assert [(s.play[0][0], s.play[1][0]) for s in sessions] == [(0.079, 0.69), (0.25, 0.5)]
    np.testing.assert_array_equal(
        sessions[0].game.payoffs, [[[np.nan, 0], [9.5, 10]], [[8, 18], [9, -8]]]
    )


ORDINARY = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "title": 'My study, wave 2\n"Pilot" data\n\n' + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,,\n  \n"),
    "header case and spaces": CLEAN.replace(
        HEADER, HEADER.lower().replace("_", " ").replace(",", " , ")
    ),
    "extra columns": CLEAN.replace("\n", ",note,\n"),
    "percentages": CLEAN.replace("0.079", "7.9%").replace("0.69", "69 %"),
    "percent in the header": CLEAN.replace(",U,", ",U (%),")
    .replace("0.079", "7.9")
    .replace("0.25", "25"),
    "question mark": CLEAN.replace("x", "?"),
    "typeset minus and a fraction": CLEAN.replace("-8", "\u22128").replace("9.5", "19/2"),
    "quoted decimal comma": CLEAN.replace("9.5", '"9,5"'),
    "repeated header": CLEAN.replace("\n2,", f"\n{HEADER}2,"),
    "pasted with a fence": f"```csv\n{CLEAN}```\n",
}


@pytest.mark.parametrize("content", ORDINARY.values(), ids=ORDINARY)
def test_ordinary_forms_give_the_same_sessions(tmp_path, content):
    check(read(tmp_path, content))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",9.5,", ",,", "row 2, column DL_R: the payoff is empty"),
        (",9.5,", ",nan,", "row 2, column DL_R: 'nan' is not a number"),
        (",9.5,", ",1e999,", "row 2, column DL_R: .* not a finite number"),
        (",9.5,", ",9/0,", "row 2, column DL_R: .* not a finite number"),
        (
            ",9.5,",
            ",9.4,",
            "row 3, column DL_R: '9.5' is not what this game pays in an earlier row",
        ),
        (",9.5,", ",9,5,", "row 2: has 14 field.*decimal comma"),
        (",9.5,", ",", "row 2: has 12 field"),
        (",18,", ',"1,800",', "row 2, column UR_C: '1,800' could be a decimal or"),
        ("0.25", "25", "row 3, column U: '25' is not a share"),
        ("800", "80.5", "row 2, column N: .* not a whole number"),
        ("Zoë", "2", "row 3, column Session: '2' is a session of this game in row 2 too"),
        ("Zoë", "Total", "row 2, column Session: 'Total' looks like a summary"),
        ("Zoë", '"Zoë', "row 2: a quotation mark is unpaired"),
        ("DR_C", "DRX", "row 1: the header lacks DR_C"),
        (",N,", ",u,", "row 1, column U: 2 columns have this name"),
        (CLEAN, HEADER, "row 1: has no rows"),
        (CLEAN, "", "is empty"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, old, new, message):
    with pytest.raises(FileError, match=rf"table\.csv[,:] {message}"):
        read(tmp_path, CLEAN.replace(old, new, 1))


def test_the_decimal_mark_settles_thousands(tmp_path):
    text = ORDINARY["semicolons and decimal commas"].replace(";18;", ";1.800;")
    with pytest.raises(FileError, match="could be a decimal or"):
        read(tmp_path, text)
    assert read(tmp_path, text, decimal=",")[0].game.payoffs[1, 0, 1] == 1800


def test_optional_columns(tmp_path):
    sessions = read(
        tmp_path,
        HEADER.replace("Session,Game,", "").replace("N,", "") + "0.1,0.2,1,2,3,4,5,6,7,8\n" * 2,
    )
    assert [(s.name, s.play.totals) for s in sessions] == [(1, None), (2, None)]
    assert list(sessions.game_names().values()) == [1]


def workbook(path, sheets):
    book = openpyxl.Workbook()
    book.active.append(["Only a cover sheet"])
    for title in sheets:
        sheet = book.create_sheet(title)
        for line in ["A title", "", *CLEAN.splitlines()]:
            sheet.append([float(c) if c[-1:].isdigit() else c for c in line.split(",")])
    book.save(path)
    return path


def test_a_workbooks_table_is_found_on_any_sheet(tmp_path):
    check(read_sessions(workbook(tmp_path / "one.xlsx", ["Data"])))
    both = workbook(tmp_path / "two.xlsx", ["Old", "New"])
    with pytest.raises(FileError, match="each hold such a table"):
        read_sessions(both)
    check(read_sessions(both, sheet="New"))


def test_files_that_are_no_tables(tmp_path):
    with zipfile.ZipFile(tmp_path / "other.zip", "w") as archive:
        archive.writestr("a.txt", "a")
    for path, message in [
        ("other.zip", "has no rows below its header"),
        ("absent.csv", "cannot be opened"),
        (".", "cannot be opened"),
    ]:
        with pytest.raises(FileError, match=message):
            read_sessions(tmp_path / path)


@pytest.mark.parametrize(
    ("module", "limit"), [(source, "MOST_BYTES"), (columns, "MOST_ROWS"), (columns, "MOST_CELLS")]
)
def test_limits_on_size(tmp_path, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 1)
    with pytest.raises(FileError, match="limit"):
        read(tmp_path, CLEAN)
