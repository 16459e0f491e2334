"""Speed and memory, each beside a baseline in the same run: see docs/performance.md."""

import argparse
import os
import platform
from importlib import import_module

import numpy as np

SUBJECTS = [
    "loading",
    "estimators",
    "equilibria",
    "answer",
    "fitting",
    "coverage",
    "auctions",
    "learning",
    "people",
    "reading",
    "sliders",
]
"""Each is imported only when run, so that its libraries do not count in another's memory."""

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python run.py benchmark", description=__doc__)
    parser.add_argument("subjects", nargs="*", help=f"some of {', '.join(SUBJECTS)}")
    chosen = parser.parse_args().subjects or SUBJECTS
    if wrong := [name for name in chosen if name not in SUBJECTS]:
        parser.error(f"{wrong[0]} is none of {', '.join(SUBJECTS)}")
    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, "
        f"Python {platform.python_version()}, NumPy {np.__version__}\n"
    )
    for name in chosen:
        for part in import_module(f"{__package__}.{name}").PARTS:
            print(part().markdown(), flush=True)
