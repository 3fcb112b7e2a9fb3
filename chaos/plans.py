"""Which faults come, in what order, and to which installation."""

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

from chaos.faults import CLUSTER_FAULTS
from chaos.upgrade import UPGRADE

# They are few, since a broker takes a quarter of a minute to return.
_FAULTS_PER_CLUSTER_FAULT = 45


@dataclass(frozen=True)
class Plan:
    """Most of a fault is waiting for a session to end, so several installations meet theirs at once."""

    seed: int
    together: list[list[str]]  # the faults of each installation
    alone: list[str]  # those of one more, which has a cluster to itself
    upgrade: bool

    @property
    def count(self) -> int:
        return sum(map(len, self.together)) + len(self.alone) + self.upgrade


def make_plan(seed: int, kinds: Sequence[str], count: int, at_once: int) -> Plan:
    """The upgrade comes once. Of the other kinds, each comes once before any comes twice."""
    random, upgrade = Random(seed), UPGRADE in kinds
    count -= upgrade
    of_the_cluster = [kind for kind in kinds if kind in CLUSTER_FAULTS]
    others = [kind for kind in kinds if kind not in (*CLUSTER_FAULTS, UPGRADE)]
    share = len(of_the_cluster) * max(1, count // _FAULTS_PER_CLUSTER_FAULT) if others else count
    alone = _in_rounds(of_the_cluster, min(share, count), random)
    rest = _in_rounds(others, count - len(alone), random)
    if alone and rest:
        alone.append(rest.pop())  # what the brokers' faults left behind must bear one more
    return Plan(
        seed, [faults for first in range(at_once) if (faults := rest[first::at_once])], alone, upgrade
    )


def _in_rounds(kinds: list[str], count: int, random: Random) -> list[str]:
    order: list[str] = []
    while kinds and len(order) < count:
        order += random.sample(kinds, len(kinds))
    return order[:count]
