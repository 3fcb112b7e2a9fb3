"""The short fault run, and that its check notices each way of breaking the promise."""

import subprocess
import sys
from collections import Counter
from pathlib import Path
from random import Random

import orjson
import pytest

from chaos.checking import alert_problems, level_problems
from chaos.faults import FAULTS, SENT_TWICE, SHORT, schedule
from deploy.kafka.launcher import missing_tools
from tests.conftest import unavailable


def alert(seq, previous, level, **changes):
    fields = {"id": f"{seq} {level}", "area": "0120300", "hazard": "wind", "time": "T", "seq": seq}
    return orjson.dumps(fields | {"previous": previous, "level": level} | changes)


ISSUE, UPGRADE, CLEAR = CHAIN = [
    alert(1, "none", "advisory"),
    alert(2, "advisory", "warning"),
    alert(3, "warning", "none"),
]


def test_repeats_are_no_problem():
    assert alert_problems([ISSUE, UPGRADE, ISSUE, UPGRADE, CLEAR, ISSUE], CHAIN) == []


@pytest.mark.parametrize(
    ("seen", "problem"),
    [
        ([ISSUE, UPGRADE], "lost: #3"),
        ([ISSUE, CLEAR, UPGRADE], "broken chain: #3"),
        ([*CHAIN, alert(1, "none", "advisory", time="U")], "a repeat with other bytes: #1"),
        ([ISSUE, alert(2, "advisory", "none"), UPGRADE, CLEAR], "false clear: #2"),
        ([*CHAIN, alert(4, "none", "warning")], "false alert: #4"),
    ],
)
def test_each_breach_is_named(seen, problem):
    assert any(found.startswith(f"0120300/wind: {problem}") for found in alert_problems(seen, CHAIN))


def test_a_stale_or_missing_level_is_a_problem():
    assert len(level_problems({"a": b"1", "b": b"1"}, {"a": b"1", "b": b"2", "c": b"3"})) == 2


def test_a_schedule_is_seeded_and_has_every_kind_equally_often():
    order = schedule(list(FAULTS), 4 * len(FAULTS), Random(1))
    assert order == schedule(list(FAULTS), 4 * len(FAULTS), Random(1))
    assert Counter(order) == dict.fromkeys(FAULTS, 4)
    assert len(order) >= 100 and order[-1] == SENT_TWICE


def test_the_short_run_keeps_the_promise_and_catches_a_broken_commit_order(shared):
    if missing := missing_tools():
        unavailable(f"Kafka needs {' and '.join(missing)}")
    command = [sys.executable, "-m", "chaos", "--short"]
    run = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2])
    assert run.returncode == 0, run.stdout + run.stderr
    assert f"- Faults: {len(SHORT)}\n" in run.stdout and "- Problems: 0\n" in run.stdout
