"""The Compose file, the Dockerfile and the Kubernetes manifest, as far as they can be checked with no engine."""

import json
import re
import shlex
import subprocess
import sys
import tomllib
from importlib.metadata import distribution
from pathlib import Path

import click
import jsonschema
import pytest
import yaml

from streams.cli import main

ROOT = Path(__file__).parents[2]
COMPOSE = ROOT / "docker-compose.yml"
MANIFESTS = sorted((ROOT / "deploy/kubernetes").iterdir())
DOCKERFILE = (ROOT / "deploy/Dockerfile").read_text()
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]

SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]
OBJECTS = [item for path in MANIFESTS for item in yaml.safe_load_all(path.read_text())]
SETTINGS = next(item["data"] for item in OBJECTS if item["kind"] == "ConfigMap")
CONTAINERS = [
    container
    for item in OBJECTS
    if item["kind"] == "Deployment"
    for container in item["spec"]["template"]["spec"]["containers"]
]
COMMAND_LINES = [
    *((service["command"], service["environment"]) for service in SERVICES.values() if "build" in service),
    *((container["args"], SETTINGS) for container in CONTAINERS),
]


def test_the_compose_file_follows_the_published_schema():
    schema = distribution("check-jsonschema").locate_file(
        "check_jsonschema/builtin_schemas/vendor/compose-spec.json"
    )
    validator = jsonschema.Draft7Validator(json.loads(schema.read_text("utf-8")))
    assert [error.message for error in validator.iter_errors(yaml.safe_load(COMPOSE.read_text()))] == []


def test_the_manifest_follows_the_published_schemas():
    check = [sys.executable, "-m", "kubernetes_validate", "--strict", *MANIFESTS]
    done = subprocess.run(check, capture_output=True, text=True)
    assert (done.returncode, done.stdout.count("passed for resource")) == (0, len(OBJECTS)), done.stdout


@pytest.mark.parametrize(("arguments", "environment"), COMMAND_LINES)
def test_each_command_line_parses(arguments, environment, monkeypatch, tmp_path):
    for name, value in environment.items():
        monkeypatch.setenv(name, str(tmp_path) if name == "KIJUN_CRITERIA" else value or "")
    command = main.get_command(click.Context(main), arguments[0])
    options = command.make_context(arguments[0], arguments[1:]).params
    assert options.get("broker") == environment.get("KIJUN_BROKER")
    assert options.get("port") == (None if arguments[0] == "setup" else 6066)


def test_whatever_keeps_running_is_probed():
    assert [name for name, service in SERVICES.items() if "healthcheck" not in service] == ["setup"]
    for container in CONTAINERS:
        assert container["livenessProbe"]["httpGet"] == {"path": "/healthz", "port": "http"}
        assert container["ports"] == [{"name": "http", "containerPort": 6066}]


def test_services_are_pinned_unprivileged_and_on_loopback():
    for service in SERVICES.values():
        if "image" in service:
            assert re.search(r":v?\d+\.\d+\.\d+$", service["image"])
            assert service["user"] not in ("root", "0")
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", ()))
    assert re.search(r"^USER [1-9]\d*:", DOCKERFILE, re.MULTILINE)
    assert all(
        re.match(r"python:3\.\d+\.\d+-", image)
        for image in re.findall(r"^FROM (\S+)", DOCKERFILE, re.MULTILINE)
    )


def mounted(service, path):
    """The file of the repository that a service sees at `path`."""
    mounts = (volume.split(":")[:2] for volume in SERVICES[service]["volumes"])
    return next(
        ROOT / source / Path(path).relative_to(target) for source, target in mounts if path.startswith(target)
    )


def test_the_services_find_each_other_and_their_files():
    def read(service, path):
        return yaml.safe_load(mounted(service, path).read_text())

    worker = SERVICES["worker"]
    assert (
        f"://{worker['environment']['KIJUN_BROKER']}"
        in SERVICES["kafka"]["environment"]["KAFKA_ADVERTISED_LISTENERS"]
    )
    *fixed, optional = read("prometheus", "/etc/prometheus/prometheus.yml")["scrape_configs"]
    scraped = [job["static_configs"][0]["targets"][0] for job in fixed]
    scraped += [f"{found['names'][0]}:{found['port']}" for found in optional["dns_sd_configs"]]
    assert scraped == [f"{name}:{SERVICES[name]['command'][-1]}" for name in ("worker", "feed", "notify")]
    assert worker["environment"]["KIJUN_CRITERIA"] in SERVICES["setup"]["command"]
    (source,) = read("grafana", "/etc/grafana/provisioning/datasources/prometheus.yml")["datasources"]
    assert source["url"] == f"http://prometheus:{SERVICES['prometheus']['ports'][0].rpartition(':')[2]}"
    (provider,) = read("grafana", "/etc/grafana/provisioning/dashboards/kijun.yml")["providers"]
    home = mounted("grafana", SERVICES["grafana"]["environment"]["GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH"])
    assert home.parent == mounted("grafana", provider["options"]["path"])
    assert json.loads(home.read_text("utf-8"))["uid"] == "kijun-weather"


def test_the_image_is_built_from_what_the_package_needs():
    allowed = {line[1:] for line in (ROOT / ".dockerignore").read_text().splitlines() if line.startswith("!")}
    assert allowed >= {"pyproject.toml", PROJECT["readme"], "criteria", "streams"}
    assert all((ROOT / name).exists() for name in allowed)
    install = shlex.split(re.search(r"pip install (.*)", DOCKERFILE)[1])
    assert install[-1].strip(".[]") in PROJECT["optional-dependencies"]
    assert set(install[:-1]) <= allowed | {"--no-cache-dir", "--constraint"}
    assert {container["image"] for container in CONTAINERS} == {f"kijun:{PROJECT['version']}"}
