"""MLIT's 水文水質データベース: a few lines of facts, then a row for each time, or for each day."""

import re
from dataclasses import replace

from criteria.errors import InputError
from streams.sources.files.tables.header import Header
from streams.sources.files.tables.titles import parse_title

FORMAT = "MLIT's river data (水文水質データベース)"


def recognise(header: Header) -> None:
    if "観測所記号" not in header.caption:
        return
    header.format, header.is_gauge = FORMAT, True
    subject = subject_of(header) or "水位"
    for position, title in enumerate(header.titles):
        if title.stem in ("データ", "値"):
            own = parse_title(subject)
            header.titles[position] = replace(
                own, text=title.text, stem=title.stem, unit=title.unit or own.unit
            )
        elif title.stem.endswith(("フラグ", "属性")) or position - 1 in header.hours:
            header.titles[position] = replace(title, role="mark", stem="")


def subject_of(header: Header) -> str:
    """What the caption says that the table holds, as a title."""
    lines = [line for line in header.caption.split("\n") if not re.match("水系名|河川名|観測所名", line)]
    caption = "".join(lines)
    if re.search("日(水位|雨量|流量)年表", caption):
        raise InputError("a year's table of daily means, which cannot be judged. Download 時刻水位月表")
    found = re.search("潮位偏差|天文潮位|潮位|貯水位|地下水位|水位|雨量|流量|積雪深", caption)
    return {"潮位": "潮位(cm)"}.get(found[0], found[0]) if found else ""
