"""Judges what the sources bring. Alerts are written out before the state is stored, so a crash loses none."""

import asyncio
import logging
import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from criteria.engine.engine import Engine
from criteria.engine.office import Outcome, Record
from criteria.errors import InputError
from criteria.records.alerts import Alert
from criteria.records.readings import Readings, Rejection
from criteria.rules.area import Area
from criteria.rules.ruleset import RuleSet
from criteria.times import NEVER
from streams.outputs.formats.writers import Writer
from streams.outputs.notify.delivery import Delivery
from streams.outputs.notify.outbox import Outbox, OutboxState
from streams.outputs.notify.target import open_session
from streams.runners.feeding import newest_weather_report
from streams.runners.rule_files import RuleFiles
from streams.runners.watch.local import LocalEngine
from streams.runners.watch.state import StateFile, Stored
from streams.sources.files import ReadContext
from streams.sources.live import Source

TICK_SECONDS = 1.0
# After a long stop the first tick would expire every level. The sources get this long to fill the gap.
CATCH_UP_SECONDS = 120.0
LOGGED_REJECTIONS = 5  # of one kind in one batch

# Opens the sources for some rules, from the data time that we already have.
OpenSource = Callable[[RuleSet, int | None], tuple[Source, ReadContext]]

log = logging.getLogger(__name__)


class Watcher:
    def __init__(
        self, rule_files: RuleFiles, state: StateFile, writer: Writer, deliveries: Sequence[Delivery]
    ) -> None:
        self._rule_files = rule_files
        self._state = state
        self._writer = writer
        self._source: Source | None = None
        self._unstored = False
        self._ahead_of_alerts = False

        stored = state.read() or Stored(Engine(RuleSet(())).dump(), NEVER, [], {})
        try:
            self._engine = Engine.load(stored.engine, RuleSet((), annex=rule_files.ruleset.annex))
        except InputError as error:
            raise state.unreadable(error) from None
        self.local = LocalEngine(self._engine, deliveries=deliveries)
        self.local.status.recent.add(stored.in_force)
        self._observed_until = stored.observed_until
        self._last_alerts = {(alert["area"], alert["hazard"]): alert for alert in stored.in_force}
        new = OutboxState(told=[], waiting=stored.in_force)
        self._outboxes = {each.name: Outbox(each, stored.outboxes.get(each.name, new)) for each in deliveries}
        for name, outbox in stored.outboxes.items():
            if name not in self._outboxes and (lost := len(outbox["waiting"] + outbox.get("set_aside", []))):
                log.warning("%d alerts were waiting for %s, which is no longer a target.", lost, name)

    async def run(self, open_source: OpenSource) -> None:
        try:
            async with open_session() as session, asyncio.TaskGroup() as tasks:
                tasks.create_task(self._tick())
                for outbox in self._outboxes.values():
                    tasks.create_task(outbox.run(session, self._delivered, self._keep_undelivered))
                while True:
                    self._step(self._adopt_rules)
                    reading = tasks.create_task(self._read(open_source))
                    await self._rule_files.wait_for_new_rules(self.local.metrics)
                    self.local.metrics.rule_reloads.labels("ok").inc()
                    reading.cancel()
        finally:
            self._store()

    async def _read(self, open_source: OpenSource) -> None:
        since = None if self._observed_until == NEVER else self._observed_until
        self._source, context = open_source(self._rule_files.ruleset, since)
        async for records in self._source.records():
            _log_rejections(self._step(partial(self._judge, records)).rejections, context)

    async def _tick(self) -> None:
        started = time.monotonic()
        while True:
            await asyncio.sleep(TICK_SECONDS)
            self.local.status.problem = self._source.trouble if self._source else ""
            self.local.status.undelivered = self.local.undelivered()
            if time.monotonic() - started >= CATCH_UP_SECONDS:
                self._step(self._pass_time)
            elif self._unstored:
                self._store()

    def _step(self, change: Callable[[], Outcome]) -> Outcome:
        """The one way in which the engine moves. It never waits, so no other task sees it half done."""
        if self._ahead_of_alerts:
            return Outcome()
        # 1. Judge and write out. After a crash or an error here, the next run repeats these alerts.
        self._ahead_of_alerts = True
        outcome = self.local.counted(change())
        self._writer.write(outcome.alerts)
        self._ahead_of_alerts = False
        for note in outcome.notes:
            log.warning("%s", note)

        # 2. Store the engine and what waits for each target, in one file. Delivery begins only after that.
        self._last_alerts.update(((alert["area"], alert["hazard"]), alert) for alert in outcome.alerts)
        for outbox in self._outboxes.values():
            outbox.post(outcome.alerts)
        if outcome.alerts or self._unstored:
            self._store()
        return outcome

    def _judge(self, records: Sequence[Record]) -> Outcome:
        for readings in (record for record in records if isinstance(record, Readings)):
            self._observed_until = max(self._observed_until, newest_weather_report(readings))
        self._unstored = True
        return self.local.judge(records)

    def _pass_time(self) -> Outcome:
        clock = self._engine.clock
        outcome = self._engine.tick(int(time.time()))
        self._unstored |= self._engine.clock != clock
        return outcome

    def _adopt_rules(self) -> Outcome:
        ruleset = self._rule_files.ruleset
        had = _stations(area for office in self._engine.offices.values() for area in office.rules.areas)
        if _stations(ruleset.areas) - had:
            self._observed_until = NEVER  # a new station needs its history
        log.info("Rules for %d areas", len({area.code for area in ruleset.areas}))
        self._unstored = True
        return self._engine.adopt(ruleset)

    def _delivered(self) -> None:
        self._unstored = True

    def _keep_undelivered(self, alert: Alert, reason: str) -> None:
        try:
            self._state.keep_undelivered(alert, reason)
        except OSError as error:  # as on Windows, while someone has it open in a spreadsheet
            log.error("The refused alert %s could not be written down: %s", alert["id"], error)

    def _store(self) -> None:
        if not self._ahead_of_alerts:
            in_force = [alert for alert in self._last_alerts.values() if alert["action"] != "clear"]
            outboxes = {name: outbox.state() for name, outbox in self._outboxes.items()}
            self._state.write(Stored(self._engine.dump(), self._observed_until, in_force, outboxes))
            self._unstored = False


def _log_rejections(rejections: Sequence[Rejection], context: ReadContext) -> None:
    """A late exceedance is a missed alert, and with no dead letters the log is its only trace."""
    logged: Counter[str] = Counter()
    for rejection in rejections:
        logged[rejection.kind] += 1
        placed = InputError(rejection.reason, context.place(rejection.origin))
        if rejection.kind == "late_exceedance":
            log.error("late_exceedance: %s", placed)
        elif logged[rejection.kind] <= LOGGED_REJECTIONS:
            log.warning("%s: %s", rejection.kind, placed)
    for kind, count in logged.items():
        if kind != "late_exceedance" and count > LOGGED_REJECTIONS:
            log.warning("%s: %d more records like these.", kind, count - LOGGED_REJECTIONS)


def _stations(areas: Iterable[Area]) -> set[tuple[str, str]]:
    return {(area.office, station) for area in areas for station in area.station_ids}
