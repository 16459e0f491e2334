"""Notebook 13's form: its callbacks as plain functions, and then in a real browser."""

import base64
import html
import re
import shlex
from datetime import UTC, datetime

import pandas as pd
import pytest

from helpers import Game, Population, Session, analyze, datasets, read_choices
from helpers.cli import main
from helpers.form import EXAMPLE, KINDS, Form
from helpers.form.request import Request

GAME, LOG = datasets.example("game.csv"), datasets.example("choices.csv")
ROLES = {"roles": "Matcher, Mismatcher"}
HOSTILE = "<img src=x onerror=alert(1)>"

QUESTION = "You and a classmate go hunting, and cannot talk. Which animal do you hunt?"
STAG = 'The big one: a feast, but only if my partner says "yes" too'
HARE = "A small one, which feeds me (pay = 3) whatever my partner does"
UNSURE = "I don't know"
POLL = pd.DataFrame(
    {
        "Timestamp": pd.date_range("2026-03-02 10:00", periods=42, freq="7s"),
        QUESTION: [HARE] * 15 + [UNSURE] * 2 + [STAG] * 25,
    }
).to_csv(index=False)

COSTS = "session;player;action;count;cost\n" + "".join(
    f"{session};{side};{action};{count};{cost}\n"
    for session, cost, heads in [(1, "0,5", 7), (2, "0", 2), (3, "5", 4)]
    for side in "12"
    for action, count in [("Heads", heads), ("Tails", 10 - heads)]
)


def poll_sentence():
    """The poll's answer, from its counts and without the readers."""
    game = Game.symmetric([["x", 0], [3, 3]], ["Stag", "Hare"])
    session = Session(game, Population([25, 15], 2, 40))
    return analyze([session], resamples=0, one_shot=True).sentences()[0]


@pytest.fixture
def repeated(tmp_path, monkeypatch, capsys):
    """A check that the command which a form shows prints the report that it offers."""

    def check(form):
        files = downloads(form)
        for path in [*form.data.paths, *form.request().games]:
            (tmp_path / path.name).write_bytes(files.get(path.name) or path.read_bytes())
        monkeypatch.chdir(tmp_path)
        command = html.unescape(re.sub("<.*?>", "", form.details.value.partition("<pre>")[2]))
        assert main([*shlex.split(command)[3:], "--csv"]) == 0
        assert capsys.readouterr().out == files["report.csv"].decode()

    return check


def upload(button, *files):
    """Each file is a path, or a name and its text."""
    named = [f if isinstance(f, tuple) else (f.name, f.read_bytes()) for f in files]
    button.value = [
        {"name": name, "type": "", "size": len(data), "last_modified": datetime.now(UTC)}
        | {"content": memoryview(data.encode() if isinstance(data, str) else data)}
        for name, data in named
    ]


def filled(data=None, games=(), **fields):
    form = Form()
    upload(form.upload, *data if isinstance(data, list) else [data] if data else [])
    upload(form.upload_game, *games)
    for name, value in (fields | ROLES if "matrix" in fields else fields).items():
        getattr(form, name).value = value
    form.go.click()
    return form


def stag_hunt(data, choice=None):
    """A form with the stag hunt, in which the payoff of hunting the stag together is unknown."""
    form = filled(data, **{"choice": choice} if choice else {})
    form.game.starts["Stag hunt"].click()
    form.game.grid.payoff(0, (0, 0)).value = "x"
    return form


def answers(lists):
    return {value: menu.label for value, menu in lists.menus.items()}


def match(lists, labels):
    for value, label in labels.items():
        lists.menus[value].label = label


def words(panel):
    return html.unescape(re.sub("<[^>]+>", "", panel.value))


def downloads(form):
    links = re.findall(r'download="(.+?)".*?base64,(.*?)"', form.details.value)
    return {name: base64.b64decode(data) for name, data in links}


