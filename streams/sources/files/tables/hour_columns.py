"""Tables with a row for each day and a column for each hour, as tides and river levels are published."""

from dataclasses import replace

from criteria.errors import InputError
from criteria.records.elements import TIMED_ELEMENTS
from criteria.times import HOUR
from streams.sources.files.tables.draft import Draft
from streams.sources.files.tables.layout import Series
from streams.sources.files.tables.measures import NOT_JUDGED, measure
from streams.sources.files.tables.rivers import subject_of
from streams.sources.files.tables.titles import Title, parse_title


def series_by_hour(draft: Draft) -> list[Series]:
    title, element = _subject(draft)
    series = []
    for position, hour in draft.header.hours.items():
        draft.titles[position] = replace(title, text=draft.titles[position].text)
        values = measure(draft, position, element)
        if position + 1 in draft.positions("mark"):
            values = replace(values, flags={"mark": position + 1})
            draft.uses[position + 1] = f"flag of {element}"
        series.append(Series("", {element: values}, hour * HOUR))
    draft.ignored |= {at: NOT_JUDGED for at in range(len(draft.titles)) if at not in draft.uses}
    return series


def _subject(draft: Draft) -> tuple[Title, str]:
    """The titles are only hours, so --column or the caption must say what the table holds."""
    given = draft.context.hints.columns.get("hours")
    if given and given.name in TIMED_ELEMENTS:
        return Title(field=given.name, unit=given.unit), given.name
    title = parse_title(subject_of(draft.header))
    element = title.quantity.replace("precipitation", "precipitation_1h")
    if not title.understood or element not in TIMED_ELEMENTS:
        what = f"of {title.text}, which is not judged" if title.text else "but does not say of what"
        raise InputError(f"has a column for each hour, {what}. --column hours=ELEMENT says what they hold")
    return title, element
