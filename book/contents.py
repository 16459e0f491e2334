"""The book's pages and their order. The overview lists the notebooks, and the README the docs."""

import re
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

import nbformat

LINK = re.compile(r"\]\((?!\w+:)([^)#\s]+)#?([^)\s]*)\)")
"""A Markdown link to a file of the project. The groups are its path and its anchor."""


def reading_order(root: Path) -> dict[str, list[Path]]:
    """The parts of the course, each with its notebooks, as the overview lists them."""
    overview = root / "notebooks/00_overview.ipynb"
    parts = {}
    for part in section(overview, "The notebooks").split("\n### ")[1:]:
        names = re.findall(r"^- \[.*?\]\((.*?)\)", part, re.MULTILINE)
        parts[part.splitlines()[0]] = [root / "notebooks" / name for name in names]
    next(iter(parts.values())).insert(0, overview)
    return parts


def manual(root: Path) -> list[Path]:
    """The pages in the README's table of documentation, and then any other page in docs/."""
    links = LINK.findall(section(root / "README.md", "Documentation"))
    listed = [root / name for name, _ in links if name.endswith(".md")]
    return list(dict.fromkeys([*listed, *sorted((root / "docs").glob("*.md"))]))


def copy_pages(root: Path, folder: Path, front: Path, name: str, more: Sequence[Path] = ()) -> None:
    """Copy the notebooks, `more` pages, and every file that they link to, in the same layout.

    The page `front` goes to the top of `folder`, under `name`. Its links start from there.
    """
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(front, folder / name)
    waiting = [*linked(front, root, root), *(root / "notebooks").glob("*.ipynb"), *more]
    while waiting:
        path = waiting.pop()
        copy = folder / path.relative_to(root)
        if not copy.exists():
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
            waiting += linked(path, path.parent, root)


def linked(page: Path, start: Path, root: Path) -> Iterator[Path]:
    """The files that `page` links to, by paths from the folder `start`."""
    for name, _ in LINK.findall(prose(page)):
        target = (start / name).resolve()
        if not target.is_file() or not target.is_relative_to(root):
            raise ValueError(f"{page} links to {name}, which is not a file of the project")
        yield target


def prose(path: Path) -> str:
    """The Markdown in a page or a notebook. Other files have none."""
    if path.suffix == ".ipynb":
        cells = nbformat.read(path, 4).cells
        return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    return path.read_text(encoding="utf-8") if path.suffix == ".md" else ""


def section(path: Path, title: str) -> str:
    """The Markdown between the heading ``## title`` and the next heading of that level."""
    _, heading, rest = prose(path).partition(f"\n## {title}\n")
    if not heading:
        raise ValueError(f"{path} has no section {title!r}, which gives the order of the book")
    return rest.split("\n## ")[0]
