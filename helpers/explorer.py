"""Sliders for the teaching notebooks. Needs ipywidgets and matplotlib."""

from math import log10
from typing import Any

import ipywidgets as widgets

from . import plots
from .games.display import html_text
from .inference.estimate import Estimate, estimate
from .methods import lookup
from .notebook import game_average
from .plots.style import render

__all__ = ["Explorer"]

CELLS = [
    (f"{side} {a}{b}", (player, (a, b)))
    for player, side in enumerate(["Row", "Column"])
    for a in "UD"
    for b in "LR"
]

FIGURE_SIZE = (10.5, 3)  # inches; with the sliders, this fits on a laptop's screen

_PARAMETERS = {
    ("qre", "lam"): "precision λ",
    ("qr", "lam"): "aversion to regret λ",
    ("ase", "n"): "sample size",
    ("pse", "n"): "sample size",
}


class Explorer(widgets.VBox):
    """The game, a method's two figures and its estimate in words, redrawn as the sliders move.

    Moving to another game resets the play to that game's published average.
    """

    def __init__(self, method: str, game_number: int = 1, **params: float) -> None:
        game_average(game_number)  # a slider would clip a wrong number silently
        self.method = method
        self.sliders = _sliders(method, game_number, params)
        self.matrix = widgets.HTML(layout={"margin": "0 0 0 2em"})
        self.finding = widgets.HTML()
        self.message = widgets.HTML()
        self.image = widgets.Image(format="png", layout={"max_width": "100%", "width": "945px"})
        tracks = widgets.VBox(
            list(self.sliders.values()), layout={"flex": "1 1 480px", "max_width": "660px"}
        )
        controls = widgets.Box([tracks, self.matrix], layout={"flex_flow": "row wrap"})
        super().__init__([controls, self.message, self.image, self.finding])

        self._resetting = False
        self._new_game()
        for name, slider in self.sliders.items():
            slider.observe(self._new_game if name == "game" else self._moved, "value")

    def draw(
        self, game: int, cell: Any, up: float, left: float, top: int, **params: float
    ) -> bytes:
        """The figure, as PNG, for the given values of the sliders."""
        chosen, play = game_average(game).game, _play(up, left)
        picture = plots.both_directions(
            chosen, play, cell[0], cell[1], self.method, (0, top), "", **params
        )
        picture.set_size_inches(FIGURE_SIZE)
        picture.set_layout_engine(None)  # fixed margins are quicker, and keep the axes still
        picture.subplots_adjust(left=0.06, right=0.77, bottom=0.17, top=0.9, wspace=1)
        for ax in picture.axes:
            ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=9, handlelength=1.5)
        return render(picture, "png", dpi=90)

    def _new_game(self, _change: Any = None) -> None:
        play = game_average(self.sliders["game"].value).play
        self._resetting = True
        self.sliders["up"].value, self.sliders["left"].value = play[0][0], play[1][0]
        self._resetting = False
        self._moved()

    def _moved(self, _change: Any = None) -> None:
        if self._resetting:
            return
        params = {name: slider.value for name, slider in self.sliders.items()}
        setting = [params.pop(name) for name in ("game", "cell", "up", "left", "top")]
        number, (player, cell), up, left, top = setting
        game = game_average(number).game
        table = game.hide(player, cell)._repr_html_()
        self.matrix.value = f'<div style="line-height:1.2">{table}</div>'
        try:
            found = estimate(game, _play(up, left), player, cell, self.method, (0, top), **params)
            self.image.value, self.message.value = self.draw(*setting, **params), ""
        except ValueError as error:  # Jupyter would hide it in its log
            self.image.value, self.finding.value, self.message.value = b"", "", html_text(error)
            return
        paid = game.payoffs[found.player][found.cell]
        self.finding.value = (
            '<p style="line-height:1.4;max-width:945px;margin:0">'
            f"<i>x</i> is {game.describe(player, cell)}, and the experiment paid {paid:g}. "
            f"{_in_words(found)}</p>"
        )

    def __repr__(self) -> str:
        return f"Sliders for {lookup(self.method).title}: run the notebook to move them."


def _play(up: float, left: float) -> list[list[float]]:
    return [[up, 1 - up], [left, 1 - left]]


def _sliders(method: str, game_number: int, params: dict[str, float]) -> dict[str, Any]:
    common = {
        "style": {"description_width": "11em"},
        "layout": {"width": "auto", "height": "24px", "margin": "0"},
    }
    share = {"min": 0, "max": 1, "step": 0.001, "readout_format": ".3f", **common}
    sliders = {
        "game": widgets.IntSlider(game_number, min=1, max=12, description="game", **common),
        "cell": widgets.SelectionSlider(options=CELLS, description="hidden payoff", **common),
        "up": widgets.FloatSlider(description="Row's share of U", **share),
        "left": widgets.FloatSlider(description="Column's share of L", **share),
        "top": widgets.IntSlider(22, min=10, max=40, description="upper bound", **common),
    }
    for name, value in lookup(method).settings(params).items():
        if isinstance(value, int):
            slider = widgets.IntSlider(value, min=1, max=max(30, value), **common)
        else:
            ends = {"min": min(-1.5, log10(value)), "max": max(1.5, log10(value))}
            slider = widgets.FloatLogSlider(value, step=0.001, **ends, **common)
        slider.description = _PARAMETERS.get((method, name), name)
        sliders[name] = slider
    return sliders


def _in_words(found: Estimate) -> str:
    if found.status == "unidentified":
        return f"<b>There is no estimate:</b> {found.reason}."
    words = [f"<b>The estimate is {found.value:.2f}.</b>"]
    span = f"from {found.low:.2f} to {found.high:.2f}"
    if lookup(found.method).log_weights:
        centre = "median" if found.method == "auto" else "mean"
        words.append(f"It is the {centre} of the shaded weights, 90% of which lie {span}.")
    elif found.high > found.low:
        words.append(f"It is the middle of the grey band: all payoffs {span} fit equally well.")
    elif found.status == "ok" and "n" in found.params:
        words.append("A single grid point fits best. This is a tie, and not a precise estimate.")
    if found.status == "bound":
        words.append(f"{found.reason.capitalize()}.")
    return " ".join(words)
