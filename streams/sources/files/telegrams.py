"""JMA's warning telegrams, VPWW55 to VPWW61 (気象庁防災情報XML)."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from criteria.errors import InputError, quoted
from criteria.records.notice_wire import checked_time
from criteria.records.telegrams import (
    CANCELLATION,
    CORRECTION,
    HAZARDS_OF_TELEGRAM,
    ISSUE,
    Statement,
    Telegram,
)
from criteria.text import decode_text
from criteria.times import format_time
from criteria.vocabulary import HAZARDS, RAISED_LEVELS, Level
from streams.sources.containers import Content
from streams.sources.context import ReadContext

TELEGRAM_BYTES = 8 * 2**20  # JMA's samples have 1 to 2 kB an area
_TEXT_LENGTH = 1_000

_NAMESPACE = re.compile(rb"""<(\w+:)?Report\s[^>]*["']https?://xml\.kishou\.go\.jp/jmaxml1/["']""")
_TITLE = re.compile(r"気象警報・注意報（Ｒ０６）（(.+)）")
_KIND_OF_TITLE = {
    "大雨": "VPWW55",
    "土砂": "VPWW56",
    "土砂災害": "VPWW56",
    "高潮": "VPWW57",
    "暴風": "VPWW58",
    "波浪": "VPWW59",
    "大雪": "VPWW60",
    "その他注意報": "VPWW61",
}
_NOT_REAL = {"訓練": "a drill", "試験": "a test"}
_OUR_OWN = "【非公式】"  # begins the title of what `--format jmaxml` writes
_NOTHING_IN_FORCE = "発表警報・注意報はなし"
_LIFTED = "解除"

_MEANINGS = {
    kind: {
        code: (hazard, level)
        for hazard in hazards
        for level in RAISED_LEVELS
        if (code := HAZARDS[hazard].code(level))
    }
    for kind, hazards in HAZARDS_OF_TELEGRAM.items()
}


def is_telegram(head: bytes) -> bool:
    return _NAMESPACE.search(head[:8192].replace(b"\0", b"")) is not None  # without the zeros of UTF-16


def read_telegram(content: Content, context: ReadContext) -> None:
    """Hands it to `context.on_jma`. It is no record for the engine, so it does not join those."""
    if context.on_jma is None:
        raise InputError("a telegram of JMA's, not readings", content.place)
    data = bytearray()
    for chunk in content.chunks:
        data += chunk
        if len(data) > TELEGRAM_BYTES:
            raise InputError(f"a telegram cannot be over {TELEGRAM_BYTES // 2**20} MiB", content.place)
    if telegram := parse_telegram(bytes(data), content.place, context):
        context.on_jma(telegram)


def parse_xml(data: bytes, place: str) -> Element:
    """With no DTD, and so no entities. The text may have been saved again in another encoding than it declares."""
    text = decode_text(data, place)
    start = max(text.find("<"), 0)  # a browser puts a line of its own before what is copied from it
    try:
        root: Element = fromstring(text[start:], forbid_dtd=True)
    except DefusedXmlException:
        raise InputError("has a DTD, which JMA's XML never has, so it is not read", place) from None
    except ParseError as error:
        line = error.position[0] + text.count("\n", 0, start)
        cause = str(error).partition(":")[0]
        raise InputError(f"the XML is damaged or cut short ({cause})", f"{place}:{line}") from None
    return root


def text_of(element: Element, path: str) -> str:
    """The text at a path of names in any namespace, on one line."""
    text = element.findtext("/".join(f"{{*}}{name}" for name in path.split("/")), "")
    return re.sub(r"[^\S\u3000]+", " ", text).strip()[:_TEXT_LENGTH]


def parse_telegram(data: bytes, place: str, context: ReadContext) -> Telegram | None:
    """None, with a note, for one that puts no warning in force: a drill, a test, or another product."""
    report = parse_xml(data, place)
    title, status = text_of(report, "Control/Title"), text_of(report, "Control/Status")
    if not title:
        raise InputError("not a telegram of JMA's: it has no Control/Title", place)
    kind = _KIND_OF_TITLE.get(match[1]) if (match := _TITLE.fullmatch(title)) else None
    if text_of(report, "Head/Title").startswith(_OUR_OWN):
        context.on_note(f"{place}: an unofficial alert in JMA's layout, so it is passed over")
    elif kind is None:
        context.on_note(f"{place}: {quoted(title)} is not one of VPWW55 to VPWW61, so it is passed over")
    elif status in _NOT_REAL:
        context.on_note(f"{place}: {_NOT_REAL[status]} ({status}), so it is passed over")
    elif status != "通常":
        raise InputError(f"Control/Status is {quoted(status)}, not 通常, 訓練 or 試験", place)
    else:
        try:
            telegram, unread = _telegram(report, kind, context.latest)
        except InputError as error:
            raise InputError(error.cause, place) from None
        for cause in unread:
            context.report(InputError(cause, place))
        return telegram
    return None


def _telegram(report: Element, kind: str, latest: int) -> tuple[Telegram, list[str]]:
    """With what could not be read of it. One odd area must not hide the warnings of the others."""
    sent, issued = (
        checked_time(text_of(report, path) or None, path)
        for path in ("Control/DateTime", "Head/ReportDateTime")
    )
    if max(sent, issued) > latest:  # it would stand against every telegram until then
        raise InputError(f"its time, {format_time(max(sent, issued))}, is in the future")
    issuer, info_type = text_of(report, "Control/EditorialOffice"), text_of(report, "Head/InfoType")
    if info_type not in (ISSUE, CORRECTION, CANCELLATION, "遅延"):
        raise InputError(f"Head/InfoType is {quoted(info_type)}, not 発表, 訂正, 遅延 or 取消")
    if info_type == CANCELLATION:
        return Telegram(kind, issuer, info_type, issued, sent), []

    offices = [text_of(item, "Area/Code") for item in _items(report, "府県予報区等")]
    unread: list[str] = []
    statements = tuple(
        statement for item in _items(report, "市町村等") for statement in _statements(item, kind, unread)
    )
    if not statements:
        raise InputError("it lists no municipality (気象警報・注意報（市町村等）)")
    office, headline = offices[0] if offices else "", text_of(report, "Head/Headline/Text")
    return Telegram(kind, issuer, info_type, issued, sent, office, headline, statements), unread


def _items(report: Element, division: str) -> list[Element]:
    return report.findall(f"{{*}}Body/{{*}}Warning[@type='気象警報・注意報（{division}）']/{{*}}Item")


def _statements(item: Element, kind: str, unread: list[str]) -> Iterator[Statement]:
    """One for each hazard of the telegram. What is not listed is not in force."""
    area, name = text_of(item, "Area/Code"), text_of(item, "Area/Name")
    if not re.fullmatch(r"[0-9]{7}", area):
        unread.append(f"the code of {quoted(name)} is {quoted(area)}, not 7 digits")
        return
    now: dict[str, Level] = {}
    before: dict[str, Level] = {}
    statuses: dict[str, str] = {}
    entries = item.findall("{*}Kind")
    unlisted = Level.NONE if entries else Level.UNKNOWN
    for entry in entries:
        code, status = text_of(entry, "Code"), text_of(entry, "Status")
        if last := _MEANINGS[kind].get(text_of(entry, "LastKind/Code")):
            before[last[0]] = last[1]  # of the other hazard, where a gale has turned to snow
        if status == _NOTHING_IN_FORCE or code == "00":
            continue
        if code not in _MEANINGS[kind]:
            unread.append(f"{name} has the code {quoted(code)}, which {kind} is not known to use")
            unlisted = Level.UNKNOWN
            continue
        hazard, level = _MEANINGS[kind][code]
        if status != ISSUE:  # continued, lowered or lifted: at least this stood before
            before.setdefault(hazard, level)
        if status == _LIFTED:
            statuses.setdefault(hazard, status)
        elif level.rank > now.get(hazard, Level.NONE).rank:
            now[hazard], statuses[hazard] = level, status
    for hazard in HAZARDS_OF_TELEGRAM[kind]:
        levels = now.get(hazard, unlisted), before.get(hazard, unlisted)
        yield Statement(area, name, hazard, *levels, statuses.get(hazard, ""))
