"""Generated telegrams and feeds in JMA's layout. JMA issued none of them."""

from datetime import UTC, datetime
from xml.sax.saxutils import escape

from criteria.records.jma_levels import JmaLevels
from criteria.times import format_time
from streams.sources.files import ReadContext
from streams.sources.files.telegrams import parse_telegram

OTARU, OFFICE = "0120300", "016000"
TITLES = {
    "VPWW55": "大雨",
    "VPWW56": "土砂",
    "VPWW58": "暴風",
    "VPWW59": "波浪",
    "VPWW60": "大雪",
    "VPWW61": "その他注意報",
}


def utc(time):
    return f"{datetime.fromtimestamp(time, UTC):%Y-%m-%dT%H:%M:%SZ}"


def _kind(text):
    """`06 発表 12` is a code, its status, and the code that stood before."""
    code, status, *last = text.split()
    before = f"<LastKind><Name>前</Name><Code>{last[0]}</Code></LastKind>" if last else ""
    return f"<Kind><Name>名</Name><Code>{code}</Code><Status>{status}</Status>{before}</Kind>"


def _item(area, kinds):
    listed = (
        "".join(map(_kind, kinds.split(",")))
        if kinds
        else "<Kind><Status>発表警報・注意報はなし</Status></Kind>"
    )
    return f"<Item>{listed}<Area><Name>町{area}</Name><Code>{area}</Code></Area></Item>"


def telegram(
    kind, issued, areas, *, sent=None, info="発表", status="通常", office=OFFICE, headline="生成した電文"
):
    """`areas` gives each one's kinds with commas between. Text alone is for 小樽市."""
    areas = {OTARU: areas} if isinstance(areas, str) else areas
    body = (
        f'<Warning type="気象警報・注意報（府県予報区等）">{_item(office, "")}</Warning>'
        f'<Warning type="気象警報・注意報（市町村等）">{"".join(_item(*pair) for pair in areas.items())}</Warning>'
    )
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<Report xmlns="http://xml.kishou.go.jp/jmaxml1/">
<Control><Title>気象警報・注意報（Ｒ０６）（{TITLES[kind]}）</Title><DateTime>{utc(sent or issued)}</DateTime>
<Status>{status}</Status><EditorialOffice>生成{office}</EditorialOffice><PublishingOffice>生成</PublishingOffice></Control>
<Head xmlns="http://xml.kishou.go.jp/jmaxml1/informationBasis1/"><Title>生成</Title>
<ReportDateTime>{format_time(issued)}</ReportDateTime><TargetDateTime>{format_time(issued)}</TargetDateTime>
<EventID/><InfoType>{info}</InfoType><Serial/><InfoKind>気象警報・注意報</InfoKind><InfoKindVersion>1.5_0</InfoKindVersion>
<Headline><Text>{escape(headline)}</Text></Headline></Head>
<Body xmlns="http://xml.kishou.go.jp/jmaxml1/body/meteorology1/">{body if areas else ""}</Body>
</Report>""".encode()


def parsed(*arguments, **settings):
    return parse_telegram(telegram(*arguments, **settings), "generated", ReadContext())


def table_of(*telegrams):
    levels = JmaLevels()
    for each in telegrams:
        levels.take(each)
    return levels


class JmaSite:
    """JMA's two lists on a `FeedServer`. Their links name another host, as a plain copy's would."""

    def __init__(self, server, now, recent_from):
        self._server, self._recent_from = server, recent_from
        self._entries = [(recent_from, "forecast_0_VPFJ50_016000.xml")]
        self.update(now)

    def put(self, time, kind, body, office=OFFICE):
        """Gives its path. With no body it is listed, but not there."""
        name = f"{len(self._entries)}_0_{kind}_{office}.xml"
        self._entries.append((time, name))
        if body:
            self._server.files[f"/data/{name}"] = body
        self.update(max(time, self._updated))
        return f"/data/{name}"

    def update(self, now, recent_from=None):
        self._updated, self._recent_from = now, recent_from or self._recent_from
        recent = [entry for entry in self._entries if entry[0] >= self._recent_from]
        self._server.files["/feed/extra.xml"] = self._atom(recent)
        self._server.files["/feed/extra_l.xml"] = self._atom(self._entries)

    def _atom(self, entries):
        listed = "".join(
            f"<entry><updated>{utc(time)}</updated>"
            f'<link type="application/xml" href="http://jma.invalid/developer/xml/data/{name}"/></entry>'
            for time, name in sorted(entries, reverse=True)
        )
        return f'<feed xmlns="http://www.w3.org/2005/Atom"><updated>{utc(self._updated)}</updated>{listed}</feed>'.encode()
