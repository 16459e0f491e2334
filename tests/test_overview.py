"""The twenty rounds that open notebook 0: its callbacks as plain functions, and in a browser."""

import nbformat
import numpy as np
import pytest

from .common import ROOT


@pytest.fixture(scope="module")
def cells():
    """The names that the notebook's first cells define."""
    names = {}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("IPython.display.display", lambda *_, **__: None)
        for cell in nbformat.read(ROOT / "notebooks/00_overview.ipynb", 4).cells:
            if {"parameters", "setup"} & set(cell.metadata.get("tags", [])):
                exec(cell.source, names)
    return names


def played(cells, choices, seed=0):
    rounds = cells["Rounds"](seed)
    for action in choices:
        rounds.buttons[action].click()
    return rounds


def test_the_buttons_pay_columns_payoffs_and_stop_after_twenty_rounds(cells):
    rounds = played(cells, "LR" * 12)
    assert "".join(column for _, column in rounds.cells) == "LR" * 10
    pay = {"UL": 8, "UR": 18, "DL": 9, "DR": 8}
    total = sum(pay[row + column] for row, column in rounds.cells)
    assert rounds.news.value.endswith(f"Your total is {total}.")
    assert all(button.disabled for button in rounds.buttons.values())


def test_row_plays_the_recorded_share(cells):
    rows = [row for seed in range(50) for row, _ in played(cells, "L" * 20, seed).cells]
    assert rows.count("U") / 1000 == pytest.approx(0.079, abs=0.025)  # three standard errors


def test_playing_does_not_give_x_away(cells):
    table = played(cells, "").children[0].value
    assert table == cells["average"].game.hide("Row", "UL")._repr_html_()


@pytest.mark.parametrize("choices", ["", "L" * 19])
def test_an_unfinished_game_is_replaced_by_simulated_choices_and_says_so(cells, choices):
    assert "SIMULATED" in cells["revealed"](played(cells, choices)).caption


def test_the_estimates_come_from_the_readers_choices(cells):
    table = cells["revealed"](played(cells, "L" * 6 + "R" * 14))
    assert table.caption.startswith("You chose L in 6 of 20 rounds. The true payoff is 9.")
    needed = 0.079 * 18 + 0.921 * 8 + np.log(6 / 14) / 1.05
    by_hand = (needed - 0.079 * 8) / 0.921
    assert table.frame.estimate["quantal response"] == pytest.approx(by_hand)


@pytest.mark.parametrize(
    ("action", "size", "bound"), [("L", "high", ">= 22"), ("R", "low", "<= 0")]
)
def test_one_action_in_every_round_is_explained(cells, action, size, bound):
    table = cells["revealed"](played(cells, action * 20))
    assert f"but not how {size}" in table.caption
    assert bound in table.text()
    assert table.frame.estimate.notna().all()


def play_twenty_rounds(page, choices):
    """Run the notebook in `page` and press the buttons. Returns the table of estimates."""
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    page.get_by_text("Round 1 of 20.").wait_for()
    page.wait_for_function("!document.body.innerText.includes('[*]')")
    for number, action in enumerate(choices, 1):
        page.get_by_text(f"Round {number} of 20.").wait_for()
        page.get_by_role("button", name=f"({action})").click()
    return page.locator(".jp-OutputArea-output", has_text="your own choices").inner_text()


@pytest.mark.browser
def test_the_table_shows_the_readers_choices_as_soon_as_the_game_is_over(lab):
    page = lab("00_overview", height=9000)  # tall, so that every cell is drawn
    assert "You chose L in 15 of 20 rounds." in play_twenty_rounds(page, "LLRL" * 5)
    assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
