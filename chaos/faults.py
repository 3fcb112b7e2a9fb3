"""Each fault is injected in its own experiment, and is undone once kijun has recovered."""

import asyncio
import shutil
import time
from collections import defaultdict
from collections.abc import Awaitable, Callable
from functools import partial
from signal import SIGCONT, SIGKILL, SIGSTOP

from chaos.experiment import Experiment
from chaos.failpoints import Step
from chaos.installation import Installation
from chaos.processes import Process, until
from criteria.times import DAY, parse_time
from deploy.kafka.launcher import Node

Fault = Callable[[Experiment], Awaitable[None]]

_TICKS_SECONDS = 2.2  # a worker ticks each second


async def kill(experiment: Experiment) -> None:
    await experiment.random_moment()
    _any_worker(experiment).kill()
    await experiment.recovery()


async def kill_at(step: Step, experiment: Experiment) -> None:
    await experiment.signal_at(step, SIGKILL)
    await experiment.recovery()


async def freeze(experiment: Experiment) -> None:
    """Recovery needs its partitions, so it wakes only when its session is over and they are another's."""
    await experiment.random_moment()
    worker = _any_worker(experiment)
    worker.send_signal(SIGSTOP)
    await experiment.recovery()
    worker.send_signal(SIGCONT)


async def freeze_at(step: Step, experiment: Experiment) -> None:
    """On waking it sends the stale alerts, levels or checkpoints that it had in hand."""
    worker = await experiment.signal_at(step, SIGSTOP)
    await experiment.recovery()
    worker.send_signal(SIGCONT)


async def join(experiment: Experiment) -> None:
    supervisor = experiment.supervisor
    supervisor.size += 1
    await supervisor.wait_until_all_answer("/healthz")  # it serves this just before it joins
    await experiment.random_moment()
    await supervisor.wait_until_all_answer("/readyz")
    await experiment.recovery()
    supervisor.size -= 1
    supervisor.workers[0].terminate()


async def leave(experiment: Experiment) -> None:
    supervisor = experiment.supervisor
    await experiment.random_moment()
    supervisor.size -= 1
    worker = _any_worker(experiment)
    worker.terminate()
    await worker.ended()
    await experiment.recovery()
    supervisor.size += 1


async def silence_network(experiment: Experiment) -> None:
    await experiment.random_moment()
    with experiment.installation.environment.network.silence(_any_worker(experiment).name):
        await experiment.recovery()


async def reset_network(experiment: Experiment) -> None:
    await experiment.random_moment()
    with experiment.installation.environment.network.refuse(_any_worker(experiment).name):
        await experiment.recovery()


async def restart_brokers(experiment: Experiment) -> None:
    nodes = experiment.installation.environment.cluster.nodes
    await experiment.random_moment()
    for node in nodes:
        node.kill()
    await asyncio.gather(_restart(experiment.installation, nodes), experiment.recovery())


async def lose_leader(experiment: Experiment) -> None:
    installation = experiment.installation
    topic = experiment.random.choice(
        [*installation.topics.inputs, *installation.topics.sharded, installation.topics.alerts]
    )
    leader = installation.environment.cluster.nodes[(await installation.partitions(topic))[0]["leader"]]
    await experiment.random_moment()
    leader.kill()
    await experiment.recovery()
    await _restart(installation, [leader])


async def delete_local_state(experiment: Experiment) -> None:
    await experiment.random_moment()
    for worker in experiment.supervisor.workers:
        worker.kill()
        worker.wait()
        shutil.rmtree(worker.home)
    await experiment.recovery()


async def recover_from_compacted_changelog(experiment: Experiment) -> None:
    while not await compacted_checkpoints(experiment.installation):
        await asyncio.sleep(0.5)
    await experiment.random_moment()
    for worker in experiment.supervisor.workers:
        worker.kill()
    await experiment.recovery()


async def send_all_again(experiment: Experiment) -> None:
    await experiment.random_moment()
    await experiment.installation.feed(experiment.sent_so_far)
    await experiment.recovery()


async def kill_feeder(experiment: Experiment) -> None:
    installation, period = experiment.installation, experiment.period.messages
    installation.start_feeder(period)
    experiment.missed_its_step = not await installation.failpoint.signal_at(Step.FEEDING, SIGKILL)
    experiment.start_timer()
    await installation.feed(period)
    await installation.wait_until_judged()
    experiment.stop_timer()


async def kill_notifier(experiment: Experiment) -> None:
    """At the worst moment: it has sent an alert, which the webhook then fails to take."""
    installation = experiment.installation
    installation.webhook.instead_of_answering = installation.notifier.kill
    experiment.begin()
    await installation.notifier.ended()
    experiment.start_timer()
    installation.start_notifier()
    await _webhook_has_seen_all(installation)
    experiment.stop_timer()


async def refuse_alerts(experiment: Experiment) -> None:
    """It has recovered when the alerts behind the refused ones are through."""
    webhook = experiment.installation.webhook
    webhook.refuse(experiment.random.randint(1, 5))
    experiment.begin()
    await until(lambda: webhook.has_refused)
    experiment.start_timer()
    await experiment.recovery()
    await _webhook_has_seen_all(experiment.installation)
    experiment.stop_timer()
    webhook.refuse(0)


async def set_a_clock_ahead(experiment: Experiment) -> None:
    """By enough to end every hold and expire every level."""
    await _with_wrong_clocks(experiment, [_any_worker(experiment)], 2 * DAY)


async def reset_all_clocks(experiment: Experiment) -> None:
    """As a flat battery does. All the input then seems to be of the future."""
    await _with_wrong_clocks(
        experiment, experiment.supervisor.workers, parse_time("2000-01-01T00:00") - time.time()
    )


async def compacted_checkpoints(installation: Installation) -> int:
    """How many Kafka has removed from the changelog, by the gaps in its offsets."""
    offsets = defaultdict(list)
    for record in await installation.records(installation.topics.checkpoints):
        offsets[record.partition].append(record.offset)
    return sum(left[-1] + 1 - len(left) for left in offsets.values())


async def _with_wrong_clocks(experiment: Experiment, workers: list[Process], shift: float) -> None:
    """They jump while the stream is silent with levels in force, and jump back while it is silent again."""
    await experiment.sent(experiment.period.tiles[-1] + 1)
    await experiment.installation.wait_until_judged()
    await asyncio.sleep(_TICKS_SECONDS / 2)
    for seconds in (shift, 0):
        for worker in workers:
            worker.shift_clock(seconds)
        await asyncio.sleep(_TICKS_SECONDS)
        if seconds:
            experiment.start_timer()
            await experiment.recovery()


async def _webhook_has_seen_all(installation: Installation) -> None:
    await installation.wait_until_judged()
    published = {record.value for record in await installation.records(installation.topics.alerts)}
    await until(lambda: published.issubset(installation.webhook.answered))


def _any_worker(experiment: Experiment) -> Process:
    return experiment.random.choice(experiment.supervisor.workers)


async def _restart(installation: Installation, nodes: list[Node]) -> None:
    await asyncio.gather(*(asyncio.to_thread(node.start) for node in nodes))
    while any(
        len(partition["isr"]) < len(partition["replicas"]) for partition in await installation.partitions()
    ):
        await asyncio.sleep(0.5)


def _killed(step: Step) -> str:
    return f"worker killed {step}"


SENT_TWICE = "all input so far sent again"
KILLED_AFTER_JUDGING = _killed(Step.JUDGED)
FEEDER_KILLED = "feeder killed"
MISSED = "injected at random, since its step never came"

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
