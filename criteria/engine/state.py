"""An office's stored form.

`KJS`, a version byte, then one zstd frame of length-prefixed parts. These are a JSON header, the rules as JSON,
the grids, the office as it was before a leap, and the little-endian arrays that the header lists.
"""

import struct
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import orjson
import zstandard

from criteria.engine import state_version_1
from criteria.engine.office_state import Arrays, Clocks, Leap, OfficeState
from criteria.engine.stations import StoredStations
from criteria.errors import InputError
from criteria.grids import saving
from criteria.levels.chains import Chain
from criteria.levels.spells import HazardState, Spell
from criteria.records.notices import Cyclone, Judgement
from criteria.rules.annex import Annex
from criteria.rules.ruleset import OfficeRules
from criteria.series.forecasts import Forecasts
from criteria.series.log import Rows
from criteria.series.measures import Measure
from criteria.series.notices import Notices
from criteria.vocabulary import Level

STATE_VERSION = 2
_MAGIC = b"KJS"
_LENGTH = struct.Struct("<Q")
_FORECAST_KEYS = ("site", "time", "issued", "source")

Named = dict[str, dict[str, Any]]  # arrays, by group and name


def dump_state(state: OfficeState, arrays: Arrays) -> bytes:
    listed = [
        (group, name, array) for group, of in _named(arrays).items() for name, array in sorted(of.items())
    ]
    header = {
        "rules": state.rules.version,
        "clocks": state.clocks,
        "stations": arrays.stations.ids,
        "arrays": [(group, name, array.dtype.newbyteorder("<").str) for group, name, array in listed],
        "notices": asdict(state.notices),
        "hazards": {
            key: (sorted(each.spells.items()), each.expired_at) for key, each in state.levels.states.items()
        },
        "chains": state.levels.chains,
        "retired": state.retired,
        "leap": state.leap and (state.leap.left_at, state.leap.times_since),
    }
    parts = [
        orjson.dumps(header, option=orjson.OPT_SORT_KEYS),
        orjson.dumps(state.rules.to_data()),
        saving.dump_state(state.grids.state()) if state.has_grids and state.grids.holds_anything else b"",
        state.leap.before if state.leap else b"",
        *(array.astype(array.dtype.newbyteorder("<"), copy=False).tobytes() for _, _, array in listed),
    ]
    return pack(_MAGIC, STATE_VERSION, parts)


def load_state(data: bytes, annex: Annex, likely_rules: OfficeRules | None) -> OfficeState:
    version = 1 if data.startswith(_MAGIC + b"\x01") else STATE_VERSION
    parts = unpack(_MAGIC, version, data)
    header: dict[str, Any] = orjson.loads(next(parts))
    stored_rules, grids = next(parts), saving.load_state(part) if (part := next(parts)) else None
    same = likely_rules is not None and likely_rules.version == header["rules"]
    rules = likely_rules if likely_rules and same else OfficeRules.from_data(orjson.loads(stored_rules))
    state = OfficeState(rules, annex, notices=_notices(header["notices"]), retired=header["retired"])
    for key, fields in header["chains"].items():
        state.levels.chains[key] = Chain(
            **fields | {name: Level(fields[name]) for name in ("level", "last_raised")}
        )

    if version == 1:
        state_version_1.migrate(state, header, parts, grids)
        return state
    state.clocks, before_leap = Clocks(**header["clocks"]), next(parts)
    state.leap = header["leap"] and Leap(before_leap, *header["leap"])
    for key, (spells, expired_at) in header["hazards"].items():
        state.levels.states[key] = HazardState({level: Spell(**spell) for level, spell in spells}, expired_at)
    named: Named = {}
    for (group, name, dtype), part in zip(header["arrays"], parts, strict=True):
        named.setdefault(group, {})[name] = np.frombuffer(part, dtype).astype(
            np.dtype(dtype).newbyteorder("=")
        )
    state.arrays = _arrays(named, header["stations"])
    if grids:
        state.grids.restore(grids)
    return state


def _named(arrays: Arrays) -> Named:
    stations = arrays.stations
    named: Named = {"due": {"time": arrays.due}, "silences": arrays.silences, "sites": dict(stations.by_site)}
    named["forecasts"] = {key: getattr(stations.forecasts, key) for key in _FORECAST_KEYS} | dict(
        stations.forecasts.values
    )
    for kind, rows in (("timed", stations.timed), ("daily", stations.daily)):
        named[kind] = {"site": rows.site, "time": rows.time} | {
            name: each.value for name, each in rows.columns.items()
        }
        named[f"{kind} flags"] = {name: each.flags for name, each in rows.columns.items()}
    return named


def _arrays(named: Named, ids: list[str]) -> Arrays:
    def rows(kind: str) -> Rows:
        columns = {
            name: Measure(named[kind][name], flags) for name, flags in named.get(f"{kind} flags", {}).items()
        }
        return Rows(named[kind]["site"], named[kind]["time"], columns)

    site, time, issued, source = (named["forecasts"].pop(key) for key in _FORECAST_KEYS)
    forecasts = Forecasts(site, time, issued, source, named["forecasts"])
    silences = {key: columns.reshape(3, -1) for key, columns in named.get("silences", {}).items()}
    stations = StoredStations(ids, rows("timed"), rows("daily"), forecasts, named.get("sites", {}))
    return Arrays(stations, silences, named["due"]["time"])


def _notices(stored: dict[str, Any]) -> Notices:
    return Notices(
        [Cyclone(**record | {"areas": tuple(record["areas"])}) for record in stored["cyclones"]],
        {
            key: Judgement(**record | {"level": Level(record["level"])})
            for key, record in stored["judgements"].items()
        },
    )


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