TWO_GAMES = "game,player,action,count\n" + "".join(
    f"{game},{side},{action},{count}\n"
    for game, counts in [("low", [30, 70, 60, 40]), ("high", [50, 50, 20, 80])]
    for side, action, count in zip("1122", ["Heads", "Tails"] * 2, counts)
)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("data", "games", "fields"),
    [
        (datasets.example("sessions.csv"), [], {"low": "-0.00001", "high": "22"}),
        (LOG, [], {"matrix": EXAMPLE}),
        (LOG, [GAME], {"low": "-1"}),
        (LOG, [GAME], {"high": "12.5"}),
        (LOG, [], {"matrix": "Heads Tails\nHeads x, 2 2, 10\nTails 4,12 10,4"}),
        (LOG, [], {"matrix": "\tHeads\tTails\nHeads\tx, 2\t2, 10\nTails\t4, 12\t10, 4"}),
        (LOG, [], {"matrix": "Heads | Tails\nHeads | x | 2\nTails | 4 | 9", "kind": [*KINDS][2]}),
        (LOG, [GAME], {"more": "where={'session': [1, 2]}"}),
        (datasets.example("otree_wide.csv"), [GAME], {}),
        (datasets.example("otree_app.csv"), [GAME], {}),
        (
            datasets.example("ztree.xls"),
            [datasets.example("game.nfg")],
            {"codes": "1, 2", "hidden": ("Matcher", ("Heads", "Tails"))},
        ),
        (
            ("-my data.csv", TWO_GAMES),
            [(f"{n}.csv", GAME.read_text()) for n in ("low", "high")],
            {},
        ),
    ],
)
def test_the_command_that_it_shows_gives_the_report_that_it_offers(data, games, fields, repeated):
    form = filled(data, games, **fields)
    assert " is about " in words(form.answer)
    repeated(form)
    assert downloads(form)["report.png"].startswith(b"\x89PNG")


@pytest.mark.parametrize("typed", [True, False])
def test_a_value_with_a_comma_selects_the_same_rows_in_the_command(typed, repeated):
    form = filled(("costs.csv", COSTS), [GAME])
    if typed:
        form.more.value = "where={'cost': '0,5'}"
    else:
        form.data.rows.label = "those whose cost is 0,5"
    form.go.click()
    assert "1 session, 10 plays. Matcher: Heads 70.0%" in words(form.answer)
    repeated(form)


def test_a_poll_is_matched_by_lists_that_start_empty(repeated):
    form = stag_hunt(("poll.csv", POLL), QUESTION)
    [lists] = form.matches.actions
    assert answers(lists) == {STAG: None, HARE: None, UNSURE: None}
    form.go.click()
    assert "In step 3, choose what" in words(form.answer)
    match(lists, {STAG: "Stag", HARE: "Stag", UNSURE: "none of these"})
    form.go.click()
    assert "both mean Stag" in words(form.answer)
    match(lists, {HARE: "Hare"})
    form.one_shot.value = True
    form.go.click()
    assert "".join(poll_sentence().splitlines()) in words(form.answer)
    assert "40 choices. Everyone: Stag 62.5%, Hare 37.5%" in words(form.answer)
    repeated(form)


def test_matches_survive_a_new_payoff_but_not_new_actions_or_data():
    form = stag_hunt(("poll.csv", POLL), QUESTION)
    match(form.matches.actions[0], {STAG: "Stag"})
    for text in ("", "2.5"):
        form.game.grid.payoff(0, (1, 1)).value = text
    assert answers(form.matches.actions[0])[STAG] == "Stag"
    form.game.starts["Prisoner's dilemma"].click()
    assert answers(form.matches.actions[0])[STAG] is None
    form.game.starts["Stag hunt"].click()
    upload(form.upload, ("poll.csv", POLL))  # a file of the same name keeps the game
    form.choice.value = QUESTION
    assert answers(form.matches.actions[0])[STAG] is None


@pytest.mark.parametrize(
    ("values", "expected"),
    [(["stag", "Hare"], ["Stag", "Hare"]), ([1, 2], [None, None]), (["S", "H"], [None, None])],
)
def test_only_values_that_equal_the_labels_are_matched_in_advance(values, expected):
    log = "subject,action\n" + "".join(f"{i},{values[i % 2]}\n" for i in range(6))
    [lists] = stag_hunt(("log.csv", log), "action").matches.actions
    assert answers(lists) == dict(zip(values, expected))


def test_an_action_that_nobody_chose_needs_no_value(repeated):
    form = stag_hunt(("log.csv", "subject,action\n1,B\n2,B\n3,B\n"), "action")
    match(form.matches.actions[0], {"B": "Hare"})
    form.go.click()
    assert "Stag 0.0%, Hare 100.0%" in words(form.answer)
    repeated(form)


