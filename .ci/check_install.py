"""Run by .ci/run in a clean environment: the installed package is light, and works alone."""

import importlib.util
import io
import subprocess
import sys
from pathlib import Path

import pandas as pd

from helpers import datasets


def command(*args: str) -> pd.DataFrame:
    printed = subprocess.check_output([sys.executable, "-m", "helpers", *args, "--csv"], text=True)
    return pd.read_csv(io.StringIO(printed), index_col="method")


assert datasets.FOLDER.is_relative_to(Path(sys.prefix).resolve()), datasets.FOLDER
assert not any(map(importlib.util.find_spec, ["matplotlib", "jupyterlab", "papermill"]))

gaps = (command("table1") - datasets.paper_table1())["rmse"].abs()
assert (gaps <= 0.03).sum() == 6, gaps

found = command("estimate", str(datasets.example("sessions.csv")), "--bounds", "0", "22")
pooled = found.query("session == 'pooled'").loc["ase"]
assert pooled["low"] <= 10 <= pooled["high"], pooled  # the simulated truth
print("table1 and estimate work from the installed package")
