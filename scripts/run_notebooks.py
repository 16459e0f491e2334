"""Execute the notebooks with papermill. ``run.py`` calls this inside the project's environment."""

import argparse
import ast
import difflib
import logging
import os
import sys
import threading
import time
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

if __name__ == "__main__":
    # jsonschema can do without this checker of web addresses, which takes a second to import.
    sys.modules["rfc3987_syntax"] = None  # type: ignore[assignment]

import nbformat
import papermill

from scripts.kernels import Kernel

ROOT = Path(__file__).resolve().parent.parent
CELL_SECONDS = 600
MOST_WORKERS = 4
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
LONGEST = ("16", "17", "18", "19", "14", "15", "10", "12", "11")
"""These start first, in this order, so that no core ends alone on a long notebook."""


class Failed(Exception):
    """A notebook did not run to its end, or its outputs are not fit to be stored."""


def parse(name: str, text: str) -> Any:
    """A parameter's value. Paths are made absolute, since notebooks run in their own folder."""
    if name.endswith(("_file", "_dir")) and text != "None":
        return str(Path(text).expanduser().resolve())
    try:
        value = ast.literal_eval(text)
    except (ValueError, SyntaxError):
        return text
    return list(value) if isinstance(value, tuple) else value


def declared(path: Path) -> set[str]:
    """The names that a notebook's parameters cell sets."""
    cells = nbformat.read(path, 4).cells
    source = next((c.source for c in cells if "parameters" in c.metadata.get("tags", [])), "")
    names = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name))
    return {node.id for node in names if isinstance(node.ctx, ast.Store)}


def execute(path: Path, copy: Path, parameters: dict[str, Any], kernel: Kernel) -> float:
    """Run a notebook into `copy`. Returns the seconds it took, or raises `Failed`."""
    began = time.perf_counter()
    copy.unlink(missing_ok=True)
    try:
        with kernel.lent():
            papermill.execute_notebook(
                path,
                copy,
                parameters,
                kernel_name=kernel.kernel_name,
                km=kernel,
                progress_bar=False,
                request_save_on_cell_execute=False,
                execution_timeout=CELL_SECONDS,
            )
    except Exception as error:
        raise Failed(f"{path.name} failed {failure(copy, error)}\nSee {copy}") from None
    return time.perf_counter() - began


def longest_first(path: Path) -> int:
    return LONGEST.index(path.name[:2]) if path.name.startswith(LONGEST) else len(LONGEST)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def execute_all(
    jobs: dict[Path, dict[str, Any]], copies: Path, *, fresh: bool
) -> Generator[tuple[Path, Any], None, None]:
    """Run the notebooks side by side, and yield each as it ends. A failure stops them all.

    Each thread keeps its kernel, unless every notebook is to have a `fresh` one.
    """
    copies.mkdir(parents=True, exist_ok=True)
    kernels: dict[int, Kernel] = {}

    def work(path: Path) -> float:
        thread = threading.get_ident()
        if fresh and thread in kernels:
            kernels.pop(thread).close()
        if thread not in kernels:
            kernels[thread] = Kernel(path.parent)
        return execute(path, copies / path.name, jobs[path], kernels[thread])

    pool = ThreadPoolExecutor(min(cores(), MOST_WORKERS))
    logging.disable()  # a failure is reported once, by the caller
    try:
        runs = {pool.submit(work, path): path for path in sorted(jobs, key=longest_first)}
        print(f"Running {len(jobs)} notebook(s), the longest first.", file=sys.stderr)
        for number, run in enumerate(as_completed(runs), 1):
            path, seconds = runs[run], run.result()
            print(f"[{number:2}/{len(jobs)}] {path.stem:28}{seconds:5.1f} s", file=sys.stderr)
            yield path, nbformat.read(copies / path.name, 4)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for kernel in list(kernels.values()):
            kernel.kill()
        pool.shutdown()
        for kernel in kernels.values():
            kernel.close()
        logging.disable(logging.NOTSET)


