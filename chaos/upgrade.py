"""A rolling upgrade in the middle of a storm, as Kubernetes does it: start a new worker, then stop an old one."""

from dataclasses import dataclass

from chaos.processes import Crew
from chaos.releases import ROOT
from chaos.scene import Scene
from chaos.stage import Stalled

UPGRADE = "rolling upgrade"


@dataclass(frozen=True)
class Handover:
    alerts_before: list[bytes]  # all by the earlier release
    stray_status: int  # of an old worker that is started afterwards
    stray_output: str


async def upgrade(scene: Scene) -> Handover:
    """The stage starts on the earlier release."""
    stage, crew = scene.stage, scene.stage.crew
    earlier, stage.processes.root = stage.processes.root, ROOT
    first, last = crew.workers
    scene.allow(scene.chapter.tiles[0])
    await _add_a_worker(crew)
    crew.size -= 1
    first.terminate()
    await first.ended()
    await _add_a_worker(crew)

    await scene.sent(scene.chapter.tiles[0] + 1)
    await stage.wait_until_judged()
    before = [record.value for record in await stage.records(stage.topics.alerts)]
    await scene.sent(scene.chapter.tiles[-1] + 1)
    crew.size -= 1
    last.terminate()
    scene.strike()
    if await last.ended() or first.returncode:
        raise Stalled("an old worker did not stop cleanly")
    await scene.recovery()

    stage.notifier.terminate()
    await stage.notifier.ended()
    stage.start_notifier()

    stray = stage.processes.start("worker", *crew.options, "--port", 0, root=earlier)
    scene.finish()
    return Handover(before, await stray.ended(), stray.log.read_text("utf-8"))


async def _add_a_worker(crew: Crew) -> None:
    crew.size += 1
    await crew.wait_until_all_answer("/readyz")