def test_roles_are_matched_by_lists_that_start_empty(repeated):
    choices = [("seller", "up")] * 8 + [("seller", "down")] * 2 + [("buyer", "up")] * 3
    choices += [("buyer", "down")] * 7
    log = "subject,You were,pick\n" + "".join(f"{i},{r},{a}\n" for i, (r, a) in enumerate(choices))
    form = filled(("poll.csv", log), choice="pick")
    form.game.starts["Matching pennies"].click()
    form.game.grid.payoff(0, (0, 0)).value = "x"
    form.go.click()
    form.matches.role.value = "You were"
    [roles] = form.matches.players
    assert answers(roles) == {"buyer": None, "seller": None}
    match(roles, {"seller": "Row (player 1)", "buyer": "Column (player 2)"})
    match(form.matches.actions[0], {"up": "Heads", "down": "Tails"})
    match(form.matches.actions[1], {"up": "Tails", "down": "Heads"})
    form.go.click()
    assert "Row: Heads 80.0%, Tails 20.0%. Column: Heads 70.0%" in words(form.answer)
    repeated(form)


def test_players_with_labels_of_their_own_need_no_matching():
    log = "player,action,count\n1,U,3\n1,D,7\n2,L,6\n2,R,4\n"
    form = filled(("log.csv", log), [("g.csv", ',L,R\nU,"x, 2","2, 10"\nD,"4, 12","10, 4"')])
    assert "Row: U 30.0%, D 70.0%. Column: L 60.0%" in words(form.answer)


def test_several_files_are_several_sessions(repeated):
    files = [(f"day {k}.csv", "subject,action\n1,Stag\n2,Hare\n" + "3,Stag\n" * k) for k in (0, 1)]
    form = stag_hunt(files, "action")
    form.go.click()
    assert "2 sessions, 5 choices. Everyone: Stag 60.0%" in words(form.answer)
    repeated(form)
    form = stag_hunt([files[0], ("copy.csv", files[0][1])])
    form.go.click()
    assert "copy.csv" in words(form.seen) + words(form.answer)
    assert form.details.value == ""


def test_a_path_with_a_star_takes_several_files(tmp_path):
    for k in (1, 2):
        (tmp_path / f"{k}.csv").write_text(f"subject,action\n{k},Stag\n3,Hare\n")
    form = filled(path=str(tmp_path / "*.csv"))
    assert form.data.paths == [tmp_path / "1.csv", tmp_path / "2.csv"]


def test_the_boxes_complete_a_symmetric_and_a_zero_sum_game():
    form = stag_hunt(LOG)
    grid = form.game.grid
    grid.sizes[0].value = 3
    grid.action(0, 2).value = "Rest"
    assert "Row's payoff at (Stag, Rest) must be a number" in words(form.shown)
    for cell, text in {(0, 2): "-1", (1, 2): "1/2", (2, 0): "1", (2, 1): "2", (2, 2): "7"}.items():
        grid.payoff(0, cell).value = text
    own, actions = [["x", 0, -1], [3, 3, 0.5], [1, 2, 7]], ["Stag", "Hare", "Rest"]
    assert form.game.games == [Game.symmetric(own, actions, name="game")]
    form.kind.index = 2
    lost = [["-x", 0, 1], [-3, -3, -0.5], [-1, -2, -7]]
    assert form.game.games == [Game(own, lost, actions=[actions] * 2, name="game")]


def test_the_downloaded_game_holds_no_formula(repeated):
    log = LOG.read_text().replace("Heads", "=1+1")
    form = filled(("log.csv", log), matrix=EXAMPLE.replace("Heads", "=1+1"))
    match(form.matches.actions[0], {"=1+1": "'=1+1"})
    match(form.matches.actions[0], {"Tails": "Tails"})
    form.go.click()
    cells = re.split("[,\n]", downloads(form)["game.csv"].decode())
    assert "'=1+1" in cells
    assert not [cell for cell in cells if cell.startswith("=")]
    repeated(form)


