"""Each fault strikes in its own scene, waits for kijun to recover, and then mends what it broke."""

import asyncio
import shutil
import time
from collections import defaultdict
from collections.abc import Awaitable, Callable
from functools import partial
from signal import SIGCONT, SIGKILL, SIGSTOP

from chaos.processes import Process, until
from chaos.scene import Scene
from chaos.stage import Stage
from chaos.traps import Step
from criteria.times import DAY, parse_time
from deploy.kafka.launcher import Node

Fault = Callable[[Scene], Awaitable[None]]

_TICKS_SECONDS = 2.2  # a worker ticks each second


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
    await scene.stage.feed(scene.sent_so_far)
    await scene.recovery()


async def kill_feeder(scene: Scene) -> None:
    stage, chapter = scene.stage, scene.chapter.messages
    stage.start_feeder(chapter)
    scene.missed_its_step = not await stage.trap.catch(Step.FEEDING, SIGKILL)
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
    await _webhook_has_seen_all(stage)
    scene.recovered()


async def refuse_alerts(scene: Scene) -> None:
    """It has recovered when the alerts behind the refused ones are through."""
    webhook = scene.stage.webhook
    webhook.refuse(scene.random.randint(1, 5))
    scene.begin()
    await until(lambda: webhook.has_refused)
    scene.strike()
    await scene.recovery()
    await _webhook_has_seen_all(scene.stage)
    scene.recovered()
    webhook.refuse(0)


async def set_a_clock_ahead(scene: Scene) -> None:
    """By enough to end every hold and expire every level."""
    await _with_wrong_clocks(scene, [_any_worker(scene)], 2 * DAY)


async def reset_all_clocks(scene: Scene) -> None:
    """As a flat battery does. All the input then seems to be of the future."""
    await _with_wrong_clocks(scene, scene.stage.crew.workers, parse_time("2000-01-01T00:00") - time.time())


async def compacted_checkpoints(stage: Stage) -> int:
    """How many Kafka has removed from the changelog, by the gaps in its offsets."""
    offsets = defaultdict(list)
    for record in await stage.records(stage.topics.checkpoints):
        offsets[record.partition].append(record.offset)
    return sum(left[-1] + 1 - len(left) for left in offsets.values())


async def _with_wrong_clocks(scene: Scene, workers: list[Process], shift: float) -> None:
    """They jump while the stream is silent with levels in force, and jump back while it is silent again."""
    await scene.sent(scene.chapter.tiles[-1] + 1)
    await scene.stage.wait_until_judged()
    await asyncio.sleep(_TICKS_SECONDS / 2)
    for seconds in (shift, 0):
        for worker in workers:
            worker.shift_clock(seconds)
        await asyncio.sleep(_TICKS_SECONDS)
        if seconds:
            scene.strike()
            await scene.recovery()


async def _webhook_has_seen_all(stage: Stage) -> None:
    await stage.wait_until_judged()
    published = {record.value for record in await stage.records(stage.topics.alerts)}
    await until(lambda: published.issubset(stage.webhook.answered))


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
FEEDER_KILLED = "feeder killed"
MISSED = "struck at random, since its step never came"

# Every installation on the cluster would feel these.
CLUSTER_FAULTS: dict[str, Fault] = {
    "all brokers killed and restarted": restart_brokers,
    "leader lost": lose_leader,
}

FAULTS: dict[str, Fault] = {
    "worker killed at a random moment": kill,
    **{_killed(step): partial(kill_at, step) for step in Step if step is not Step.FEEDING},
    "worker frozen at a random moment": freeze,
    **{f"worker frozen {step}": partial(freeze_at, step) for step in (Step.JUDGED, Step.SENT, Step.STORING)},
    "worker joins": join,
    "worker leaves": leave,
    "network to a worker goes silent": silence_network,
    "network to a worker is reset": reset_network,
    "all workers killed, local state deleted": delete_local_state,
    "all workers killed, changelog compacted": recover_from_compacted_changelog,
    "a worker's clock jumps two days ahead": set_a_clock_ahead,
    "all workers' clocks fall back to 2000": reset_all_clocks,
    FEEDER_KILLED: kill_feeder,
    "notifier killed": kill_notifier,
    "webhook refuses some alerts": refuse_alerts,
    SENT_TWICE: send_all_again,
    **CLUSTER_FAULTS,
}

# On one broker, and quick.
SHORT = (
    KILLED_AFTER_JUDGING,
    f"worker frozen {Step.SENT}",
    "network to a worker is reset",
    "all workers killed, changelog compacted",
    "a worker's clock jumps two days ahead",
    FEEDER_KILLED,
    "notifier killed",
    "webhook refuses some alerts",
    SENT_TWICE,
)
