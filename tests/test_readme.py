"""The README's command runs as written, and its figures are the computed ones."""

import re
import shlex

import pandas as pd

from book.contents import LINK, section
from helpers import METHODS, datasets
from helpers.cli import main
from helpers.studies.trials import all_experiments

from .common import ROOT
from .test_notebooks import BOLD_NUMBER, is_printed, printed_by

README = (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_command_prints_what_is_shown(monkeypatch, capsys):
    [(command, shown)] = re.findall(r"python -m helpers (.*)\n```\s*```text\n([^`]*)```", README)
    monkeypatch.chdir(ROOT)
    assert main(shlex.split(command)) == 0
    assert shown in capsys.readouterr().out


def test_table_1_is_the_committed_one():
    for row in pd.read_csv(ROOT / "figures/table1.csv").itertuples():
        name = METHODS[row.method].title.capitalize()
        rmse = f"{row.rmse:.2f} ({row.paper_rmse:.2f})"
        hits = f"{row.hit_rate:.2f} ({row.paper_hit_rate:.2f})"
        assert re.search(rf"\| {name}[ a-z]*{re.escape(f'| {rmse} | {hits} |')}", README)


def test_each_finding_is_printed_by_the_notebook_that_it_links_to():
    rows = section(ROOT / "README.md", "Beyond the paper").strip().splitlines()[2:]
    assert len(rows) >= 3
    for row in rows:
        printed = printed_by(ROOT / LINK.search(row)[1])
        numbers = re.findall(BOLD_NUMBER, row)
        assert numbers
        assert [n for n in numbers if not is_printed(n, printed)] == []


def test_the_comparison_is_the_committed_one():
    stored = pd.read_csv(ROOT / "figures/across_experiments.csv", index_col=[0, 1])
    coverage = stored.loc["auto", "coverage"]
    by_kind = [coverage[list(all_experiments([kind]))].mean() for kind in datasets.KINDS]
    assert f"on {len(all_experiments(datasets.KINDS))} experiments" in README
    assert f"{min(by_kind):.0f}% to {max(by_kind):.0f}% of the time" in README
    assert f"the worst experiment the interval held {coverage.min():.0f}%" in README
