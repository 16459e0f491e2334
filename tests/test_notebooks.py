"""What nbval does not check: stored outputs, links, the exercises and the numbers in the text."""

import doctest
import re

import nbformat
import pytest

from book.contents import LINK, manual, prose, reading_order
from conftest import absence

from .common import ROOT

PATHS = sorted((ROOT / "notebooks").glob("*.ipynb"))
ORDER = [path for part in reading_order(ROOT).values() for path in part]
WITH_ANSWERS = [path for path in PATHS if "Worked answer" in path.read_text(encoding="utf-8")]
BOLD_NUMBER = r"\*\*(-?[\d.]+)\*\*"
every_notebook = pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)


def cells(path, kind):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == kind]


def printed_by(path):
    outputs = (out for cell in cells(path, "code") for out in cell.outputs)
    return " ".join(out.get("text") or out.data["text/plain"] for out in outputs)


def is_printed(number, output):
    """Whether `output` has a number that rounds to this one."""
    digits = len(number.partition(".")[2])
    return any(f"{float(n):.{digits}f}" == number for n in re.findall(r"-?\d+\.?\d*", output))


@every_notebook
def test_it_is_stored_with_clean_outputs(path):
    code = cells(path, "code")
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert ["parameters" in cell.metadata.get("tags", []) for cell in code].count(True) == 1
    outputs = [output for cell in code for output in cell.outputs]
    assert outputs
    assert not [out for out in outputs if out.output_type == "error" or out.get("name") == "stderr"]
    assert any("image/png" in out.get("data", {}) for out in outputs) or path == PATHS[0]
    assert "NOT the 108 sessions" not in str(outputs)
    assert nbformat.read(path, 4).metadata.kernelspec.name == "python3"


@every_notebook
def test_it_says_that_the_text_holds_for_the_default_parameters(path):
    [given] = (own for own in cells(path, "code") if "parameters" in own.metadata.get("tags", []))
    assert given.source.startswith("# The numbers in the text hold for these values.")


@every_notebook
def test_bold_numbers_in_the_text_are_among_the_outputs(path):
    printed = printed_by(path)
    text = " ".join(
        cell.source for cell in cells(path, "markdown") if "<details>" not in cell.source
    )
    assert [n for n in re.findall(BOLD_NUMBER, text) if not is_printed(n, printed)] == []


@pytest.mark.parametrize("path", WITH_ANSWERS, ids=lambda path: path.stem)
def test_worked_answers_are_right(path):
    """An answer may use what the cells tagged `parameters` or `setup` define."""
    for reason in filter(None, map(absence, nbformat.read(path, 4).metadata.get("needs", []))):
        pytest.skip(reason)
    names = {}
    for cell in cells(path, "code"):
        if {"parameters", "setup"} & set(cell.metadata.get("tags", [])):
            exec(cell.source, names)
    answers = [cell.source for cell in cells(path, "markdown") if "<details>" in cell.source]
    assert len(answers) >= 2
    for answer in answers:
        test = doctest.DocTestParser().get_doctest(
            answer.replace("```\n", "\n"), dict(names), path.stem, None, 0
        )
        printed = " ".join(example.want for example in test.examples)
        assert doctest.DocTestRunner(verbose=False).run(test).failed == 0
        numbers = re.findall(BOLD_NUMBER, answer)
        assert numbers
        assert [n for n in numbers if not is_printed(n, printed)] == []


@pytest.mark.parametrize("path", PATHS[1:8], ids=lambda path: path.stem)
@pytest.mark.parametrize("number", [0, 13])
def test_a_wrong_game_number_stops_the_notebook_at_once(path, number):
    parameters, setup, *_ = cells(path, "code")
    with pytest.raises(ValueError, match=f"game_number must be .* 1 to 12; got {number}"):
        exec(f"{parameters.source}\ngame_number = {number}\n{setup.source}", {})


@every_notebook
def test_it_ends_with_exercises_and_a_summary(path):
    ending = ["Summary"] if path.name[:2] in ("00", "13") else ["Exercises", "Summary"]
    assert re.findall("^## (.*)", prose(path), re.MULTILINE)[-len(ending) :] == ending


def test_the_overview_lists_every_notebook_once():
    assert sorted(ORDER) == PATHS


@pytest.mark.parametrize("path", ORDER, ids=lambda path: path.stem)
def test_the_next_link_follows_the_overview(path):
    following = [later.name for later in ORDER[ORDER.index(path) + 1 :]]
    assert re.findall(r"Next:\s+\[[^]]*\]\((.*?)\)", prose(path)) == following[:1]


def test_the_plan_of_the_course_follows_the_overview():
    plan = (ROOT / "docs/teaching.md").read_text(encoding="utf-8")
    classes = re.findall(r"^\| \d+\. [^|]*\| ([\d, ]+) \|", plan, re.MULTILINE)
    assert [int(n) for n in ",".join(classes).split(",")] == [int(p.name[:2]) for p in ORDER]


def links():
    """Every link within the project: the page that has it, the file it leads to, and its anchor."""
    return [
        (path.name, path.parent / link, anchor)
        for path in [*PATHS, ROOT / "README.md", *manual(ROOT)]
        for link, anchor in LINK.findall(prose(path))
    ]


def test_links_lead_to_files():
    assert [(page, target) for page, target, _ in links() if not target.exists()] == []


def test_citations_lead_to_entries():
    entries = re.findall('<a id="(.*?)">', (ROOT / "docs/bibliography.md").read_text("utf-8"))
    assert len(entries) == len(set(entries))
    cited = [(page, key) for page, target, key in links() if target.name == "bibliography.md"]
    assert [(page, key) for page, key in cited if key and key not in entries] == []
