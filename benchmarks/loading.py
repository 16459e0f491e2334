"""How long an import takes, beside that of NumPy and SciPy."""

import subprocess
import sys
from functools import partial

import numpy as np
import pandas as pd

from helpers import Table

from .measure import seconds

IMPORTS = [
    "import numpy, scipy.special",
    "import helpers",
    "import helpers.paper",
    "from helpers import estimate",
    "from helpers import *",
]


def imports() -> Table:
    runs = [partial(subprocess.check_call, [sys.executable, "-c", line]) for line in IMPORTS]
    turns = [[seconds(run, 1) for run in runs] for _ in range(10)]
    best = np.min(turns, axis=0)
    frame = pd.DataFrame({"line": IMPORTS, "seconds": best, "times the first": best / best[0]})
    return Table(frame, "One line in a new Python, with its start. The best of 10.", index=False)


PARTS = [imports]
