"""Each part of the workload is run undisturbed and under its faults. One is also run with a bug, on purpose."""

import asyncio
import re
import shutil
from collections.abc import Awaitable, Callable, Sequence
from contextlib import AsyncExitStack
from pathlib import Path
from random import Random
from typing import TypeVar

from chaos.checking import Output, alert_problems, problems_of, upgrade_problems, webhook_problems
from chaos.experiment import Experiment
from chaos.faults import FAULTS, FEEDER_KILLED, KILLED_AFTER_JUDGING, MISSED, compacted_checkpoints
from chaos.installation import LIMIT_SECONDS, Environment, Installation, time_limit
from chaos.network import Network
from chaos.plans import Plan
from chaos.releases import unpack_earlier_release
from chaos.result import Result
from chaos.upgrade import UPGRADE, upgrade
from chaos.workload import MIDWINTER, PERIOD, SNOWSTORM, STATIONS, Period, Workload
from criteria.times import DAY
from deploy.kafka.launcher import Cluster, free_ports

T = TypeVar("T")

_SETTLING_SECONDS = 60  # for the webhook to get the last alerts, and a stale level to be written over
_SECONDS_A_PERIOD = 30  # at the most, undisturbed
_REFUSAL = re.compile("^Error: .*(Upgrade kijun|a kijun worker did not write this)", re.MULTILINE)
_BROKER_SETTINGS = {"log.cleaner.max.compaction.lag.ms": 8000}  # else the first is ten minutes away


async def run(plan: Plan, brokers: int, data: Path, directory: Path, say: Callable[[str], None]) -> Result:
    """`brokers` are those of the shared cluster. The brokers' own faults get another, of three."""
    workload, network = Workload(data, directory / "criteria"), Network()
    async with AsyncExitStack() as held:

        async def start_cluster(size: int) -> Environment:
            say(f"Starting Kafka. Brokers: {size}")
            proxies = dict(enumerate(free_ports(size)))
            cluster = held.enter_context(Cluster(size, advertised=proxies, settings=_BROKER_SETTINGS))
            for node in cluster.nodes:
                held.callback(shutil.copy, node.log, directory / f"broker-{node.port}.log")
            ports = {node.advertised: node.port for node in cluster.nodes}
            await held.enter_async_context(network.serving(ports))
            return Environment(cluster, network, workload, directory)

        shared = await start_cluster(brokers)
        return await _Run(shared, plan, say).all(await start_cluster(3) if plan.alone else None)


