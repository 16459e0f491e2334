"""Stata, xls and ods; the formats that are refused by name; the limits; and `inspect`."""

import gzip
import lzma
import os
import shlex
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pytest

from benchmarks.reading import write_ods
from helpers import FileError, datasets, inspect, read_data, read_game
from helpers.cli import main
from helpers.readers import columns, command_words, payoff_table, source
from helpers.readers.options import for_shell

from .test_read_layouts import CASES, GAME, SIX, totals

LOG = pd.read_csv(CASES / "one_matrix_game/data.csv")


@pytest.mark.parametrize("version", [114, 117, 118])
@pytest.mark.parametrize("codes", [None, [1, 2], ["A", "B"]])
def test_stata_is_read_by_its_labels_or_by_its_numbers(tmp_path, version, codes):
    table = LOG.assign(action=LOG["action"].map({"A": 1, "B": 2}), cost=np.float32(0.8), arm=3)
    table = pd.concat([table, table[:2].assign(round=7, action=np.nan)])
    labels = {"action": {1: "A", 2: "B"}, "arm": {3: "high", 4: "high"}}
    table.to_stata(tmp_path / "a.dta", write_index=False, version=version, value_labels=labels)
    for arm in (3, "high"):
        sessions = read_data(tmp_path / "a.dta", GAME, codes=codes, where={"cost": 0.8, "arm": arm})
        assert totals(sessions) == SIX
        assert "Left out 2 unplayed decision(s), the first in row 14." in sessions.notes


def test_ods_holds_data_and_games(tmp_path):
    write_ods(LOG, tmp_path / "data.ods")
    write_ods(pd.read_csv(CASES / "excel97/game.csv"), tmp_path / "game.ods")
    sessions = read_data(tmp_path / "data.ods", tmp_path / "game.ods")
    assert (totals(sessions), sessions[0].game) == (SIX, GAME)


def test_an_ods_file_that_repeats_its_cells_without_end_is_refused(tmp_path):
    write_ods(LOG[:1], tmp_path / "small.ods")
    with (
        zipfile.ZipFile(tmp_path / "small.ods") as old,
        zipfile.ZipFile(tmp_path / "a.ods", "w") as new,
    ):
        for name in old.namelist():
            text = old.read(name).decode()
            text = text.replace("-row><", '-row table:number-rows-repeated="999999"><', 1)
            new.writestr(
                name, text.replace(" office:", ' table:number-columns-repeated="99" office:')
            )
    with pytest.raises(FileError, match="limit"):
        read_data(tmp_path / "a.ods", GAME)


@pytest.mark.parametrize("name", ["excel97/data.xls", "stata_file/data.dta"])
def test_a_damaged_file_is_named_and_the_limits_hold(tmp_path, monkeypatch, name):
    data = (CASES / name).read_bytes()
    (tmp_path / "cut").write_bytes(data[: len(data) // 3])
    with pytest.raises(FileError, match=r"is not a readable (Excel 97|Stata)"):
        read_data(tmp_path / "cut", GAME)
    monkeypatch.setattr(columns, "MOST_ROWS", 5)
    with pytest.raises(FileError, match="limit"):
        read_data(CASES / name, GAME)


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.rds", gzip.compress(b"X\n"), "an R data file"),
        ("a.csv", b"RDX3\nX\n", "an R data file"),
        ("a.gz", gzip.compress(b"RDX3\nX\n"), "an R data file"),
        ("a.csv.xz", lzma.compress(b"a,b"), "compressed"),
        ("a", b"$FL2@(#) IBM", "an SPSS file"),
        ("a.csv", b"%PDF-1.7\n\xe2\0", "a PDF document"),
        ("a.docx", b"PK\x03\x04", "a document"),
        ("a", b"\x89PNG\r\n", "a picture"),
        ("a.txt", b'[\n {"round": 1}]', "a JSON file"),
    ],
)
def test_other_formats_are_refused_by_name(tmp_path, name, data, message):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(FileError, match=f"is {message}.*save its table as CSV"):
        read_data(tmp_path / name)


