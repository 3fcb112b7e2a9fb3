"""This worker's rules. They reach the offices through the log, in order with the readings."""

import logging

from streams.runners.rule_files import RuleFiles
from streams.runners.worker.entries import Rules, encode_entry, partition_of
from streams.runners.worker.outbox import Outbox, Outgoing
from streams.runners.worker.router import Router

log = logging.getLogger(__name__)


class Rulebook:
    def __init__(self, files: RuleFiles) -> None:
        self.files = files
        self._route_by_the_files()

    async def announce(self, outbox: Outbox, topic: str, partitions: int) -> None:
        """Put the rules in the log. Only then is anything routed by them."""
        offices = self.files.ruleset.offices
        messages = []
        for partition in range(partitions):
            ours = {
                code: rules for code, rules in offices.items() if partition_of(code, partitions) == partition
            }
            messages.append(Outgoing(topic, None, encode_entry(Rules.of(ours)), partition))
        await outbox.deliver(messages)
        self._route_by_the_files()
        log.info("Rules sent. Areas: %d. Offices: %d", len(self.office_of_area), len(offices))

    def _route_by_the_files(self) -> None:
        self.router = Router(self.files.ruleset)
        self.office_of_area = {area.code: area.office for area in self.files.ruleset.areas}