def test_every_control_withdraws_the_answer(monkeypatch):
    form = Form()
    form.example.click()
    report = form.request().report()
    monkeypatch.setattr(Request, "report", lambda _: report)  # to save time
    monkeypatch.setattr("helpers.form.render", lambda *_: b"")
    changes = [
        (form.one_shot, True),
        (form.low, "0"),
        (form.more, "where={'session': 1}"),
        (form.game.grid.payoff(1, (1, 1)), "5"),
        (form.matrix, EXAMPLE),
        (form.path, "nowhere.csv"),
    ]
    for control, value in changes:
        form.low.value = ""
        form.example.click()
        form.go.click()
        assert " is about " in words(form.answer)
        control.value = value
        assert (form.answer.value, form.details.value) == ("", "")
        assert form.image.layout.display == "none"


def test_the_answer_leads_and_its_advice_can_be_followed():
    form = stag_hunt(("poll.csv", POLL), QUESTION)
    form.game.starts["Stag hunt"].click()
    for cell, text in {(0, 0): "x", (1, 0): "0.3", (1, 1): "0.3"}.items():  # far from the paper's
        form.game.grid.payoff(0, cell).value = text
    match(form.matches.actions[0], {STAG: "Stag", HARE: "Hare", UNSURE: "none of these"})
    form.go.click()
    assert words(form.answer).startswith("The payoff of Stag against Stag is about ")
    everything = words(form.answer) + words(form.details)
    assert "does not suit payoffs on this scale" in everything
    assert not re.search(r"Pass lam|calibrate|one_shot|\b(ase|pse|ibe|qre?)\b", everything)
    assert "<li>" not in form.answer.value + form.details.value.partition("<details>")[0]


def test_the_example_gives_the_recommended_answer():
    form = Form()
    form.example.click()
    form.go.click()
    [sentence] = analyze(read_choices(LOG, GAME)).sentences()
    assert sentence.partition("payoff")[2] in words(form.answer)
    assert "choice log" in words(form.seen)
    assert "Read from simulated_choices.csv" in words(form.answer)


@pytest.mark.parametrize(
    ("data", "fields", "panel", "cause"),
    [
        (None, {}, "answer", "Upload the data first"),
        (("empty.csv", ""), {}, "seen", "empty.csv"),
        (("photo.png", b"\x89PNG\r\n\x1a\n\0\0"), {}, "seen", "photo.png"),
        (("poll.pdf", b"%PDF-1.7\n\x81\x8d"), {}, "seen", "PDF"),
        (GAME, {}, "seen", "belongs in step 2"),
        (None, {"path": "nowhere.csv"}, "seen", "nowhere.csv"),
        (LOG, {}, "answer", "enter the game in step 2"),
        (LOG, {"matrix": "Heads  Tails\nHeads  x, 2"}, "shown", "not a payoff table yet"),
        (LOG, {"matrix": EXAMPLE.replace("x", "3")}, "answer", "which payoff"),
        (LOG, {"matrix": EXAMPLE.replace("10, 4", "l0, 4")}, "shown", "l0"),
        (LOG, {"matrix": EXAMPLE, "low": "zero"}, "answer", "each bound as a number"),
        (LOG, {"matrix": EXAMPLE, "more": "print(1)"}, "answer", "should look like"),
        (LOG, {"matrix": EXAMPLE, "more": "were={}"}, "answer", "no option were"),
        (LOG, {"matrix": EXAMPLE, "more": "columns=3"}, "answer", ""),
    ],
)
def test_a_mistake_gives_one_message(data, fields, panel, cause):
    form = filled(data, **fields)
    shown = getattr(form, panel)
    assert shown.value.count('role="alert"') == 1
    assert cause in words(shown)
    assert "helpers-" not in shown.value
    assert form.details.value == ""


@pytest.mark.parametrize("entry", ["boxes", "text", "file"])
def test_nothing_carries_over_to_the_next_file(entry):
    form = stag_hunt(LOG)
    form.kind.index = 0
    if entry == "text":
        form.matrix.value = EXAMPLE
    elif entry == "file":
        upload(form.upload_game, GAME)
    for name in (LOG.name, "next.csv"):
        form.one_shot.value, form.low.value, form.high.value, form.truth.value = True, *"195"
        upload(form.upload, (name, LOG.read_text()))
        assert not any(box.value for box in (form.one_shot, form.low, form.high, form.truth))
        assert bool(form.game.games) == (name == LOG.name)  # a corrected file keeps its game
    form.go.click()
    assert "enter the game in step 2" in words(form.answer)
    for form.game.tabs.selected_index in range(3):
        assert form.game.files() == []


