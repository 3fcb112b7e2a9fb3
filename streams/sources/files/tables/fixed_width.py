"""JMA's hourly tide and NOWPHAS's waves, whose values stand at fixed places in a line.

Each becomes the text of an ordinary table, line for line, under a heading that says what it holds.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath

from criteria.errors import InputError

_TIDE = re.compile(
    r"(?P<hours>[ \d-]{70,72})(?P<date>[ \d]\d[ \d]\d[ \d]\d)(?P<gauge>[A-Z][A-Z\d])[ \d-]{0,57}"
)
_DEPARTURE = re.compile(r"[ \d-]{96}[ \d]{6,8}[A-Z][A-Z\d] *")
_APART = r"[\s,;|]+"
_WAVES = re.compile(
    r"(?P<time>(?:19|20)\d\d(?:[ \d]\d){3,4}|\d{4}[-/]\d\d?[-/]\d\d?[ T]\d\d?:\d\d(?::00)?)"
    rf"(?P<values>(?:{_APART}\d+|9999){_APART}\d+(?:{_APART}\d+(?:\.\d+)?){{8}}{_APART}\d+)"
)
_WAVE_TITLES = (
    "日時,フラグ,波数,平均波高,平均波周期,有義波高(m),有義波周期,1/10波高,1/10波周期,最高波高,最高波周期,波向"
)
_NO_WAVES = ("66.66", "77.77", "99.99")


@dataclass(frozen=True)
class FixedWidth:
    format: str
    heading: list[str]
    convert: Callable[[str], str]

    def blocks(self, blocks: Iterable[str]) -> Iterator[str]:
        return ("\n".join(map(self.convert, block.split("\n"))) for block in blocks)


def fixed_width(head: str, name: PurePosixPath) -> FixedWidth | None:
    lines = [_unquoted(line) for line in head[:4000].split("\n")[:8]]
    if any(map(_DEPARTURE.fullmatch, lines)):
        raise InputError(
            "JMA's tide departures (潮位偏差), which are not judged. Give the hourly tide (毎時潮位)"
        )
    if any(map(_TIDE.fullmatch, lines)):
        hours = ",".join(f"{hour}時" for hour in range(24))
        return FixedWidth(
            "JMA's hourly tide (毎時潮位)", ["毎時潮位", f"地点記号,年月日,{hours},満潮・干潮"], _tide
        )
    waves = [line for line in lines if _WAVES.fullmatch(line)]
    # With a separator, only NOWPHAS's own name or words tell it from any other table of twelve columns.
    code = re.match(r"h(\d{3})", name.name.lower())
    has_titles = len(re.split("[,;|\t]+", lines[0])) == 12 and lines[0] not in waves
    if waves and not has_titles and (code or "有義波" in lines[0] or not re.search("[,;|\t]", waves[0])):
        return FixedWidth("NOWPHAS waves", [f"地点コード {code[1]}" if code else "", _WAVE_TITLES], _waves)
    return None


def _unquoted(line: str) -> str:
    """A spreadsheet saves each line as one cell."""
    return line.rstrip(",;\t ").strip('"').rstrip()


def _tide(line: str) -> str:
    if not (match := _TIDE.fullmatch(_unquoted(line))):
        return line
    hours, date = match["hours"].rjust(72), match["date"].replace(" ", "0")
    heights = ("" if (cell := hours[at : at + 3]) == "999" else cell for at in range(0, 72, 3))
    century = 19 if date[:2] > "60" else 20
    return ",".join([match["gauge"], f"{century}{date}", *heights, ""])


def _waves(line: str) -> str:
    if not (match := _WAVES.fullmatch(_unquoted(line))):
        return line if re.search(r"^\W*\d{4}|\d\.\d", line) else ""  # the file's own header
    time = match["time"] if ":" in match["time"] else match["time"].replace(" ", "0")
    values = re.findall(r"[\d.]+", match["values"])
    return ",".join([time, *("" if value in _NO_WAVES else value for value in values)])
