"""The source of `helpers.paper`: a page for its map, and a page for each of its files."""

import re
from pathlib import Path

from helpers import paper

from .reference import markdown

FOLDER = Path("helpers/paper")


def page_of(file: Path) -> Path:
    """The page that shows a file of `helpers.paper`, as a path from the top of the book."""
    return Path("paper", "index.md" if file.stem == "__init__" else f"{file.stem}.md")


def write_pages(root: Path, folder: Path) -> Path:
    """Write the pages into `folder`, and return the map's. The others follow in its order."""
    files = {path.stem: path for path in sorted((root / FOLDER).glob("[!_]*.py"))}
    mention = re.compile(rf"`({'|'.join(files)})(\.\w+)?`")
    text = markdown(paper)
    order = dict.fromkeys([*(name for name, _ in mention.findall(text)), *files])

    (folder / "paper").mkdir()
    for name, path in files.items():
        source = path.read_text(encoding="utf-8")
        page = f"# paper.{name}\n\n````python\n{source}````\n"
        (folder / page_of(path)).write_text(page, encoding="utf-8")

    text = mention.sub(r"[\g<0>](\1.md)", text)
    entries = "\n".join(order)
    index = page_of(FOLDER / "__init__.py")
    page = f"# The paper in code\n\n{text}\n\n```{{toctree}}\n:hidden:\n\n{entries}\n```\n"
    (folder / index).write_text(page, encoding="utf-8")
    return index
