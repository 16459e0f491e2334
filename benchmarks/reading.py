"""Reading files: the limits, and time against size, beside pandas in the same run.

Each file is read in a process of its own, which runs this module. Times are CPU times.
"""

import json
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterable, Iterator
from itertools import chain, product, repeat
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import helpers
from helpers import Game, Table, datasets

from .measure import megabytes, peak_megabytes

ADDRESS_SPACE = 800_000 * 1024
"""Bytes, as ``ulimit -v 800000`` allows."""
SIZES = (10_000, 100_000, 1_000_000)
CHICKEN = Game([[7, 1], [9, 3]], [[7, 9], [1, 3]], actions=["AB", "AB"])


def measure(reader: str, path: str, options: dict[str, Any], confined: bool) -> dict[str, Any]:
    """Read one file, in this process. A pickle stands for its DataFrame, already in memory."""
    data = pd.read_pickle(path) if path.endswith(".pickle") else path
    if confined and sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))
    game = [CHICKEN] * (reader == "read_choices")
    began, reserved, outcome = time.process_time(), megabytes("VmSize"), "read"
    try:
        (count_with_pandas if reader == "pandas" else getattr(helpers, reader))(
            data, *game, **options
        )
    except ValueError as error:
        outcome = "refused: limit" if "limit" in str(error) else "refused"
    except MemoryError:
        outcome = "out of memory"
    took, reserved = time.process_time() - began, megabytes("VmPeak") - reserved
    peak = round(peak_megabytes())
    return {
        "outcome": outcome,
        "s": took,
        "peak MB": peak,
        "MB reserved to read": np.round(reserved),
    }


def measured(*task: Any) -> dict[str, Any]:
    """`measure`, in a process of its own."""
    command = [sys.executable, "-m", "benchmarks.reading", json.dumps(task, default=str)]
    return dict(json.loads(subprocess.check_output(command, cwd=Path(__file__).parent.parent)))


def count_with_pandas(path: Any) -> None:
    """The baseline: load the table and count by two columns, with no checks."""
    if isinstance(path, pd.DataFrame):
        table = path
    elif path.endswith(".xlsx"):
        table = pd.read_excel(path, engine="openpyxl")
    elif path.endswith(".dta"):
        table = pd.read_stata(path)
    else:
        table = pd.read_csv(path, sep="\t" if path.endswith(".xls") else ",")
    table.value_counts(list(table.columns[[0, -1]]))


def written(path: Path, header: str, lines: Iterable[str]) -> Path:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in chain([header], lines))
    return path


def limits() -> Table:
    from helpers.readers.source import MOST_ROWS

    small, actions = datasets.example("sessions.csv"), range(1001)
    header, row = (line.partition(",")[2] for line in small.read_text().splitlines()[:2])
    profiles = (f"r{i},c{j},{i * j},{i - j}" for i, j in product(actions, actions))
    matrix = (",".join([f"r{i}", *(f"{i * j}; {i - j}" for j in actions)]) for i in actions)
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        long = written(folder / "long.csv", header, repeat(row, MOST_ROWS))
        listed = written(folder / "list.csv", "Row,Column,Row payoff,Column payoff", profiles)
        square = written(folder / "matrix.csv", "".join(f",c{j}" for j in actions), matrix)
        for task, reader, path in [
            ("six rows, under ulimit -v 800000", "read_sessions", small),
            ("a session table, one row past the limit", "read_sessions", long),
            ("a 1001x1001 game, one row per profile", "read_game", listed),
            ("a 1001x1001 game, as a matrix", "read_game", square),
        ]:
            rows.append({"file": task} | measured(reader, path, {}, path == small))
    title = "The limits. The ulimit is set on Linux only."
    return Table(pd.DataFrame(rows), title, "made-up files", index=False)