class _Run:
    def __init__(self, shared: Environment, plan: Plan, say: Callable[[str], None]) -> None:
        self._shared = shared
        self._plan = plan
        self._say = say
        self._result = Result()

    async def all(self, separate: Environment | None) -> Result:
        plan, workload, random = self._plan, self._shared.workload, Random(self._plan.seed)
        start, parts = MIDWINTER - plan.count * PERIOD // 2 // DAY * DAY, []
        for faults in (*plan.together, plan.alone):
            parts.append(workload.periods(start, len(faults), random))
            start += len(faults) * PERIOD
        async with asyncio.TaskGroup() as tasks:
            for number, faults in enumerate(plan.together):
                tasks.create_task(self._compare(self._shared, f"part{number + 1}", parts[number], faults))
            tasks.create_task(self._in_the_snowstorm(workload.periods(SNOWSTORM, 2, random)))
            if separate:
                await self._compare(separate, "brokers", parts[-1], plan.alone)
                for node in separate.cluster.nodes:
                    node.kill()  # even idle, they would slow the rest
        return self._result

    async def _compare(
        self, environment: Environment, name: str, periods: list[Period], faults: Sequence[str]
    ) -> None:
        installation = Installation(environment, name, self._plan.seed)
        random = Random(f"{self._plan.seed} {name}")
        async with installation.running(), asyncio.TaskGroup() as tasks:
            undisturbed = tasks.create_task(self._undisturbed(name, periods, faults))
            notifying = tasks.create_task(installation.supervise_notifier())
            for number, kind in enumerate(faults, 1):
                experiment = Experiment(installation, periods[:number], random)
                await _inject(experiment, kind, FAULTS[kind])
                self._note(name, kind, experiment)
            reference = await undisturbed
            await self._check(installation, lambda output: problems_of(output, reference))
            self._result.compacted += await compacted_checkpoints(installation)
            notifying.cancel()

    async def _undisturbed(self, name: str, periods: list[Period], faults: Sequence[str] = ()) -> Output:
        """The same input by the same way, so a period that the feeder sends is in time order here too."""
        installation = Installation(self._shared, f"{name}-undisturbed", self._plan.seed)
        installation.supervisor.size = 1
        seconds = max(LIMIT_SECONDS, len(periods) * _SECONDS_A_PERIOD)
        async with installation.running(), time_limit(f"{name}, undisturbed", seconds):
            for number, period in enumerate(periods):
                is_fed = FEEDER_KILLED in faults[number : number + 1]
                await (installation.feed if is_fed else installation.send)(period.messages)
            await installation.wait_until_judged()
            return await installation.output()

    async def _in_the_snowstorm(self, periods: list[Period]) -> None:
        reference = await self._undisturbed("snowstorm", periods)
        await self._with_the_commit_order_broken(periods, reference)
        if self._plan.upgrade:
            await self._upgrade(periods, reference)

    async def _with_the_commit_order_broken(self, periods: list[Period], reference: Output) -> None:
        installation = Installation(self._shared, "broken", self._plan.seed, broken=True)
        installation.supervisor.size = 1
        async with installation.running():
            experiment = Experiment(installation, periods[:1], Random(self._plan.seed))
            await _inject(experiment, "the broken commit order", FAULTS[KILLED_AFTER_JUDGING])
            await _send_the_rest(installation, periods[1:])
            output = await installation.output()
        self._result.problems_when_broken = alert_problems(output.alerts, reference.alerts)

    async def _upgrade(self, periods: list[Period], reference: Output) -> None:
        """Both releases read the rule files that the earlier one shipped."""
        earlier = unpack_earlier_release(self._shared.directory / "earlier-release")
        rules, annex = earlier / "criteria/rules/shipped", self._shared.workload.annex
        options = [f"--criteria={rules}", f"--annex={annex}", *(f"--station={id_}" for id_ in STATIONS)]
        installation = Installation(self._shared, "upgrade", self._plan.seed, rule_options=options)
        installation.processes.root = earlier
        async with installation.running():
            installation.start_notifier()
            experiment = Experiment(installation, periods[:1], Random(self._plan.seed))
            handover = await _inject(experiment, UPGRADE, upgrade)
            self._note("upgrade", UPGRADE, experiment)
            await _send_the_rest(installation, periods[1:])
            await self._check(
                installation, lambda output: upgrade_problems(output, handover.alerts_before, reference)
            )
        if handover.old_worker_status != 1 or not _REFUSAL.search(handover.old_worker_output):
            self._result.problems.append("upgrade: an old worker did not stop at the newer format")

    async def _check(self, installation: Installation, problems_in: Callable[[Output], list[str]]) -> None:
        for _ in range(_SETTLING_SECONDS):
            output = await installation.output()
            problems = problems_in(output) + webhook_problems(
                installation.webhook.answered, installation.webhook.taken, output
            )
            if not problems:
                break
            await asyncio.sleep(1)
        self._result.problems += (f"{installation.connection.prefix}: {problem}" for problem in problems)
        self._result.count(installation, output)

    def _note(self, name: str, kind: str, experiment: Experiment) -> None:
        self._result.recoveries[MISSED if experiment.missed_its_step else kind].append(
            experiment.recovery_seconds
        )
        missed = f" ({MISSED})" if experiment.missed_its_step else ""
        self._say(
            f"{self._result.faults:3}/{self._plan.count}  {name}: {kind}{missed}: "
            f"recovered in {experiment.recovery_seconds:.1f} s"
        )


async def _inject(experiment: Experiment, kind: str, fault: Callable[[Experiment], Awaitable[T]]) -> T:
    """One fault, on an installation that is whole."""
    if (task := asyncio.current_task()) and task.cancelling():
        raise asyncio.CancelledError  # another part has failed, and a Kafka client swallowed the cancellation
    async with (
        time_limit(f"{experiment.installation.connection.prefix}: {kind}"),
        asyncio.TaskGroup() as tasks,
    ):
        await experiment.supervisor.wait_until_all_answer("/readyz")
        sending = tasks.create_task(experiment.send_paced())
        outcome = await fault(experiment)
        experiment.finish()
        await sending
        await experiment.installation.wait_until_judged()
    return outcome


async def _send_the_rest(installation: Installation, periods: list[Period]) -> None:
    async with time_limit(f"the rest of {installation.connection.prefix}"):
        await installation.send(message for period in periods for message in period.messages)
        await installation.wait_until_judged()
