"""Tells a file's format by its content, and reads it."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import IO

from criteria.errors import InputError
from criteria.text import is_text, text_blocks
from streams.sources.containers import STDIN, Content, contents
from streams.sources.context import ReadContext, Record
from streams.sources.files.json_formats.records import read_json
from streams.sources.files.open_meteo_csv import is_open_meteo_csv, read_open_meteo_csv
from streams.sources.files.tables.table import NoHeaderError, read_table
from streams.sources.files.telegrams import is_telegram, read_telegram
from streams.sources.grids import is_grid_content, read_grid_content
from streams.sources.tabular.xlsx import sheets

_JSON = re.compile(r"""(?:\s*(?:#|//)[^\n]*\n){0,50}\s*(?:\{|\[\s*(?:[\[\]{"\d]|$))""")
_JSON_LINE = re.compile(r'^\s*\{\s*"', re.MULTILINE)
_FOREIGN = {
    rb"\xd0\xcf\x11\xe0": "an old or password-protected Excel file. Save it as .xlsx or CSV",
    rb"%PDF": "a PDF, not readings. A criteria sheet goes to `kijun criteria import`",
    rb"(?s).{257}ustar": "a tar archive. Unpack it, or use zip",
    rb"BUFR": "BUFR, which is not read",
    rb"PAR1": "Parquet, which is not read. Save it as CSV",
    rb"(?is)(\xef\xbb\xbf)?\s*<\?xml(?!.{,300}<html)": "a web page or XML, not readings. Did a download fail?",
}


def files_in(paths: Iterable[Path | str]) -> list[Path]:
    """The paths, with each directory replaced by the files under it. Hidden ones are left out."""
    files = []
    for path in map(Path, paths):
        if not path.is_dir():
            files.append(path)
            continue
        inside = [
            file
            for file in sorted(path.rglob("*"))
            if file.is_file()
            and not any(part.startswith((".", "~$")) for part in file.relative_to(path).parts)
        ]
        if not inside:
            raise InputError("holds no files", str(path))
        files += inside
    return files


def total_bytes(paths: Iterable[Path | str]) -> int:
    """What `on_progress` will add up to."""
    return sum(file.stat().st_size for file in files_in(paths) if file != STDIN)


def read_file(path: Path | str, context: ReadContext) -> Iterator[Record]:
    """A file's records, in its own order. Bad lines go to `on_problem`; a file that is no use raises."""
    refusals = Refusals(context)
    for content in contents(Path(path), context.on_progress):
        with context.counting_faults(content.place):
            yield from refusals.sparing(_read(content, context))
    refusals.settle(InputError("holds no files", str(path)))


class Refusals:
    """Among several files, one that is refused is a problem to report. If all are, it is an error."""

    def __init__(self, context: ReadContext, harmless: tuple[type[InputError], ...] = ()) -> None:
        self._context = context
        self._harmless = harmless  # these are only noted
        self._errors: list[InputError] = []
        self._any_read = False

    def sparing(self, records: Iterable[Record]) -> Iterator[Record]:
        """The records up to the error, if there is one."""
        try:
            for record in records:
                self._any_read = True
                yield record
            self._any_read = True
        except InputError as error:
            if error is self._context.stopped_by:
                raise
            self._errors.append(error)
        if self._any_read:
            self._report()

    def settle(self, if_none: InputError) -> None:
        if not self._any_read:
            self._errors.sort(key=lambda error: isinstance(error, self._harmless))
            first = self._errors.pop(0) if self._errors else if_none
            self._report()
            raise first

    def _report(self) -> None:
        errors, self._errors = self._errors, []
        for error in errors:
            if isinstance(error, self._harmless):
                self._context.on_note(f"{error.place}: not a table of readings, so it is skipped")
            else:
                self._context.report(error)


def _read(content: Content, context: ReadContext) -> Iterator[Record]:
    place = content.place
    if content.workbook:
        yield from _read_workbook(content.workbook, place, content.name, context)
        return
    if is_grid_content(content.head):
        yield from read_grid_content(content, context)
        return
    if is_telegram(content.head):
        read_telegram(content, context)
        return
    for magic, cause in _FOREIGN.items():
        if re.match(magic, content.head):
            raise InputError(cause, place)
    if not is_text(content.head[:4096]):
        raise InputError("not a known format: neither text, .xlsx, GRIB nor NetCDF", place)
    blocks = text_blocks(content.chunks, place)
    head = next(blocks, "")
    blocks = chain([head], blocks)
    if _JSON.match(head[:10_000]) or _JSON_LINE.search("\n".join(head[:10_000].split("\n")[:3])):
        yield from read_json(blocks, place, content.name, context)
    else:
        yield from _read_rows(blocks, place, content.name, context)


def _read_rows(
    blocks: Iterator[str], place: str, name: PurePosixPath, context: ReadContext
) -> Iterator[Record]:
    head = next(blocks, "")
    read = read_open_meteo_csv if is_open_meteo_csv(head, context) else read_table
    yield from read(chain([head], blocks), place, name, context)


def _read_workbook(
    file: IO[bytes], place: str, name: PurePosixPath, context: ReadContext
) -> Iterator[Record]:
    refusals = Refusals(context, harmless=(NoHeaderError,))  # sheets of notes beside the data
    for sheet, blocks in sheets(file, place):
        yield from refusals.sparing(_read_rows(blocks, sheet, name, context))
    refusals.settle(InputError("holds no sheets", place))
