"""Runs real Apache Kafka on loopback, for people, tests, fault runs and benchmarks.

`python deploy/kafka/launcher.py --port 9092` runs one fresh node until it is interrupted. This file needs
only the standard library, Java 17 and Maven.
"""

import argparse
import base64
import hashlib
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Self

POM = Path(__file__).with_name("pom.xml")
HOST = "127.0.0.1"
START_TIMEOUT = 120

SETTINGS = {
    "process.roles": "broker,controller",
    "controller.listener.names": "CONTROLLER",
    "inter.broker.listener.name": "PEERS",
    "listener.security.protocol.map": (
        "CONTROLLER:PLAINTEXT,PEERS:PLAINTEXT,PLAIN:PLAINTEXT,SECURE:SASL_SSL,MUTUAL:SSL"
    ),
    "group.initial.rebalance.delay.ms": 0,
    "group.min.session.timeout.ms": 1000,
    "offsets.topic.num.partitions": 1,
    "transaction.state.log.num.partitions": 1,
    "transaction.state.log.min.isr": 1,
    # A node that is killed is given up, and let back in, within seconds.
    "broker.heartbeat.interval.ms": 500,
    "broker.session.timeout.ms": 3000,
    "log.cleaner.backoff.ms": 1000,
    "log.cleaner.dedupe.buffer.size": 8 * 2**20,
}


class LaunchError(RuntimeError):
    pass


def free_ports(count: int) -> list[int]:
    with ExitStack() as held:
        return [held.enter_context(socket.create_server((HOST, 0))).getsockname()[1] for _ in range(count)]


def missing_tools() -> list[str]:
    return [tool for tool in ("java", "mvn") if not shutil.which(tool)]


def jars(pom: Path = POM) -> Path:
    """The directory of a pom's jars, which Maven fills on first use."""
    if missing := missing_tools():
        raise LaunchError(f"Kafka needs Java 17 or later and Maven. Not found: {', '.join(missing)}")
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "kijun"
    directory = cache / f"jars-{hashlib.sha256(pom.read_bytes()).hexdigest()[:12]}"
    if not directory.is_dir():
        print("Fetching Kafka with Maven, once...", file=sys.stderr)
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache) as scratch:
            fetched = Path(scratch, "jars")
            goal = ["dependency:copy-dependencies", "-DincludeScope=runtime", f"-DoutputDirectory={fetched}"]
            _run("mvn", "--batch-mode", "--quiet", "--file", str(pom), *goal)
            if not directory.is_dir():
                fetched.rename(directory)
    return directory


def _run(*command: str) -> None:
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if done.returncode:
        raise LaunchError(f"{command[0]} failed:\n{done.stdout[-3000:]}")


@dataclass
class Node:
    """One broker. `advertised` is where clients are sent: put a proxy there to cut the network."""

    id: int
    directory: Path
    java: list[str]
    port: int
    advertised: int
    secure_port: int
    mutual_port: int
    peer_port: int
    controller_port: int
    process: subprocess.Popen[bytes] | None = None

    @property
    def properties(self) -> Path:
        return self.directory / "server.properties"

    @property
    def log(self) -> Path:
        return self.directory / "kafka.log"

    def start(self, wait: bool = True) -> None:
        with self.log.open("wb") as log:
            command = [*self.java, "kafka.Kafka", str(self.properties)]
            self.process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        if wait:
            self.wait_until_up()

    def wait_until_up(self) -> None:
        deadline = time.monotonic() + START_TIMEOUT
        while "Kafka Server started" not in (log := self.log.read_text(errors="replace")):
            if self.process is None or self.process.poll() is not None or time.monotonic() > deadline:
                raise LaunchError(f"Kafka did not start on port {self.port}:\n{log[-3000:]}")
            time.sleep(0.1)

    def kill(self) -> None:
        """As `kill -9`. The node's data stays, and `start` brings it back."""
        if self.process:
            self.process.kill()
            self.process.wait()
            self.process = None