def test_the_true_payoff_gives_each_methods_error_and_leaves_the_answer():
    form = filled(datasets.example("sessions.csv"), low="0", high="10")
    answer, report = form.answer.value, form.request().report()
    assert form.errors.value == ""
    form.truth.value = "20"
    rows = re.findall(r"<td.*?>(.*?)</td>" * 4, form.errors.value)
    assert [float(error) for *_, error, _ in rows] == list(
        (20 - report.pooled["estimate"]).round(3)
    )
    assert ("quantal response", "&gt;= 10", "10.000", "bound") in rows
    for form.truth.value, cause in [("ten", "as a number"), ("1, 2", "for each game, so 1 in")]:
        assert cause in words(form.errors)
    assert form.answer.value == answer
    form.high.value = "22"
    assert form.errors.value == ""


def test_a_bad_file_does_not_leave_the_earlier_one_to_be_estimated():
    form = filled(LOG, [GAME])
    upload(form.upload, ("empty.csv", ""))
    form.go.click()
    assert words(form.answer) == "Upload the data first."


def test_names_and_labels_stay_text():
    log, game = (path.read_text().replace("Heads", HOSTILE) for path in (LOG, GAME))
    form = filled((f"../../{HOSTILE}.csv", log), [("g.csv", game)])
    assert form.request().data.parent.parent == form._folder
    text = form.matches.actions[0].children[1].children[0]
    for panel in (form.seen, text, form.shown, form.answer, form.details):
        assert "<img" not in panel.value
        assert HOSTILE in words(panel)


@pytest.mark.browser
def test_a_class_poll_goes_from_upload_to_its_answer_by_clicks_and_payoffs(lab, tmp_path):
    from playwright.sync_api import expect

    page = lab("13_your_own_data", height=700)
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    form = page.locator(".helpers-form")
    button = form.get_by_role("button", name="Upload the data")
    expect(button).to_be_in_viewport(timeout=90_000)
    expect(page.get_by_text("not from your data").last).not_to_be_visible()

    def choose(name, data):
        with page.expect_file_chooser() as chooser:
            button.click()
        chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": data})

    choose(f"{HOSTILE}.csv", b"")
    assert HOSTILE in form.get_by_role("alert").inner_text()

    choose("class poll.csv", POLL.encode())
    form.get_by_label("column of choices").select_option(label=QUESTION)
    form.get_by_role("button", name="Stag hunt").click()
    for value, label in {STAG: "Stag", HARE: "Hare", UNSURE: "none of these"}.items():
        menu = form.locator(".helpers-match", has_text=value).locator("select")
        expect(menu).to_have_value("", timeout=30_000)
        menu.select_option(label=label)
    form.get_by_placeholder("Row", exact=True).first.fill("x")
    expect(form.get_by_placeholder("Column", exact=True).first).to_have_value("x", timeout=30_000)
    form.get_by_label("One-shot play").check()
    form.get_by_role("button", name="Estimate", exact=True).click()
    with page.expect_download() as download:
        form.get_by_role("link", name="report.html").click()
    download.value.save_as(tmp_path / "report.html")

    sentence = form.locator("strong")
    answer, *warnings = poll_sentence().splitlines()
    assert sentence.inner_text() == answer
    assert form.locator(".helpers-caution").all_inner_texts() == warnings != []
    form.get_by_label("the true payoff").fill("4")
    expect(form.get_by_role("columnheader", name="error")).to_be_visible(timeout=30_000)
    assert "40 choices. Everyone: Stag 62.5%, Hare 37.5%" in form.inner_text()
    assert answer in html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert form.locator("img.widget-image").evaluate("image => image.naturalWidth") > 0
    assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0

    choose("large.csv", POLL.encode().ljust(11_000_000))
    assert "at most 10 MB" in form.get_by_role("alert").inner_text()
    expect(sentence).to_have_count(0)
    choose("my session.xls", datasets.example("ztree.xls").read_bytes())
    form.get_by_text("z-Tree, saved as text").wait_for()
    expect(form.get_by_label("One-shot play")).not_to_be_checked(timeout=30_000)
    expect(form.get_by_label("the true payoff")).to_have_value("")
    expect(form.get_by_placeholder("Row", exact=True).first).to_have_value("")
