"""Set up the pinned environment when needed, then reproduce the paper.

python run.py                      run every notebook, and print Table 1
python run.py -p bounds "[0, 40]"  the same with a parameter; -p may be repeated
python run.py --only 09 13         run some notebooks only
python run.py test [ARGS]          run the quick tests; ARGS go to pytest, such as -m slow
python run.py lab [ARGS]           open JupyterLab on the overview
python run.py book                 build the website and the students' notebooks
python run.py class GAME           let a class play a game in their browsers, on oTree
python run.py benchmark [SUBJECT]  measure speed and memory, beside baselines
python run.py refresh [09 13]      run the notebooks, and store their outputs in them
python run.py setup                only set up, and print the environment's Python
"""

from __future__ import annotations

import hashlib
import importlib.util
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
NEEDED = """jupyterlab ipywidgets seaborn scipy papermill nbval pooch openpyxl xlrd lazy_loader
    hypothesis nashpy xdist"""
NOTEBOOKS = ["--nbval", "--nbval-current-env", "--nbval-cell-timeout=300"]
IN_PARALLEL = ["--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile"]  # a file stays whole


def conda_python() -> Path | None:
    """This interpreter, if it is an active conda environment's and has the project's packages."""
    prefix = os.environ.get("CONDA_PREFIX")
    active = prefix is not None and Path(prefix).resolve() == Path(sys.prefix).resolve()
    ready = active and all(map(importlib.util.find_spec, NEEDED.split()))
    return Path(sys.executable) if ready else None


def venv_python() -> Path:
    """The Python of ``.venv``, with the pinned packages and this project."""
    installs = [["-r", "requirements.txt"], ["--no-deps", "-e", "."]]
    return environment(VENV, ["requirements.txt", "pyproject.toml"], installs)


def sphinx_python() -> Path:
    """The Python of ``.venv-book``, with the tools that only the book needs."""
    pins = "book/requirements.txt"
    return environment(ROOT / ".venv-book", [pins], [["-r", pins]])


def environment(folder: Path, pin_files: list[str], installs: list[list[str]]) -> Path:
    """The Python of a virtual environment. The `installs` run again when the `pin_files` change.

    It is made anew unless its last set-up succeeded, with this Python and in this folder.
    """
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    base = Path(sys.base_prefix).resolve()  # the same inside an activated .venv
    origin = digest(ROOT, base, sys.version_info[:2], sysconfig.get_platform())
    pins = digest(*((ROOT / name).read_bytes() for name in pin_files))
    stamp = folder / "installed.sha256"
    installed = stamp.read_text().split() if python.exists() and stamp.is_file() else []
    if installed == [origin, pins]:
        return python

    version = sys.version.split()[0]
    notice = f"Setting up {folder.name} for Python {version}. This takes a minute or two."
    print(notice, file=sys.stderr)
    install = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    steps = [[*install, *arguments] for arguments in installs]
    inside = Path(sys.prefix).resolve() == folder.resolve()  # a running Python cannot be deleted
    if origin not in installed and not inside:
        steps.insert(0, [sys.executable, "-m", "venv", "--clear", folder])
    stamp.unlink(missing_ok=True)
    for step in steps:
        if subprocess.call(list(map(str, step)), cwd=ROOT, stdout=sys.stderr):
            sys.exit(
                "Set-up failed; the cause is above. Correct it and run this again, or run it with "
                "another Python. docs/running.md lists the supported systems."
            )
    stamp.write_text(f"{origin} {pins}")
    return python


def digest(*facts: object) -> str:
    return hashlib.sha256(ascii(facts).encode()).hexdigest()


def variables(python: Path) -> dict[str, str]:
    """The environment in which this checkout's package and this Python's kernel come first."""
    env = dict(os.environ, PYTHONUTF8="1", JUPYTER_PREFER_ENV_PATH="1")
    prefix = python.parent.parent if python.parent.name in ("bin", "Scripts") else python.parent
    for name, first in [
        ("PATH", python.parent),
        ("PYTHONPATH", ROOT),
        ("JUPYTER_PATH", prefix / "share/jupyter"),
    ]:
        env[name] = os.pathsep.join(filter(None, [str(first), env.get(name)]))
    shared = ROOT.parent / "shared" / "data"
    if env.get("HELPERS_DATA_DIR"):  # the notebooks run in another folder
        env["HELPERS_DATA_DIR"] = str(Path(env["HELPERS_DATA_DIR"]).expanduser().resolve())
    elif shared.is_dir():
        env["HELPERS_DATA_DIR"] = str(shared)
    return env


def main(args: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Python 3.11 or later is needed.")
    runner = str(ROOT / "scripts" / "run_notebooks.py")
    commands = {
        "": [runner],
        "refresh": [runner, "--store"],
        "test": ["-m", "pytest", *NOTEBOOKS, *IN_PARALLEL, "-m", "not slow and not browser"],
        "lab": ["-m", "jupyterlab", f"--ServerApp.root_dir={ROOT}", "notebooks/00_overview.ipynb"],
        "book": ["-m", "book"],
        "class": ["-m", "classroom"],
        "benchmark": ["-m", "benchmarks.benchmark"],
        "setup": ["-c", "import sys; print(sys.executable)"],
    }
    if args[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    name = args.pop(0) if args and not args[0].startswith("-") else ""
    if name not in commands:
        print(f"error: there is no command {name!r}.\n\n{__doc__}", file=sys.stderr)
        return 2
    python = conda_python() or venv_python()
    if name == "book":
        args += ["--sphinx-python", str(sphinx_python())]
    takes_paths = name in ("", "refresh", "class")  # which start in the user's own folder
    folder = None if takes_paths else ROOT
    process = subprocess.Popen(
        [str(python), *commands[name], *args], cwd=folder, env=variables(python)
    )
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:  # the child got it too, and ends in its own way
            continue


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