class Cluster:
    """A fresh KRaft cluster, as a context manager that leaves nothing behind.

    With `secure`, each node also listens with TLS: for SCRAM and PLAIN at `secure_address`, and for client
    certificates that `trusted` (a PEM file) holds or has signed at `mutual_address`. See `ca_file`, `username`
    and `password`, which `plain_users` have too. `plugins` is a directory of classes that `settings` name.
    `quick_start` turns off Java's optimising compiler, which a benchmark should leave on.
    """

    def __init__(
        self,
        nodes: int = 1,
        *,
        port: int | None = None,
        secure: bool = False,
        heap: str = "384m",
        quick_start: bool = True,
        advertised: Mapping[int, int] | None = None,
        settings: Mapping[str, object] | None = None,
        trusted: Path | None = None,
        plain_users: Sequence[str] = (),
        plugins: Path | None = None,
    ) -> None:
        classes = os.pathsep.join(str(path) for path in (jars() / "*", plugins) if path)
        java = ["java", f"-Xmx{heap}", "-XX:+UseSerialGC", "-cp", classes]
        java += ["-XX:TieredStopAtLevel=1"] if quick_start else []
        self._scratch = tempfile.TemporaryDirectory(prefix="kijun-kafka-")
        self._secure = secure
        self._trusted = trusted
        self._plain_users = plain_users
        self._settings = settings or {}
        directory = Path(self._scratch.name)
        self.ca_file = directory / "certificate.pem"
        self.username = "kijun"
        self.password = secrets.token_hex(16)
        ports = iter(free_ports(5 * nodes))
        self.nodes = []
        for id_ in range(nodes):
            plain = port + id_ if port else next(ports)
            shown = (advertised or {}).get(id_, plain)
            others = next(ports), next(ports), next(ports), next(ports)
            self.nodes.append(Node(id_, directory / str(id_), java, plain, shown, *others))

    @property
    def address(self) -> str:
        return ",".join(f"{HOST}:{node.advertised}" for node in self.nodes)

    @property
    def secure_address(self) -> str:
        return ",".join(f"{HOST}:{node.secure_port}" for node in self.nodes)

    @property
    def mutual_address(self) -> str:
        return ",".join(f"{HOST}:{node.mutual_port}" for node in self.nodes)

    def __enter__(self) -> Self:
        try:
            cluster_id = base64.urlsafe_b64encode(b"kijun" + secrets.token_bytes(11)).decode().rstrip("=")
            security = self._security() if self._secure else {}
            for node in self.nodes:
                self._format(node, cluster_id, security)
                node.start(wait=False)
            for node in self.nodes:
                node.wait_until_up()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        for node in self.nodes:
            node.kill()
        self._scratch.cleanup()

    def _security(self) -> dict[str, object]:
        keystore = self.ca_file.with_name("keystore.p12")
        keytool = ["keytool", "-keystore", str(keystore), "-storepass", self.password, "-alias", "broker"]
        _run(*keytool, "-genkeypair", "-keyalg", "EC", "-dname", "CN=kijun-local", "-ext", f"san=ip:{HOST}")
        _run(*keytool, "-exportcert", "-rfc", "-file", str(self.ca_file))
        login = "org.apache.kafka.common.security.scram.ScramLoginModule required;"
        users = " ".join(f'user_{name}="{self.password}"' for name in (self.username, *self._plain_users))
        return {
            "ssl.truststore.type": "PEM",
            "ssl.truststore.location": self._trusted or self.ca_file,
            "listener.name.mutual.ssl.client.auth": "required",
            "listener.name.secure.plain.sasl.jaas.config": (
                f"org.apache.kafka.common.security.plain.PlainLoginModule required {users};"
            ),
            "ssl.keystore.type": "PKCS12",
            "ssl.keystore.location": keystore,
            "ssl.keystore.password": self.password,
            "sasl.enabled.mechanisms": "SCRAM-SHA-256,SCRAM-SHA-512,PLAIN",
            "listener.name.secure.scram-sha-256.sasl.jaas.config": login,
            "listener.name.secure.scram-sha-512.sasl.jaas.config": login,
        }

    def _format(self, node: Node, cluster_id: str, security: Mapping[str, object]) -> None:
        ports = {"PLAIN": node.port, "PEERS": node.peer_port, "CONTROLLER": node.controller_port}
        users = []
        if security:
            ports |= {"SECURE": node.secure_port, "MUTUAL": node.mutual_port}
            account = f"[name={self.username},password={self.password}]"
            users = [f"--add-scram=SCRAM-SHA-{bits}={account}" for bits in (256, 512)]
        replicas = min(3, len(self.nodes))
        settings = {
            **SETTINGS,
            "node.id": node.id,
            "log.dirs": node.directory / "data",
            "listeners": _listeners(ports),
            "advertised.listeners": _listeners(ports | {"PLAIN": node.advertised}),
            "controller.quorum.voters": ",".join(f"{n.id}@{HOST}:{n.controller_port}" for n in self.nodes),
            "default.replication.factor": replicas,
            "offsets.topic.replication.factor": replicas,
            "transaction.state.log.replication.factor": replicas,
            **security,
            **self._settings,
        }
        node.directory.mkdir()
        node.properties.write_text("".join(f"{name}={value}\n" for name, value in settings.items()))
        config = [f"--cluster-id={cluster_id}", f"--config={node.properties}"]
        _run(*node.java, "kafka.tools.StorageTool", "format", *config, *users)


def _listeners(ports: Mapping[str, int]) -> str:
    return ",".join(f"{name}://{HOST}:{port}" for name, port in ports.items())


def main() -> None:
    parser = argparse.ArgumentParser(description="Run a fresh Apache Kafka on loopback until interrupted.")
    parser.add_argument("--port", type=int, default=9092)
    port = parser.parse_args().port
    for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, lambda *_: sys.exit())
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        sys.exit(
            f"Cannot listen on port {port}: {os.strerror(error.errno or 0)}. Try `make kafka PORT=9192`."
        )
    try:
        with Cluster(port=port, heap="1g", quick_start=False) as cluster:
            (node,) = cluster.nodes
            print(f"Kafka is ready on {cluster.address}. Ctrl-C stops it and deletes its data.", flush=True)
            assert node.process
            node.process.wait()
            sys.exit(f"Kafka stopped:\n{node.log.read_text(errors='replace')[-3000:]}")
    except LaunchError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
