"""The table of areas by hazards, in the compact form that the page polls.

All of Japan is 30,000 level records, which is too much to send every second. Here each is one character.
"""

import hashlib
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import orjson

from criteria.records.alerts import LevelRecord
from criteria.vocabulary import HAZARDS, RAISED_LEVELS, YIELDS_TO, Level, Status

# static/states.js reads these characters.
_RAISED = {level.value: str(level.rank) for level in RAISED_LEVELS}
_RAISED_WITHOUT_DATA = dict(zip(_RAISED, "bcde", strict=True))
_NOT_RAISED = {Status.NOT_CONFIGURED.value: "x", Status.NOT_APPLICABLE.value: "-"}
_CLEAR, _CLEAR_IN_PART, _NO_DATA, _YIELDED, _NO_RECORD = "0", "p", "?", ">", " "

# However many people watch, building boards takes this share of the time, unless they would grow too old.
_TIME_SHARE = 0.05
_LONGEST_KEPT = 10  # seconds

Records = dict[tuple[str, str], LevelRecord]  # by area and hazard


@dataclass(frozen=True)
class Board:
    records: Records
    table: bytes
    digest: str
    has_data: bool

    @staticmethod
    def of(levels: Iterable[LevelRecord]) -> "Board":
        records = {(record["area"], record["hazard"]): record for record in levels}
        table = orjson.dumps(_table(records))
        has_data = any(record["status"] == Status.OK for record in records.values())
        return Board(records, table, hashlib.blake2b(table, digest_size=8).hexdigest(), has_data)


class BoardCache:
    def __init__(self, levels: Callable[[], Sequence[LevelRecord]]) -> None:
        self._levels = levels
        self._board = Board.of(())
        self._good_until = 0.0

    def current(self) -> Board:
        started = time.monotonic()
        if started >= self._good_until:
            self._board = Board.of(self._levels())
            self._good_until = started + min((time.monotonic() - started) / _TIME_SHARE, _LONGEST_KEPT)
        return self._board


def cell_of(records: Records, area: str, hazard: str) -> str:
    """Anything that is not known to be all clear shows as something else."""
    if (record := records.get((area, hazard))) is None:
        return _NO_RECORD
    level, status = record["level"], record["status"]
    if level in _RAISED:
        return (_RAISED_WITHOUT_DATA if status == Status.NO_DATA else _RAISED)[level]
    if level == Level.NONE and status == Status.OK:
        stronger = records.get((area, YIELDS_TO[hazard])) if hazard in YIELDS_TO else None
        if stronger and stronger["level"] in _RAISED:
            return _YIELDED
        return _CLEAR_IN_PART if record["lacks"] else _CLEAR
    return _NOT_RAISED.get(status, _NO_DATA)


def _table(records: Records) -> dict[str, object]:
    of_area = {area: record for (area, _), record in records.items()}
    of_hazard = {hazard: record for (_, hazard), record in records.items()}
    columns = [key for key in HAZARDS if key in of_hazard] + sorted(of_hazard.keys() - HAZARDS.keys())

    def cells(area: str) -> str:
        return "".join([cell_of(records, area, hazard) for hazard in columns])

    return {
        "hazards": [
            {"key": key, "ja": of_hazard[key]["hazard_name"], "en": of_hazard[key]["hazard_name_en"]}
            for key in columns
        ],
        "areas": [
            [area, record["area_name"], record["area_name_en"], record["office"], cells(area)]
            for area, record in sorted(of_area.items())
        ],
    }
