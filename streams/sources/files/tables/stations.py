"""Works out whose readings a table holds: from a column, a row of names, its caption, or the file's name."""

import re
from dataclasses import replace

from criteria.errors import quoted
from criteria.vocabulary import is_amedas_id
from streams.sources.files.tables.draft import Draft
from streams.sources.files.tables.layout import plain_id
from streams.sources.files.tables.repeats import RepeatCheck
from streams.sources.files.tables.titles import parse_title

_CAPTION = re.compile(r"([^\s(]+) ?(?:\([^()]*\))? ?\d{4}年.*ごとの値")
_FACT = re.compile(
    r"^\W*(観測所記号|(?:観測所|観測地点|地点)(?:名|番号|コード)?|station)[ :]+(\S+)$", re.I | re.M
)
_OWN_TITLES = ("station", "stationid")  # the records' own, whose cells are ids
_DECIMAL = re.compile(r"-?\d+\.\d*[1-9]\d*")
_NUMBER = re.compile(r"[-+]?[\d.,]+")


def station_column(draft: Draft) -> int | None:
    """The column that best names each row's station. An AMeDAS number is surer than a name, which two may share."""
    namer = draft.context.namer
    ranks = {}
    for position, title in enumerate(draft.titles):
        if title.understood and title.role not in ("station", "region", "label"):
            continue
        cells = [plain_id(cell) for cell in draft.sample.cells(position)]
        words = [cell for cell in cells if not _NUMBER.fullmatch(cell)]
        numbered = sum(map(_is_amedas, cells)) * 2 >= max(len(cells), 1)
        known = any(namer.knows(cell) for cell in (cells if title.role or numbered else words))
        if title.role == "station" or known or (title.role == "label" and words):
            own = title.role == "station" and (title.given or title.stem in _OWN_TITLES)
            ranks[position] = (own, numbered, title.role == "station", known, bool(words), -position)
    if not ranks:
        return None
    best = max(ranks, key=ranks.__getitem__)
    draft.uses |= dict.fromkeys((*ranks, *draft.positions("region")), "station, again") | {best: "station"}
    return best


def _is_amedas(cell: str) -> bool:
    """47xxx are the observatories' international numbers."""
    return is_amedas_id(cell) and not cell.startswith("47")


def stations_in_titles(draft: Draft) -> None:
    """Titles such as 札幌_気温 and 小樽_気温 stand for a row of names."""
    header, namer = draft.header, draft.context.namer
    found = {at: title for at, title in enumerate(draft.titles) if title.quantity and title.unknown}
    names = {at: name for at, title in found.items() if (name := namer.named_in(title.text))}
    if header.stations or not names:
        return
    header.stations = [names.get(position, "") for position in range(len(draft.titles))]
    for position, name in names.items():
        text = found[position].text
        draft.titles[position] = replace(parse_title(text.replace(name, "", 1).strip("_ ")), text=text)


def identify(draft: Draft, column: int | None, names: list[str]) -> dict[str, str | int]:
    """For each name in the header, or none: a station's id, or the position of the column that gives it."""
    if column is not None:
        return dict.fromkeys(names, _sole_station(draft, column) or column)
    named = list(dict.fromkeys(filter(None, names)))
    ids = draft.context.namer.identify(named, draft.place) if named else {}
    return {**ids, **({"": _station_of_file(draft)} if "" in names else {})}


def repeat_check(draft: Draft, column: int | None) -> RepeatCheck | None:
    """A check on the unread columns that could yet name the station or the time. Those with decimals cannot."""
    if column is not None and draft.titles[column].stem in _OWN_TITLES:
        return None
    titles = {position: draft.titles[position] for position in draft.ignored}
    unknown = [
        at for at, title in titles.items() if title.role in ("region", "label") or not title.understood
    ]
    suspects = {
        position: draft.header.label(position)
        for position in draft.used_as("station, again", "time, again") + unknown
        if not any(map(_DECIMAL.fullmatch, draft.sample.cells(position)))
    }
    keys = draft.used_as("station", "issued", "source")
    return RepeatCheck(suspects, keys, list(draft.units)) if suspects else None


def _sole_station(draft: Draft, column: int) -> str | None:
    """The one --station, if the whole table is of one name that the rules do not know."""
    namer, first = draft.context.namer, set(draft.sample.cells(column))
    if len(first) != 1 or len(namer.chosen) != 1 or draft.titles[column].stem in _OWN_TITLES:
        return None
    [name] = first
    if draft.header.is_gauge or draft.titles[column].given or namer.knows(plain_id(name)) or _is_amedas(name):
        return None
    if draft.sample.is_whole and draft.sample.spellings(column) == [name] and namer.adopts(name, draft.place):
        return namer.chosen[0]
    label = draft.header.label(column)
    draft.note(
        f"{quoted(label)} names the station. If it does not, pass --column {quoted(f'{label}=ignore')}"
    )
    return None


def _station_of_file(draft: Draft) -> str:
    """The station of a table with neither a column nor a row of them."""
    namer, caption = draft.context.namer, draft.header.caption
    facts = dict(_FACT.findall(caption))
    if draft.header.is_gauge and facts:
        # A spreadsheet rounds a code of 15 digits to 3.03E+14.
        exact = [fact for fact in facts.values() if "E+" not in fact]
        return namer.gauge(sorted(exact, key=str.isascii, reverse=True), draft.place)
    names = [match[1] for match in _CAPTION.finditer(caption)][-1:] or list(facts.values())
    if names:
        name = next(filter(namer.knows, names), names[0])
        return name if _is_amedas(name) else namer.identify([name], draft.place)[name]
    if len(namer.chosen) != 1 and (name := namer.named_in(draft.name.name)):
        draft.note(
            f"names no station, so {quoted(name)} is taken from the file's name", kind="station by name"
        )
        return namer.id_of(name)
    return namer.only_station(draft.place, "add a station column (--column TITLE=station names one)")
