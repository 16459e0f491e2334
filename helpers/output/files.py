"""Write output files."""

import os
from collections.abc import Callable
from pathlib import Path


def write_whole(path: str | Path, data: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old one, or none.

    A file that already holds `data` is not touched.
    """
    path = Path(path)
    if path.is_file() and path.read_bytes() == data:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        draft.write_bytes(data)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_document(path: str | Path, **writers: Callable[[], str]) -> None:
    """`write_whole` in UTF-8. The text comes from the writer that the file's suffix names."""
    kind = Path(path).suffix.lower()[1:]
    if kind not in writers:
        raise ValueError(f"{path}: the file must end in one of .csv, .md, .tex, .html")
    declaration = '<meta charset="utf-8">\n' if kind == "html" else ""
    write_whole(path, (declaration + writers[kind]()).encode())
