"""Each part of the story is run undisturbed and under its faults. One is also run with a bug, on purpose."""

import asyncio
import re
from collections import defaultdict
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from typing import TypeVar

from chaos.checking import Output, alert_problems, problems_of, upgrade_problems, webhook_problems
from chaos.faults import FAULTS, FEEDER_KILLED, KILLED_AFTER_JUDGING, MISSED, compacted_checkpoints
from chaos.network import Network
from chaos.plans import Plan
from chaos.releases import unpack_earlier_release
from chaos.scene import Scene
from chaos.stage import Stage, World, patience
from chaos.story import CHAPTER, MIDWINTER, SNOWSTORM, STATIONS, Chapter, Story
from chaos.upgrade import UPGRADE, upgrade
from criteria.times import DAY
from deploy.kafka.launcher import Cluster, free_ports

T = TypeVar("T")

_SETTLING_ROUNDS = (
    60  # of a second, for the webhook to get the last alerts and a stale level to be written over
)
_REFUSAL = re.compile("^Error: .*(Upgrade kijun|a kijun worker did not write this)", re.MULTILINE)
_BROKER_SETTINGS = {"log.cleaner.max.compaction.lag.ms": 8000}  # else the first is ten minutes away


@dataclass
class Result:
    recoveries: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))  # seconds, by kind
    problems: list[str] = field(default_factory=list)
    problems_when_broken: list[str] = field(default_factory=list)
    alerts: int = 0
    on_forecasts: int = 0
    repeats: int = 0
    levels: int = 0
    late_exceedances: int = 0
    webhook_repeats: int = 0
    set_aside: int = 0
    compacted: int = 0
    gave_up: int = 0

    @property
    def faults(self) -> int:
        return sum(map(len, self.recoveries.values()))

    @property
    def lost_when_broken(self) -> int:
        return sum(": lost: " in problem for problem in self.problems_when_broken)

    @property
    def passed(self) -> bool:
        return not self.problems and self.lost_when_broken > 0

    def count(self, stage: Stage, output: Output) -> None:
        alerts, taken = set(output.alerts), stage.webhook.taken
        self.alerts += len(alerts)
        self.on_forecasts += sum(b'"basis":"forecast"' in alert for alert in alerts)
        self.repeats += len(output.alerts) - len(alerts)
        self.levels += len(output.levels)
        self.late_exceedances += len(output.payloads("late_exceedance"))
        self.webhook_repeats += len(taken) - len(set(taken))
        self.set_aside += len(output.payloads("undelivered"))
        self.gave_up += stage.crew.gave_up


async def run(plan: Plan, brokers: int, data: Path, directory: Path, say: Callable[[str], None]) -> Result:
    story = Story(data, directory / "criteria")
    network, proxies = Network(), dict(enumerate(free_ports(brokers)))
    say(f"Starting Kafka. Brokers: {brokers}")
    with Cluster(brokers, advertised=proxies, settings=_BROKER_SETTINGS) as cluster:
        async with network.serving({node.advertised: node.port for node in cluster.nodes}):
            return await _Run(World(cluster, network, story, directory), plan, say).all()


