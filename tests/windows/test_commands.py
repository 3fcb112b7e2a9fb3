"""The commands that need no broker, in processes that lack what Windows lacks."""

import signal
import subprocess
import sys
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from streams.cli import COMMANDS, main
from streams.outputs.formats.console import RESPELL
from tests.kafka import wait_for
from tests.notify.peers import Hook
from tests.windows.simulated import CTRL_BREAK

ROOT = Path(__file__).parents[2]
KIJUN = [sys.executable, "-X", "warn_default_encoding", "-m", "tests.windows.simulated"]
SNOW = "station,time,snowfall_12h\r\n16091,2022-02-06T{}:00,{}\r\n"


def kijun(*arguments, stdin=b""):
    """Both outputs, as a cp932 console shows them."""
    done = subprocess.run([*KIJUN, *map(str, arguments)], input=stdin, capture_output=True, cwd=ROOT)
    shown = (done.stdout + done.stderr).decode("cp932")
    assert done.returncode == 0, shown
    assert "??" not in shown
    return shown


def test_replay_reads_a_pipe_and_writes_a_table_and_a_report(tmp_path):
    report = tmp_path / "報告.html"
    shown = kijun("replay", "-", "--language", "ja", "--report", report, stdin=SNOW.format(13, 31).encode())
    assert "大雪注意報" in shown
    assert "12時間降雪の深さ 31 >= 30 cm（地点16091）" in shown
    assert "小樽市" in report.read_text("utf-8")


def test_setup_twice_and_then_the_criteria(tmp_path):
    towns = tmp_path / "町"
    setup = "setup", "小樽市", "--out", towns, "--offline", "--cache", tmp_path / "cache"
    assert "小樽市" in kijun(*setup)
    assert "小樽市" in kijun(*setup)
    assert "30 cm" in kijun("criteria", "show", towns)
    assert "小樽市" in kijun("criteria", "check", towns)


def test_a_sheet_is_imported_over_the_last_import(shared, tmp_path):
    sheets = sorted((shared / "sheets").iterdir())[:1]
    arguments = ["criteria", "import", *map(str, sheets), "--out", str(tmp_path), "--offline"]
    assert CliRunner().invoke(main, arguments).exit_code == 0
    (written,) = tmp_path.glob("*.yaml")
    first = written.read_bytes()
    written.write_bytes(first.replace(b" m/s", b"0 m/s", 1))
    kijun(*arguments)
    assert written.read_bytes() == first


def test_watch_holds_its_state_and_stops_at_either_key(tmp_path):
    (incoming := tmp_path / "受信").mkdir()
    log = tmp_path / "log"
    with Hook() as hook:
        options = ["--watch", incoming, "--state", tmp_path / "状態", "--port", 0, "--area", "小樽市"]
        command = [*KIJUN, "watch", *map(str, options), "--slack", hook.url, "--language", "ja"]
        for key, hour, depth, name in (
            (signal.SIGINT, 13, 31, "大雪注意報"),
            (CTRL_BREAK, 14, 55, "大雪警報"),
        ):
            (incoming / f"{hour}.csv").write_bytes(SNOW.format(hour, depth).encode())
            with log.open("ab") as out, subprocess.Popen(command, stdout=out, stderr=out, cwd=ROOT) as watch:
                try:
                    wait_for(lambda name=name: name in str(hook.taken) or watch.poll() is not None)
                    assert watch.poll() is None, log.read_text("cp932")
                    second = CliRunner().invoke(main, ["watch", *map(str, options)])
                    watch.send_signal(key)
                    assert watch.wait(60) == 0, log.read_text("cp932")
                finally:
                    watch.kill()
            assert "another `kijun watch`" in second.stderr
    shown = log.read_text("cp932")
    assert (shown.count("▲ 到達       大雪注意報"), shown.count("▲ 上昇       大雪警報")) == (1, 1), shown


def test_every_help_can_be_spelt_in_cp932():
    for name in COMMANDS:
        command = main.get_command(context := click.Context(main), name)
        for each in (command, *getattr(command, "commands", {}).values()):
            words = each.get_help(click.Context(each, context))
            assert words.encode("cp932", RESPELL).count(b"?") == words.count("?")


def test_the_worker_says_that_it_is_not_for_windows(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(click.ClickException, match="kijun watch"):
        main.get_command(click.Context(main), "worker")
