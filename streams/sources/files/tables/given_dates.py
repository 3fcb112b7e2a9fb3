"""The date of a table whose rows do not give it: from its caption, --date, or the file's name."""

import re
from datetime import date
from pathlib import PurePosixPath

from streams.sources.hints import PartialDate
from streams.sources.tabular.cells import tidy

_YEAR = r"(?<!\d)(18[7-9]\d|19\d\d|20\d\d)"
_SPELLINGS = (
    re.compile(rf"year={_YEAR}\D+month=(\d\d?)(?:\D+day=(\d\d?))?"),  # the page's address
    re.compile(rf"{_YEAR} ?[-_./年] ?(\d\d?)(?: ?[-_./月] ?(\d\d?))?(?!\d)"),
    re.compile(rf"{_YEAR}(\d\d)(\d\d)?(?!\d)"),
    re.compile(rf"{_YEAR}(?!\d)()()"),
)
_OF_SAVING = re.compile(
    "ダウンロード|作成|出力|更新|印刷|取得|saved|exported|created|copyright", re.IGNORECASE
)


def date_in(text: str) -> PartialDate | None:
    """The first day, month or year in a text."""
    for spelling in _SPELLINGS:
        for match in spelling.finditer(tidy(text)):
            year, month, day = (int(part or 0) for part in match.groups())
            try:
                date(year, month if match[2] else 1, day if match[3] else 1)
            except ValueError:
                continue
            return PartialDate(year, month, day)
    return None


def date_in_caption(caption: str) -> PartialDate | None:
    """The line nearest to the header counts."""
    lines = [line for line in reversed(caption.split("\n")) if not _OF_SAVING.search(line)]
    return next((found for line in lines if (found := date_in(line)) and found.month), None)


def date_in_name(name: PurePosixPath) -> PartialDate | None:
    """As in 札幌_20220206.csv, or 2022/02/06.csv."""
    nested = re.search(rf"{_YEAR}/\d\d?(/\d\d?)?(?=\.[a-z.]+$)", str(name))
    return date_in(nested[0] if nested else name.name)