def failure(copy: Path, error: Exception) -> str:
    """Which cell failed, and why."""
    if isinstance(error, papermill.PapermillExecutionError):
        source = "\n".join(f"    {line}" for line in error.source.splitlines())
        return f"in cell In [{error.exec_count}]:\n{source}\n{error.ename}: {error.evalue}"
    cells = nbformat.read(copy, 4).cells if copy.is_file() else []
    started = [cell.execution_count for cell in cells if cell.get("execution_count")]
    where = f"in or after cell In [{started[-1]}]" if started else "before its first cell"
    return f"{where}:\n{type(error).__name__}: {error}"


def store(path: Path, executed: Any) -> None:
    """Copy the outputs into the notebook itself, without timings or widget state."""
    from nbconvert.preprocessors import CoalesceStreamsPreprocessor  # slow to import

    notebook = nbformat.read(path, 4)
    for cell, ran in zip(notebook.cells, executed.cells, strict=True):
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = ran.outputs, ran.execution_count
            # A widget means nothing without its kernel. The tag asks the book for its picture.
            views = [output.get("data", {}).pop(WIDGET_VIEW, None) for output in cell.outputs]
            if any(views) and "widget" not in cell.metadata.setdefault("tags", []):
                cell.metadata.tags.append("widget")
    CoalesceStreamsPreprocessor().preprocess(notebook, {})  # timing splits the prints at random
    draft = path.with_suffix(".part")
    nbformat.write(notebook, draft)
    draft.replace(path)


def outputs(notebook: Any, tag: str | None = None) -> list[Any]:
    cells = (c for c in notebook.cells if tag is None or tag in c.metadata.get("tags", []))
    return [output for cell in cells for output in cell.get("outputs", [])]


def main(argv: list[str] | None = None, root: Path = ROOT) -> int:
    parser = argparse.ArgumentParser(prog="python run.py")
    parser.add_argument("-p", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"))
    parser.add_argument("--only", nargs="+", default=[], metavar="NUMBER")
    parser.add_argument("--store", nargs="*", help=argparse.SUPPRESS)  # run.py refresh [NUMBER ...]
    args = parser.parse_args(argv)
    storing = args.store is not None

    everything = sorted((root / "notebooks").glob("*.ipynb"))

    def is_start(text: str) -> bool:
        return any(path.name.startswith(text) for path in everything)

    starts = [n if is_start(n) else n.zfill(2) for n in args.only]
    numbers = (*starts, *(n.zfill(2) for n in args.store or []))
    for start in numbers:
        if not is_start(start):
            parser.error(f"no notebook's name starts with {start!r}")
    takes = {p: declared(p) for p in everything if p.name.startswith(numbers or "")}
    known = sorted(set().union(*takes.values()))
    parameters = {name: parse(name, text) for name, text in args.p}
    for name in parameters.keys() - known:
        hint = "".join(
            f" Did you mean {close}?" for close in difflib.get_close_matches(name, known, 1)
        )
        parser.error(f"no notebook here takes {name!r}.{hint} They take: {', '.join(known)}")
    if storing and parameters:
        parser.error("stored outputs are those of the default parameters")

    jobs = {path: {k: v for k, v in parameters.items() if k in takes[path]} for path in takes}
    copies = root / "output" / "notebooks"
    results, noticed = {}, set()
    runs = execute_all(jobs, copies, fresh=storing)
    try:
        for path, executed in runs:
            notices = [out.text.strip() for out in outputs(executed) if out.get("name") == "stderr"]
            for notice in notices:
                if notice not in noticed:
                    noticed.add(notice)
                    print(f"        {notice}", file=sys.stderr)
            if storing and notices:
                raise Failed(f"{path.name} was not stored, because of the notice above.")
            if storing:
                store(path, executed)
            shown = outputs(executed, "result")
            # An optional result, such as notebook 13's, is printed only if it was asked for.
            if numbers or any(name.endswith("_file") for name in jobs[path]):
                shown += outputs(executed, "optional-result")
            results[path] = [out.get("text") or out.data["text/plain"] for out in shown]
    except Failed as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    finally:
        runs.close()
    print(f"The executed notebooks are in {copies}\n", file=sys.stderr)
    print("\n\n".join(text.rstrip() for path in jobs for text in results[path]))
    return 0


if __name__ == "__main__":
    sys.exit(main())
