"""Write the oTree project for one class, and run oTree's commands in it."""

import json
import os
import secrets
import shutil
import subprocess
from pathlib import Path
from typing import Any

import run
from helpers import Game
from helpers.form.request import game_as_csv

KIT = Path(__file__).resolve().parent
ENVIRONMENT = KIT.parent / ".venv-class"


def plan_of(game: Game, rounds: int, partners: str) -> dict[str, Any]:
    """All that the oTree app needs to know, in plain lists."""
    if game.n_players != 2:
        raise ValueError(f"the kit plays games of two players, and this one has {game.n_players}")
    if game.names:
        values = " ".join(f"{name}=NUMBER" for name in game.names)
        raise ValueError(f"the students must see every payoff, so add --set {values}")
    if rounds < 1:
        raise ValueError(f"--rounds must be at least 1; got {rounds}")
    return {
        "players": list(game.players),
        "actions": [list(own) for own in game.actions],
        "payoffs": game.payoffs.tolist(),
        "rounds": rounds,
        "partners": partners,
    }


def write_project(folder: Path, game: Game, plan: dict[str, Any]) -> None:
    """Make `folder` an oTree project. One that has the same plan is kept, with its choices."""
    stored = folder / "plan.json"
    if stored.is_file() and json.loads(stored.read_text(encoding="utf-8")) == plan:
        return
    if folder.exists() and any(folder.iterdir()):
        raise ValueError(
            f"{folder} is not empty, and holds no class with this game and these options. "
            "Repeat that class's command, or name another --folder"
        )
    caches = shutil.ignore_patterns("__pycache__")
    shutil.copytree(KIT / "project", folder, ignore=caches, dirs_exist_ok=True)
    (folder / "_static").mkdir()  # oTree does not start without it
    (folder / "payoffs.csv").write_text(game_as_csv(game), encoding="utf-8")
    (folder / "password.txt").write_text(secrets.token_urlsafe(9), encoding="utf-8")
    stored.write_text(json.dumps(plan), encoding="utf-8")


def start(folder: Path, program: str, *arguments: str, **options: Any) -> subprocess.Popen[bytes]:
    """Start `program` of oTree's environment in a class's `folder`. The first call installs it."""
    pins = "classroom/requirements.txt"
    programs = run.environment(ENVIRONMENT, [pins], [["-r", pins]]).parent
    env = os.environ | {
        "PYTHONUTF8": "1",
        "OTREE_PRODUCTION": "1",  # no debugging panel on the students' pages
        "OTREE_AUTH_LEVEL": "STUDY",  # the teacher's pages ask for the password
    }
    env.pop("DATABASE_URL", None)  # oTree would put the choices there, and not in the folder
    return subprocess.Popen([str(programs / program), *arguments], cwd=folder, env=env, **options)
