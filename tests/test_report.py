"""The recommended answer as a user meets it: the frame, the sentence, the page and the plot."""

import html
import re
import shutil
import subprocess

import numpy as np
import pytest

import helpers
from helpers import (
    Game,
    History,
    Play,
    Population,
    Session,
    Sessions,
    analyze,
    datasets,
    estimate,
    plots,
    posterior,
)
from helpers.cli import main
from helpers.games.sessions import Caution

from .common import BOUNDS, GAME

HIDDEN = GAME.hide(0, (0, 0))
COUNTS = [[80, 920], [690, 310]]


def report_of(*plays, game=HIDDEN, **options):
    return analyze([Session(game, play) for play in plays], **{"resamples": 50} | options)


@pytest.mark.parametrize("methods", [None, ["ne"], ["auto"]])
def test_the_answer_is_auto_on_each_games_pool(methods):
    other = GAME.hide(1, (0, 1))
    sessions = [Session(game, COUNTS) for game in (HIDDEN, other, HIDDEN)]
    report = analyze(sessions, methods=methods, resamples=20)
    assert list(report.answer) == ["game", "payoff", "estimate", "low", "high", "status"]
    assert list(report.answer["game"]) == [1, 2]
    for row, game, times in zip(report.answer.itertuples(), (HIDDEN, other), (2, 1), strict=True):
        one = estimate(game, times * np.array(COUNTS), method="auto")
        assert (row.estimate, row.low, row.high) == pytest.approx((one.value, one.low, one.high))
        assert f"{row.game}: {row.payoff} is about {one.value:.3g} (" in repr(report)
    assert ("auto" in set(report.to_frame()["method"])) == (methods != ["ne"])


def test_the_level_sets_the_answers_interval():
    wide, narrow = (report_of(COUNTS, level=level) for level in (0.975, 0.5))
    assert wide.answer["low"][0] < narrow.answer["low"][0] < narrow.answer["high"][0]
    assert narrow.answer["high"][0] == narrow.pooled["high"].iloc[-1] < wide.answer["high"][0]
    assert "97.5% interval" in wide.sentences()[0]


@pytest.mark.parametrize(("factor", "shown"), [(1, "10.7"), (100, "1067"), (1e-3, "0.0107")])
def test_the_sentence_rounds_to_its_interval(factor, shown):
    game, bounds = Game(*(factor * HIDDEN.payoffs)), (0, 22 * factor)
    report = report_of([[79, 921], [690, 310]], game=game, bounds=bounds, methods=["auto"])
    assert f"is about {shown} (" in report.sentences()[0]


def test_a_step_too_fine_to_list_still_gets_an_answer():
    fine = report_of(COUNTS, methods=["qr"], step=1e-6)
    assert fine.answer["estimate"][0] == pytest.approx(report_of(COUNTS).answer["estimate"][0])


@pytest.mark.parametrize("form", ["text", "html", "markdown", "latex"])
def test_what_was_read_comes_first_then_the_answer_the_methods_and_the_sessions(form):
    shown = getattr(report_of(COUNTS, [[9, 91], [70, 30]]).page(), form)()
    parts = ["Read: 2 sessions, 1,100 plays", "is about", "by method", "by session", "resamples"]
    places = [shown.index(part) for part in parts]
    assert places == sorted(places)


@pytest.mark.parametrize(
    ("play", "bounds", "words"),
    [
        (
            COUNTS,
            BOUNDS,
            r"is about [\d.]+ \(90% interval [\d.]+ to [\d.]+\), as people felt it\.$",
        ),
        (
            Play.from_joint([[1, 0], [0, 0]], n=1),
            BOUNDS,
            r"felt it\.\nWarning: the data say little",
        ),
        ([[900, 100], [700, 300]], (0, 5), "no payoff within the bounds lets the model fit"),
        ([[900, 100], [700, 300]], (0, 12), r"the upper bound, 12, shapes .* without bounds is \d"),
        (COUNTS, (10, 22), "\nWarning: the lower bound, 10, shapes the answer"),
        (COUNTS, (10, 12), "the bounds, 10 and 12, shape the answer"),
        ([[5, 5], [0, 10]], BOUNDS, "cannot be estimated: the other players never chose"),
    ],
)
def test_the_sentence_warns(play, bounds, words):
    [sentence] = report_of(play, bounds=bounds).sentences()
    assert re.search(words, sentence)


