import re
from urllib.request import urlopen

import orjson
from click.testing import CliRunner

from criteria.rules.files import SHIPPED
from streams.cli import main
from tests.kafka import Process, wait_for
from tests.live.server import FeedServer
from tests.notify.peers import Hook


def test_a_feed_a_kill_and_new_rules(tmp_path):
    rules, written = tmp_path / "otaru.yaml", tmp_path / "out/alerts.jsonl"
    shipped = next(SHIPPED.glob("0120300*")).read_text("utf-8")
    rules.write_text(shipped, "utf-8")

    def snow(alerts):
        return list({a["id"]: a["level"] for a in alerts if a["hazard"] == "heavy_snow"}.values())

    with FeedServer() as feed, Hook() as hook:
        arguments = ["watch", *feed.options(), "--poll", "1s", "--history", "0", "--criteria", rules]
        arguments += ["--state", tmp_path / "state", "--format", "jsonl", "--out", written.parent]
        arguments += ["--port", 0, "--webhook", hook.url]
        feed.put_map("2022-02-06T13:00", {"16091": {"temp": [-5.0, 0], "snow12h": [45, 0]}})
        watch = Process(arguments, tmp_path / "first.log")
        try:
            wait_for(lambda: snow(hook.taken) or watch.assert_running())
            watch.kill()
            watch = Process(arguments, tmp_path / "second.log")
            watch.wait_for_output("Rules for 1 areas")
            rules.write_text("criteria: [", "utf-8")
            watch.wait_for_output("refused")
            rules.write_text(shipped.replace("snowfall_12h >= 50 cm", "snowfall_12h >= 40 cm"), "utf-8")
            wait_for(lambda: len(snow(hook.taken)) == 2 or watch.assert_running())

            url = re.search(r"http://\S+", watch.output)[0]
            with urlopen(f"{url}/metrics") as metrics, urlopen(url) as page:
                assert 'hazard="heavy_snow"} 3.0' in metrics.read().decode()
                assert page.headers.get_content_type() == "text/html"
            watch.stop()
        finally:
            watch.kill()

    lines = list(map(orjson.loads, written.read_bytes().splitlines()))
    assert snow(hook.taken) == snow(lines) == ["advisory", "warning"]
    assert b"s3cret" not in watch.output.encode() + (tmp_path / "state/watch.state").read_bytes()


def test_it_will_not_read_its_own_output(tmp_path):
    result = CliRunner().invoke(main, ["watch", "--watch", str(tmp_path), "--state", str(tmp_path / "state")])
    assert result.exit_code == 1
    assert "inside a --watch directory" in result.stderr
