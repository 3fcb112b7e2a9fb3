"""The dashboards and the alerting rules, on a real Prometheus that scrapes the demo."""

import json
import math
import re
import shutil
import subprocess
import time
import urllib.error
import urllib.request
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlencode

import pytest
import yaml

from deploy.grafana import generate
from deploy.kafka.launcher import free_ports
from tests.conftest import unavailable
from tests.jma.generated import telegram
from tests.kafka import KIJUN, wait_for
from tests.live.server import FeedServer
from tests.notify.peers import Hook

PROMETHEUS = Path(__file__).parents[2] / "deploy/prometheus"
DASHBOARDS = [json.loads(text) for text in generate.files().values()]
GROUPS = yaml.safe_load((PROMETHEUS / "rules.yml").read_text())["groups"]
RULES = [rule for group in GROUPS for rule in group["rules"]]
NOT_IN_THE_DEMO = ("kijun_jma_feed_stale", "kijun_suspect_sensor")  # the tests of `watch` see these
VARIABLES = {"$area": ".*", "$hazard": ".*", "$__range": "10m", "$__rate_interval": "1m"}


def tool(name):
    return shutil.which(name) or unavailable(f"needs {name} on PATH")


def test_the_committed_dashboards_are_what_the_generator_writes():
    committed = {path: path.read_text("utf-8") for path in generate.DIRECTORY.iterdir()}
    assert committed == generate.files(), "run: python -m deploy.grafana.generate"


@pytest.mark.parametrize("arguments", ["check config prometheus.yml", "test rules rules_test.yml"])
def test_promtool_passes(arguments):
    done = subprocess.run(
        [tool("promtool"), *arguments.split()], cwd=PROMETHEUS, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr


def test_every_rule_is_seen_to_fire():
    tests = yaml.safe_load((PROMETHEUS / "rules_test.yml").read_text())["tests"]
    fired = {case["alertname"] for test in tests for case in test["alert_rule_test"] if "exp_alerts" in case}
    assert fired == {rule["alert"] for rule in RULES}


class Prometheus:
    def __init__(self, port):
        self._url = f"http://127.0.0.1:{port}/api/v1/"

    def get(self, route, **parameters):
        """None until it is ready."""
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with opener.open(f"{self._url}{route}?{urlencode(parameters)}") as reply:
                return json.load(reply)["data"]
        except urllib.error.HTTPError as refusal:
            assert refusal.code == 503, (parameters, refusal.read())
        except urllib.error.URLError:
            pass
        return None

    def values(self, query, since=None):
        """The numbers that a query gives now, or at each second from `since`."""
        if since is None:
            answer = self.get("query", query=query)
        else:
            answer = self.get("query_range", query=query, start=since, end=time.time(), step=1)
        results = answer["result"] if answer else []
        numbers = (
            float(value) for series in results for _, value in series.get("values") or [series["value"]]
        )
        return [number for number in numbers if not math.isnan(number)]


@contextmanager
def scraping(ports, directory):
    """The shipped configuration, but for the targets' addresses and a quicker pace. Jobs with no port go."""
    config = yaml.safe_load((PROMETHEUS / "prometheus.yml").read_text())
    config["global"] = {"scrape_interval": "1s", "evaluation_interval": "1s"}
    config["rule_files"] = [str(PROMETHEUS / name) for name in config["rule_files"]]
    config["scrape_configs"] = [
        {"job_name": job["job_name"], "static_configs": [{"targets": [f"127.0.0.1:{port}"]}]}
        for job, port in zip(config["scrape_configs"], ports, strict=False)
    ]
    (directory / "prometheus.yml").write_text(yaml.safe_dump(config))
    (port,) = free_ports(1)
    command = [
        tool("prometheus"),
        "--config.file=prometheus.yml",
        "--storage.tsdb.path=data",
        "--log.level=warn",
    ]
    with subprocess.Popen([*command, f"--web.listen-address=127.0.0.1:{port}"], cwd=directory) as process:
        try:
            prometheus = Prometheus(port)
            wait_for(lambda: prometheus.values("up"), "the first scrape")
            yield prometheus
        finally:
            process.kill()


def empty_queries(prometheus, since):
    for dashboard in DASHBOARDS:
        for panel in dashboard["panels"]:
            for target in panel["targets"]:
                query = re.sub(r"\$\w+", lambda name: VARIABLES[name[0]], target["expr"])
                if not prometheus.values(query, None if target["instant"] else since):
                    yield f"{panel['title']}: {query}"
        for choice in dashboard["templating"]["list"][1:]:
            metric, label = re.fullmatch(r"label_values\((\w+), (\w+)\)", choice["query"]).groups()
            if not prometheus.get(f"label/{label}/values", **{"match[]": metric}):
                yield choice["query"]


def test_no_query_is_empty_on_the_demo(kafka, tmp_path):
    port, feed_port, notify_port = ports = free_ports(3)
    with scraping(ports, tmp_path) as prometheus, FeedServer() as jma, Hook() as hook:
        started = time.time()
        jma.put_map("2022-02-06T13:00", {"16091": {"temp": [-5.0, 0]}})
        kafka.start("feed", "amedas", *jma.options(), "--history", "0", "--port", feed_port)
        kafka.start("notify", "--webhook", hook.url, "--port", notify_port)
        assert (
            prometheus.values(DASHBOARDS[0]["panels"][0]["targets"][0]["expr"].replace("$hazard", ".*")) == []
        ), "with no worker, the count of emergencies must not read as zero"
        demo = kafka.start("demo", "--port", port)
        kafka.callback(demo.stop)  # killed, it would leave its worker behind
        demo.wait_for_output("Ctrl-C ends the demo")
        (tmp_path / "jma.xml").write_bytes(telegram("VPWW58", int(started), "05 発表"))
        topics = ["--broker", kafka.broker, "--prefix", re.search(r"topics (\S+)\.\*", demo.output)[1]]
        subprocess.run([*KIJUN, "feed", tmp_path / "jma.xml", *topics], check=True)
        wait_for(lambda: prometheus.values("sum(kijun_jma_higher_areas)") == [1], "JMA's warning")
        ended = time.time()
        wait_for(
            lambda: prometheus.values(f"timestamp(kijun_stalled_seconds) > {ended + 1}"), "a later scrape"
        )

        wait_for(lambda: prometheus.values('kijun_feed_records_total{kind="observation"}') == [1])
        assert list(empty_queries(prometheus, started)) == []
        used = {name for rule in RULES for name in re.findall(r"\b(?:kijun|process)_\w+", rule["expr"])}
        assert {name for name in used if not prometheus.values(name)} <= set(NOT_IN_THE_DEMO)
        assert {rule["health"] for group in prometheus.get("rules")["groups"] for rule in group["rules"]} == {
            "ok"
        }
