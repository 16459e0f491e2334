"""Notebook 13's form: from a file to the recommended answer. Needs ipywidgets and matplotlib."""

import re
import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from .. import datasets, plots
from ..output.report import Report
from ..plots.results import MOST_PANELS
from ..plots.style import render
from ..readers import read_game
from . import panels
from .data import DataStep
from .game import EXAMPLE, KINDS, MOST_LISTED, GameStep  # noqa: F401 (released names)
from .matching import MatchStep
from .parts import Callback, button, field, show
from .request import Request, merged, numbers_from

__all__ = ["Form"]


class Form(widgets.VBox):
    """Upload the data, give the game, press the button. Uploads are kept in a temporary folder.

    Any change withdraws the answer, so an answer on the screen belongs to the form as it stands.
    The true payoff is no such change: it only scores the estimates, and no method sees it.
    """

    def __init__(self) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="helpers-"))
        weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        self._busy = True
        self._paths: list[Path] = []  # the data for which the later steps were filled in

        self.data = data = DataStep(self._folder, self._guard, self._take_example)
        self.example, self.path, self.seen = data.example, data.path, data.seen
        self.sheet, self.choice, self.more = data.sheet, data.choice, data.more
        self.codes, self.roles = data.codes, data.roles
        self.game = game = GameStep(self._folder, self._guard, data)
        self.matrix, self.kind = game.matrix, game.kind
        self.shown, self.hidden = game.shown, game.hidden
        self.matches = MatchStep(self._guard(), data)

        self.one_shot = widgets.Checkbox(description=panels.ONE_SHOT, indent=False)
        self.one_shot.observe(self._withdraw, "value")
        self.low = field(widgets.Text, "x is at least", self._withdraw, placeholder="optional")
        self.high = field(widgets.Text, "and at most", self._withdraw, placeholder="optional")
        self.truth = field(widgets.Text, "the true payoff", self._score)
        self.truth.placeholder = "optional: if you know it, see each method's error"
        self.go = button("Estimate", self._estimate)
        self.go.button_style = "primary"
        self._heading, self.answer, self.errors, self.details = (widgets.HTML() for _ in range(4))
        self.image = widgets.Image(format="png", layout={"max_width": "min(100%, 700px)"})

        settings = [self._heading, self.one_shot, self.low, self.high, self.truth]
        results = [widgets.HBox([self.go]), self.answer, self.errors, self.image, self.details]
        self._later = widgets.VBox([game, self.matches, *settings, *results])
        super().__init__([widgets.HTML(panels.STYLE), data, self._later])
        self.add_class("helpers-form")
        self._withdraw()
        self._refresh()
        self._busy = False

    @property
    def upload(self) -> Any:
        """The button for the data."""
        return self.data.upload.button

    @property
    def upload_game(self) -> Any:
        """The button for the game."""
        return self.game.upload.button

    def request(self) -> Request:
        """What the form asks for as it stands."""
        if self.data.found is None:
            raise ValueError("Upload the data first")
        options, games = self.data.options(), list[Path]()
        if self.data.has_choices and not options.get("choice"):
            raise ValueError("In step 1, choose the column of choices")
        if self.data.found.needs_game:
            if not (games := self.game.files()):
                raise ValueError("This file holds no payoffs, so enter the game in step 2")
            options = merged(self.game.options() | self.matches.options(), options)
        ends = numbers_from([self.low.value, self.high.value], "each bound")
        bounds = None if ends == [None, None] else ends
        data = self.data.paths if len(self.data.paths) > 1 else self.data.paths[0]
        return Request(data, games, options, self.hidden.value, bounds, self.one_shot.value)

    def __repr__(self) -> str:
        return "A form for your own data: run the notebook to use it."

    def _guard(self, panel: Any = None, work: Callable[[], None] | None = None) -> Callback:
        """The callback for a change in steps 1 to 3. It ignores changes of its own making."""

        def callback(_event: Any) -> None:
            if self._busy:
                return
            self._busy = True
            try:
                self._withdraw()
                if work:
                    with self._telling(panel):
                        work()
                self._refresh()
            finally:
                self._busy = False

        return callback

    @contextmanager
    def _telling(self, panel: Any) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # Jupyter would hide it in its log, and the form would seem dead
            said = re.sub(re.escape(str(self._folder)) + r"[\\/]\w+[\\/]", "", str(error))
            expected = isinstance(error, ValueError | OSError)
            panel.value = panels.mistake(said if expected else f"That could not be used: {said}")

    def _withdraw(self, _event: Any = None) -> None:
        self._report: Report | None = None
        self.answer.value = self.errors.value = self.details.value = ""
        show(False, self.image)

    def _start_afresh(self) -> None:
        """Nothing carries over to new data, but a file of the same name keeps its game."""
        earlier, self._paths = self._paths, self.data.paths
        if not earlier:
            return
        self.one_shot.value = False
        self.low.value = self.high.value = self.truth.value = ""
        if [path.name for path in earlier] != [path.name for path in self._paths]:
            self.game.clear()

    def _refresh(self) -> None:
        if self.data.found and self.data.paths is not self._paths:
            self._start_afresh()
        with self._telling(self.shown):
            self.game.refresh()
        with self._telling(self.answer):
            self.matches.refresh(self.game.games)
        self._heading.value = f"<h3>{4 if self.data.has_choices else 3}. The answer</h3>"
        show(self.data.found is not None, self._later)

    def _take_example(self) -> None:
        self.data.upload.reset()
        self.path.value = ""
        self.data.take([datasets.example("choices.csv")])
        self._start_afresh()
        self.game.start_from(read_game(datasets.example("game.csv")))
        self._refresh()
        [roles] = self.matches.players
        roles.menus["Matcher"].value, roles.menus["Mismatcher"].value = 0, 1

    def _estimate(self, _event: Any) -> None:
        self._withdraw()
        with self._telling(self.answer):
            request = self.request()
            if self.game.games and not self.game.is_marked and not request.hidden:
                raise ValueError("In step 2, say which payoff to estimate")
            self.answer.value = "Working…"
            report = request.report()
            files = {}
            for name in ("report.html", "report.tex", "report.csv"):
                report.save(self._folder / name)
                files[name] = (self._folder / name).read_bytes()
            if len(report.answer) <= MOST_PANELS:
                picture = plots.estimates(report, headline=False)
                self.image.value = files["report.png"] = render(picture, "png")
                show(True, self.image)
            if request.games and not self.game.is_uploaded:
                files["game.csv"] = request.games[0].read_bytes()
            self.details.value = panels.details(report, files, request.command())
            self.answer.value = panels.answer(report)
            self._report = report
            self._score()

    def _score(self, _event: Any = None) -> None:
        self.errors.value = ""
        if self._report and (texts := self.truth.value.replace(", ", " ").split()):
            with self._telling(self.errors):
                truths = numbers_from(texts, "the true payoff")
                self.errors.value = panels.errors(self._report, truths)
