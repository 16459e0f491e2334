"""Take the pictures that the book shows in place of the widgets. It needs Chromium and playwright.

python run.py test -m browser book/photograph.py
"""

from pathlib import Path
from typing import Any

import nbformat
import pytest

from .sources import picture_name

BOOK = Path(__file__).resolve().parent


def widgets_in(path: Path) -> int:
    return sum("widget" in cell.metadata.get("tags", []) for cell in nbformat.read(path, 4).cells)


NOTEBOOKS = [path for path in sorted(BOOK.parent.glob("notebooks/*.ipynb")) if widgets_in(path)]


@pytest.mark.browser
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_photograph(lab: Any, path: Path) -> None:
    page = lab(path.stem, height=600)
    page.set_viewport_size({"width": 1120, "height": 9000})  # tall, so that every cell is drawn
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    widgets = page.locator(".jp-OutputArea-output > .jupyter-widgets")
    widgets.first.wait_for()
    example = page.get_by_role("button", name="Try a simulated example")
    if example.count():  # the form shows its later steps only when it has data
        example.click()
        page.get_by_role("button", name="Estimate", exact=True).click()
        page.locator(".helpers-form").get_by_text("90% interval").first.wait_for()
    left = page.get_by_role("button", name="Left (L)")
    if left.count():  # the overview's game shows its news only after a round
        left.click()
        page.get_by_text("Round 2 of").wait_for()
    for number in range(1, widgets_in(path) + 1):
        widgets.nth(number - 1).screenshot(path=BOOK / "widgets" / picture_name(path, number))
    assert widgets.count() == widgets_in(path)
    page.close()
