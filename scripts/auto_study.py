"""Choose the settings of `auto`, and score it against its rivals, for notebook 16.

    python -m scripts.auto_study

takes a few minutes. For each experiment, it stores the recipe that the other experiments chose in
helpers/studies/held_out.csv. Then it writes these tables to figures/. The last needs data files.

- auto_rivals.csv: `auto` and its rivals on each experiment, with and without bounds.
- auto_warnings.csv: how often its answers warn and miss, without bounds.
- auto_sessions.csv: its scores on single sessions.
"""

from collections.abc import Sequence

import pandas as pd

from helpers import Table, datasets, notebook
from helpers.games.checks import Array
from helpers.methods import auto, quantal_regret, weighing
from helpers.methods.problem import Estimates, Problem
from helpers.studies import compare, recipe, trials

PAPER_RANGE = 22


def regret_with_prior(problem: Problem, lam: float) -> Estimates:
    """Quantal regret, given the prior, the grid and the summary of `auto`."""

    def log_weights(rows: Problem, x: Array) -> Array:
        return auto.prior(rows, x) - lam * quantal_regret.regret(rows)(x)

    return weighing.invert(
        problem, log_weights, weighing.equal_tails, point=weighing.median, grid=auto.grid
    )


def rivals(batches: Sequence[trials.Trial], held_out: compare.Recipes) -> pd.DataFrame:
    """One row per ``(method, experiment)``. The rival ``prior`` ignores play altogether."""
    found = compare.compare(batches, ["auto", compare.TUNED, compare.GUESS], held_out)
    more = {
        "qr_with_prior": compare.tuned(batches, regret_with_prior),
        "prior": compare.scores(batches, [regret_with_prior(t.problem, 0) for t in batches]),
    }
    found = found.drop(compare.ALL, level="experiment")
    return pd.concat([found, pd.concat(more, names=found.index.names)])


def single_sessions(held_out: compare.Recipes) -> pd.DataFrame:
    """The RMSE, in points, and the coverage on the paper's 108 sessions."""
    paper, tables = {"selten_chmura": datasets.selten_chmura()}, {}
    for low, high in [(0, PAPER_RANGE), (-50, 50)]:
        batches = trials.trials(paper, (low, high))
        found = compare.overall(compare.compare(batches, ["auto", "combined", "qr"], held_out))
        tables[f"[{low}, {high}]"] = found[["rmse", "coverage"]] * [PAPER_RANGE / 100, 1]
    return pd.concat(tables, names=["bounds"])


def main() -> None:
    def save(frame: pd.DataFrame, name: str) -> None:
        Table(frame, digits=3).save(notebook.root() / f"figures/auto_{name}.csv")

    selection = recipe.Selection()
    chosen = [selection.choose(), selection.choose(one_shot=True)]
    if chosen != [recipe.SHIPPED, recipe.SHIPPED_ONE_SHOT]:
        raise SystemExit(f"The settings in helpers/methods/auto.py should be {chosen}.")
    held_out = selection.held_out()
    options = [own.options() for own in held_out.values()]
    folds = pd.DataFrame(options, pd.Index(held_out, name="experiment"))
    Table(folds, digits=3).save(recipe.HELD_OUT)

    experiments = trials.all_experiments([*datasets.KINDS, "large"])
    batches = {bounds: trials.trials(experiments, bounds) for bounds in ("widened", "default")}
    tables = {bounds: rivals(own, held_out) for bounds, own in batches.items()}
    save(pd.concat(tables, names=["bounds"]), "rivals")
    save(compare.warning_rates(batches["default"], held_out), "warnings")
    save(single_sessions(held_out), "sessions")


if __name__ == "__main__":
    main()
