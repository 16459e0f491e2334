"""Step 1 of the form: the data files, and how to read them."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from .. import notebook
from ..readers import Inspection, inspect
from ..readers.options import arguments, as_list
from . import panels
from .parts import Callback, Guard, Upload, button, field, show
from .request import codes_from, merged, options_from


class DataStep(widgets.VBox):
    """`found` is what `inspect` saw in the `paths`, or None while there are no usable data."""

    def __init__(self, folder: Path, guard: Guard, try_example: Callback) -> None:
        self._folder = folder
        self.seen = widgets.HTML()
        self.upload = Upload(
            "Upload the data",
            guard(self.seen, self._await_upload),
            guard(self.seen, self._take_upload),
        )
        self.example = button("Try a simulated example", guard(self.seen, try_example))
        self.path = field(widgets.Text, "or its path", guard(self.seen, self._take_path))
        self.path.placeholder, self.path.continuous_update = "for a file above 10 MB", False
        self.sheet = field(widgets.Dropdown, "sheet", guard(self.seen, self._inspect))
        self.choice = field(widgets.Dropdown, "column of choices", guard())
        self.rows = field(widgets.Dropdown, "rows to use", guard())
        self.more = field(widgets.Text, "options", guard(self.seen, self._take_encoding))
        self.more.placeholder = "where={'cost': 3}, plays=15"
        self.codes = field(widgets.Text, "codes", guard())
        self.codes.placeholder = "instead of step 3: in the order of the game's actions"
        self.roles = field(widgets.Text, "roles", guard())
        self.roles.placeholder = "instead of step 3: the row player first"
        typed = widgets.VBox([self.more, self.codes, self.roles])
        self.folded = widgets.Accordion([typed], titles=["More options"])

        heading = widgets.HTML("<h3>1. Your data</h3>")
        buttons = widgets.HBox([self.upload, self.example])
        lists = [self.sheet, self.choice, self.rows]
        super().__init__([heading, buttons, self.path, self.seen, *lists, self.folded])
        self.take([])

    def take(self, paths: list[Path]) -> None:
        """Start again with these files. Nothing that was said of earlier ones is kept."""
        self.paths, self.sheet.options, self.more.value = paths, [], ""
        self._inspect()

    @property
    def has_choices(self) -> bool:
        return self.found is not None and self.found.format not in ("session table", "shares")

    def options(self) -> dict[str, Any]:
        """The reader's arguments that this step sets. What was typed overrules the lists."""
        chosen = {"sheet": self.sheet.value, "choice": self.choice.value, "where": self.rows.value}
        chosen |= {"codes": codes_from(self.codes.value), "roles": codes_from(self.roles.value)}
        chosen = {name: value for name, value in chosen.items() if value}
        typed = options_from(self.more.value)
        if "where" in chosen and not isinstance(typed.get("where", {}), dict):
            raise ValueError("Choose the rows either in the list or by `where=`, not in both")
        return merged(chosen, typed)

    def option(self, name: str) -> Any:
        """One of the `options`. A typing mistake is not reported until Estimate is pressed."""
        with suppress(ValueError):
            return self.options().get(name)
        return None

    def _await_upload(self) -> None:
        self.path.value = ""
        self.take([])
        self.upload.check_size(
            "Type the file's path in the box above. If Jupyter runs on another computer, first "
            "drag the file into Jupyter's list of files"
        )
        self.seen.value = "Uploading…"

    def _take_upload(self) -> None:
        self.path.value = ""
        self.take([])  # if the files cannot be kept, no earlier ones stand in
        self.take(self.upload.keep(self._folder))

    def _take_path(self) -> None:
        self.upload.reset()
        self.take([])
        if path := notebook.located(self.path.value.strip().strip('"') or None):
            several = sorted(path.parent.glob(path.name)) if "*" in path.name else []
            self.take(several or [path])

    def _take_encoding(self) -> None:
        if self.option("encoding") != self.encoding:
            self._inspect()

    def _inspect(self) -> None:
        self.found: Inspection | None = None
        self.encoding: str | None = self.option("encoding")
        self.seen.value = self.codes.value = self.roles.value = ""
        self.choice.options = self.rows.options = []
        show(False, self.choice, self.rows)
        show(bool(self.sheet.options), self.sheet)
        show(bool(self.paths), self.folded)
        if not self.paths:
            return
        found = inspect(self.paths, sheet=self.sheet.value, encoding=self.encoding)
        if found.format == "game":
            raise ValueError(f"{found.path.name} holds a game, which belongs in step 2")
        self.found, self.seen.value = found, panels.recognized(found)
        self._offer(found)

    def _offer(self, found: Inspection) -> None:
        """Fill the lists. What else was recognized goes under More options."""
        known = dict(found.options)
        if sheet := known.pop("sheet", None):
            self.sheet.options, self.sheet.value = found.sheets, sheet
            show(True, self.sheet)
        if self.has_choices:
            sure = known.get("choice")
            sure = tuple(sure) if isinstance(sure, list) else sure
            titles = dict.fromkeys(filter(None, [sure, *found.choices, *found.columns]))
            self.choice.options = [(" and ".join(as_list(title)), title) for title in titles]
            self.choice.index = 0 if sure else None
            show(True, self.choice)
        self.rows.options = [("all", None)] + [
            (f"those whose {title} is {value}", {title: value})
            for title, values in found.treatments.items()
            for value in values
        ]
        self.rows.index = 0
        show(bool(found.treatments), self.rows)
        for name in ("choice", "codes", "roles", "where"):
            known.pop(name, None)
        if not self.encoding:  # else the user is typing there
            self.more.value = arguments(**known).strip("`")
            self.folded.selected_index = 0 if known else None