def write_ods(table: pd.DataFrame, path: Path) -> None:
    """The least that makes an OpenDocument workbook."""
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(
        f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>"
        for row in [table.columns, *table.itertuples(index=False)]
    )
    sheet = f'<table:table table:name="Data">{rows}</table:table>'
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        spaces = " ".join(
            f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
            for name in ("office", "table", "text")
        )
        book.writestr("content.xml", f"<office:spreadsheet {spaces}>{sheet}</office:spreadsheet>")


def files(folder: Path, count: int) -> Iterator[tuple[str, Path, dict[str, Any]]]:
    """Simulated choices in each layout and format, with `count` rows, and the options for it."""
    i, path = np.arange(count), folder / "data.csv"
    chosen = np.random.default_rng(0).integers(2, size=count)
    log = pd.DataFrame({"session": i // 2000, "round": i // 10 % 200 + 1, "group": i // 2 % 5})
    log = log.assign(player=i % 2 + 1, action=np.array(["A", "B"])[chosen])
    paid = CHICKEN.payoffs[0][chosen, chosen[i ^ 1]]
    otree = ["session.code", "subsession.round_number", "group.id_in_subsession"]
    layouts: list[tuple[str, pd.DataFrame, dict[str, Any]]] = [
        ("choice log", log, {}),
        ("with earnings", log.assign(payoff=paid), {}),
        ("with people, and so a history", log.assign(subject=i % 10), {}),
        ("one population", log.drop(columns=["player", "group"]), {}),
        ("one row per match", log.assign(player=log["action"]), {"choice": "player,action"}),
        ("counts", log.assign(count=3), {"columns": {"count": "count"}}),
        (
            "oTree, one app",
            log.set_axis([*otree, "player.id_in_group", "player.side"], axis=1),
            {"choice": "side"},
        ),
    ]
    for layout, table, options in layouts:
        table.to_csv(path, index=False)
        yield layout, path, options
    people = layouts[-1][1].set_index([otree[0], i % 10, otree[1]]).unstack()
    people.columns = [f"app.{number}.{field}" for field, number in people.columns]
    people.to_csv(path)
    yield "oTree, wide", path, {"choice": "side"}
    lines = (
        f"{s}\t1\tsubjects\t{period}\t{2 * group + side}\t{group}\t{action}"
        for s, period, group, side, action in log.itertuples(index=False)
    )
    head = "0\t1\tsubjects\tPeriod\tSubject\tGroup\tChoice"
    yield "z-Tree", written(folder / "data.xls", head, lines), {"choice": "Choice"}
    log.to_pickle(folder / "data.pickle")
    yield "choice log, DataFrame", folder / "data.pickle", {}
    log.to_csv(folder / "data.csv.gz", index=False)
    yield "choice log, gz", folder / "data.csv.gz", {}
    log.to_stata(folder / "data.dta", write_index=False)
    yield "choice log, Stata", folder / "data.dta", {}
    if count < max(SIZES):
        write_ods(log, folder / "data.ods")
        yield "choice log, ods", folder / "data.ods", {}
        log.to_excel(folder / "data.xlsx", index=False)
        yield "choice log, xlsx", folder / "data.xlsx", {}


def time_against_size() -> Table:
    rows: dict[str, dict[str, float]] = {}
    with tempfile.TemporaryDirectory() as name:
        for count in SIZES:
            for layout, path, options in files(Path(name), count):
                found = measured("read_choices", path, options, False)
                assert found["outcome"] == "read", layout
                rows.setdefault(layout, {})[f"{count:,} rows"] = found["s"]
                if count == SIZES[1] and path.suffix != ".ods":
                    rows[layout][f"pandas, {count:,} rows"] = measured("pandas", path, {}, False)[
                        "s"
                    ]
    title = "Seconds to read. A dash: this size was not run, or pandas needs another library."
    return Table(pd.DataFrame.from_dict(rows, orient="index"), title, "simulated choices")


PARTS = [limits, time_against_size]

if __name__ == "__main__":
    json.dump(measure(*json.loads(sys.argv[1])), sys.stdout)
