"""Tells the user what became of each column: in notes, and in full for `kijun inspect`."""

from collections.abc import Mapping
from dataclasses import replace

from criteria.errors import InputError
from streams.sources.description import ColumnUse, Description, zone_name
from streams.sources.files.tables.draft import Draft, listed
from streams.sources.files.tables.measures import NO_UNIT, NOT_JUDGED, option_for
from streams.sources.files.tables.titles import Title


def note_unread(draft: Draft) -> None:
    if ignored := _ignored(draft):
        options = (_option(draft.titles[at], why) for at, why in ignored.items() if "title" in why)
        option = next((option for option in options if "ELEMENT" not in option), "")
        draft.note(
            f"ignored columns: {_by_reason(draft)}" + (option and f". To have one read, pass {option}")
        )
    for key, uses in (("station", ["station"]), ("time", ["time", "date"])):
        if again := draft.used_as(f"{key}, again"):
            own = draft.listed(draft.used_as(*uses))
            draft.note(f"the {key} is read from {own}, and is also in {draft.listed(again)}")


def nothing_to_read(draft: Draft) -> InputError:
    mendable = ((draft.titles[at], why) for at, why in draft.ignored.items() if why != NOT_JUDGED)
    example = next((_option(title, why) for title, why in mendable if title.text), option_for(Title("TITLE")))
    return InputError(
        "no column is an element such as temperature or snow_depth: "
        f"it has {_by_reason(draft) or 'only times'}. Say which is, as with {example}"
    )


def _option(title: Title, why: str) -> str:
    """Without its unit, the option would have km/h read as m/s."""
    return option_for(title, unit=":UNIT" * (why == NO_UNIT))


def describe(draft: Draft, offset: int, ids: Mapping[str, str | int]) -> None:
    header, ignored = draft.header, _ignored(draft)
    hours = [header.label(position) for position in header.hours]
    columns = []
    for position in sorted({*draft.uses, *ignored}):
        name = header.stations[position] if header.stations else ""
        column = ColumnUse(
            header.label(position),
            draft.uses.get(position, ""),
            draft.units.get(position, ""),
            name and str(ids.get(name, name)),
            ignored.get(position, ""),
        )
        if name and name not in ids and column.unit:
            column = replace(column, use="", why_ignored="its station is not known")
        elif position in header.hours:
            column = replace(column, title=f"{hours[0]} to {hours[-1]}")
        elif hours and column.use.startswith("flag"):
            column = replace(column, title="each hour's flag")
        columns.append(column)
    description = Description(header.format or "a table", zone_name(offset), list(dict.fromkeys(columns)))
    draft.context.on_description(draft.place, description)


def _ignored(draft: Draft) -> dict[int, str]:
    """A column with neither a title nor a value is no loss."""
    ignored = sorted(draft.ignored.items())
    return {at: why for at, why in ignored if draft.titles[at].text or at in draft.sample.filled}


def _by_reason(draft: Draft) -> str:
    labels: dict[str, list[str]] = {}
    for position, why in _ignored(draft).items():
        label = draft.header.label(position)
        # A download has the same flag under every element.
        labels.setdefault(why, []).append(label.split()[-1] if draft.titles[position].is_flag else label)
    return "; ".join(f"{listed(found)} ({why})" for why, found in labels.items())
