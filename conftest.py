"""Test set-up. Tests never go online, and skip with a reason where third-party files are absent."""

import json
import os
from pathlib import Path

import pytest

pytest_plugins = ["tests.lab"]

SHARED = Path(__file__).resolve().parent.parent / "shared"

os.environ["HELPERS_OFFLINE"] = "1"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests run in parallel themselves
os.environ["TQDM_DISABLE"] = "1"  # a progress bar would differ from a notebook's stored output
if (SHARED / "data").is_dir():
    os.environ.setdefault("HELPERS_DATA_DIR", str(SHARED / "data"))


def absence(name):
    """Why the third-party file `name` cannot be had, or None."""
    from helpers import datasets
    from helpers.datasets import download

    try:
        download.fetch(datasets.REMOTES[name])
    except download.DataUnavailable:
        return f"needs {name}: see data/README.md"
    except download.ChecksumError:
        pass  # no reason to skip: the test must fail
    return None


def pytest_collection_modifyitems(items):
    """A notebook lists the files that its stored outputs rest on, under `needs` in its metadata."""
    for path in {item.path for item in items if item.path.suffix == ".ipynb"}:
        needs = json.loads(path.read_text(encoding="utf-8"))["metadata"].get("needs", [])
        for reason in filter(None, map(absence, needs)):
            for item in items:
                if item.path == path:
                    item.add_marker(pytest.mark.skip(reason=reason))


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failure")


def pytest_make_parametrize_id(val, argname):
    """A packed file holds the time of packing, but parallel workers must agree on a test's name."""
    return argname if isinstance(val, bytes) else None


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    is_worker = hasattr(session.config, "workerinput")  # the main process sees all the results
    if session.config.getoption("--no-skips") and not is_worker and reporter.stats.get("skipped"):
        reporter.write_line("\nFAILED: tests were skipped, and --no-skips forbids that", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


def loaded(loader, name, *arguments):
    from helpers import datasets

    if reason := absence(name):
        pytest.skip(reason)
    return getattr(datasets, loader)(*arguments)


@pytest.fixture(scope="session")
def sessions():
    """The 108 sessions."""
    return loaded("selten_chmura", "Selten2008.xlsx")


@pytest.fixture(scope="session")
def sessions_4x4():
    return loaded("cason_friedman_hopkins", "TASP-12Sess.csv")


@pytest.fixture(scope="session")
def attacker_defender():
    """The last 15 rounds of the 36 pairs."""
    return loaded("attacker_defender", "HSSdata.xls", "Final15")


@pytest.fixture(scope="session")
def patent_race():
    """The 743 people, with the true prize."""
    return loaded("patent_race", "patent_investments_743subs.csv")


@pytest.fixture(scope="session")
def samples():
    """Reference equilibria, and other people's Gambit, oTree and z-Tree files."""
    if not (SHARED / "samples").is_dir():
        pytest.skip("needs the third-party sample files in ../shared/samples")
    return SHARED / "samples"


@pytest.fixture
def without_data(monkeypatch, tmp_path):
    """No data folder, an empty cache and no network. Returns the cache."""
    import pooch

    monkeypatch.setenv("HELPERS_DATA_DIR", str(tmp_path / "local"))
    monkeypatch.setattr(pooch, "os_cache", lambda _: tmp_path / "cache")
    return tmp_path / "cache"
