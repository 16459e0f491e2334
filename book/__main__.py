"""Build the website and the students' notebooks. ``python run.py book`` calls this."""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from .sources import write_sources
from .students import write_copies, write_package

ROOT = Path(__file__).resolve().parent.parent


def build(sphinx_python: str, output: Path, root: Path = ROOT) -> None:
    """Write ``book/`` and ``students/`` in `output`. After a failure, the old ones remain."""
    output.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=output) as temporary:
        draft = Path(temporary).resolve()
        write_copies(root, draft / "students")
        write_package(root, draft / "students", sphinx_python)
        write_sources(root, draft / "sources")
        command = [sphinx_python, "-m", "sphinx", "--quiet", "--fail-on-warning"]
        command += ["--conf-dir", str(root / "book"), "--doctree-dir", "doctrees"]
        if subprocess.call([*command, "sources", "book"], cwd=draft):
            raise ValueError("Sphinx found the problems above, so the book was not written")
        for name in ("book", "students"):
            if (output / name).exists():
                shutil.rmtree(output / name)
            (draft / name).rename(output / name)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python run.py book", description=__doc__)
    parser.add_argument("--sphinx-python", default=sys.executable, help=argparse.SUPPRESS)
    output = ROOT / "output"
    try:
        build(parser.parse_args().sphinx_python, output)
    except ValueError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    print(f"The book is at {(output / 'book/index.html').as_uri()}")
    print(f"The students' notebooks are in {output / 'students'}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
