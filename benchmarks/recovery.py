"""What national state costs: the time from a worker's launch until it is ready, and the bytes that it stores."""

from collections.abc import AsyncIterator

from benchmarks.harness.bench import Bench
from benchmarks.harness.contenders import WORKER
from benchmarks.harness.figures import Figure, Result
from benchmarks.harness.snow import agreement, plain_alerts
from benchmarks.harness.trial import bytes_in, trial_of


async def recovery(bench: Bench) -> AsyncIterator[Result]:
    """The time to start and to recover, and the size of the state."""
    async with trial_of(bench, WORKER) as trial:
        yield Figure("Launch to ready, with no state", await trial.until_ready(), "s")
        await trial.warm_up()
        # A kill leaves the log to be judged again from the last checkpoint, and the session to run out.
        for ending, end in (("kill -9", "kill"), ("a clean stop", "stop")):
            getattr(trial.service, end)()
            trial.start(())
            yield Figure(f"Launch to ready, after {ending}", await trial.until_ready(), "s")
            await trial.send(trial.take(6))
            await trial.settle()

        state = bytes_in({record.key: record for record in await trial.changelog()}.values())
        log = bytes_in(await trial.records(trial.topics.log))
        # By default the worker stores all its state every ten minutes, which live is once a snapshot.
        yield Figure("Changelog per reading, live", state / bench.nation.stations, "B")
        yield Figure("Log per reading", log / trial.taken / bench.nation.stations, "B")
        plain = plain_alerts(bench.snow_rules, bench.nation, trial.taken)
        yield agreement("the rule in plain Python, over two restarts,", await trial.alerts(), plain)
