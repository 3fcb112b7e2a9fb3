"""The table of areas by hazards, in the compact form that the page polls.

All of Japan is 30,000 level records, which is too much to send every second. Here each is one character.
"""

import hashlib
import time
from dataclasses import dataclass

import orjson

from criteria.records.alerts import LevelRecord
from criteria.records.jma_levels import JmaLevels
from criteria.records.telegrams import HAZARDS_OF_TELEGRAM
from criteria.vocabulary import HAZARDS, RAISED_LEVELS, YIELDS_TO, Level, Status
from streams.outputs.status.beside_jma import is_jma_higher
from streams.outputs.status.offices import OfficeState, own_states
from streams.outputs.status.source import StatusSource

# static/states.js reads these characters.
_RAISED = {level.value: str(level.rank) for level in RAISED_LEVELS}
_RAISED_WITHOUT_DATA = _RAISED_ABOVE_OURS = dict(zip(_RAISED, "bcde", strict=True))
_NOT_RAISED = {Status.NOT_CONFIGURED.value: "x", Status.NOT_APPLICABLE.value: "-"}
_CLEAR, _CLEAR_IN_PART, _NO_DATA, _CANNOT_FIRE, _YIELDED, _NO_RECORD = "0", "p", "?", "!", ">", " "
_IN_TELEGRAMS = {hazard for hazards in HAZARDS_OF_TELEGRAM.values() for hazard in hazards}

# However many people watch, building boards takes this share of the time, unless they would grow too old.
_TIME_SHARE = 0.05
_LONGEST_KEPT = 10  # seconds

Records = dict[tuple[str, str], LevelRecord]  # by area and hazard


@dataclass(frozen=True)
class Board:
    records: Records
    office_of_area: dict[str, str]
    own_offices: dict[str, OfficeState]
    table: bytes
    digest: str
    has_data: bool

    @property
    def other_offices(self) -> list[str]:
        return sorted(set(self.office_of_area.values()) - self.own_offices.keys())

    @staticmethod
    def of(source: StatusSource) -> "Board":
        records = {(record["area"], record["hazard"]): record for record in source.levels()}
        offices = {record["area"]: record["office"] for record in records.values()}
        table = orjson.dumps(_table(records, source.jma))
        has_data = any(record["status"] == Status.OK for record in records.values())
        return Board(records, offices, own_states(source), table, _digest(table), has_data)


class BoardCache:
    def __init__(self, source: StatusSource) -> None:
        self._source = source
        self._board: Board | None = None
        self._good_until = 0.0

    def current(self) -> Board:
        started = time.monotonic()
        if self._board is None or started >= self._good_until:
            self._board = Board.of(self._source)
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
        if record.get("can_fire", True):
            return _CLEAR_IN_PART if record["lacks"] else _CLEAR
    return _NOT_RAISED.get(status, _NO_DATA if record.get("can_fire", True) else _CANNOT_FIRE)


def _jma_cell(jma: JmaLevels, ours: Records, area: str, hazard: str) -> str:
    if hazard not in _IN_TELEGRAMS:
        return _NOT_RAISED[Status.NOT_APPLICABLE]
    theirs = jma.get(area, hazard)
    if theirs is None or theirs["level"] == Level.UNKNOWN:
        return _NO_RECORD
    return (_RAISED_ABOVE_OURS if is_jma_higher(theirs, ours) else _RAISED).get(theirs["level"], _CLEAR)


def _digest(data: bytes) -> str:
    return hashlib.blake2b(data, digest_size=8).hexdigest()


def _table(records: Records, jma: JmaLevels) -> dict[str, object]:
    of_area = {area: record for (area, _), record in records.items()}
    of_hazard = {hazard: record for (_, hazard), record in records.items()}
    columns = [key for key in HAZARDS if key in of_hazard] + sorted(of_hazard.keys() - HAZARDS.keys())

    def cells(area: str) -> str:
        return "".join([cell_of(records, area, hazard) for hazard in columns])

    def jma_cells(area: str) -> str:
        return "".join([_jma_cell(jma, records, area, key) for key in columns]) if jma.revision else ""

    return {
        "rules": _digest(orjson.dumps(sorted(record["criteria_version"] for record in of_area.values()))),
        "hazards": [
            {"key": key, "ja": of_hazard[key]["hazard_name"], "en": of_hazard[key]["hazard_name_en"]}
            for key in columns
        ],
        "areas": [
            [
                area,
                record["area_name"],
                record["area_name_en"],
                record["office"],
                cells(area),
                jma_cells(area),
            ]
            for area, record in sorted(of_area.items())
        ],
    }
