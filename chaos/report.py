"""A result as Markdown."""

from collections.abc import Iterator
from statistics import median

from chaos.faults import FAULTS, MISSED
from chaos.result import Result
from chaos.upgrade import UPGRADE

_PROBLEMS_SHOWN = 20


def report(result: Result) -> Iterator[str]:
    yield "| fault | times | median recovery, s | longest, s |"
    yield "|---|--:|--:|--:|"
    for kind in (*FAULTS, UPGRADE, MISSED):
        if seconds := result.recoveries.get(kind):
            yield f"| {kind} | {len(seconds)} | {median(seconds):.1f} | {max(seconds):.1f} |"
    yield ""
    yield f"- Faults: {result.faults}"
    yield f"- Alerts: {result.alerts:,}, of which {result.on_forecasts:,} on forecasts"
    yield f"- Late exceedances reported: {result.late_exceedances:,}"
    yield f"- Alerts that the webhook refused, and that were set aside: {result.set_aside:,}"
    yield f"- Repeats: {result.repeats:,}, and {result.webhook_repeats:,} at the webhook"
    yield f"- Levels compared at the end: {result.levels:,}"
    yield f"- Checkpoints that compaction removed: {result.compacted:,}"
    yield f"- Workers and notifiers that exited with an error, and were replaced: {result.error_exits}"
    yield f"- Alerts found lost with the commit order broken: {result.lost_when_broken}"
    yield f"- Problems: {len(result.problems):,}"
    yield from (f"  - {problem}" for problem in result.problems[:_PROBLEMS_SHOWN])
    yield ""
    if result.passed:
        yield "Passed: nothing lost, no contradiction, no false clear, and the broken order was caught."
    else:
        yield "FAILED: " + (
            "the guarantee was broken." if result.problems else "the broken order was not caught."
        )
