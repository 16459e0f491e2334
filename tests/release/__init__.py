"""What a release promised, and how to record it.

With the release's `helpers` first on the path, ``python tests/release/__init__.py FOLDER`` writes
its signatures, flags, notebook parameters, CSV output, counts and pickles. test_release.py holds
us to them. fits.py and equilibria.py record the numbers of `fit` and of `equilibrium`.
"""

import ast
import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import pickle
import pkgutil
import re
import sys
from pathlib import Path

import helpers
from helpers.cli import main

# The modules that the docs or the notebooks import from. Others promise only their path.
PUBLIC = [
    "", "auctions", "datasets", "equilibria", "equilibria.rounds", "explorer", "form",
    "inference.evaluate", "methods", "methods.auto", "methods.learning", "notebook", "output.pages",
    "paper", "people", "plots", "preferences", "studies.baselines", "studies.claims",
    "studies.compare", "studies.recipe", "studies.search", "studies.trials", "table1",
]  # fmt: skip

# A word that starts with @ is one of the simulated examples.
COMMANDS = {
    "table1": "table1 @../selten_chmura_games.csv --bounds 0 22",
    "table1_options": "table1 @../selten_chmura_games.csv --step 0.05 --methods ase combined "
    "--param ase.n=5",
    "sessions": "estimate @sessions.csv --bounds 0 22",
    "sessions_options": "estimate @sessions.csv --resamples 200 --level 0.8 --seed 3",
    "choices": "estimate @choices.csv --game @game.csv",
    "one_session": "estimate @choices.csv --game @game.csv --where session=2",
    "otree_app": "estimate @otree_app.csv --choice side --game @game.csv",
    "otree_wide": "estimate @otree_wide.csv --choice side --game @game.nfg --player Matcher "
    "--cell Heads Heads",
    "ztree": "estimate @ztree.xls --choice Choice --codes 1,2 --game @game_matrix.csv",
    "fit": "fit @sessions.csv --unknown x 0 22 --method qre --param lam=1.05 --resamples 0",
    "fit_each": "fit @choices.csv --game @game.csv --unknown x 0 30 --each --players 1",
    "fit_ewa": "fit @otree_app.csv --choice side --game @game.csv --unknown x 0 30 --method ewa "
    "--param lam=0.5 --param phi=0.8 --param delta=0.4 --resamples 0",
    "fit_ch": "fit @sessions.csv --unknown x 0 22 --method ch --param tau=1.5 --param lam=1 "
    "--resamples 0",
    "compare": "compare --methods qr ibe qre combined guess",
}

# The file, the game's file and the options of `read_data`.
FILES = {
    "sessions": ("sessions.csv", None, {}),
    "some_sessions": ("sessions.csv", None, {"where": {"Session": [2, 5]}}),
    "choices": ("choices.csv", "game.csv", {}),
    "some_rounds": ("choices.csv", "game.nfg", {"where": {"round": [1, 2, 3], "session": 2}}),
    "no_sessions": (
        "choices.csv",
        "game.csv",
        {"where": {"session": 1}, "columns": {"session": None}},
    ),
    "codes": ("choices.csv", "game.csv", {"codes": ["Heads", "Tails"]}),
    "otree_app": ("otree_app.csv", "game.csv", {"choice": "side"}),
    "otree_wide": ("otree_wide.csv", "game.nfg", {"choice": "side"}),
    "ztree": ("ztree.xls", "game_matrix.csv", {"choice": "Choice", "codes": [1, 2]}),
}

EWA = {"lam": 0.5, "phi": 0.8, "delta": 0.4}


def printed(command):
    """The CSV that a command prints."""

    def word(text):
        name = text[1:] if text.startswith("@..") else f"simulated_{text[1:]}"
        return str(helpers.datasets.FOLDER / "examples" / name) if text[0] == "@" else text

    with contextlib.redirect_stdout(io.StringIO()) as text:
        assert main([*map(word, command.split()), "--csv"]) == 0
    return text.getvalue()


def flags(command):
    """The flags in a command's help."""
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main([command, "--help"])
    return sorted(set(re.findall(r"^  (--[a-z-]+)", text.getvalue(), re.MULTILINE)))


def read(name):
    """The sessions in one of `FILES`, as plain data."""
    file, game, options = FILES[name]
    example = helpers.datasets.example
    return plain(helpers.read_data(example(file), game and example(game), **options))


def plain(sessions):
    return [
        {
            "name": session.name,
            "game": [session.game.name, *session.game.players, repr(session.game)],
            "totals": list(session.play.totals),
            "shares": session.play.profiles().round(10).tolist(),
            "joint": session.play.joint is not None,
        }
        for session in sessions
    ]


