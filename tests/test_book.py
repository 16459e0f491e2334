"""The book's sources and the students' copies, and the built book in a real browser."""

import re
import shutil
import sys

import nbformat
import pytest

import helpers
from book import reference
from book.__main__ import build
from book.contents import LINK, copy_pages, prose, reading_order
from book.sources import write_sources
from book.students import EXERCISE, write_copies
from helpers import notebook

from .common import ROOT

NOTEBOOKS = [path for part in reading_order(ROOT).values() for path in part]
SITE = ROOT / "output/book"


def test_students_get_every_question_an_empty_cell_and_no_answer(tmp_path):
    write_copies(ROOT, tmp_path)
    answers = 0
    for path in NOTEBOOKS:
        copy = tmp_path / "notebooks" / path.name
        cells = nbformat.read(copy, 4).cells
        questions = [i for i, cell in enumerate(cells) if EXERCISE.search(cell.source)]
        assert len(questions) == prose(path).count("<details>")
        assert all((cells[i + 1].cell_type, cells[i + 1].source) == ("code", "") for i in questions)
        assert not any(">>>" in cells[i].source for i in questions)
        assert "Worked answer" not in prose(copy)
        assert all((copy.parent / name).is_file() for name, _ in LINK.findall(prose(copy)))

        kept = [cell for cell in cells if cell.source]
        for old, new in zip(nbformat.read(path, 4).cells, kept, strict=True):
            assert new.source == old.source.split("\n\n<details>")[0]
        answers += len(questions)
    assert answers >= 47


def test_a_students_notebook_finds_the_stored_results_outside_a_clone(tmp_path, monkeypatch):
    write_copies(ROOT, tmp_path)
    monkeypatch.chdir(tmp_path / "notebooks")
    assert notebook.located("figures/table1.csv").samefile(tmp_path / "figures/table1.csv")


def test_students_are_not_sent_to_files_that_they_lack(tmp_path):
    write_copies(ROOT, tmp_path)
    for page in [tmp_path / "README.md", *tmp_path.glob("notebooks/*.ipynb")]:
        assert not re.search(r"run\.py|\bclone", prose(page)), page.name


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_every_picture_has_its_own_alternative_text(path):
    """Without one, the book gives a picture the hash that is its file's name."""
    for number, cell in enumerate(nbformat.read(path, 4).cells):
        if pictures := sum("image/png" in out.get("data", {}) for out in cell.get("outputs", [])):
            assert pictures == 1, f"cell {number}"
            assert " " in cell.metadata.get("mystnb", {}).get("image", {}).get("alt", ""), number


def test_the_book_has_the_papers_source_and_the_notebooks_as_they_are(tmp_path):
    write_sources(ROOT, tmp_path)
    index = (tmp_path / "paper/index.md").read_text(encoding="utf-8")
    for path in (ROOT / "helpers/paper").glob("[!_]*.py"):
        assert path.read_text(encoding="utf-8") in prose(tmp_path / f"paper/{path.stem}.md")
        assert f"]({path.stem}.md)" in index
    for path in NOTEBOOKS:
        assert (tmp_path / "downloads" / path.name).read_bytes() == path.read_bytes()


def test_every_widget_has_a_picture_and_every_picture_a_widget(tmp_path):
    write_sources(ROOT, tmp_path)
    text = "\n".join(prose(path) for path in tmp_path.glob("notebooks/*.ipynb"))
    shown = [line.split("/")[-1] for line in text.splitlines() if line.startswith("```{figure}")]
    assert sorted(shown) == sorted(path.name for path in (ROOT / "book/widgets").iterdir())
    assert len(shown) >= 6


def test_the_reference_has_every_public_name():
    page = reference.module_page("helpers")
    for name in helpers.__all__:
        assert f"}} {name}" in page or f"helpers.{name}" in reference.modules(ROOT)
    assert "{py:method} hide(player, cell" in page


@pytest.mark.parametrize("module", reference.modules(ROOT))
def test_the_reference_has_no_local_path_and_no_endless_default(module):
    page = reference.module_page(module)
    assert str(ROOT) not in page
    assert max(map(len, page.splitlines())) < 1000


