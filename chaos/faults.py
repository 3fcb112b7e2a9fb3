"""Each fault strikes in its own scene, waits for kijun to recover, and then mends what it broke."""

import asyncio
import shutil
from collections import defaultdict
from collections.abc import Awaitable, Callable
from functools import partial
from random import Random
from signal import SIGCONT, SIGKILL, SIGSTOP

from chaos.processes import Process, until
from chaos.scene import Scene
from chaos.stage import Stage
from chaos.traps import Step
from deploy.kafka.launcher import Node

Fault = Callable[[Scene], Awaitable[None]]


async def kill(scene: Scene) -> None:
    await scene.moment()
    _any_worker(scene).kill()
    await scene.recovery()


async def kill_at(step: Step, scene: Scene) -> None:
    await scene.caught(step, SIGKILL)
    await scene.recovery()


async def freeze(scene: Scene) -> None:
    """Recovery needs its partitions, so it wakes only when its session is over and they are another's."""
    await scene.moment()
    worker = _any_worker(scene)
    worker.send_signal(SIGSTOP)
    await scene.recovery()
    worker.send_signal(SIGCONT)


async def freeze_at(step: Step, scene: Scene) -> None:
    """On waking it sends the stale alerts, levels or checkpoints that it had in hand."""
    worker = await scene.caught(step, SIGSTOP)
    await scene.recovery()
    worker.send_signal(SIGCONT)


async def join(scene: Scene) -> None:
    crew = scene.stage.crew
    crew.size += 1
    await crew.wait_until_all_answer("/healthz")  # it serves this just before it joins
    await scene.moment()
    await crew.wait_until_all_answer("/readyz")
    await scene.recovery()
    crew.size -= 1
    crew.workers[0].terminate()


async def leave(scene: Scene) -> None:
    crew = scene.stage.crew
    await scene.moment()
    crew.size -= 1
    worker = _any_worker(scene)
    worker.terminate()
    await worker.ended()
    await scene.recovery()
    crew.size += 1


async def silence_network(scene: Scene) -> None:
    await scene.moment()
    with scene.stage.world.network.silence(_any_worker(scene).name):
        await scene.recovery()


async def reset_network(scene: Scene) -> None:
    await scene.moment()
    with scene.stage.world.network.refuse(_any_worker(scene).name):
        await scene.recovery()


async def restart_brokers(scene: Scene) -> None:
    nodes = scene.stage.world.cluster.nodes
    await scene.moment()
    for node in nodes:
        node.kill()
    await asyncio.gather(_bring_back(scene.stage, nodes), scene.recovery())


async def lose_leader(scene: Scene) -> None:
    stage = scene.stage
    topic = scene.random.choice([*stage.topics.inputs, *stage.topics.sharded, stage.topics.alerts])
    leader = stage.world.cluster.nodes[(await stage.partitions(topic))[0]["leader"]]
    await scene.moment()
    leader.kill()
    await scene.recovery()
    await _bring_back(stage, [leader])


async def delete_local_state(scene: Scene) -> None:
    await scene.moment()
    for worker in scene.stage.crew.workers:
        worker.kill()
        worker.wait()
        shutil.rmtree(worker.home)
    await scene.recovery()


async def recover_from_compacted_changelog(scene: Scene) -> None:
    while not await compacted_checkpoints(scene.stage):
        await asyncio.sleep(0.5)
    await scene.moment()
    for worker in scene.stage.crew.workers:
        worker.kill()
    await scene.recovery()


async def send_all_again(scene: Scene) -> None:
    await scene.moment()
    await scene.stage.feed(scene.chapters)
    await scene.recovery()


async def kill_feeder(scene: Scene) -> None:
    stage, chapter = scene.stage, scene.chapters[-1:]
    stage.start_feeder(chapter)
    await stage.trap.catch(Step.FEEDING, SIGKILL)
    scene.strike()
    await stage.feed(chapter)
    await stage.wait_until_judged()
    scene.recovered()


async def kill_notifier(scene: Scene) -> None:
    """At the worst moment: it has sent an alert, which the webhook then fails to take."""
    stage = scene.stage
    stage.webhook.instead = stage.notifier.kill
    scene.begin()
    await stage.notifier.ended()
    scene.strike()
    stage.start_notifier()
    await stage.wait_until_judged()
    published = {record.value for record in await stage.records(stage.topics.alerts)}
    await until(lambda: published.issubset(stage.webhook.bodies))
    scene.recovered()


async def compacted_checkpoints(stage: Stage) -> int:
    """How many Kafka has removed from the changelog, by the gaps in its offsets."""
    offsets = defaultdict(list)
    for record in await stage.records(stage.topics.checkpoints):
        offsets[record.partition].append(record.offset)
    return sum(left[-1] + 1 - len(left) for left in offsets.values())


def _any_worker(scene: Scene) -> Process:
    return scene.random.choice(scene.stage.crew.workers)


async def _bring_back(stage: Stage, nodes: list[Node]) -> None:
    await asyncio.gather(*(asyncio.to_thread(node.start) for node in nodes))
    while any(len(partition["isr"]) < len(partition["replicas"]) for partition in await stage.partitions()):
        await asyncio.sleep(0.5)


def _killed(step: Step) -> str:
    return f"worker killed {step}"


SENT_TWICE = "all input so far sent again"
KILLED_AFTER_JUDGING = _killed(Step.JUDGED)

FAULTS: dict[str, Fault] = {
    "worker killed at a random moment": kill,
    **{_killed(step): partial(kill_at, step) for step in Step if step is not Step.FEEDING},
    "worker frozen at a random moment": freeze,
    **{f"worker frozen {step}": partial(freeze_at, step) for step in (Step.JUDGED, Step.SENT, Step.STORING)},
    "worker joins": join,
    "worker leaves": leave,
    "network to a worker goes silent": silence_network,
    "network to a worker is reset": reset_network,
    "all brokers killed and restarted": restart_brokers,
    "leader lost": lose_leader,
    "all workers killed, local state deleted": delete_local_state,
    "all workers killed, changelog compacted": recover_from_compacted_changelog,
    "feeder killed": kill_feeder,
    "notifier killed": kill_notifier,
    SENT_TWICE: send_all_again,
}

# On one broker, and quick.
SHORT = (
    KILLED_AFTER_JUDGING,
    f"worker frozen {Step.SENT}",
    "network to a worker is reset",
    "all workers killed, changelog compacted",
    "feeder killed",
    "notifier killed",
    SENT_TWICE,
)


def schedule(kinds: list[str], count: int, random: Random) -> list[str]:
    """Every kind comes once before any comes twice. The last sends the whole input again."""
    order: list[str] = []
    while len(order) < count:
        order[:0] = random.sample(kinds, len(kinds))
    order = order[-count:]
    if SENT_TWICE in order:
        order.append(order.pop(count - 1 - order[::-1].index(SENT_TWICE)))
    return order
