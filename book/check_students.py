"""Run by .ci/run: the students' folder installs and runs in a clean environment, far from here.

python -m book.check_students [--all]

It runs the notebooks that build their own widgets or read stored tables; --all runs every one.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat

STUDENTS = Path(__file__).resolve().parent.parent / "output/students"
AT_RISK = re.compile(r"import ipywidgets|import Form|\bstored\(|\broot\(")


def check(folder: Path, every_notebook: bool) -> None:
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    programs = folder / ".venv/bin"
    env |= {"PATH": f"{programs}:{os.defpath}", "JUPYTER_PATH": f"{folder}/.venv/share/jupyter"}
    env.setdefault("HELPERS_DATA_DIR", str(STUDENTS.parents[2] / "shared/data"))
    env["TQDM_DISABLE"] = "1"

    def python(*arguments: str, cwd: Path = folder) -> None:
        subprocess.run([programs / "python", *arguments], cwd=cwd, env=env, check=True)

    subprocess.run([sys.executable, "-m", "venv", folder / ".venv"], check=True)
    python("-m", "pip", "install", "--quiet", "--no-compile", "-r", "requirements.txt")
    python("-c", "import helpers, sys; assert helpers.__file__.startswith(sys.prefix)")
    for path in sorted(folder.glob("notebooks/*.ipynb")):
        if every_notebook or AT_RISK.search(path.read_text(encoding="utf-8")):
            quietly = ["--no-progress-bar", "--log-level=ERROR"]
            python("-m", "papermill", *quietly, path.name, path.name, cwd=path.parent)
            outputs = (o for cell in nbformat.read(path, 4).cells for o in cell.get("outputs", []))
            notices = [output.text for output in outputs if output.get("name") == "stderr"]
            assert not notices, f"{path.name}: {notices}"  # such as a table that is missing
            print(f"{path.name} runs in the students' folder", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        copy = shutil.copytree(STUDENTS, Path(temporary).resolve() / "students")
        check(copy, every_notebook="--all" in sys.argv)
