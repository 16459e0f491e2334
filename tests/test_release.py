"""Programs and files made with a release keep working. Only a corrected result may change this.

The recipe of `auto` may improve, so its numbers are not compared. Results may gain fields.
"""

import dataclasses
import importlib
import io
import json
import pickle
from functools import reduce

import numpy as np
import pandas as pd
import pytest

import helpers

from . import release
from .common import ROOT
from .reference_learning import ewa_log_likelihood
from .release import fits

FOLDER = ROOT / "tests/release"

SINCE_VERSION_2 = ["c64cba8", "f0861bc"]
"""The releases that have `fit`. The first, cdcec88, recorded less."""

TOO_NARROW = ("otree_app", "otree_wide")
"""A correction. These files hold two sessions, and the first two releases resampled just those
two, so their pooled intervals were too narrow. The bootstrap now resamples the people.
"""


def recorded(pattern):
    """Run a test once for each release's file that matches `pattern`."""
    paths = sorted(FOLDER.glob(f"*/{pattern}"))
    assert paths, pattern
    return pytest.mark.parametrize("path", paths, ids=[f"{p.parent.name}/{p.stem}" for p in paths])


def load(path):
    content = path.read_bytes()
    return pickle.loads(content) if path.suffix == ".pickle" else json.loads(content)


def accepts(new, old):
    """Whether every call that fits the `old` arguments means the same under the `new` ones."""
    by_position = [argument for argument in old if "POSITIONAL" in argument]
    for then, now in zip(by_position, new):
        may_gain_a_default = then.removesuffix("required")
        if now != then and not (then.endswith(" required") and now.startswith(may_gain_a_default)):
            return False
    by_name, added = set(old) - set(by_position), set(new) - set(old)
    required = [argument for argument in added if "required" in argument and "VAR_" not in argument]
    return len(new) >= len(old) and by_name <= set(new) and not required


@pytest.fixture(scope="module")
def results():
    return release.results()


@recorded("interface.json")
def test_every_module_path_imports(path):
    for module in load(path)["modules"]:
        importlib.import_module(module)
        reduce(getattr, module.split(".")[1:], helpers)  # as after a plain import


def test_a_renamed_class_is_found_under_its_old_name():
    found = pickle.Unpickler(io.BytesIO()).find_class("helpers.methods.problem", "Fit")
    assert found is helpers.methods.problem.Estimates


@recorded("interface.json")
def test_every_name_takes_its_old_arguments(path):
    for place, old in load(path)["names"].items():
        module, name = place.split(":")
        thing = reduce(getattr, name.split("."), importlib.import_module(module))
        assert old is None or accepts(release.arguments(thing), old), place


@recorded("interface.json")
def test_notebooks_keep_their_parameters(path):
    for name, old in load(path)["notebooks"].items():
        assert set(old) <= set(release.notebook_parameters(ROOT / "notebooks" / name)), name


@pytest.mark.parametrize("commit", SINCE_VERSION_2)
def test_commands_keep_their_flags(commit):
    for command, old in load(FOLDER / commit / "interface.json")["flags"].items():
        assert set(old) <= set(release.flags(command)), command


@pytest.mark.parametrize("commit", SINCE_VERSION_2)
def test_methods_keep_their_order_and_their_members(commit):
    methods = load(FOLDER / commit / "interface.json")["methods"]
    assert list(helpers.METHODS)[: len(methods)] == list(methods)
    for name, members in methods.items():
        now = release.method_facts(helpers.METHODS[name])
        for member, old in members.items():
            same = accepts(now[member], old) if isinstance(old, list) else now[member] == old
            assert same, (name, member)


@pytest.mark.parametrize("method", helpers.METHODS)
def test_a_loop_over_the_methods_can_estimate_from_totals(method):
    game = helpers.datasets.games()[1].hide(0, (0, 0))
    result = helpers.estimate(game, [[79, 921], [690, 310]], method=method, bounds=(0, 22))
    assert 0 < result.value < 22


@recorded("*.csv")
def test_commands_print_the_same_csv(path):
    """A CSV may gain columns at its end, and `compare` may gain experiments."""
    old = pd.read_csv(path)
    new = pd.read_csv(io.StringIO(release.printed(release.COMMANDS[path.stem])))
    if path.parent.name == "cdcec88":  # it had no auto
        new = new[new["method"] != "auto"]
    if path.stem == "compare":
        old = old[old["experiment"] != "all"]  # the mean over the experiments
        new = new[new["experiment"].isin(old["experiment"])]
    assert list(new["method"]) == list(old["method"])
    old, new = (table[table["method"] != "auto"].reset_index(drop=True) for table in (old, new))
    if path.stem in TOO_NARROW and path.parent.name != "f0861bc":
        for table in (old, new):
            table.loc[table["session"] == "pooled", ["low", "high"]] = np.nan
    pd.testing.assert_frame_equal(new.iloc[:, : old.shape[1]], old, rtol=0, atol=2e-6)


