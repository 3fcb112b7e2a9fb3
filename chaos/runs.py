"""Three runs of one story: undisturbed, under the faults, and with the commit order broken on purpose."""

import asyncio
from collections import defaultdict
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from chaos.checking import alert_problems, level_problems
from chaos.faults import FAULTS, KILLED_AFTER_JUDGING, compacted_checkpoints
from chaos.network import Network
from chaos.scene import Scene
from chaos.stage import Stage, Stalled, World
from chaos.story import Chapter, write_story
from deploy.kafka.launcher import Cluster, free_ports

PATIENCE = 300  # for any one fault
_SETTLING = 60  # for the webhook to get the last alerts, and a stale level to be written over
_BROKER_SETTINGS = {"log.cleaner.max.compaction.lag.ms": 8000}  # else the first is ten minutes away


@dataclass
class Output:
    alerts: list[bytes]
    levels: dict[str, bytes]


@dataclass
class Result:
    recoveries: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))  # seconds, by kind
    problems: list[str] = field(default_factory=list)
    problems_when_broken: list[str] = field(default_factory=list)
    alerts: int = 0
    repeats: int = 0
    levels: int = 0
    webhook_repeats: int = 0
    compacted: int = 0
    gave_up: int = 0

    @property
    def lost_when_broken(self) -> int:
        return sum(": lost: " in problem for problem in self.problems_when_broken)

    @property
    def passed(self) -> bool:
        return not self.problems and self.lost_when_broken > 0


@dataclass(frozen=True)
class Plan:
    seed: int
    faults: Sequence[str]
    brokers: int
    data: Path


async def run(plan: Plan, directory: Path, say: Callable[[str], None]) -> Result:
    story = write_story(plan.data, directory / "input", len(plan.faults), Random(plan.seed))
    network, proxies = Network(), dict(enumerate(free_ports(plan.brokers)))
    say(f"Starting Kafka. Brokers: {plan.brokers}")
    with Cluster(plan.brokers, advertised=proxies, settings=_BROKER_SETTINGS) as cluster:
        async with network.serving({node.advertised: node.port for node in cluster.nodes}):
            world = World(cluster, network, story, directory)
            say("The undisturbed run")
            first_chapter, reference = await _undisturbed(Stage(world, "undisturbed", plan.seed))
            say("The run with the commit order broken")
            broken = await _broken(Stage(world, "broken", plan.seed, broken=True), Random(plan.seed))
            result = await _disturbed(Stage(world, "disturbed", plan.seed), plan, reference, say)
    result.problems_when_broken = alert_problems(broken.alerts, first_chapter.alerts)
    return result


async def _undisturbed(stage: Stage) -> tuple[Output, Output]:
    """After the first chapter, and after the last."""
    first, *rest = stage.world.story.chapters
    stage.crew.size = 1
    async with stage.running(), _patience("the undisturbed run"):
        outputs = []
        for chapters in ([first], rest):
            if chapters:
                await stage.feed(chapters)
            await stage.wait_until_judged()
            outputs.append(await _output(stage))
    return outputs[0], outputs[1]


async def _broken(stage: Stage, random: Random) -> Output:
    stage.crew.size = 1
    async with stage.running():
        await _play(stage, KILLED_AFTER_JUDGING, stage.world.story.chapters[:1], random)
        return await _output(stage)


async def _disturbed(stage: Stage, plan: Plan, reference: Output, say: Callable[[str], None]) -> Result:
    result, random, chapters = Result(), Random(plan.seed), stage.world.story.chapters
    async with stage.running():
        stage.start_notifier()
        for number, kind in enumerate(plan.faults, 1):
            seconds = await _play(stage, kind, chapters[:number], random)
            result.recoveries[kind].append(seconds)
            say(f"{number:3}/{len(plan.faults)}  {kind}: recovered in {seconds:.1f} s")

        output = await _output(stage)
        with suppress(TimeoutError):
            async with asyncio.timeout(_SETTLING):
                while output.levels != reference.levels or set(output.alerts) - set(stage.webhook.bodies):
                    await asyncio.sleep(0.5)
                    output = await _output(stage)
        result.compacted = await compacted_checkpoints(stage)

    delivered = stage.webhook.bodies
    result.problems += alert_problems(output.alerts, reference.alerts)
    result.problems += level_problems(output.levels, reference.levels)
    result.problems += (f"at the webhook, {each}" for each in alert_problems(delivered, reference.alerts))
    result.alerts, result.levels = len(set(output.alerts)), len(output.levels)
    result.repeats = len(output.alerts) - result.alerts
    result.webhook_repeats = len(delivered) - len(set(delivered))
    result.gave_up = stage.crew.gave_up
    return result


async def _play(stage: Stage, kind: str, chapters: Sequence[Chapter], random: Random) -> float:
    """One fault, on an installation that is whole. Gives the time that it took to recover."""
    scene = Scene(stage, chapters, random)
    async with _patience(kind), asyncio.TaskGroup() as tasks:
        await stage.crew.wait_until_all_answer("/readyz")
        trickle = tasks.create_task(scene.trickle())
        await FAULTS[kind](scene)
        scene.finish()
        await trickle
        await stage.wait_until_judged()
    return scene.recovery_seconds


async def _output(stage: Stage) -> Output:
    alerts, levels = await asyncio.gather(*map(stage.records, (stage.topics.alerts, stage.topics.levels)))
    return Output(
        [record.value for record in alerts], {record.key.decode(): record.value for record in levels}
    )


@asynccontextmanager
async def _patience(what: str) -> AsyncIterator[None]:
    try:
        async with asyncio.timeout(PATIENCE):
            yield
    except TimeoutError:
        raise Stalled(f"no end after {PATIENCE} s of: {what}") from None
