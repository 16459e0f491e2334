"""Tables compile with pdflatex and no package, and stay on an article's page."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from helpers import Table, analyze, read_sessions, table1
from helpers.output import latex

from .common import BOUNDS, ROOT

NUMBERS = np.random.default_rng(0).normal(0, 500, (90, 14))
SIGNS = "".join(c for c in map(chr, range(33, 0x460)) if c.isprintable()) + "中文≤€—“”😀"


def table_1():
    return table1.beside_paper(table1.published().assign(mean_abs_error=1.75))


def tables():
    greek = read_sessions(ROOT / "tests/cases/lab_software/labels_greek.csv")
    report = analyze(greek, bounds=BOUNDS, resamples=0)
    words = ["WWW MMM " * 9, "a_long_name_" * 9, "会话" * 9, "0123456789" * 4]
    return [
        *report.tables(),
        table_1(),
        Table(report.to_frame(), source="a_very_long_file_name_" * 6, digits=6, index=False),
        Table(pd.DataFrame(NUMBERS).add_prefix("A title of column "), "Wide and long."),
        Table(pd.DataFrame(dict.fromkeys(words, words), words), "Words."),
        Table(
            pd.DataFrame({"signs": [SIGNS[i : i + 20] for i in range(0, len(SIGNS), 20)]}), "é α 中"
        ),
    ]


def test_no_number_is_lost_when_a_table_is_cut():
    text = Table(pd.DataFrame(NUMBERS), digits=6).latex()
    assert all(text.count(f" {value:.6f} ") == 1 for value in NUMBERS.flat)


def test_table_1_stays_in_one_piece():
    assert table_1().latex().count(r"\begin{tabular}") == 1


def test_greek_and_accents_are_spelled_out():
    assert latex.escaped("δ=0.9 Λ Zoë") == r"$\delta$=0.9 $\Lambda$ Zo\"{e}"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("size", ["10pt", "11pt", "12pt"])
def test_tables_compile_and_fit(tmp_path, size):
    body = "\\clearpage\n".join(t.latex(floating) for t in tables() for floating in (True, False))
    page = rf"\documentclass[{size}]{{article}}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "page.tex").write_text(page, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120)
    log = run.stdout.decode(errors="replace")
    assert run.returncode == 0, log[-1000:]
    assert not [line for line in log.splitlines() if "Overfull" in line or "too large" in line]
