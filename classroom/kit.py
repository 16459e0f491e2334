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


def plan_of(game: Game, rounds: int, partners: str, seconds: int | None = None) -> dict[str, Any]:
    """All that the oTree app needs to know, in plain lists."""
    if game.n_players != 2:
        raise ValueError(f"the kit plays games of two players, and this one has {game.n_players}")
    if game.names:
        values = " ".join(f"{name}=NUMBER" for name in game.names)
        raise ValueError(f"the students must see every payoff, so add --set {values}")
    if rounds < 1:
        raise ValueError(f"--rounds must be at least 1; got {rounds}")
    if seconds is not None and seconds < 1:
        raise ValueError(f"--seconds must be at least 1; got {seconds}")
    return {
        "players": list(game.players),
        "actions": [list(own) for own in game.actions],
        "payoffs": game.payoffs.tolist(),
        "rounds": rounds,
        "partners": partners,
        "seconds": seconds,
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


def otree(folder: Path, *arguments: str, **options: Any) -> subprocess.Popen[bytes]:
    """Start a command of oTree in a class's `folder`. The first call installs oTree."""
    pins = "classroom/requirements.txt"
    programs = run.environment(ENVIRONMENT, [pins], [["-r", pins]]).parent
    env = os.environ | {
        "PATH": os.pathsep.join([str(programs), os.environ.get("PATH", "")]),
        "PYTHONUTF8": "1",
        "no_proxy": "127.0.0.1",  # oTree calls its own server when a student's time runs out
        "OTREE_PRODUCTION": "1",  # no debugging panel on the students' pages
        "OTREE_AUTH_LEVEL": "STUDY",  # the teacher's pages ask for the password
    }
    env.pop("DATABASE_URL", None)  # oTree would put the choices there, and not in the folder
    return subprocess.Popen([str(programs / "otree"), *arguments], cwd=folder, env=env, **options)
