"""oTree's exports: one app's, with a row per player and round, and the wide one of all apps."""

import re
from collections import Counter
from collections.abc import Iterator
from operator import itemgetter

from .conditions import conditions
from .frame import NAMES, Layout, titles
from .header import FileTable, Header
from .options import Options
from .source import Row, key

ONE_APP, WIDE = "oTree, one app", "oTree, wide"
UNSEEN = (
    "A one-app export does not show session.config, so sessions of different treatments would be "
    "pooled unseen. Check the wide export, or list the session.code values to keep, by `where=`."
)

_TABLES = ["player.", "group.", "subsession.", "session.", "session.config.", "participant."]
_IN_APP = re.compile(r"^(\w+)[. ](\d+)[. ](player|group|subsession)[. ](.+)", re.IGNORECASE)
_NAMES = {
    "session": ["session.code", "session", "session id"],
    "round": ["subsession.round_number", *NAMES["round"]],
    "group": ["group.id_in_subsession", *NAMES["group"]],
    "player": ["player.id_in_group"],
    "role": ["player.role"],
    "subject": ["participant.code", "participant.id_in_session"],
    "action": ["player.action", "player.choice"],
    "earnings": ["player.payoff"],
}


def is_header(cells: list[str]) -> bool:
    """Whether a title is ``player.id_in_group``, maybe after an app and a round."""
    return "playeridingroup" in (key(_IN_APP.sub(r"\3\4", cell)) for cell in cells)


def layout(table: FileTable, options: Options) -> Layout:
    if table.find("player.id_in_group") is None:
        return _wide(table, options)
    header = _AppHeader(table.source, table.titles, table.row)
    return Layout(ONE_APP, header, table, _NAMES, from_lab=True)


class _AppHeader(Header):
    def matches(self, name: str, exact: bool = False) -> list[int]:
        """A field may be written as ``choice``, ``app.choice`` or ``app.1.player.choice``."""
        for field in (name, _field(name)[1]):
            for table in ("", *_TABLES):
                if found := super().matches(table + field, exact):
                    return found
        return []


def _wide(table: FileTable, options: Options) -> Layout:
    """One app's rounds, each as a row of its own, with the titles of a one-app export.

    The `parts` of a column's title are its app, round, table and field.
    """
    parts, spelled = {}, dict[str, str]()
    for i, title in enumerate(table.titles):
        if match := _IN_APP.fullmatch(title):
            owner, *rest = match.groups()
            parts[i] = spelled.setdefault(owner.casefold(), owner), *rest
    app = _app(table, options, list(parts.values()))
    rounds: dict[str, dict[str, int]] = {}
    for i, (owner, number, model, field) in parts.items():
        if owner == app:
            own = rounds.setdefault(number, {})
            if own.setdefault(f"{model.lower()}.{field}", i) != i:
                table.column(table.titles[i])  # raises: the title stands twice
    fields = list(dict.fromkeys(f for own in rounds.values() for f in own))
    fields = [field for field in fields if key(field) != "subsessionroundnumber"]

    given = [t for f, own in options.columns.items() if f != "action" for t in titles(own, table)]
    given += [condition.title for condition in conditions(options.where, table.titles)]
    asked = {i for title in given for i in table.matches(title, exact=True)}
    kept = [
        i
        for i in range(len(table.titles))
        if i not in parts
        or i in asked
        or (parts[i][0] != app and parts[i][1] == "1" and "treat" in key(parts[i][3]))
    ]
    empty = len(table.titles)  # where a row gets a cell for the fields that a round lacks
    plans = [
        (number, itemgetter(*[*kept, *(own.get(field, empty) for field in fields), empty]))
        for number, own in rounds.items()
    ]

    def rows() -> Iterator[Row]:
        absent = 0
        for row, cells in table:
            cells.append("")
            for number, pick in plans:
                picked = list(pick(cells))
                if "".join(picked[len(kept) :]).strip():
                    picked[-1] = number
                    yield row, picked
                else:
                    absent += 1
        if absent:
            table.source.note(f"Left out {absent} round(s) of participants not in the app {app}.")

    names = [*(table.titles[i] for i in kept), *fields, "subsession.round_number"]
    header = _AppHeader(table.source, names, table.row)
    return Layout(WIDE, header, rows(), _NAMES, from_lab=True, apps=[*spelled.values()])


def _app(table: FileTable, options: Options, parts: list[tuple[str, ...]]) -> str:
    """The app that has the choice field; without one, the app with most columns."""
    app, field = _field(next(iter(titles(options.columns.get("action"), table)), ""))
    wanted = {key(field.rpartition(".")[2])} if field else {"action", "choice"}
    sizes = Counter(owner for owner, *_ in parts)
    named = [app] if app in sizes else [own for own in sizes if key(app) in ("", key(own))]
    if not named:
        raise table.source.error(f"has no app {app!r}; its apps are {list(sizes)}")
    found = sorted({own for own, *_, name in parts if own in named and key(name) in wanted})
    if len(found) > 1 and not options.any_app:
        raise table.source.error(
            f"the apps {found} all have this field; name one, as in "
            f"`choice='{found[0]}.{field or 'choice'}'`"
        )
    return max(found or named, key=sizes.__getitem__)


def _field(name: str) -> tuple[str, str]:
    """The app, if any, and the rest of ``choice``, ``player.choice`` or ``app.1.player.choice``."""
    app, dot, rest = name.partition(".")
    if not dot or f"{app.lower()}." in _TABLES:
        return "", name
    return app, re.sub(r"^\d+\.", "", rest)
