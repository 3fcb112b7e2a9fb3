"""Files in any order, as one stream in time order.

The last row of the last file may be the earliest, so everything is read before anything is handed on.
This is an external sort: rows are sorted in runs, which go to a temporary file once memory would not do.
"""

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

import numpy as np

from criteria.errors import InputError
from criteria.records.notices import Notice
from criteria.records.readings import Ints, Readings
from criteria.records.tiles import Tile, decode_tile, encode_tile
from criteria.times import NEVER
from streams.sources.context import ReadContext, Record
from streams.sources.files.reader import Refusals, files_in, read_file

RUN_ROWS = 250_000
TILE_BYTES_HELD = 200 * 2**20
CHUNK_ROWS = 100_000  # a chunk is longer only so as not to split a time


def merged(
    paths: Iterable[Path | str],
    context: ReadContext,
    run_rows: int = RUN_ROWS,
    chunk_rows: int = CHUNK_ROWS,
    preview: Callable[[int, Iterator[Readings]], None] = lambda span, readings: None,
) -> Iterator[list[Record]]:
    """Chunks of records by the time that they became known. Rows of one time keep the order of the files.

    Before the first, `preview` is given the seconds that the readings span, and may go through them once.
    """
    with ExitStack() as stack:
        sorter = _Sorter(stack, run_rows)
        refusals = Refusals(context)
        for path in files_in(paths):
            for record in refusals.sparing(read_file(path, context)):
                sorter.add(record)
        refusals.settle(InputError("no file was given"))
        preview(*sorter.preview(chunk_rows))
        handed = 0
        for chunk in sorter.chunks(chunk_rows):
            yield chunk
            handed += sum(map(_weight, chunk))
            context.on_merged(handed / sorter.weight)


def _weight(record: Record) -> int:
    """Roughly the work of judging it."""
    return len(record) if isinstance(record, Readings) else 1000 if isinstance(record, Tile) else 1


def _in_order(parts: list[Readings]) -> Readings:
    readings = Readings.join(parts)
    known_at = readings.known_at
    return readings if (known_at[1:] >= known_at[:-1]).all() else readings[known_at.argsort(kind="stable")]


class _Run:
    """Rows in time order, of which any stretch of time can be taken."""

    def __init__(self, readings: Readings) -> None:
        self._readings = readings
        self.times, self.counts = np.unique(readings.known_at, return_counts=True)
        self._starts = np.concatenate(([0], self.counts.cumsum()))

    def between(self, after: int, until: int) -> Readings | None:
        start, stop = self._starts[self.times.searchsorted([after, until], "right")].tolist()
        return self._rows(start, stop) if stop > start else None

    def _rows(self, start: int, stop: int) -> Readings:
        return self._readings[start:stop]


class _SpilledRun(_Run):
    def __init__(self, readings: Readings, spill: IO[bytes]) -> None:
        super().__init__(readings)
        keys = {name: getattr(readings, name) for name in ("station", "time", "issued", "origin")}
        table = np.rec.fromarrays([*keys.values(), readings.sources, *readings.values.values()])
        self._elements, self._row_type = list(readings.values), table.dtype
        self._spill, self._offset = spill, spill.seek(0, os.SEEK_END)
        spill.write(table.view(np.uint8).data)
        del self._readings

    def _rows(self, start: int, stop: int) -> Readings:
        self._spill.seek(self._offset + start * self._row_type.itemsize)
        table = np.frombuffer(self._spill.read((stop - start) * self._row_type.itemsize), self._row_type)
        station, time, issued, origin, source, *values = (
            table[name].copy() for name in table.dtype.names or ()
        )
        columns = dict(zip(self._elements, values, strict=True))
        return Readings(
            station, time, issued, columns, origin, np.zeros_like(origin), source if source.any() else None
        )


class _SpilledTile:
    def __init__(self, tile: Tile, spill: IO[bytes]) -> None:
        self._spill, self._offset = spill, spill.seek(0, os.SEEK_END)
        self._size = spill.write(encode_tile(tile))
        self._origin = tile.origin

    def load(self) -> Tile:
        self._spill.seek(self._offset)
        return decode_tile(self._spill.read(self._size), origin=self._origin)


class _Sorter:
    def __init__(self, stack: ExitStack, run_rows: int) -> None:
        self._stack = stack
        self._run_rows = run_rows
        self._parts: list[Readings] = []
        self._held = 0
        self._runs: list[_Run] = []
        self._notices: dict[int, list[Notice]] = defaultdict(list)
        self._tiles: dict[int, list[Tile | _SpilledTile]] = defaultdict(list)
        self._tile_bytes = 0
        self.weight = 0

    @cached_property
    def _spill(self) -> IO[bytes]:
        return self._stack.enter_context(TemporaryFile(prefix="kijun-"))

    def add(self, record: Record) -> None:
        self.weight += _weight(record)
        if isinstance(record, Readings):
            self._parts.append(record)
            self._held += len(record) + 50  # a small part costs far more than its rows
            if self._held >= self._run_rows:
                self._runs.append(_SpilledRun(_in_order(self._parts), self._spill))
                self._parts, self._held = [], 0
        elif isinstance(record, Tile):
            self._tile_bytes += record.values.nbytes
            is_held = self._tile_bytes <= TILE_BYTES_HELD
            self._tiles[record.known_at].append(record if is_held else _SpilledTile(record, self._spill))
        else:
            self._notices[record.known_at].append(record)

    def preview(self, chunk_rows: int) -> tuple[int, Iterator[Readings]]:
        self._close_run()
        ends = [int(time) for run in self._runs for time in (*run.times[:1], *run.times[-1:])]
        return max(ends, default=0) - min(ends, default=0), self._readings(chunk_rows)

    def _readings(self, chunk_rows: int) -> Iterator[Readings]:
        for after, until in pairwise([NEVER, *self._ends(chunk_rows).tolist()]):
            if parts := [rows for run in self._runs if (rows := run.between(after, until))]:
                yield _in_order(parts)

    def _close_run(self) -> None:
        if self._parts:
            self._runs.append(_Run(_in_order(self._parts)))
            self._parts = []

    def chunks(self, chunk_rows: int) -> Iterator[list[Record]]:
        self._close_run()
        after = NEVER
        # A time with tiles or notices ends its chunk: they follow its readings, and few tiles are held at once.
        for until in sorted({*self._ends(chunk_rows).tolist(), *self._tiles, *self._notices}):
            parts = [rows for run in self._runs if (rows := run.between(after, until))]
            readings = [_in_order(parts)] if parts else []
            tiles = [tile if isinstance(tile, Tile) else tile.load() for tile in self._tiles.pop(until, ())]
            yield [*readings, *tiles, *self._notices.get(until, ())]
            after = until

    def _ends(self, chunk_rows: int) -> Ints:
        """The times at which a chunk of readings is full, and the last."""
        if not self._runs:
            return np.empty(0, np.int64)
        times = np.concatenate([run.times for run in self._runs])
        order = times.argsort(kind="stable")
        filled = np.concatenate([run.counts for run in self._runs])[order].cumsum() // chunk_rows
        return np.append(times[order][np.diff(filled, prepend=0) > 0], times.max())
