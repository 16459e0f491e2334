"""The one command, on small notebooks of the tests' own and on notebook 9."""

import os
import shutil
import sys
import venv
from pathlib import Path
from types import SimpleNamespace

import nbformat
import pytest

import run
from helpers import datasets
from scripts import run_notebooks

from .common import ROOT


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    for name, value in run.variables(Path(sys.executable)).items():
        monkeypatch.setenv(name, value)
    (tmp_path / "notebooks").mkdir()
    (tmp_path / "run.py").touch()
    return tmp_path


def write(checkout, code, name="01_small"):
    cell = nbformat.v4.new_code_cell
    cells = [
        cell("bounds = [0, 22]", metadata={"tags": ["parameters"]}),
        cell(code, metadata={"tags": ["result"]}),
    ]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    nbformat.write(
        nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}),
        checkout / f"notebooks/{name}.ipynb",
    )


def test_parameters_reach_this_environments_kernel(checkout, capsys):
    write(checkout, "import sys; print(bounds[1] + 1, sys.prefix)")
    assert run_notebooks.main(["-p", "bounds", "[0, 40]"], checkout) == 0
    assert capsys.readouterr().out.strip() == f"41 {sys.prefix}"


@pytest.mark.parametrize(
    ("number", "expected"), [("0", ["01", "03"]), ("1", ["10"]), ("3", ["03"])]
)
def test_only_takes_the_start_of_a_name_before_a_number(checkout, capsys, number, expected):
    for start in ("01", "03", "10"):
        write(checkout, f"print('{start}')", f"{start}_small")
    assert run_notebooks.main(["--only", number], checkout) == 0
    assert capsys.readouterr().out.split() == expected


def test_refresh_stores_the_numbered_notebooks_without_progress_bars(checkout):
    write(checkout, "import tqdm; print(sum(tqdm.trange(4)))")
    small = checkout / "notebooks/01_small.ipynb"
    other = shutil.copy(small, checkout / "notebooks/10_other.ipynb")
    assert run_notebooks.main(["--store", "1"], checkout) == 0
    assert [out.text for out in nbformat.read(small, 4).cells[1].outputs] == ["6\n"]
    assert not nbformat.read(other, 4).cells[1].outputs


def test_refresh_stores_a_cells_prints_as_one_output(checkout):
    write(checkout, "print(1, flush=True); print(2)")
    assert run_notebooks.main(["--store"], checkout) == 0
    cell = nbformat.read(checkout / "notebooks/01_small.ipynb", 4).cells[1]
    assert [out.text for out in cell.outputs] == ["1\n2\n"]


def test_refresh_tags_a_widget_and_stores_none_of_its_state(checkout):
    write(checkout, "import ipywidgets; ipywidgets.IntSlider()")
    assert run_notebooks.main(["--store"], checkout) == 0
    plain, widget = nbformat.read(checkout / "notebooks/01_small.ipynb", 4).cells
    assert (plain.metadata.tags, widget.metadata.tags) == (["parameters"], ["result", "widget"])
    assert list(widget.outputs[0].data) == ["text/plain"]


def test_a_shared_kernel_forgets_and_results_keep_their_order(checkout, capsys, monkeypatch):
    monkeypatch.setattr(run_notebooks, "MOST_WORKERS", 1)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    show = (
        "import os, matplotlib as m; print(os.getpid(), 'left' in dir(), m.rcParams['font.size'], "
        "os.path.basename(os.getcwd()), os.environ['OPENBLAS_NUM_THREADS'], end=' ');"
    )
    write(checkout, show + "print('short')")
    litter = "print('long'); left = 1; m.rcParams['font.size'] = 3; os.chdir('..')"
    write(checkout, show + litter, f"{run_notebooks.LONGEST[0]}_long")
    assert run_notebooks.main([], checkout) == 0
    out, err = capsys.readouterr()
    clean = f"{out.split()[0]} False 10.0 notebooks 1"
    assert out == f"{clean} short\n\n{clean} long\n"
    assert err.index("_long") < err.index("_small")

    assert run_notebooks.main(["--store"], checkout) == 0
    assert len({line.split()[0] for line in capsys.readouterr().out.split("\n\n")}) == 2


def test_a_dead_kernel_is_named_and_stops_the_others(checkout, capsys, monkeypatch):
    monkeypatch.setattr(run_notebooks, "cores", lambda: 2)
    write(checkout, "import os; os._exit(1)")
    write(checkout, "import time; time.sleep(60); open('ended', 'w')", "02_slow")
    assert run_notebooks.main([], checkout) == 1
    assert "01_small.ipynb failed" in capsys.readouterr().err
    assert not (checkout / "notebooks/ended").exists()


