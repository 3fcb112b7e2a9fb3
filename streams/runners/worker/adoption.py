"""The rules and the annex that the log or a checkpoint names. Equal ones that are at hand are not read again."""

import logging
from collections.abc import Callable, Iterable
from functools import cache

from criteria.rules.ruleset import OfficeRules
from streams.kafka.dead_letters import Origin
from streams.runners.worker.annexes import NO_ANNEX, OfficeAnnex, PackedAnnex
from streams.runners.worker.entries import Rules
from streams.runners.worker.judging import Judging
from streams.runners.worker.local_rules import LocalRules
from streams.runners.worker.steps import Adopt

log = logging.getLogger(__name__)


def adoptions(
    entry: Rules, where: Origin, offices: Iterable[str], local: LocalRules, judging: Judging
) -> list[Adopt]:
    """What the entry gives each office. One that it leaves out is retired."""
    held, data, steps = judging.engine.offices, cache(entry.data), []
    for office in offices:
        if office not in entry.versions:
            steps.append(Adopt(where, OfficeRules(office, ()), NO_ANNEX))
            continue
        at_hand = local.ruleset.offices.get(office), held[office].rules if office in held else None
        same = (rules for rules in at_hand if rules and rules.version == entry.versions[office])
        rules = next(same, None) or OfficeRules.from_data(data()[office])
        steps.append(
            Adopt(where, rules, _annex_in(entry, rules, local, judging.annexes.get(office, NO_ANNEX)))
        )
    return steps


def stored_annex(
    office: str, digest: str | None, read: Callable[[str], PackedAnnex | None], local: LocalRules
) -> OfficeAnnex:
    """That of a checkpoint. One of version 1 has no digest, and takes this worker's."""
    rules = local.ruleset.offices.get(office)
    own = local.annex_for(rules) if rules else NO_ANNEX
    if digest is None or digest == own.digest:
        return own
    if not digest:
        return NO_ANNEX
    if packed := read(digest):
        return packed.opened()
    log.warning("The stored annex of office %s is gone, so it goes on with this worker's", office)
    return own


def _annex_in(entry: Rules, rules: OfficeRules, local: LocalRules, held: OfficeAnnex) -> OfficeAnnex:
    own = local.annex_for(rules)
    if entry.annexes is None:
        if rules.annex_digest != local.ruleset.annex.digest(rules.office):
            log.warning(
                "Office %s is judged with this worker's annex, not the one of its rules", rules.office
            )
        return own
    packed = entry.annexes[rules.office]
    return next((annex for annex in (own, held) if annex.digest == packed.digest), None) or packed.opened()
