import asyncio

from click.testing import CliRunner

from benchmarks import __main__ as cli
from benchmarks.harness.bench import Bench
from benchmarks.harness.figures import Agreement, Figure
from benchmarks.harness.snow import agreement
from benchmarks.national import Nation
from benchmarks.throughput import singles


def alert(hour, level, hazard="heavy_snow"):
    return {"area": "4790000", "hazard": hazard, "time": hour * 3600, "level": level}


def test_a_small_nation_goes_through_the_worker_and_the_forwarder(broker, tmp_path):
    async def results(bench):
        return [result async for result in singles(bench)]

    with Bench(quick=True, cache=tmp_path) as bench:
        bench.nation, bench.broker = Nation(areas=20, stations=20, offices=2), broker
        agreed, *figures = asyncio.run(results(bench))

    assert agreed.alerts > 0
    assert agreed.difference == ""
    assert {figure.peer for figure in figures} == {"Faust forwarding"}


def test_a_step_on_the_way_and_other_hazards_are_no_disagreement():
    ours = [alert(1, "warning"), alert(2, "advisory", "wind")]
    theirs = [alert(1, "advisory"), alert(1, "warning"), alert(5, "none"), alert(5, "warning")]
    assert agreement("Peer", ours, theirs) == Agreement("Peer", 1, "")


def test_a_late_alert_and_no_alert_at_all_are_disagreements():
    late = agreement("Peer", [alert(1, "warning")], [alert(2, "warning")])
    assert "only kijun has 1, the first being warning in 4790000 at 1970-01-01T10:00" in late.difference
    assert "only Peer has 1" in late.difference
    assert agreement("Peer", [], []).difference == "neither raised an alert"


def test_a_disagreement_fails_the_run_and_a_missed_target_does_not(monkeypatch):
    def run(*results):
        async def benchmark(bench):
            for result in results:
                yield result

        monkeypatch.setitem(cli.BENCHMARKS, "decade", benchmark)
        return CliRunner().invoke(cli.main, ["decade"])

    monkeypatch.setattr(cli, "compile_bytecode", lambda: None)
    monkeypatch.setattr(cli.signal, "signal", lambda *_: None)
    missed = run(Figure("Replay", 6, "s", "Peer", 1, at_most=5), Agreement("Peer", 3, ""))
    assert missed.exit_code == 0
    assert "| 6.00× | ≤ 5×   | MISSED |" in missed.stdout
    differing = run(Figure("Replay", 5, "s", "Peer", 1, at_most=5), Agreement("Peer", 3, "only Peer has 1"))
    assert differing.exit_code == 1
    assert "| met |" in differing.stdout
    assert "DISAGREE: only Peer has 1" in differing.stdout