def test_the_manual_lists_every_parameter_of_the_notebooks():
    manual = (ROOT / "docs/running.md").read_text(encoding="utf-8")
    names = set().union(*map(run_notebooks.declared, ROOT.glob("notebooks/*.ipynb")))
    assert sorted(name for name in names if f"`{name}`" not in manual) == []


def test_a_misspelt_parameter_is_refused(checkout, capsys):
    write(checkout, "")
    with pytest.raises(SystemExit, match="2"):
        run_notebooks.main(["-p", "bonds", "[0, 40]"], checkout)
    assert "Did you mean bounds?" in capsys.readouterr().err
    assert not (checkout / "output").exists()


def test_a_failure_names_the_notebook_and_the_cell(checkout, capsys):
    write(checkout, "1 / bounds[0]")
    assert run_notebooks.main([], checkout) == 1
    assert (
        "01_small.ipynb failed in cell In [2]:\n    1 / bounds[0]\nZeroDivisionError"
        in capsys.readouterr().err
    )


def test_without_the_sessions_every_table_says_so(checkout, capsys, monkeypatch):
    for name in ("HELPERS_DATA_DIR", "XDG_CACHE_HOME", "HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA"):
        monkeypatch.setenv(name, str(checkout))
    shutil.copy(ROOT / "notebooks/09_table1_and_histograms.ipynb", checkout / "notebooks")
    assert run_notebooks.main([], checkout) == 0
    files = [path.read_text() for path in (checkout / "output/figures").glob("table1.*")]
    assert len(files) == 3
    assert all(datasets.AVERAGES in text for text in [*files, *capsys.readouterr()])
    assert not (checkout / "figures").exists()


def test_conda_is_used_only_if_it_is_active_and_complete(monkeypatch, tmp_path):
    monkeypatch.setenv("CONDA_PREFIX", str(tmp_path))
    assert run.conda_python() is None
    monkeypatch.setenv("CONDA_PREFIX", sys.prefix)
    assert run.conda_python() == Path(sys.executable)
    monkeypatch.setattr(run, "NEEDED", "numpy a_package_that_is_absent")
    assert run.conda_python() is None


@pytest.fixture
def set_up(tmp_path, monkeypatch):
    """Calls `venv_python` with venv and pip mocked. Returns the modules that it ran."""
    for name in ("requirements.txt", "pyproject.toml"):
        (tmp_path / name).touch()
    monkeypatch.setattr(run, "ROOT", tmp_path)
    monkeypatch.setattr(run, "VENV", tmp_path / ".venv")

    def set_up(failing=None):
        ran = []

        def call(command, **_):
            ran.append(command[2])
            if "--clear" in command:
                venv.create(run.VENV, clear=True, symlinks=os.name != "nt")
            return command[2] == failing

        monkeypatch.setattr(run.subprocess, "call", call)
        assert run.venv_python().exists()
        return ran

    assert set_up() == ["venv", "pip", "pip"]
    return set_up


def test_new_pins_update_the_environment_once(set_up):
    assert set_up() == []
    (run.ROOT / "requirements.txt").write_text("numpy")
    assert set_up() == ["pip", "pip"]
    assert set_up() == []


def test_a_failed_set_up_is_made_anew_even_with_the_old_pins(set_up):
    (run.ROOT / "requirements.txt").write_text("numpy")
    with pytest.raises(SystemExit, match="Set-up failed"):
        set_up(failing="pip")
    (run.ROOT / "requirements.txt").write_text("")
    assert set_up() == ["venv", "pip", "pip"]


@pytest.mark.parametrize("other", [("base_prefix", "elsewhere"), ("version_info", (3, 99, 0))])
def test_another_python_makes_the_environment_anew(set_up, monkeypatch, other):
    monkeypatch.setattr(run, "sys", SimpleNamespace(**vars(sys) | dict([other])))
    assert set_up() == ["venv", "pip", "pip"]


def test_an_activated_environment_does_not_delete_itself(set_up, monkeypatch):
    monkeypatch.setattr(run, "sys", SimpleNamespace(**vars(sys) | {"prefix": run.VENV}))
    assert set_up() == []
    (run.VENV / "installed.sha256").unlink()
    assert set_up() == ["pip", "pip"]