class _Run:
    def __init__(self, world: World, plan: Plan, say: Callable[[str], None]) -> None:
        self._world = world
        self._plan = plan
        self._say = say
        self._result = Result()

    async def all(self) -> Result:
        plan, story, random = self._plan, self._world.story, Random(self._plan.seed)
        start, parts = MIDWINTER - plan.count * CHAPTER // 2 // DAY * DAY, []
        for faults in (*plan.together, plan.alone):
            parts.append(story.chapters(start, len(faults), random))
            start += len(faults) * CHAPTER
        async with asyncio.TaskGroup() as tasks:
            for number, faults in enumerate(plan.together):
                tasks.create_task(self._compare(f"part{number + 1}", parts[number], faults))
            tasks.create_task(self._in_the_snowstorm(story.chapters(SNOWSTORM, 2, random)))
        if plan.alone:
            await self._compare("last-part", parts[-1], plan.alone)
        return self._result

    async def _compare(self, name: str, chapters: list[Chapter], faults: Sequence[str]) -> None:
        reference = await self._undisturbed(name, chapters, faults)
        stage, random = Stage(self._world, name, self._plan.seed), Random(f"{self._plan.seed} {name}")
        async with stage.running():
            stage.start_notifier()
            for number, kind in enumerate(faults, 1):
                scene = Scene(stage, chapters[:number], random)
                await _play(scene, kind, FAULTS[kind])
                self._note(name, kind, scene)
            await self._check(stage, lambda output: problems_of(output, reference))
            self._result.compacted += await compacted_checkpoints(stage)

    async def _undisturbed(self, name: str, chapters: list[Chapter], faults: Sequence[str] = ()) -> Output:
        """The same input by the same way, so a chapter that the feeder sends is in time order here too."""
        stage = Stage(self._world, f"{name}-undisturbed", self._plan.seed)
        stage.crew.size = 1
        async with stage.running(), patience(f"{name}, undisturbed"):
            for number, chapter in enumerate(chapters):
                is_fed = FEEDER_KILLED in faults[number : number + 1]
                await (stage.feed if is_fed else stage.send)(chapter.messages)
            await stage.wait_until_judged()
            return await stage.output()

    async def _in_the_snowstorm(self, chapters: list[Chapter]) -> None:
        reference = await self._undisturbed("snowstorm", chapters)
        await self._with_the_commit_order_broken(chapters, reference)
        if self._plan.upgrade:
            await self._upgrade(chapters, reference)

    async def _with_the_commit_order_broken(self, chapters: list[Chapter], reference: Output) -> None:
        stage = Stage(self._world, "broken", self._plan.seed, broken=True)
        stage.crew.size = 1
        async with stage.running():
            scene = Scene(stage, chapters[:1], Random(self._plan.seed))
            await _play(scene, "the broken commit order", FAULTS[KILLED_AFTER_JUDGING])
            await _play_on(stage, chapters[1:])
            self._result.problems_when_broken = alert_problems(
                (await stage.output()).alerts, reference.alerts
            )

    async def _upgrade(self, chapters: list[Chapter], reference: Output) -> None:
        """Both releases read the rule files that the earlier one shipped."""
        world = self._world
        earlier = unpack_earlier_release(world.directory / "earlier-release")
        options = ["--criteria", str(earlier / "criteria/rules/shipped"), "--annex", str(world.story.annex)]
        options += (f"--station={station}" for station in STATIONS)
        stage = Stage(world, "upgrade", self._plan.seed, rule_options=options)
        stage.processes.root = earlier
        async with stage.running():
            stage.start_notifier()
            scene = Scene(stage, chapters[:1], Random(self._plan.seed))
            handover = await _play(scene, UPGRADE, upgrade)
            self._note("upgrade", UPGRADE, scene)
            await _play_on(stage, chapters[1:])
            await self._check(
                stage, lambda output: upgrade_problems(output, handover.alerts_before, reference)
            )
        if handover.stray_status != 1 or not _REFUSAL.search(handover.stray_output):
            self._result.problems.append("upgrade: an old worker did not stop at the newer format")

    async def _check(self, stage: Stage, problems_in: Callable[[Output], list[str]]) -> None:
        for _ in range(_SETTLING_ROUNDS):
            output = await stage.output()
            problems = problems_in(output) + webhook_problems(
                stage.webhook.answered, stage.webhook.taken, output
            )
            if not problems:
                break
            await asyncio.sleep(1)
        self._result.problems += (f"{stage.connection.prefix}: {problem}" for problem in problems)
        self._result.count(stage, output)

    def _note(self, name: str, kind: str, scene: Scene) -> None:
        self._result.recoveries[MISSED if scene.missed_its_step else kind].append(scene.recovery_seconds)
        missed = f" ({MISSED})" if scene.missed_its_step else ""
        self._say(
            f"{self._result.faults:3}/{self._plan.count}  {name}: {kind}{missed}: "
            f"recovered in {scene.recovery_seconds:.1f} s"
        )


async def _play(scene: Scene, kind: str, fault: Callable[[Scene], Awaitable[T]]) -> T:
    """One fault, on an installation that is whole."""
    async with patience(f"{scene.stage.connection.prefix}: {kind}"), asyncio.TaskGroup() as tasks:
        await scene.stage.crew.wait_until_all_answer("/readyz")
        trickle = tasks.create_task(scene.trickle())
        outcome = await fault(scene)
        scene.finish()
        await trickle
        await scene.stage.wait_until_judged()
    return outcome


async def _play_on(stage: Stage, chapters: list[Chapter]) -> None:
    async with patience(f"the rest of {stage.connection.prefix}"):
        await stage.send(message for chapter in chapters for message in chapter.messages)
        await stage.wait_until_judged()
