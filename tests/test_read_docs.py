"""Every command of docs/input-files.md runs as written, and real files give their known counts."""

import re
import shlex
import shutil

import pytest

from helpers import datasets, read_data
from helpers.cli import main, reading

from .common import ROOT
from .test_read_layouts import totals

PAGE = (ROOT / "docs/input-files.md").read_text(encoding="utf-8").replace("\\\n", "")
SCRIPTS = [
    [shlex.split(line)[3:] for line in script.splitlines()]
    for script in re.findall(r"```sh\n([^`]*)```", PAGE)
]
COUNTS = {
    "HSSdata.xls": [[[120, 60], [107, 73]], [[99, 81], [133, 47]], [[43, 137], [149, 31]]],
    "repeated_game_raw.csv": [[[134, 640], [94, 812]]],
    "DBF2011.txt": [[563, 5173]],
}


def by_game(sessions):
    return list(map(totals, sessions.by_game().values()))


@pytest.mark.parametrize("script", SCRIPTS, ids=[script[0][1] for script in SCRIPTS])
def test_a_documented_command_runs(script, monkeypatch, tmp_path):
    command, name = script[0][:2]
    if command == "fetch":
        try:
            datasets.fetch(datasets.REMOTES[name])
        except datasets.DataUnavailable:
            pytest.skip(f"needs {name}: see data/README.md")
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    read, real = [], reading.sessions

    def recorded(*arguments, **options):
        read.append(real(*arguments, **options))
        return read[-1]

    monkeypatch.setattr(reading, "sessions", recorded)
    for words in script:
        assert main(words + (["--resamples", "0"] if words[0] in ("estimate", "fit") else [])) == 0
    if command == "fetch":
        assert by_game(read[0]) == (
            COUNTS.get(name) or by_game(datasets.experiments()["patent_race"])
        )
        assert "match the game" not in " ".join(read[0].notes)


@pytest.mark.parametrize(
    ("game", "counts"), [("BM1", [[311, 170], [202, 317]]), ("BM2", [[302, 164], [253, 281]])]
)
def test_a_real_file_with_one_row_per_match(samples, game, counts):
    options = {"choice": "p1_strategy,p2_strategy", "codes": [0, 1], "where": {"game": game}}
    chicken = ROOT / "data/games/chicken.csv"
    sessions = read_data(samples / "pairs/BMH_ju0cgjd9.csv", chicken, symmetric=True, **options)
    assert totals(sessions) == counts


def test_a_real_file_with_groups_of_several_sizes(samples):
    games = {size: ROOT / f"data/games/volunteers_{size}.csv" for size in (2, 3, 6, 9, 12)}
    options = {"choice": "volunteer", "codes": [1, 0], "columns": {"game": "group_size"}}
    sessions = read_data(samples / "volunteers_dilemma.csv", games, **options)
    assert by_game(sessions) == by_game(datasets.experiments()["volunteer"])


def test_every_recipe_that_a_message_names_is_on_the_page():
    code = "".join(path.read_text("utf-8") for path in ROOT.glob("helpers/readers/*.py"))
    named = set(re.findall(r'"([A-Z][a-z ]+)" in\W+f?\W*docs/input-files.md', code))
    assert len(named) == 7 and named <= set(re.findall("^### (.*)", PAGE, re.MULTILINE))