def test_a_broken_link_is_named(tmp_path):
    (tmp_path / "README.md").write_text("# Title\n\nSee [this](absent.csv).")
    with pytest.raises(ValueError, match=r"README.md links to absent.csv"):
        copy_pages(tmp_path, tmp_path / "copy", tmp_path / "README.md", "index.md")


def test_a_failed_build_leaves_the_old_book(tmp_path, monkeypatch):
    (tmp_path / "book").mkdir()
    (tmp_path / "book/index.html").write_text("old")
    monkeypatch.setattr("book.__main__.write_package", lambda *_: None)
    monkeypatch.setattr("subprocess.call", lambda *_, **__: 1)
    with pytest.raises(ValueError, match="the book was not written"):
        build(sys.executable, tmp_path)
    assert [path.name for path in tmp_path.rglob("*")] == ["book", "index.html"]


@pytest.fixture
def page():
    """A page of Chromium. Any request that leaves the book's folder fails the test."""
    from playwright.sync_api import sync_playwright

    assert (SITE / "index.html").is_file(), "run `python run.py book` first"
    with sync_playwright() as playwright:
        chromium = shutil.which("chromium") or shutil.which("chromium-browser")
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1300, "height": 800}, offline=True)
        failed = []
        page.on("requestfailed", lambda request: failed.append((request.url, request.failure)))
        yield page
        browser.close()
    assert [url for url, why in failed if "NOT_FOUND" in why or not url.startswith("file:")] == []


@pytest.mark.browser
def test_the_pages_follow_the_reading_order_and_show_their_math_and_figures(page):
    page.goto((SITE / "index.html").as_uri())
    visited = []
    while page.locator("a.right-next").count():
        page.goto(page.locator("a.right-next").evaluate("link => link.href"))
        visited.append(page.url.rsplit("/")[-1].removesuffix(".html"))
        page.evaluate("async () => { await window.MathJax?.startup?.promise }")
        assert page.locator("mjx-container").count() == page.locator("article .math").count()
        assert page.locator("mjx-merror").count() == 0, page.url
        assert "$" not in "".join(page.locator("article p").all_inner_texts()), page.url
        assert page.evaluate("[...document.images].every(image => image.naturalWidth)"), page.url
        texts = page.locator("article img").evaluate_all("all => all.map(image => image.alt)")
        assert all(" " in text for text in texts), page.url  # a hash or a path is one word
        if path := next((path for path in NOTEBOOKS if path.stem == visited[-1]), None):
            numbers = page.locator("mjx-labels mjx-mtd").count()
            assert numbers == prose(path).count(r"\tag{"), page.url
            assert page.locator("a.download").get_attribute("href").endswith(path.name)
        for width in (390, 1300):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width, page.url
    assert visited[: len(NOTEBOOKS)] == [path.stem for path in NOTEBOOKS]
    assert {path.stem for path in (ROOT / "docs").glob("*.md")} < set(visited)
    assert "no title" not in (SITE / "searchindex.js").read_text(encoding="utf-8")


@pytest.mark.browser
def test_a_reader_can_search_unfold_an_answer_and_follow_a_citation(page):
    from playwright.sync_api import expect

    page.goto((SITE / "index.html").as_uri())
    page.locator(".search-button-field:visible").click()
    page.keyboard.type("fictitious\n")
    page.locator("ul.search").get_by_role("link", name="2. Nash equilibrium").first.click()

    setup = page.get_by_text("use_style").first
    expect(setup).to_be_hidden()
    page.get_by_text("Show the code").nth(1).click()
    expect(setup).to_be_visible()

    answer = page.get_by_text("It is the same as before")
    expect(answer).to_be_hidden()
    page.get_by_text("Worked answer").first.click()
    expect(answer).to_be_visible()

    page.get_by_role("link", name="Brown, 1951").click()
    expect(page.get_by_text("Brown, G. W. (1951).")).to_be_in_viewport()


@pytest.mark.browser
def test_the_menu_opens_on_a_phone(page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto((SITE / "index.html").as_uri())
    page.locator("button.primary-toggle:visible").click()
    page.get_by_role("link", name="3. Quantal response").click()
    page.wait_for_url("**/03_quantal_response.html")
