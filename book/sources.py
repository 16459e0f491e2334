"""The project's pages, adapted for Sphinx. The originals are written for GitHub and JupyterLab."""

import re
import shutil
from pathlib import Path

import nbformat

from . import paper, reference
from .contents import LINK, copy_pages, manual, reading_order

WIDGET = """\
```{{figure}} /widgets/{name}
:alt: {alt}
:figclass: widget

This is a picture. To use the controls, [run the notebook](/docs/running.md) in JupyterLab.
```"""
CONTROLS = "A picture of this notebook's interactive controls"
DOWNLOAD = """\
{{.download-notebook}}
{{download}}`Download this notebook </downloads/{name}>`, to [run it yourself](/docs/running.md)."""
README_TITLE = "Installing, and the main results"


def write_sources(root: Path, folder: Path) -> None:
    """Write all that Sphinx reads into `folder`."""
    pages_of_manual = [root / "README.md", *manual(root)]
    copy_pages(root, folder, root / "book/front/reader.md", "index.md", pages_of_manual)
    shutil.copytree(root / "book/widgets", folder / "widgets")
    shutil.copytree(folder / "notebooks", folder / "downloads")
    for path in folder.rglob("*.md"):
        text = titled(path.read_text(encoding="utf-8"), path.relative_to(folder))
        path.write_text(adapted(text, path, folder), encoding="utf-8")
    for path in folder.glob("notebooks/*.ipynb"):
        adapt_notebook(path, folder)

    parts = reading_order(root) | {"Manual": pages_of_manual}
    contents = {title: [page.relative_to(root) for page in pages] for title, pages in parts.items()}
    contents["Reference"] = [paper.write_pages(root, folder), *reference.write_pages(folder)]
    with (folder / "index.md").open("a", encoding="utf-8") as file:
        for title, pages in contents.items():
            entries = "\n".join(page.with_suffix("").as_posix() for page in pages)
            file.write(f"\n```{{toctree}}\n:caption: {title}\n:hidden:\n\n{entries}\n```\n")


def titled(text: str, page: Path) -> str:
    """The page with a title of its own, which the menu and the search results show."""
    if page == Path("README.md"):  # its title is the whole book's
        return re.sub("^# .*", f"# {README_TITLE}", text, count=1)
    return text if text.startswith("# ") else f"# The table in {page.as_posix()}\n\n{text}"


def adapt_notebook(path: Path, folder: Path) -> None:
    """Adapt the text, link to the original, and put a picture in place of each widget."""
    notebook = nbformat.read(path, 4)
    cells, widgets = [], 0
    for cell in notebook.cells:
        cells.append(cell)
        tags = cell.metadata.get("tags", [])
        if "parameters" in tags and "hide-input" not in tags:
            tags.append("hide-input")
        if cell.cell_type == "markdown":
            # The theme has its own link to the next page.
            text = re.sub(r"^(---\s+)?Next: \[.*", "", cell.source, flags=re.MULTILINE)
            cell.source = adapted(text, path, folder)
        elif "widget" in tags:
            widgets += 1
            cell.outputs = []
            alt = cell.metadata.get("mystnb", {}).get("image", {}).get("alt", CONTROLS)
            figure = WIDGET.format(name=picture_name(path, widgets), alt=alt)
            cells.append(nbformat.v4.new_markdown_cell(figure))
    title, _, opening = cells[0].source.partition("\n")
    cells[0].source = f"{title}\n\n{DOWNLOAD.format(name=path.name)}\n{opening}"
    notebook.cells = cells
    nbformat.write(notebook, path)


def picture_name(notebook: Path, number: int) -> str:
    """The file in book/widgets/ that shows a notebook's widget. Widgets count from 1."""
    return f"{notebook.stem}_{number}.png"


def adapted(text: str, page: Path, folder: Path) -> str:
    """The Markdown of `page`, with its HTML anchors and its links in the form that Sphinx needs."""

    def link(match: re.Match[str]) -> str:
        name, anchor = match.groups()
        target = (page.parent / name).resolve()
        if target.parent == folder / paper.FOLDER:
            return f"](/{paper.page_of(target).as_posix()})"
        if target.name == "bibliography.md" and anchor:
            return f"](#{anchor})"  # Sphinx finds a named anchor on any page
        return match[0]

    return LINK.sub(link, re.sub(r'<a id="(.*?)"></a>', r"(\1)=", text))