@pytest.mark.parametrize(
    ("plays", "why"),
    [
        ([Play.from_joint([[1, 0], [0, 0]], n=1)], "too few choices"),
        ([[[2, 1], [1, 2]], [[1, 2], [2, 1]]], "too few choices"),
        ([[[40, 0], [40, 0]]], "never varied"),
        ([COUNTS] * 6, "never varied"),
    ],
)
def test_play_that_cannot_be_resampled_has_no_range_of_noise(plays, why):
    report = report_of(*plays)
    released = report.pooled[report.pooled["method"] != "auto"]
    assert released[["low", "high"]].isna().all(axis=None)
    assert why in " ".join(report.notes)
    assert report.answer["high"][0] - report.answer["low"][0] > 3


def test_the_plot_has_the_answer_and_then_each_method_with_its_sessions():
    report = report_of(COUNTS, [[9, 91], [70, 30]], methods=["qr", "ne"])
    [ax] = plots.estimates(report).axes
    names = [label.get_text() for label in ax.get_yticklabels()]
    assert names == ["Answer", "quantal regret", "Nash"]
    assert ax.get_title("left").replace("\n", " ") == report.sentences()[0]
    bars = [list(bar.get_segments()[0][:, 0]) for bar in ax.collections]
    assert bars == [
        *report.answer[["low", "high"]].values.tolist(),
        *report.pooled[["low", "high"]].values.tolist(),
    ]
    ticks = [x for line in ax.lines if line.get_marker() == "|" for x in line.get_xdata()]
    assert ticks == list(report.by_session["estimate"])


def test_csv_stays_clean_and_the_answer_goes_to_the_notices(capsys):
    assert main(["estimate", str(datasets.example("sessions.csv")), "--csv"]) == 0
    out, err = capsys.readouterr()
    assert out.startswith("session,game,payoff,method,")
    assert out.splitlines()[-1].split('",')[1].startswith("auto,")
    assert re.match(r"note: Read: 6 sessions.*\nnote: Row's payoff at \(U, L\) is about", err)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.filterwarnings("ignore::helpers.ScaleWarning")