def arguments(thing):
    """Each argument's name, kind and default; None for what is not called."""
    if not (inspect.isfunction(thing) or inspect.ismethod(thing) or inspect.isclass(thing)):
        return None
    if inspect.isclass(thing) and issubclass(thing, BaseException | str):
        return None
    return [
        f"{p.name} {p.kind.name} {default(p)}"
        for p in inspect.signature(thing).parameters.values()
        if not p.name.startswith("_")
    ]


def default(parameter):
    if parameter.default is parameter.empty:
        return "required"
    text = re.sub(" at 0x[0-9a-f]+", "", repr(parameter.default))  # a function's address
    return "recipe" if "Settings(" in text else text  # auto's recipe may change


def interface():
    found = {}
    for path in PUBLIC:
        module = importlib.import_module(f"helpers.{path}".rstrip("."))
        own = [n for n, v in vars(module).items() if getattr(v, "__module__", 0) == module.__name__]
        constants = filter(str.isupper, vars(module))
        for name in sorted({*getattr(module, "__all__", own), *constants}):
            thing = getattr(module, name)
            members = vars(thing) if inspect.isclass(thing) else ()
            for dotted, value in [
                (name, thing),
                *((f"{name}.{member}", getattr(thing, member)) for member in members),
            ]:
                if not any(part.startswith("_") for part in dotted.split(".")):
                    found[f"{module.__name__}:{dotted}"] = arguments(value)
    return found


def method_facts(method):
    """What a program can ask of an entry of `METHODS`."""
    members = {name: getattr(method, name) for name in dir(method) if not name.startswith("_")}
    return {name: fact(value) for name, value in members.items()}


def fact(member):
    """A function's arguments, the name of a record's class, or a plain value."""
    if callable(member):
        return arguments(member) or []
    return type(member).__name__ if dataclasses.is_dataclass(member) else member


def notebook_parameters(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    tagged = (c for c in cells if "parameters" in c["metadata"].get("tags", []))
    tree = ast.parse("".join(next(tagged, {"source": ""})["source"]))
    names = (node for node in ast.walk(tree) if isinstance(node, ast.Name))
    return sorted({node.id for node in names if isinstance(node.ctx, ast.Store)})


def results():
    """Small results, as a user would pickle them."""
    examples = helpers.datasets.example
    log = helpers.read_choices(examples("choices.csv"), examples("game.csv"))
    totals = helpers.datasets.experiments()["attacker_defender"]
    table = helpers.read_sessions(examples("sessions.csv"))
    bounds = {"r": (-1, 1), "lam": (0, 20)}
    rounds = helpers.read_choices(examples("otree_app.csv"), examples("game.csv"), choice="side")
    learners = helpers.simulate(helpers.datasets.games()[1], "ewa", rounds=20, sessions=3, **EWA)
    levels = {"tau": (0, 5), "lam": (0, 5)}
    return {
        "session": log[0],
        "history": rounds[0].history,
        "learners": learners,
        "fitted_ewa": helpers.fit(rounds, {"x": (0, 30)}, "ewa", resamples=20, **EWA),
        "fitted_ch": helpers.fit(totals, levels, "ch", resamples=20),
        "fitted_cautions": helpers.fit(totals, {"lam": (0, 20)}, "qre", resamples=20),
        "sessions": log,
        "experiment": totals,
        "fitted": helpers.fit(totals, bounds, "qre", utility=helpers.preferences.cara),
        "fitted_auto": helpers.fit(table, {"x": (0, 22)}, "auto"),
        "report_auto": helpers.analyze(table[:2], bounds=(0, 22), resamples=50),
        "estimate": helpers.estimate(log[0].game, log[0].play, method="ase"),
        "report": helpers.analyze(log, methods=["qr", "ne"], resamples=50),
    }


def record(folder):
    modules = pkgutil.walk_packages(helpers.__path__, "helpers.")
    notebooks = sorted(Path(helpers.__file__).parent.parent.glob("notebooks/*.ipynb"))
    promises = {
        "modules": [module.name for module in modules],
        "names": interface(),
        "methods": {name: method_facts(method) for name, method in helpers.METHODS.items()},
        "flags": {
            name: flags(name)
            for name in ("compare", "estimate", "fetch", "fit", "inspect", "table1")
        },
        "notebooks": {path.name: notebook_parameters(path) for path in notebooks},
    }
    folder.mkdir()
    (folder / "interface.json").write_text(json.dumps(promises, indent=1) + "\n")
    (folder / "sessions.json").write_text(json.dumps({name: read(name) for name in FILES}) + "\n")
    for name, command in COMMANDS.items():
        (folder / f"{name}.csv").write_text(printed(command))
    for name, result in results().items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(result))


if __name__ == "__main__":
    record(Path(sys.argv[1]))
