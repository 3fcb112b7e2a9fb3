"""All that an office remembers, and its stored form.

Stored: `KJS`, a version byte, then one zstd frame of length-prefixed parts. These are a JSON header, the
rules as JSON, the grids, and the little-endian arrays that the header lists.
"""

import struct
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import orjson
import zstandard

from criteria.engine.chains import Chain
from criteria.engine.latches import LastWord, Latch
from criteria.engine.levels import Levels
from criteria.engine.notices import Notices
from criteria.errors import InputError
from criteria.records.alerts import LevelRecord
from criteria.records.notices import Cyclone, Judgement
from criteria.rules.ruleset import OfficeRules
from criteria.series.slots import Slots
from criteria.series.store import StationStore
from criteria.times import NEVER
from criteria.vocabulary import Level

STATE_VERSION = 1
_MAGIC = b"KJS"
_LENGTH = struct.Struct("<Q")


@dataclass
class State:
    rules: OfficeRules
    store: StationStore
    notices: Notices = field(default_factory=Notices)
    levels: Levels = field(default_factory=Levels)
    chains: dict[str, Chain] = field(default_factory=dict)  # by area/hazard, as are the next two
    decided: set[str] = field(default_factory=set)
    retired: dict[str, LevelRecord] = field(default_factory=dict)  # no longer in the rules
    clock: int = NEVER
    data_time: int = NEVER
    quiet_since: int | None = None  # the wall time of the first tick after the newest data

    def level_of(self, key: str) -> Level:
        return self.chains[key].level if key in self.chains else Level.NONE


def stations_of(rules: OfficeRules) -> list[str]:
    return sorted({station for area in rules.areas for station in area.station_ids})


def _slots_of(store: StationStore) -> tuple[Slots, ...]:
    return store.observed, store.forecasts.slots, store.forecasts.issued


def dump_state(state: State, grids: bytes) -> bytes:
    header = {
        "rules": state.rules.version,
        "elements": [sorted(slots.values) for slots in _slots_of(state.store)],
        "notices": asdict(state.notices),
        "latches": state.levels.latches,
        "last_words": state.levels.last_words,
        "last_forecasts": state.levels.last_forecasts,
        "chains": state.chains,
        "decided": sorted(state.decided),
        "retired": state.retired,
        "clocks": [state.clock, state.data_time, state.quiet_since],
    }
    parts = [orjson.dumps(header, option=orjson.OPT_SORT_KEYS), orjson.dumps(state.rules.to_data()), grids]
    for slots in _slots_of(state.store):
        parts += [slots.times.astype("<i8").tobytes()]
        parts += [slots.values[element].astype("<f8").tobytes() for element in sorted(slots.values)]
    return pack(_MAGIC, STATE_VERSION, parts)


def load_state(data: bytes, likely_rules: OfficeRules | None) -> tuple[State, bytes]:
    parts = unpack(_MAGIC, STATE_VERSION, data)
    header: dict[str, Any] = orjson.loads(next(parts))
    stored_rules, grids = next(parts), next(parts)
    same = likely_rules is not None and likely_rules.version == header["rules"]
    rules = likely_rules if likely_rules and same else OfficeRules.from_data(orjson.loads(stored_rules))
    store = StationStore(stations_of(rules), rules.normals)
    for slots, elements in zip(_slots_of(store), header["elements"], strict=True):
        slots.times = np.frombuffer(next(parts), "<i8").astype(np.int64)
        for element in elements:
            slots.values[element] = (
                np.frombuffer(next(parts), "<f8").reshape(slots.sources, -1).astype(np.float64)
            )

    notices = Notices(
        [Cyclone(**record | {"areas": tuple(record["areas"])}) for record in header["notices"]["cyclones"]],
        {
            key: Judgement(**r | {"level": Level(r["level"])})
            for key, r in header["notices"]["judgements"].items()
        },
    )
    levels = Levels(
        {key: Latch(**fields) for key, fields in header["latches"].items()},
        {key: LastWord(**fields) for key, fields in header["last_words"].items()},
        {key: LastWord(**fields) for key, fields in header.get("last_forecasts", {}).items()},
    )
    chains = {
        key: Chain(**fields | {name: Level(fields[name]) for name in ("level", "last_raised")})
        for key, fields in header["chains"].items()
    }
    return State(
        rules, store, notices, levels, chains, set(header["decided"]), header["retired"], *header["clocks"]
    ), grids


def pack(magic: bytes, version: int, parts: list[bytes]) -> bytes:
    body = b"".join(piece for part in parts for piece in (_LENGTH.pack(len(part)), part))
    return magic + bytes([version]) + zstandard.ZstdCompressor(write_checksum=True).compress(body)


def unpack(magic: bytes, version: int, data: bytes) -> Iterator[bytes]:
    if not data.startswith(magic) or len(data) <= len(magic):
        raise InputError("this is not kijun's stored state")
    if (found := data[len(magic)]) != version:
        raise InputError(
            f"the stored state has format version {found}, and this release reads {version}; upgrade kijun"
        )
    try:
        body = zstandard.decompress(data[len(magic) + 1 :])
    except zstandard.ZstdError as error:
        raise InputError(f"the stored state is damaged: {error}") from None
    start = 0
    while start < len(body):
        end = start + _LENGTH.size + _LENGTH.unpack_from(body, start)[0]
        yield body[start + _LENGTH.size : end]
        start = end
