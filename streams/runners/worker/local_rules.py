"""This worker's rules. They reach the offices through the log, in order with the readings."""

import asyncio
import ctypes
import logging
from collections.abc import Iterator

from criteria.rules.ruleset import OfficeRules, RuleSet
from streams.runners.rule_files import RuleFiles
from streams.runners.worker.annexes import NO_ANNEX, OfficeAnnex, PackedAnnex
from streams.runners.worker.entries import Rules, encode_entry, partition_of
from streams.runners.worker.outbox import Outbox, Outgoing
from streams.runners.worker.router import Router

log = logging.getLogger(__name__)


class LocalRules:
    """The rules in this worker's own files. Where the log names the same, they need not be read from it."""

    def __init__(self, ruleset: RuleSet) -> None:
        self.ruleset = ruleset
        self._digests: dict[tuple[str, str], str] = {}  # by office and version

    def entries(self, partitions: int) -> Iterator[Rules]:
        """One for each partition."""
        for partition in range(partitions):
            offices = self.ruleset.offices.items()
            ours = {code: rules for code, rules in offices if partition_of(code, partitions) == partition}
            entry = Rules.of(ours, self.ruleset.annex)
            for code, annex in (entry.annexes or {}).items():
                self._digests[code, ours[code].version] = annex.digest
            yield entry

    def annex_for(self, rules: OfficeRules) -> OfficeAnnex:
        if (key := (rules.office, rules.version)) not in self._digests:
            self._digests[key] = PackedAnnex.of(rules, self.ruleset.annex).digest
        return OfficeAnnex(self._digests[key], self.ruleset.annex) if self._digests[key] else NO_ANNEX


class RulePublisher:
    def __init__(self, files: RuleFiles, partitions: int) -> None:
        self.files = files
        self.local = LocalRules(files.ruleset)
        self._partitions = partitions
        self._route_by(files.ruleset)

    async def announce(self, outbox: Outbox, topic: str) -> None:
        """Put the rules in the log. Only then is anything routed by them."""
        self.local = local = LocalRules(self.files.ruleset)
        _return_free_memory()
        entries = enumerate(local.entries(self._partitions))

        def encode_some() -> list[Outgoing]:
            messages: list[Outgoing] = []
            for partition, entry in entries:
                messages += (Outgoing(topic, None, value, partition) for value in encode_entry(entry))
                if len(messages) > self._partitions:  # a national annex is too large to hold all at once
                    break
            return messages

        while messages := await asyncio.to_thread(encode_some):
            await outbox.deliver(messages)
        self._route_by(local.ruleset)
        _return_free_memory()
        log.info("Rules sent. Areas: %d. Offices: %d", len(self.office_of_area), len(local.ruleset.offices))

    def _route_by(self, ruleset: RuleSet) -> None:
        self.router = Router(ruleset, self._partitions)
        self.office_of_area = {area.code: area.office for area in ruleset.areas}


def _return_free_memory() -> None:
    """Reading and packing a national annex leaves some hundreds of MB free, which glibc would keep."""
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)
