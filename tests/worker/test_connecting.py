"""TLS, logins, and what the commands say when they cannot start."""

import socket

import pytest
from click.testing import CliRunner

from deploy.kafka.launcher import free_ports
from streams.cli import main
from tests.worker.pipeline import OPTIONS, wind


def refusal(*arguments, password=None):
    result = CliRunner().invoke(main, list(map(str, arguments)), env={"KIJUN_SASL_PASSWORD": password})
    assert result.exit_code == 1 and isinstance(result.exception, SystemExit), result.output
    assert not password or password not in result.output
    return result.stderr


def test_every_command_works_over_tls_with_a_login(cluster, kafka, tmp_path):
    (password := tmp_path / "password").write_text(f"{cluster.password}\r\n")
    kafka.options[1] = cluster.secure_address
    kafka.options += ["--tls-ca", cluster.ca_file, "--sasl-username", cluster.username]
    from_file = ("--sasl-password-file", password)
    (readings := tmp_path / "readings.csv").write_text(
        "station,time,wind_speed\nA,2022-02-06T13:00,30\nB,2022-02-06T13:00,1\n"
    )

    tail = kafka.start("tail", *from_file, "--sasl-mechanism", "SCRAM-SHA-256")
    worker = kafka.worker(*OPTIONS, environment={"KIJUN_SASL_PASSWORD": cluster.password})
    tail.wait_for_output("Following")
    fed = kafka.run("feed", readings, *from_file)
    assert fed.returncode == 0, fed.stderr
    tail.wait_for_output("暴風警報")
    assert "unknown_station" in kafka.run("dead-letters", "list", *from_file).stdout
    assert "Sent 1 " in kafka.run("dead-letters", "resend", *from_file).stderr
    tail.stop()
    worker.stop()
    assert cluster.password not in tail.output + worker.output + fed.stderr


def test_each_layer_that_fails_is_named(cluster):
    secure = ("tail", "--exit", "--broker", cluster.secure_address)
    trusted = (*secure, "--tls-ca", cluster.ca_file)
    assert "certificate is not trusted" in refusal(*secure, "--tls")
    assert "login of kijun failed" in refusal(*trusted, "--sasl-username", "kijun", password="hunter2")
    assert "--sasl-username" in refusal(*trusted)
    assert "--tls" in refusal(*secure)
    assert "speak TLS" in refusal("tail", "--exit", "--broker", cluster.address, "--tls")


@pytest.mark.parametrize(
    ("arguments", "password", "cause"),
    [
        ((), None, "cannot connect (connection refused)"),
        (("--broker", "nowhere"), None, "not an address like"),
        (("--broker", "kafka://me:hunter2@127.0.0.1:1"), "hunter2", "not an address like"),
        (("--prefix", "a b"), None, "--prefix: 'a b'"),
        (("--sasl-username", "me"), None, "a login needs"),
        (("--sasl-username", "me", "--sasl-mechanism", "PLAIN"), "hunter2", "in the clear"),
        (("--tls-ca", __file__), None, "not a PEM certificate"),
    ],
)
def test_bad_settings_are_named(arguments, password, cause):
    closed = f"127.0.0.1:{free_ports(1)[0]}"
    assert cause in refusal("tail", "--broker", closed, *arguments, password=password)


def test_a_worker_names_a_busy_port_and_a_missing_broker(kafka):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        refused = kafka.run("worker", "--port", busy.getsockname()[1])
    assert refused.returncode == 1 and "Choose another --port" in refused.stderr

    kafka.options[1] = f"127.0.0.1:{free_ports(1)[0]}"
    refused = kafka.run("worker", "--port", 0)
    assert refused.returncode == 1
    assert refused.stderr.startswith(f"Error: Kafka at {kafka.options[1]}: cannot connect")


def test_feed_skips_bad_lines_or_with_strict_sends_nothing(kafka, tmp_path):
    (path := tmp_path / "readings.csv").write_text(
        "station,time,wind_speed\nA,2022-02-06T00:00,5\nA,never,1\n"
    )
    assert "readings.csv:3" in refusal("feed", path, "--strict", *kafka.options)
    assert "neither a file nor a live source" in refusal("feed", "amedass", *kafka.options)
    assert kafka.records(kafka.topics.observations) == []
    fed = CliRunner().invoke(main, ["feed", str(path), *kafka.options])
    assert "Skipped 1 " in fed.stderr
    assert kafka.values(kafka.topics.observations) == [[wind(0, 5)]]


def test_feed_follows_a_directory_until_it_is_stopped(kafka, tmp_path):
    feed = kafka.start("feed", "--watch", tmp_path)
    (tmp_path / "dropped.csv").write_text("station,time,wind_speed\nA,2022-02-06T00:00,5\n")
    feed.wait_for_output("Sent 1 ")
    feed.stop()
    assert kafka.values(kafka.topics.observations) == [[wind(0, 5)]]
