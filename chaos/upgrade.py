"""A rolling upgrade in the middle of a storm, as Kubernetes does it: start a new worker, then stop an old one."""

from dataclasses import dataclass

from chaos.experiment import Experiment
from chaos.installation import Stalled
from chaos.processes import Supervisor
from chaos.releases import ROOT

UPGRADE = "rolling upgrade"


@dataclass(frozen=True)
class Handover:
    alerts_before: list[bytes]  # all by the earlier release
    old_worker_status: int  # of an old worker that is started afterwards
    old_worker_output: str


async def upgrade(experiment: Experiment) -> Handover:
    """The installation starts on the earlier release."""
    installation, supervisor = experiment.installation, experiment.supervisor
    earlier, installation.processes.root = installation.processes.root, ROOT
    first, last = supervisor.workers
    experiment.allow(experiment.period.tiles[0])
    await _add_a_worker(supervisor)
    supervisor.size -= 1
    first.terminate()
    await first.ended()
    await _add_a_worker(supervisor)

    await experiment.sent(experiment.period.tiles[0] + 1)
    await installation.wait_until_judged()
    before = [record.value for record in await installation.records(installation.topics.alerts)]
    await experiment.sent(experiment.period.tiles[-1] + 1)
    supervisor.size -= 1
    last.terminate()
    experiment.start_timer()
    if await last.ended() or first.returncode:
        raise Stalled("an old worker did not stop cleanly")
    await experiment.recovery()

    installation.notifier.terminate()
    await installation.notifier.ended()
    installation.start_notifier()

    old_worker = installation.processes.start("worker", *supervisor.options, "--port", 0, root=earlier)
    experiment.finish()
    return Handover(before, await old_worker.ended(), old_worker.log.read_text("utf-8"))


async def _add_a_worker(supervisor: Supervisor) -> None:
    supervisor.size += 1
    await supervisor.wait_until_all_answer("/readyz")