def test_a_small_file_takes_little_memory():
    tracemalloc.start()
    read_data(datasets.example("sessions.csv"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_rows_are_counted_before_any_is_parsed(tmp_path, monkeypatch, end, encoding):
    monkeypatch.setattr(source, "MOST_ROWS", 3)
    (tmp_path / "a.csv").write_bytes(f"a{end}b{end}c{end}".encode(encoding))
    assert source.Source(tmp_path / "a.csv").text().read() == "a\nb\nc\n"
    (tmp_path / "a.csv").write_bytes(f"a{end}b{end}c{end}d{end}".encode(encoding))
    with pytest.raises(FileError, match="limit of 3 rows"):
        source.Source(tmp_path / "a.csv")


def test_a_long_payoff_table_is_refused_before_its_end_is_read(tmp_path, monkeypatch):
    for module in (source, payoff_table):
        monkeypatch.setattr(module, "MOST_PAYOFFS", 7)
    (tmp_path / "a.csv").write_text(datasets.example("game.csv").read_text() + "a broken row\n")
    with pytest.raises(FileError, match="too large a game"):
        read_game(tmp_path / "a.csv")


def test_a_pipe_is_read():
    if not os.path.isdir("/dev/fd"):
        pytest.skip("needs /dev/fd")
    out, into = os.pipe()
    os.write(into, LOG.to_csv(index=False).encode())
    os.close(into)
    assert totals(read_data(f"/dev/fd/{out}", GAME)) == SIX
    os.close(out)


@pytest.mark.parametrize(
    ("name", "kind", "sessions", "choices"),
    [
        ("choices.csv", "choice log", 3, {"action": ["Heads", "Tails"]}),
        ("otree_app.csv", "oTree, one app", 2, {"side": ["Heads", "Tails"]}),
        ("otree_wide.csv", "oTree, wide", 2, {"side": ["Heads", "Tails"]}),
        ("ztree.xls", "z-Tree", 1, {"Choice": [1, 2], "Type": [1, 2]}),
        ("sessions.csv", "session table", 6, {}),
        ("game.nfg", "game", 0, {}),
        ("game_matrix.csv", "game", 0, {}),
    ],
)
def test_inspect_says_what_it_sees(capsys, name, kind, sessions, choices):
    found = inspect(datasets.example(name))
    assert (found.format, len(found.sessions), found.choices) == (kind, sessions, choices)
    assert main(["inspect", str(datasets.example(name))]) == 0
    assert capsys.readouterr().out == f"{found}\n"


@pytest.mark.parametrize(
    "name",
    [
        *("one_row_a_pair", "otree_anonymized_wide", "otree_role_ignored", "person_id_as_player"),
        *("stata_file", "symmetric_no_groups"),
        *("symmetric_no_sides", "type_column", "excel97", "practice_rows"),
    ],
)
def test_the_command_that_inspect_suggests_runs_once_its_question_is_answered(name):
    [data] = (CASES / name).glob("data.*")
    found = inspect(data, CASES / name / "game.csv")
    asked = "Say which is which, by `codes=`" in " ".join(found.notes)
    words = [*shlex.split(found.command)[3:], *(["--codes", "1,0"] if asked else [])]
    assert main([*words, "--methods", "ne", "--resamples", "0"]) == 0


def test_inspect_offers_every_apps_fields_and_the_treatments():
    lab = CASES.parent / "lab_software"
    both = inspect(lab / "otree_game_and_game2_wide.csv")
    assert {"game.side", "game2.side"} <= both.choices.keys() and "choice" not in both.options
    found = inspect(lab / "otree_group_treatment_wide.csv")
    assert found.treatments == {"group.treatment": ["high", "low"]}
    assert found.options == {}
    assert inspect(found.path, datasets.example("game.csv")).options["choice"] == "side"


def test_options_become_flags():
    options = {"game": {"Low": "a.csv", 2: "b.csv"}, "codes": [[-1, 1], [0, 1]], "symmetric": True}
    words = "--game Low=a.csv --game 2=b.csv --codes=-1,1 --codes 0,1 --symmetric"
    assert command_words(options) == words.split()
    message = "Try `choice=['a', 'b'], columns={'session': None}`, or `where=`."
    assert for_shell(message) == "Try --choice a,b --columns session=, or --where."
