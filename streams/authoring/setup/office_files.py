"""A forecast office's sheets and annexes on JMA's site. Its index page is asked first, since names have varied."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property, partial
from html.parser import HTMLParser
from urllib.parse import quote, urljoin, urlsplit

from criteria.errors import InputError
from criteria.rules.annex import BASIN, Table
from criteria.rules.area import Area
from criteria.rules.offices import OFFICE_NAMES
from criteria.sheets.layout import Sheet
from criteria.text import decode_text
from streams.authoring.fetching import Fetched, Fetcher
from streams.authoring.identity import same_name
from streams.authoring.sheet_files import sheets_in
from streams.sources.grids.annex_tables import AnnexText

_SITE = "https://www.jma.go.jp/jma/kishou/know"
_FOLDERS = ("kijun", "kijun_new")
LIST_OF_OFFICES = f"{_SITE}/{_FOLDERS[0]}/index.html"
_OTHER_NAMES = {BASIN: "level_flood"}
_LARGEST_ANNEX = 256 * 2**20


@dataclass(frozen=True)
class Link:
    url: str
    text: str

    @property
    def name(self) -> str:
        return urlsplit(self.url).path.rpartition("/")[2].lower()


class OfficeFiles:
    def __init__(self, spelling: str, fetcher: Fetcher) -> None:
        self.spelling = spelling
        self._fetcher = fetcher

    def sheet_name(self, area: Area) -> str:
        return f"kijun_{area.code}.pdf"

    def annex_name(self, table: str) -> str:
        return f"{table}_{self.spelling}.csv"

    def sheet(self, area: Area) -> Fetched[Sheet] | None:
        pdfs = [link for link in self._links if link.name.endswith(".pdf")]
        linked = [link for link in pdfs if area.code in link.name] or [
            link for link in pdfs if area.name and same_name(link.text, area.name)
        ]
        name = self.sheet_name(area)
        return self._fetcher.fetch(name, self._urls(linked, name), partial(_read_sheet, area), revisable=True)

    def annex(self, table: str) -> Fetched[Table] | None:
        name, titled = self.annex_name(table), re.compile(rf"別紙\s*{table[0]}[-ー−]{table[2]}(?![0-9])")
        files = [link for link in self._links if link.name.endswith(".csv")]
        linked = [link for link in files if link.name.startswith(f"{table}_") or titled.search(link.text)]
        others = [f"{_OTHER_NAMES[table]}_{self.spelling}.csv"] if table in _OTHER_NAMES else []
        linked += [link for link in files if link.name in others]
        read = partial(read_annex_table, table, self.spelling)
        return self._fetcher.fetch(
            name, self._urls(linked, name, *others), read, revisable=True, largest=_LARGEST_ANNEX
        )

    def _urls(self, linked: list[Link], *names: str) -> list[str]:
        usual = (f"{_SITE}/{folder}/{self.spelling}/{name}" for folder in _FOLDERS for name in names)
        return [*(link.url for link in linked), *usual]

    @cached_property
    def _links(self) -> list[Link]:
        name = f"{self.spelling}.html"
        url = urljoin(LIST_OF_OFFICES, name)
        index = self._fetcher.fetch(name, [url], _read_links, revisable=True)
        links = [Link(urljoin(url, link.url), link.text) for link in index.content] if index else []
        return [link for link in links if re.match(r"https?://([a-z0-9.]+\.)?jma\.go\.jp/", link.url)]


def read_annex_table(table: str, spelling: str, data: bytes, place: str) -> Table:
    text = AnnexText.find(decode_text(data, place), place, table)
    assert text  # one that is named as a table is either read or refused
    return text.table(frozenset(office for office, name in OFFICE_NAMES.items() if name == spelling))


def _read_sheet(area: Area, data: bytes, place: str) -> Sheet:
    sheets = sheets_in(data, place)
    for sheet in sheets:
        if same_name(sheet.name, area.name) or (len(sheets) == 1 and not (sheet.name and area.name)):
            return sheet
    # An area that JMA has divided may be named in full on its sheet, or only by its municipality.
    if len(sheets) == 1 and (sheets[0].name.startswith(area.name) or area.name.startswith(sheets[0].name)):
        return sheets[0]
    raise InputError(f"is the sheet of {sheets[0].name}, not of {area.name}", place)


def _read_links(data: bytes, place: str) -> list[Link]:
    parser = _LinkParser()
    parser.feed(decode_text(data, place))
    if not any(re.search(r"\.(pdf|csv)\b", link.url, re.IGNORECASE) for link in parser.links):
        raise InputError("links to no sheet or annex", place)
    return parser.links


class _LinkParser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.links: list[Link] = []
        self._href: str | None = None
        self._text = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "a":
            self._href, self._text = dict(attrs).get("href"), ""

    def handle_data(self, data: str) -> None:
        self._text += data

    def handle_endtag(self, tag: str) -> None:
        if tag == "a" and self._href:
            url = quote(self._href.strip(), safe="/:?=&%#")
            self.links.append(Link(url, unicodedata.normalize("NFKC", self._text).strip()))
            self._href = None