@pytest.mark.parametrize(("factor", "name"), [(1, "s"), (1e6, "a long name & 5% more " * 3)])
def test_latex_fits_an_article(tmp_path, factor, name):
    game = Game(*(factor * HIDDEN.payoffs))
    plays = (Session(game, [[k, 100], [70, 30]], f"{name}{k}") for k in range(70))
    analyze(Sessions(plays, "my_file.csv"), resamples=20).save(tmp_path / "report.tex")
    paper = r"\documentclass{article}\begin{document}\input{report}\end{document}"
    (tmp_path / "paper.tex").write_text(paper)
    command = ["pdflatex", "-interaction=nonstopmode", "paper.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert "Overfull" not in log
    assert "69" in (tmp_path / "report.tex").read_text()


def test_a_name_that_may_be_a_typing_slip_is_pointed_out():
    game = Game([["l0", 0], [9, 10]], [[8, 18], [9, 8]])
    notes = analyze([Session(game, [[8, 92], [69, 31]])], methods=["ne"]).notes
    assert any(isinstance(note, Caution) and "unknown called l0" in note for note in notes)


def test_a_prisoners_dilemma_gets_a_true_sentence():
    for cell in np.ndindex(2, 2):
        payoffs = np.array([[3.0, 0], [5, 1]])
        truth, payoffs[cell] = payoffs[cell], np.nan
        report = report_of(Population([60, 140], 2), game=Game.symmetric(payoffs), methods=["auto"])
        assert report.answer["low"][0] < truth < report.answer["high"][0]
        assert "cannot tell money from a wish to cooperate" in report.sentences()[0]


def test_a_stag_hunt_warns_of_the_choice_among_equilibria():
    game = Game.symmetric([[np.nan, 1], [2, 2]])
    [sentence] = report_of(Population([83, 17], 2), game=game, methods=["auto"]).sentences()
    assert "the choice among equilibria" in sentence


@pytest.mark.filterwarnings("ignore::helpers.ScaleWarning")
def test_default_bounds_do_not_cut_off_matching_pennies():
    game = Game([[np.nan, 0], [0, 1]], [[0, 1], [1, 0]])  # the hidden payoff was 2
    report = report_of([[98, 49], [48, 99]], game=game)
    assert report.answer["low"][0] < 2 < report.answer["high"][0]
    assert list(report.pooled["upper_bound"]) == [1.5] * 7 + [np.inf]
    assert "A bound holds back the estimate of" in " ".join(report.notes)
    assert "upper bound, 1.5" in [
        text.get_text().strip() for text in plots.estimates(report).axes[0].texts
    ]


@pytest.mark.parametrize(
    ("rounds", "one_shot", "words"),
    [(1, False, "may apply"), (1, True, ""), (2, True, "up to 2 times"), (2, False, "")],
)
def test_the_history_is_checked_against_one_shot(rounds, one_shot, words):
    people = np.tile([0, 1], rounds)
    history = History(people, np.arange(rounds).repeat(2), people, [[0, 0]] * len(people))
    report = analyze([Session(HIDDEN, COUNTS, 1, history)], methods=["auto"], one_shot=one_shot)
    cautions = [note for note in report.notes if isinstance(note, Caution)]
    assert [words in note for note in cautions] == ([True] if words else [])
    assert ("Caution: " in repr(report)) == bool(words)


def test_one_shot_reaches_the_answer_and_changes_no_other_method(capsys):
    repeated, once = (report_of(COUNTS, one_shot=flag) for flag in (False, True))
    expected = estimate(HIDDEN, COUNTS, method="auto", one_shot=True).value
    assert once.answer["estimate"][0] == once.pooled["estimate"].iloc[-1] == pytest.approx(expected)
    assert list(once.pooled["estimate"] == repeated.pooled["estimate"]) == [True] * 7 + [False]
    command = ["estimate", str(datasets.example("sessions.csv")), "--methods", "auto"]
    shown = [(main(command + more), capsys.readouterr().out) for more in ([], ["--one-shot"])]
    assert shown[0][0] == shown[1][0] == 0
    assert shown[0][1] != shown[1][1]


def test_saved_reports_name_the_version_except_the_csv(tmp_path):
    report = report_of(COUNTS, methods=["ne"])
    for suffix in ("md", "tex", "html", "csv"):
        report.save(path := tmp_path / f"report.{suffix}")
        assert (f"helpers {helpers.__version__}" in path.read_text()) == (suffix != "csv")


def test_a_page_without_codes_names_the_methods_in_words():
    shown = report_of([[99, 1], [40, 60]], COUNTS, bounds=BOUNDS).page(codes=False).text()
    assert "action sampling" in shown
    assert not re.search(r"\b(qr|ase|pse|ibe|qre|ne|auto)\b", shown)


def test_in_a_dilemma_the_sentence_says_that_play_counts_for_little():
    game = Game.symmetric([[np.nan, 0], [5, 1]])
    for cooperate in (10, 50):
        report = report_of(Population([cooperate, 100 - cooperate], 2), game=game, methods=["auto"])
        assert "rests on the other payoffs more than on play" in report.sentences()[0]


@pytest.mark.parametrize("counts", [[29, 1], [300, 0]])
def test_the_sentence_warns_of_evidence_from_one_side(counts):
    game = Game.symmetric([[np.nan, 3], [2, 1]])
    [sentence] = report_of(Population(counts, 2), game=game, methods=["auto"]).sentences()
    assert "the play sets no firm upper limit" in sentence


def test_the_quoted_answer_without_bounds_is_the_one_that_dropping_them_gives():
    game, play = Game([[np.nan, 0], [0, 1]], [[0, 1], [1, 0]]), [[96, 4], [8, 92]]
    free, held = (report_of(play, game=game, bounds=b, methods=["auto"]) for b in (None, (0, 10)))
    value, ends = re.search(r"about (\S+) \(90% interval (.*?)\)", free.sentences()[0]).groups()
    assert f"without bounds is {value} ({ends})" in held.sentences()[0]


def test_numbered_actions_are_set_apart_from_the_counts_of_opponents():
    def payoff(own, others):
        return "x" if (own, sorted(others)) == (5, [0, 10, 10]) else sum(others) - own

    game = Game.from_function(payoff, [0, 5, 10], 4)
    report = report_of(Population([20, 10, 10], 4), game=game, methods=["ne"])
    expected = "The payoff of 5 against 1 other who chooses 0 and 2 others who choose 10"
    assert report.answer["payoff"][0] == expected


@pytest.mark.parametrize("form", ["text", "html", "markdown", "latex"])
def test_each_warning_stands_apart_from_the_answer_and_from_the_others(form):
    game = Game.symmetric([[np.nan, 0], [5, 1]])
    report = report_of(Population([60, 140], 2), game=game, bounds=(4, 5), methods=["auto"])
    answer, *warnings = report.sentences()[0].splitlines()
    assert answer.endswith("as people felt it.")
    assert len(warnings) > 2
    assert all(re.fullmatch(r"Warning: [^;]+\.", warning) for warning in warnings)
    shown = getattr(report.page(), form)()
    assert len(re.findall("(^|<p>)Warning: ", shown, re.MULTILINE)) == len(warnings)


@pytest.mark.parametrize(
    ("play", "shown", "bound"),
    [([[99, 1], [20, 80]], ">= 12", 12), ([[1, 99], [99, 1]], "<= 9.5", 9.5)],
)
def test_a_value_at_a_bound_is_shown_so_but_stored_as_a_number(play, shown, bound):
    report = report_of(play, bounds=(9.5, 12), methods=["qre", "ne"])
    sessions, pooled = report.tables()
    assert re.search(rf"^qre +{shown} .* bound ", pooled.text(), re.MULTILINE)
    assert f"{shown}*" in sessions.text()
    assert f">{html.escape(shown)}</td>" in report._repr_html_()
    assert report.pooled["estimate"][0] == pooled.frame["estimate"]["qre"] == bound
    assert shown not in report.rows().csv() + pooled.csv()
    one = estimate(HIDDEN, play, method="qre", bounds=(9.5, 12))
    assert repr(one).startswith(f"Estimate(qre: {shown}, status=bound")


@pytest.mark.parametrize(
    ("play", "bounds", "searched"),
    [
        ([[900, 100], [300, 700]], (0, None), (0, 27)),
        ([[900, 100], [300, 700]], (40, None), (40, 58)),
        ([[1, 999], [990, 10]], (None, 8), (-10, 8)),
    ],
)
def test_one_bound_alone_leaves_the_answer_free_on_the_other_side(play, bounds, searched):
    report = report_of(play, bounds=bounds, methods=["ne", "auto"], step=0.002)
    ne, auto = report.pooled[["lower_bound", "upper_bound"]].to_numpy()
    assert tuple(ne) == searched
    assert list(np.isinf(auto)) == [end is None for end in bounds]

    # The same comes from the posterior without bounds, cut at the one that was given.
    x, weights = posterior(HIDDEN, play, method="auto", step=0.002)
    mass = (weights * ((auto[0] <= x) & (x <= auto[1]))).cumsum()
    expected = np.interp([0.5, 0.05, 0.95], mass / mass[-1], x)
    found = report.answer.loc[0, ["estimate", "low", "high"]].to_list()
    assert found == pytest.approx(expected, rel=0.02, abs=0.05)
    assert found[1] < searched[0] or found[2] > searched[1]


def test_bounds_that_are_close_in_the_plot_share_one_label():
    report = report_of([[0, 16], [8, 8]], game=datasets.games()[3].hide(0, (1, 0)))
    [label] = plots.estimates(report).axes[0].texts
    assert label.get_text().strip() == "bounds, -7 and 21"
