"""Works out each column's element and unit, and finds the flags that qualify it."""

import re
from collections import defaultdict
from dataclasses import replace
from difflib import get_close_matches

from criteria.errors import InputError, quoted
from criteria.records.elements import DAILY_ALIASES, DAILY_ELEMENTS, ELEMENTS, TIMED_ELEMENTS
from criteria.times import DAY, format_duration
from streams.sources.files.tables.draft import Draft
from streams.sources.files.tables.layout import Measure
from streams.sources.files.tables.timing import Timing
from streams.sources.files.tables.titles import Title
from streams.sources.files.tables.vocabulary import TOTALS
from streams.sources.tabular.cells import NumberColumn

NOT_JUDGED = "not an element that is judged"
NO_UNIT = "its title gives no unit"
NOT_UNDERSTOOD = "its title is not understood"

_FLAGS = ("quality", "quality_so_far", "nothing", "gauge", "mark")

Measures = dict[str, dict[str, Measure]]  # by the station's name ("" if the column has none), then by field


class _UnusableError(Exception):
    """Why a column is ignored."""


def work_out_measures(draft: Draft, timing: Timing) -> Measures:
    measures: Measures = defaultdict(dict)
    stations = draft.header.stations or [""] * len(draft.titles)
    # Where two columns hold one element, the surer title counts.
    for position, title in sorted(enumerate(draft.titles), key=lambda at: (not at[1].given, not at[1].field)):
        if position in draft.uses or title.role in _FLAGS:
            continue
        own = measures[stations[position]]
        try:
            field = _field(draft, position, timing)
            if field in own:
                _refuse_twins(draft, own[field].position, position)
                raise _UnusableError(f"{quoted(draft.header.label(own[field].position))} is read as {field}")
            own[field] = measure(draft, position, field)
        except _UnusableError as reason:
            draft.ignored[position] = str(reason)
    for position in draft.positions(*_FLAGS):
        _attach_flag(draft, position, measures[stations[position]])
    return {station: own for station, own in measures.items() if own}


def measure(draft: Draft, position: int, field: str) -> Measure:
    title = draft.titles[position]
    element = field if field in ELEMENTS else DAILY_ALIASES[field]
    unit = title.unit or ("" if title.field else _usual_unit(draft, position, element))
    try:
        numbers = NumberColumn(element, unit, draft.separator)
    except InputError as error:
        if not title.field:
            raise _UnusableError(error.cause) from None
        raise InputError(f"{error.cause}. {option_for(title, f'{field}:UNIT')} says another") from None
    draft.uses[position], draft.units[position] = field, unit or ELEMENTS[element].unit
    datum = draft.context.hints.datum if element == "tide_level" else None
    return Measure(position, numbers, zero=datum or 0)


def option_for(title: Title, meaning: str = "", unit: str = "") -> str:
    """The --column that would have a column read."""
    name = title.stem.replace("wind", "wind_speed") if not title.quantity else title.quantity
    close = (
        get_close_matches(name, ELEMENTS, n=1, cutoff=0.7) if not title.unknown or not title.quantity else []
    )
    return f"--column {quoted(f'{title.text}=' + (meaning or (close[0] if close else 'ELEMENT')) + unit)}"


def _field(draft: Draft, position: int, timing: Timing) -> str:
    title = draft.titles[position]
    if title.role == "ignore":
        raise _UnusableError("--column says so")
    if title.field in ELEMENTS or (title.field and timing.has_days):
        return title.field
    if title.quantity == "other" or draft.sample.holds_directions(position):
        raise _UnusableError(NOT_JUDGED)
    if title.role or not title.understood or title.quantity == "snow":
        raise _UnusableError(NOT_JUDGED if draft.header.format else NOT_UNDERSTOOD)
    if (
        not title.unit
        and title.text.isascii()
        and not title.field
        and title.quantity not in ("temperature", "humidity")
    ):
        raise _UnusableError(NO_UNIT)
    return _timed(title, timing) if timing.time else _daily(title, draft.titles)


