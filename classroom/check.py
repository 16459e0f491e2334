"""Run by .ci/run: bots play on the real oTree, and the form reads back what they chose.

python -m classroom.check
"""

import csv
import tempfile
from collections import defaultdict
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from helpers import Game, datasets, read_data, read_game
from helpers.form import Form
from helpers.games.sessions import Caution

from .kit import KIT, plan_of, start, write_project

STUDENTS, ROUNDS = 6, 6
FILES = KIT.parent / "data/games"
CLASSES = {
    "Game 1": (datasets.games()[1], "random"),
    "chicken": (read_game(FILES / "chicken.csv", symmetric=True).at(x=700.25), "fixed"),
    "patent race": (read_game(FILES / "patent_race.csv").at(prize=10), "random"),
}


def noted_by_the_bots(folder: Path, game: Game) -> tuple[np.ndarray, set[tuple[str, str]]]:
    """How often each cell was played, and which students met."""
    matches = defaultdict(list)
    with (folder / "bots.csv").open(newline="", encoding="utf-8") as file:
        for round_number, group, side, student, choice in csv.reader(file):
            matches[round_number, group].append((side, student, choice))
    counts, pairs = np.zeros(game.shape, dtype=int), set()
    for match in matches.values():
        (_, first, row), (_, second, column) = sorted(match)
        pairs.add((first, second))
        if row and column:
            counts[game.cell_index((row, column))] += 1
    return counts, pairs


def answer_of_the_form(export: Path, game_file: Path, game: Game) -> str:
    """Give the form both files, pick the payoff to estimate, and set nothing else."""
    form = Form()
    form.path.value = str(export)
    content = memoryview(game_file.read_bytes())
    upload = {"name": game_file.name, "type": "text/csv", "size": len(content), "content": content}
    form.upload_game.value = [upload | {"last_modified": datetime.now(UTC)}]
    form.hidden.value = (game.players[0], (game.actions[0][0], game.actions[1][0]))
    form.go.click()
    assert set(form.request().options) == {"choice"}, form.request().options  # which it found
    return form.answer.value


def check(game: Game, partners: str, folder: Path) -> None:
    write_project(folder, game, plan_of(game, ROUNDS, partners))
    with (folder / "bots.log").open("wb") as log:
        command = ["otree", "test", "game", str(STUDENTS), "--export", "."]
        bots = start(folder, *command, stdout=log, stderr=log)
    assert bots.wait() == 0, (folder / "bots.log").read_text(encoding="utf-8")

    counts, pairs = noted_by_the_bots(folder, game)
    assert counts.sum() == ROUNDS * STUDENTS // 2 - 1  # one student missed one round
    assert (len(pairs) == STUDENTS // 2) == (partners == "fixed"), pairs
    firsts, seconds = map(set, zip(*pairs))
    assert not firsts & seconds, "a student changed sides"

    game_file = folder / "payoffs.csv"
    for export in (folder / "all_apps_wide.csv", folder / "game.csv"):
        sessions = read_data(export, game_file)
        [session] = sessions
        assert np.array_equal(session.game.payoffs, game.payoffs)
        np.testing.assert_allclose(session.play.joint * counts.sum(), counts)
        assert not [note for note in sessions.notes if isinstance(note, Caution)], sessions.notes
    answer = answer_of_the_form(folder / "all_apps_wide.csv", game_file, game)
    assert "90% interval" in answer and f"{counts.sum()} plays" in answer, answer


if __name__ == "__main__":
    for name, (game, partners) in CLASSES.items():
        with tempfile.TemporaryDirectory() as temporary:
            check(game, partners, Path(temporary))
        print(f"{name}, {partners} partners: both exports have the bots' counts")
