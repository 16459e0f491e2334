"""A pandas DataFrame is read wherever a file of play is, with the same result and notes."""

import numpy as np
import pandas as pd
import pytest

from helpers import FileError, Game, datasets, inspect, read_data

GAME = Game([[np.nan, 1], [9, 3]], [[7, 9], [1, 3]], actions=["AB", "AB"])
SYMMETRIC = Game.symmetric([["x", 1], [9, 3]], "AB")
LOG = pd.DataFrame(
    {
        "session": np.repeat([1, 2], 6),
        "round": np.tile(np.repeat([1, 2, 3], 2), 2),
        "subject": [1, 2] * 6,
        "player": [1, 2] * 6,
        "action": list("AAABBAAAABAB"),
    }
)
COUNTS = [[[1, 1], [1, 0]], [[1, 2], [0, 0]]]
IS_A = LOG["action"] == "A"


def counts(sessions):
    return [np.rint(session.play.joint * session.play.totals[0]).tolist() for session in sessions]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("choices.csv", {}),
        ("otree_app.csv", {"choice": "side"}),
        ("otree_wide.csv", {"choice": "side"}),
        ("choices.csv", {"where": ["round>3", "session!=2"]}),
        ("sessions.csv", {"game": None}),
    ],
)
def test_a_frame_gives_what_its_file_gives(name, options):
    path, options = datasets.example(name), {"game": datasets.example("game.csv"), **options}
    frame = pd.read_csv(path)
    ours, theirs = read_data(frame, **options), read_data(path, **options)
    assert list(map(repr, ours)) == list(map(repr, theirs))
    assert [note.split("row")[0] for note in ours.notes] == [
        note.split("row")[0] for note in theirs.notes
    ]
    for field in ("format", "columns", "sessions", "choices", "options"):
        assert getattr(inspect(frame), field) == getattr(inspect(path), field)


@pytest.mark.parametrize(
    ("frame", "options"),
    [
        (LOG.astype("category"), {}),
        (LOG.astype({"action": pd.CategoricalDtype(["C", "B", "A"], ordered=True)}), {}),
        (LOG.astype(object), {}),
        (LOG.astype("string"), {}),
        (LOG.convert_dtypes(), {}),
        (LOG.astype({"session": float, "round": np.float32, "player": "Float64"}), {}),
        (LOG.assign(action=IS_A), {"codes": [True, False]}),
        (LOG.assign(action=IS_A), {"codes": [1, 0]}),
        (LOG.assign(action=IS_A.astype("boolean")), {"codes": [1, 0]}),
        (LOG.assign(action=IS_A * 1.0), {"codes": [1, 0]}),
        (LOG.assign(action=pd.arrays.SparseArray(IS_A * 1)), {"codes": [1, 0]}),
        (LOG.assign(log=[[1, 2], {"a": 1}] * 6), {}),
        (LOG.assign(round=pd.to_datetime(LOG["round"], unit="D", utc=True)), {}),
        (LOG.assign(cost=np.float32(0.8)), {"where": {"cost": 0.8}}),
        (LOG.assign(cost=1.125), {"where": {"cost<": 2}, "decimal": ","}),
        (LOG.set_index("session"), {}),
        (LOG.set_index("session", drop=False), {}),
        (LOG.set_index(["session", "round", "subject"]), {}),
        (LOG.set_index(["session", "round"]).set_index("subject", append=True, drop=False), {}),
        (LOG.set_axis([7] * 12), {}),
        (LOG.set_axis(list("abcdefghijkl")), {}),
        (
            LOG.set_axis([0, 1, 2, 3, 4], axis=1),
            {"choice": 4, "columns": {"session": 0, "round": 1, "player": 3}},
        ),
        (LOG.rename(columns={"action": 0}), {"choice": 0}),
        (LOG.set_axis(pd.MultiIndex.from_product([LOG.columns, [""]]), axis=1), {}),
    ],
)
def test_any_types_and_any_index_are_read_and_left_unchanged(frame, options):
    before = frame.copy()
    sessions = read_data(frame, GAME, **options)
    assert (counts(sessions), [session.name for session in sessions]) == (COUNTS, [1, 2])
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize(
    ("missing", "dtype"),
    [
        *((value, object) for value in (np.nan, None, pd.NA, pd.NaT)),
        *((None, dtype) for dtype in ("category", "string", float, "Int64", "boolean")),
    ],
)
def test_a_missing_choice_is_unplayed(missing, dtype):
    frame = LOG.assign(
        action=pd.Series([missing, missing, *IS_A[2:] * 1], dtype=object).astype(dtype)
    )
    sessions = read_data(frame, GAME, codes=[1, 0])
    assert counts(sessions) == [[[0, 1], [1, 0]], COUNTS[1]]
    assert "Left out 2 unplayed decision(s), the first in row iloc[0]." in sessions.notes


def test_dates_name_sessions_and_can_be_compared():
    frame = LOG.assign(session=pd.to_datetime(np.repeat(["2024-01-31", "2024-02-01"], 6)))
    [session] = read_data(frame, GAME, where={"session>": pd.Timestamp("2024-01-31").date()})
    assert (session.name, counts([session])) == ("2024-02-01", COUNTS[1:])


def test_a_row_that_equals_numbered_columns_is_no_header():
    [session] = read_data(pd.DataFrame([[0, 1], [1, 1], [0, 1]]), GAME, choice=[0, 1], codes=[0, 1])
    assert counts([session]) == [[[0, 2], [0, 1]]]


def test_a_frame_longer_than_one_part_is_read_whole():
    frame = pd.DataFrame({"action": ["A"] * 20_001 + ["B"] * 4})
    [session] = read_data(frame, SYMMETRIC)
    assert session.play.shares[0][1] == pytest.approx(4 / 20_005)


def test_frames_and_files_are_read_together(tmp_path):
    first, second = (part.drop(columns="session") for _, part in LOG.groupby("session"))
    second.to_csv(tmp_path / "late.csv", index=False)
    for parts, name in [([first, second], "DataFrame 2"), ([first, tmp_path / "late.csv"], "late")]:
        sessions = read_data(parts, GAME)
        assert (counts(sessions), [s.name for s in sessions]) == (COUNTS, ["DataFrame 1", name])
    with pytest.raises(FileError, match="DataFrame 2: holds the same data as DataFrame 1"):
        read_data([first, first], GAME)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (
            LOG.assign(action=[*LOG["action"][:-1], "C"])[::-1],
            r"^DataFrame, row iloc\[0\], column action: 'C' is not",
        ),
        (LOG.rename(columns={"action": "z"}), "^DataFrame: the header lacks action"),
        (LOG.rename(columns={"subject": "action"}), "2 columns have this name"),
        (LOG[:0], "has no rows"),
        (pd.DataFrame(), "holds no table"),
    ],
)
def test_a_fault_is_named(frame, message):
    with pytest.raises(FileError, match=message):
        read_data(frame, GAME)


def test_inspect_tries_its_options_on_a_frame():
    found = inspect(LOG.assign(action=IS_A * 1), GAME)
    assert found.saved_as == "DataFrame"
    assert any("Say which is which" in note for note in found.notes)