def _timed(title: Title, timing: Timing) -> str:
    if title.quantity not in TOTALS:
        if title.statistics <= ({"mean"} if title.quantity != "wave_height" else set()) and title.span < DAY:
            return title.quantity
    elif title.statistics <= {"sum"}:
        span = format_duration(title.span or timing.step)
        if f"{title.quantity}_{span}" in TIMED_ELEMENTS:
            return f"{title.quantity}_{span}"
        raise _UnusableError(f"{title.quantity} over {span} is not judged")
    raise _UnusableError(NOT_JUDGED)


def _daily(title: Title, titles: list[Title]) -> str:
    statistics = title.statistics - {"day", "normal"}
    if title.quantity in TOTALS:
        endings = ["day"] if statistics <= {"sum"} and title.span in (0, DAY) else []
    else:
        endings = sorted(statistics) or ["max"] * (title.quantity == "snow_depth")
        endings = endings or ["mean"] * _has_its_extremes(title, titles)
        if not endings and f"{title.quantity}_mean" in DAILY_ELEMENTS:
            raise _UnusableError("its rows are days, and it does not say whether it is a mean or an extreme")
    element = "_".join([title.quantity, *endings, *(title.statistics & {"normal"})])
    if element not in DAILY_ELEMENTS:
        raise _UnusableError(NOT_JUDGED)
    return element


def _has_its_extremes(title: Title, titles: list[Title]) -> bool:
    """Beside columns for each of the day's extremes, a plain 気温 can only be the mean."""
    named = {word for other in titles if other.quantity == title.quantity for word in other.statistics}
    extremes = {word for word in ("min", "max") if f"{title.quantity}_{word}" in DAILY_ELEMENTS}
    return "mean" not in named and extremes <= named


def _usual_unit(draft: Draft, position: int, element: str) -> str:
    """JMA gives visibility in km or m, and tides in cm or m. Their sizes lie far apart."""
    if element not in ("visibility", "tide_level"):
        return ""
    cells = (re.match(r"-?(\d+)(\.\d+)?", cell.replace(",", "")) for cell in draft.sample.spellings(position))
    largest = max((float(match[0]) for match in cells if match), default=0)
    unit = ("m" if largest > 100 else "km") if element == "visibility" else ("cm" if largest > 20 else "m")
    title = draft.titles[position]
    draft.note(
        f"{quoted(title.text)} is taken to be in {unit}. {option_for(title, f'{element}:UNIT')} says another"
    )
    return unit


def _refuse_twins(draft: Draft, first: int, second: int) -> None:
    one, other = draft.titles[first], draft.titles[second]
    if other.given or (other.field and not one.given and not other.numbered):
        raise InputError(
            f"two columns are called {other.field}. Leave one out, as with --column {second + 1}=ignore"
        )
    if one.text == other.text and not one.given:
        whose = quoted(draft.header.stations[second]) if draft.header.stations else "it"
        raise InputError(
            f"{whose} has {other.text} twice. Download stations of one name each by itself and keep all the "
            f"header rows, or pass --column {second + 1}=ignore"
        )


def _attach_flag(draft: Draft, position: int, measures: dict[str, Measure]) -> None:
    """A flag names its value in its title, or else follows it."""
    flag = draft.titles[position]
    before = next((at for at in reversed(range(position)) if draft.titles[at].role not in _FLAGS), -1)
    owners = [field for field, own in measures.items() if draft.titles[own.position].stem == flag.stem]
    follows = [field for field, own in measures.items() if own.position == before]
    if not flag.stem or (follows and draft.titles[before].stem == flag.stem):
        owners = follows
    if flag.role == "gauge" and owners == ["snow_depth"]:
        measures["snow_gauge"] = Measure(position, NumberColumn("snow_gauge", "", draft.separator))
        draft.uses[position] = "snow_gauge"
    elif flag.role != "gauge" and owners:
        own = measures[owners[0]]
        measures[owners[0]] = replace(own, flags={flag.role: position, **own.flags})
        draft.uses[position] = f"flag of {owners[0]}"
    else:
        draft.ignored[position] = (
            "needed only for snow depth" if flag.role == "gauge" else "of a column that is ignored"
        )
