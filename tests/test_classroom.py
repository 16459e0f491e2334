"""The class kit's command, and a class in a real browser. classroom/check.py runs the bots."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from types import SimpleNamespace

import pytest

from classroom import __main__ as command
from classroom.kit import ENVIRONMENT
from helpers import datasets, read_data, read_game

from .common import ROOT
from .lab import wait_for

GAMES = ROOT / "data/games"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Run the command without oTree, and without a socket. `start.calls` lists the addresses."""

    def otree(_folder, *arguments, **_options):
        run.calls.append(arguments[-2:])
        return SimpleNamespace(wait=lambda: 0)

    def run(*arguments):
        return command.main([*map(str, arguments), "--folder", str(tmp_path / "class")])

    run.calls = []
    monkeypatch.setattr(command, "start", otree)
    monkeypatch.setattr(command, "check_address", lambda *_: None)
    return run


def test_it_serves_this_computer_alone_unless_told_otherwise(start, capsys):
    assert start(1) == 0
    assert "Only this computer can connect" in capsys.readouterr().err
    assert start(1, "--network") == 0
    assert "unencrypted" in capsys.readouterr().err
    assert start.calls == [("127.0.0.1", "8000"), ("0.0.0.0", "8000")]


def test_the_app_and_the_form_get_the_same_game(start, tmp_path):
    assert start(GAMES / "chicken.csv", "--symmetric", "--set", "x=700", "--rounds", 3) == 0
    plan = json.loads((tmp_path / "class/plan.json").read_text())
    assert plan["payoffs"] == [[[100, 700], [200, 500]], [[100, 200], [700, 500]]]
    assert read_game(tmp_path / "class/payoffs.csv").payoffs.tolist() == plan["payoffs"]
    assert (plan["actions"], plan["rounds"]) == ([["Dare", "Yield"]] * 2, 3)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([13], "the numbers 1 to 12"),
        (["absent.csv"], "absent.csv"),
        ([1, "--rounds", 0], "--rounds must be at least 1"),
        ([GAMES / "patent_race.csv"], "add --set prize=NUMBER"),
        ([GAMES / "chicken.csv", "--symmetric"], "add --set x=NUMBER"),
        ([GAMES / "patent_race.csv", "--set", "prize"], "as in --set x=300"),
        ([GAMES / "patent_race.csv", "--set", "price=3"], "price"),
        ([GAMES / "patent_race.csv", "--set", "prize=inf"], "prize"),
        ([GAMES / "volunteers_3.csv", "--set", "cost=0.2"], "this one has 3"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(start, tmp_path, capsys, arguments, cause):
    assert start(*arguments) == 2
    assert cause in capsys.readouterr().err
    assert not start.calls
    assert not (tmp_path / "class").exists()


def test_a_class_is_opened_again_but_never_overwritten(start, tmp_path, capsys):
    start(1)
    (tmp_path / "class/db.sqlite3").write_text("choices")
    first = capsys.readouterr().out
    assert start(1) == 0
    assert capsys.readouterr().out == first  # with the same password
    assert start(2) == start(1, "--rounds", 5) == 2
    assert (tmp_path / "class/db.sqlite3").read_text() == "choices"
    assert read_game(tmp_path / "class/payoffs.csv").payoffs[0, 0, 0] == 10


def test_a_port_in_use_is_named():
    taken = socket.create_server(("127.0.0.1", 0))
    with taken, pytest.raises(ValueError, match="choose another --port"):
        command.check_address(*taken.getsockname())


@contextmanager
def served(folder, *arguments):
    """The real command, ended as by Ctrl+C. Yields the addresses and the password it prints."""
    assert ENVIRONMENT.is_dir(), "run `python -m classroom.check` first, which installs oTree"
    options = [*arguments, "--folder", str(folder), "--port", str(free_port())]
    server = subprocess.Popen(
        [sys.executable, "-m", "classroom", *options],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    try:
        steps = "".join(server.stdout.readline() for _ in range(4))
        teacher, students, export = re.findall(r"http://\S+", steps)
        wait_for(teacher)
        password = re.search(r"password (\S+)", steps)[1]
        yield SimpleNamespace(teacher=teacher, students=students, export=export, password=password)
    finally:
        os.killpg(server.pid, signal.SIGINT)
        server.communicate(timeout=30)
    assert server.returncode == 0


def logged_in(browser, address, password):
    page = browser.new_page()
    page.goto(address)
    page.locator("[name=username]").fill("admin")
    page.locator("[name=password]").fill(password)
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Logout").wait_for()
    page.goto(address)
    return page


def seated(browser, site, number):
    """Students come to the room, and the teacher starts. Returns her page, and theirs by side."""
    teacher = logged_in(browser, site.teacher, site.password)
    students = [browser.new_page(viewport={"width": 390, "height": 700}) for _ in range(number)]
    for page in students:
        page.goto(site.students)
        page.get_by_role("button").click()
    teacher.locator("[name=session_config]").select_option("game")
    teacher.locator("[name=num_participants]").fill(str(number))
    teacher.get_by_role("button", name="Create").click()
    for page in students:
        page.get_by_text("Round 1 of").last.wait_for()
    return teacher, sorted(
        students, key=lambda page: "Your side is Column" in page.inner_text("body")
    )


def exported(browser, site, path):
    page = logged_in(browser, site.export, site.password)
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").first.click()
    download.value.save_as(path)
    return path


@pytest.mark.browser
def test_two_students_play_one_leaves_and_the_choices_outlast_the_server(tmp_path):
    from playwright.sync_api import expect, sync_playwright

    folder, options = tmp_path / "class", ["1", "--rounds", "4"]
    with sync_playwright() as playwright:
        chromium = shutil.which("chromium") or shutil.which("chromium-browser")
        browser = playwright.chromium.launch(executable_path=chromium)
        with served(folder, *options) as site:
            teacher, (row, column) = seated(browser, site, 2)
            own_side = column.locator("tr", has=column.get_by_role("button", name="R"))
            assert re.findall(r"\d+", own_side.inner_text()) == ["18", "0", "8", "10"]
            for up_or_down, left_or_right in ["UR", "DL", "DL"]:
                row.get_by_role("button", name=up_or_down, exact=True).click()
                row.get_by_text("Waiting for your partner").wait_for()
                column.get_by_role("button", name=left_or_right, exact=True).click()
            column.get_by_text("Round 4 of 4").last.wait_for()
            column.close()
            row.get_by_role("button", name="U", exact=True).click()
            row.get_by_text("Waiting for your partner").wait_for()
            teacher.get_by_role("link", name="Monitor").click()
            teacher.get_by_role("button", name="Advance slowest").click()
            expect(row.get_by_text("You earned 18 points")).to_be_visible(timeout=30_000)
            row.goto(site.export)
            assert "login" in row.url
        with served(folder, *options) as site:
            export = exported(browser, site, tmp_path / "export.csv")
        browser.close()
    [session] = read_data(export, datasets.games()[1])
    assert (3 * session.play.joint).round(9).tolist() == [[0, 1], [2, 0]]
