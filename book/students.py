"""The students' folder: the notebooks without their answers, and all that they need to run."""

import re
import shutil
import subprocess
from pathlib import Path

import nbformat

from .contents import copy_pages

ANSWER = re.compile(r"\s*<details>.*?</details>", re.DOTALL)
EXERCISE = re.compile(r"\*Exercise \d+\.\*")
READ_BY_CODE = ["figures", "data/examples", "data/games"]
REQUIREMENTS = """\
# The package, and JupyterLab, at the versions with which the notebooks were tested.
--constraint versions.txt
./{wheel}[notebooks]
"""


def write_copies(root: Path, folder: Path) -> None:
    """Write the notebooks into `folder`, together with the files that they link to or read."""
    copy_pages(root, folder, root / "book/front/students.md", "README.md")
    for name in READ_BY_CODE:
        shutil.copytree(root / name, folder / name, dirs_exist_ok=True)
    shutil.copyfile(root / "LICENSE", folder / "LICENSE")
    for path in folder.glob("notebooks/*.ipynb"):
        notebook = nbformat.read(path, 4)
        cells = []
        for cell in notebook.cells:
            cells.append(cell)
            if "hide-input" in cell.metadata.get("tags", []):  # JupyterLab does not know the tag
                cell.metadata.setdefault("jupyter", {})["source_hidden"] = True
            if cell.cell_type == "markdown":
                cell.source = ANSWER.sub("", cell.source)
                if EXERCISE.search(cell.source):
                    cells.append(nbformat.v4.new_code_cell(id=f"answer-{len(cells)}"))
        notebook.cells = cells
        nbformat.write(notebook, path)


def write_package(root: Path, folder: Path, python: str) -> None:
    """Add the package as a wheel, and the files that install it. `python` must have hatchling."""
    command = [python, "-m", "hatchling", "build", "--target=wheel", f"--directory={folder}"]
    built = subprocess.run(command, cwd=root, capture_output=True, text=True)
    if built.returncode:
        raise ValueError(f"the students' package could not be built:\n{built.stderr}")
    [wheel] = folder.glob("*.whl")
    text = REQUIREMENTS.format(wheel=wheel.name)
    (folder / "requirements.txt").write_text(text, encoding="utf-8")
    pins = (root / "requirements.txt").read_text(encoding="utf-8")
    (folder / "versions.txt").write_text(re.sub(r"(?m)^#.*\n", "", pins), encoding="utf-8")