@pytest.mark.parametrize("name", release.FILES)
def test_the_readers_give_the_same_sessions(name):
    for commit in SINCE_VERSION_2:
        assert release.read(name) == load(FOLDER / commit / "sessions.json")[name]


@pytest.mark.parametrize("name", fits.CASES)
def test_fit_gives_the_same_numbers(name):
    """Within five standard deviations over the release's seeds, and the optimizer's precision."""
    new = fits.CASES[name](seed=0)
    records = [load(path).get(name, {}) for path in FOLDER.glob("*/fits.json")]
    assert any(records)
    for key, old in (pair for record in records for pair in record.items()):
        if isinstance(old, list):
            assert new[key] in old, key
        else:
            tolerance = 5 * np.nan_to_num(old["sd"]) + 1e-3
            assert new[key] == pytest.approx(old["mean"], abs=tolerance, nan_ok=True), key


@recorded("*.pickle")
def test_an_old_pickle_has_all_of_todays_members_and_pickles_again(path, results):
    old, new = load(path), results[path.stem]
    assert type(old) is type(new)
    for name in dir(new):
        if not name.startswith("_"):
            getattr(old, name)
    if dataclasses.is_dataclass(new):
        assert dataclasses.asdict(old).keys() == dataclasses.asdict(new).keys()
    assert repr(pickle.loads(pickle.dumps(old))) == repr(old)


@recorded("session.pickle")
def test_a_pickled_session_opens(path, results):
    old, new = load(path), results["session"]
    assert (old.game, old.name, old.play.totals) == (new.game, new.name, new.play.totals)
    assert (hash(old.game), repr(old)) == (hash(new.game), repr(new))
    np.testing.assert_array_equal(old.play.joint, new.play.joint)
    assert helpers.estimate(old.game, old.play, method="ase") == results["estimate"]


@pytest.mark.parametrize("commit", SINCE_VERSION_2)
@pytest.mark.parametrize("name", ["sessions", "experiment"])
def test_pickled_sessions_open_and_can_be_fitted(name, commit, results):
    old, new = load(FOLDER / commit / f"{name}.pickle"), results[name]
    assert (release.plain(old), old.source) == (release.plain(new), new.source)
    bounds = {"x": (0, 30)} if name == "sessions" else {"lam": (0, 20)}
    first, second = (helpers.fit(own, bounds, "qre", resamples=20) for own in (old, new))
    assert first.values == pytest.approx(second.values)


@recorded("history.pickle")
def test_a_pickled_history_opens(path, results):
    old, new = load(path), results["history"]
    np.testing.assert_equal(dataclasses.asdict(old), dataclasses.asdict(new))


@recorded("learners.pickle")
def test_pickled_histories_can_be_fitted(path):
    old = load(path)
    result = helpers.fit(old, {"lam": (0, 5)}, "ewa", resamples=0, phi=0.8, delta=0.4)
    expected = ewa_log_likelihood(old, result.values["lam"], 0.8, 0.4)
    assert result.log_likelihood == pytest.approx(expected)


@recorded("fitted_cautions.pickle")
def test_a_pickled_fit_keeps_its_cautions(path):
    old = load(path)
    assert old.cautions
    for caution in old.cautions:
        assert caution in old.notes
        assert "".join(caution.split()) in "".join(repr(old).split())


@recorded("estimate.pickle")
def test_a_pickled_estimate_opens(path, results):
    old, new = load(path), results["estimate"]
    assert (old, repr(old)) == (new, repr(new))


@recorded("report*.pickle")
def test_a_pickled_report_opens(path, results, tmp_path):
    old, new = load(path), results[path.stem]
    first, second = (report.to_frame().query("method != 'auto'") for report in (old, new))
    pd.testing.assert_frame_equal(first, second[first.columns])
    assert len(old.sentences()) == len(old.answer)
    for shown in written(old, tmp_path):
        assert f"{old.pooled['estimate'][0]:.2f}" in shown


@recorded("fitted*.pickle")
def test_a_pickled_fit_opens(path, results, tmp_path):
    old, new = load(path), results[path.stem]
    assert (old.method, old.bounds) == (new.method, new.bounds)
    if old.method != "auto":
        assert old.values == pytest.approx(new.values, abs=1e-3)
    for shown in written(old, tmp_path):
        assert all(f"{value:.3f}" in shown for value in old.values.values())


def written(result, folder):
    """A result as it prints, as a notebook shows it, and as it saves."""
    result.save(folder / "result.csv")
    saved = pd.read_csv(folder / "result.csv")["estimate"]
    np.testing.assert_allclose(saved, result.to_frame()["estimate"], atol=1e-5)
    result.save(folder / "result.md")
    return repr(result), result._repr_html_(), (folder / "result.md").read_text(encoding="utf-8")
