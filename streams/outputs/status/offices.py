"""What only the judge of an office knows: the age of its data, and its suspect stations."""

import asyncio
import time
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypedDict

from criteria.series.labels import label_of
from criteria.series.names import unit_of
from streams.outputs.formats.notes import suspicion_in_words
from streams.outputs.status.source import NotHere, StatusSource

if TYPE_CHECKING:
    from criteria.engine.office import Office

_ASK_EVERY = 5  # seconds


class OfficeState(TypedDict):
    observed: int  # the newest of each, or NEVER
    forecast: int
    suspects: list[dict[str, Any]]


def own_states(source: StatusSource) -> dict[str, OfficeState]:
    return {
        code: OfficeState(
            observed=office.observed_time, forecast=office.forecast_time, suspects=_suspects(office)
        )
        for code, office in source.offices().items()
        if office.rules.areas
    }


def all_suspects(states: Iterable[OfficeState]) -> list[dict[str, Any]]:
    """Newest first. A station may serve two offices, and is listed once."""
    found: dict[tuple[str, str, str], dict[str, Any]] = {}
    for suspect in (suspect for state in states for suspect in state["suspects"]):
        key = suspect["station"], suspect["element"], suspect["check"]
        found[key] = suspect | {"areas": found.get(key, {}).get("areas", []) + suspect["areas"]}
    return sorted(found.values(), key=lambda suspect: suspect["time"], reverse=True)


class PeerStates:
    """Asked for in the background while a page is open, so that a silent peer does not hold up the board."""

    def __init__(self, source: StatusSource) -> None:
        self._source = source
        self._states: dict[str, OfficeState] = {}
        self._asking: asyncio.Task[object] | None = None
        self._due = 0.0

    def latest(self, offices: Collection[str]) -> dict[str, OfficeState]:
        """A peer's last answer stands, and so grows stale, if it stops answering."""
        if offices and time.monotonic() >= self._due and (not self._asking or self._asking.done()):
            self._due = time.monotonic() + _ASK_EVERY
            self._asking = asyncio.create_task(self.fresh(offices))
        return {code: self._states[code] for code in offices if code in self._states}

    async def fresh(self, offices: Collection[str]) -> dict[str, OfficeState]:
        answered: dict[str, OfficeState] = {}
        for code in offices:
            if code not in answered:
                with suppress(NotHere):
                    answered |= await self._source.ask_peer(code, "offices", {})
                    self._states |= answered
        return answered


def labelled(suspect: Mapping[str, Any]) -> dict[str, Any]:
    """With what the page needs to put it in words."""
    element, why = suspect["element"], suspicion_in_words(suspect["check"])
    return {**suspect, "names": label_of(element), "unit": unit_of(element), "why": why}


def _suspects(office: "Office") -> list[dict[str, Any]]:
    if not (suspects := office.suspects()):
        return []
    areas = office.rules.in_effect(office.clock)
    names = {station.id: station.name for area in areas for station in area.stations}
    return [
        {
            **suspect,
            "station_name": names.get(suspect["station"], ""),
            "areas": [area.code for area in areas if suspect["station"] in area.station_ids],
        }
        for suspect in suspects
    ]
