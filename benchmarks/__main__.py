"""`python -m benchmarks [NAME...]`"""

import asyncio
import logging
import signal
import sys
import time
from collections.abc import AsyncIterator, Callable

import click

from benchmarks import endurance, forecasts, grids, latency, live, recovery, replay, scale, throughput
from benchmarks.harness.bench import Bench, compile_bytecode
from benchmarks.harness.figures import Agreement, Figure, Result, machine, table
from benchmarks.harness.processes import Failure, Unavailable
from deploy.kafka.launcher import LaunchError

Benchmark = Callable[[Bench], AsyncIterator[Result]]

BENCHMARKS: dict[str, Benchmark] = {
    "live": live.live,
    "forecasts": forecasts.forecasts,
    "gauges": forecasts.gauges,
    "year": replay.year,
    "snapshots": throughput.snapshots,
    "singles": throughput.singles,
    "latency": latency.latency,
    "decade": replay.decade,
    "grids": grids.grids,
    "scale": scale.scale,
    "endurance": endurance.endurance,
    "month": replay.month,
    "recovery": recovery.recovery,
    "soak": endurance.soak,
}
USUAL = [name for name in BENCHMARKS if name != "soak"]
_LIST = "\b\n" + "\n".join(f"{name:10} {benchmark.__doc__}" for name, benchmark in BENCHMARKS.items())


@click.command(epilog=_LIST)
@click.argument("names", nargs=-1, type=click.Choice(list(BENCHMARKS)), metavar="[NAME]...")
@click.option("--quick", is_flag=True, help="A tenth of the nation, briefly: to try things, not to quote.")
def main(names: tuple[str, ...], quick: bool) -> None:
    """Measure kijun beside its peers, one process at a time. With no NAME, run all but `soak`.

    A missed target is only reported. The exit status is 1 if a peer disagrees on the heavy-snow alerts, or
    if a run breaks before it can be compared.
    """
    if sys.platform != "linux":
        raise click.ClickException("The benchmarks read /proc, so they need Linux.")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that the broker is stopped too
    logging.getLogger("aiokafka").setLevel(logging.CRITICAL)  # it logs each retry as an error
    hardware, results, broken = machine(), list[Result](), False
    compile_bytecode()
    with Bench(quick) as bench:
        for name in dict.fromkeys(names or USUAL):
            click.echo(f"{name}...", err=True)
            started = time.monotonic()
            try:
                asyncio.run(_collect(BENCHMARKS[name](bench), results))
            except Unavailable as reason:
                results.append(f"`{name}` was not run: {reason}.")
            except (Failure, LaunchError) as failure:
                results.append(f"`{name}` FAILED: {failure}")
                broken = True
            click.echo(f"{name} took {time.monotonic() - started:.0f} s", err=True)

    nation = bench.nation
    click.echo(f"\n{hardware}\nGenerated load: {nation.stations:,} stations, {nation.areas:,} areas.")
    click.echo("A quick run: the targets are meant for the full one.\n" if quick else "")
    click.echo(table(result for result in results if isinstance(result, Figure)) + "\n")
    for result in results:
        if not isinstance(result, Figure):
            click.echo(result)
    sys.exit(broken or any(isinstance(result, Agreement) and result.difference for result in results))


async def _collect(found: AsyncIterator[Result], results: list[Result]) -> None:
    """One at a time, so that a failure or Ctrl-C keeps what came before it."""
    async for result in found:
        results.append(result)
        click.echo(f"  {' | '.join(result.cells()) if isinstance(result, Figure) else result}", err=True)


if __name__ == "__main__":
    main()
