"""The short fault run, and that its check notices each way of breaking the guarantee."""

import subprocess
import sys
from collections import Counter
from pathlib import Path

import orjson
import pytest

from chaos.checking import (
    Output,
    alert_problems,
    level_problems,
    problems_of,
    upgrade_problems,
    webhook_problems,
)
from chaos.faults import CLUSTER_FAULTS, FAULTS, SHORT
from chaos.plans import make_plan
from chaos.releases import EARLIER, has_earlier_release
from chaos.upgrade import UPGRADE as ROLLING_UPGRADE
from deploy.kafka.launcher import missing_tools
from tests.conftest import unavailable


def alert(seq, previous, level, **changes):
    fields = {"id": f"{seq} {level}", "area": "0120300", "hazard": "heavy_snow", "time": "T", "seq": seq}
    return orjson.dumps(fields | {"previous": previous, "level": level} | changes)


def output(alerts, level="none", **payloads):
    letters = [{"kind": kind, "reason": "", "payload": data.decode()} for kind, data in payloads.items()]
    return Output(alerts, {"0120300/heavy_snow": orjson.dumps({"level": level})}, letters)


def names(problems, problem):
    return any(problem in found for found in problems) if problem else problems == []


ISSUE, UPGRADE, CLEAR = CHAIN = [
    alert(1, "none", "advisory"),
    alert(2, "advisory", "warning"),
    alert(3, "warning", "none"),
]


@pytest.mark.parametrize(
    ("seen", "problem"),
    [
        ([ISSUE, UPGRADE, ISSUE, UPGRADE, CLEAR, ISSUE], None),
        ([ISSUE, UPGRADE], "heavy_snow: lost: #3"),
        ([ISSUE, CLEAR, UPGRADE], "broken chain: #3"),
        ([*CHAIN, alert(1, "none", "advisory", time="U")], "a repeat with other bytes: #1"),
        ([ISSUE, alert(2, "advisory", "warning", basis="forecast"), CLEAR], "altered: #2"),
        ([ISSUE, alert(2, "advisory", "none"), UPGRADE, CLEAR], "false clear: #2"),
        ([*CHAIN, alert(4, "none", "warning")], "false alert: #4"),
    ],
)
def test_each_breach_is_named(seen, problem):
    assert names(alert_problems(seen, CHAIN), problem)


def test_a_stale_or_missing_level_is_a_problem():
    assert len(level_problems({"a": b"1", "b": b"1"}, {"a": b"1", "b": b"2", "c": b"3"})) == 2


def test_a_missing_or_an_undeserved_dead_letter_is_a_problem():
    assert names(problems_of(output(CHAIN), output(CHAIN, late_exceedance=b"30")), "went unreported")
    assert names(problems_of(output(CHAIN, future=b"30"), output(CHAIN)), "refused as future")


@pytest.mark.parametrize(
    ("taken", "reported", "problem"),
    [
        ([ISSUE, CLEAR], UPGRADE, None),
        ([ISSUE, CLEAR], ISSUE, "dropped in silence: #2"),
        ([ISSUE, CLEAR, UPGRADE], UPGRADE, "out of order"),
        ([ISSUE, UPGRADE], CLEAR, "left without its last alert"),
    ],
)
def test_a_refused_alert_must_be_reported_and_leave_no_stale_level(taken, reported, problem):
    assert names(webhook_problems(CHAIN, taken, output(CHAIN, undelivered=reported)), problem)


@pytest.mark.parametrize(
    ("seen", "before", "problem"),
    [
        (output([ISSUE, alert(2, "advisory", "warning", id="other", time="U"), CLEAR]), [ISSUE], None),
        (output([ISSUE, UPGRADE, alert(2, "advisory", "none")]), [ISSUE], "broken chain: #2"),
        (output([ISSUE, alert(2, "advisory", "none")]), [ISSUE], "lost: the peak"),
        (output(CHAIN, level="warning"), [ISSUE], "wrong level"),
        (output(CHAIN), CHAIN, "proves nothing"),
    ],
)
def test_an_upgrade_may_judge_differently_but_not_break_a_chain(seen, before, problem):
    assert names(upgrade_problems(seen, before, output(CHAIN)), problem)


def test_a_plan_is_seeded_and_has_every_kind_more_than_once():
    kinds = [*FAULTS, ROLLING_UPGRADE]
    plan = make_plan(1, kinds, 100, 3)
    assert plan == make_plan(1, kinds, 100, 3) != make_plan(2, kinds, 100, 3)
    assert plan.count == 100 and plan.upgrade
    shared = [kind for faults in plan.together for kind in faults]
    assert CLUSTER_FAULTS.keys().isdisjoint(shared)
    assert min(map(Counter(shared + plan.alone).__getitem__, FAULTS)) >= 2


def test_the_short_run_keeps_the_guarantee_and_catches_a_broken_commit_order(shared):
    if missing := missing_tools():
        unavailable(f"Kafka needs {' and '.join(missing)}")
    command = [sys.executable, "-m", "chaos", "--short"]
    run = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2])
    assert run.returncode == 0, run.stdout + run.stderr
    assert "- Problems: 0\n" in run.stdout
    if not has_earlier_release():
        unavailable(f"the rolling upgrade needs commit {EARLIER}: fetch the whole history")
    assert f"- Faults: {len(SHORT) + 1}\n" in run.stdout and f"| {ROLLING_UPGRADE} | 1 |" in run.stdout
