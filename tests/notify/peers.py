"""What alerts are delivered to in tests: a hook that records, and the real Alertmanager. Both on loopback."""

import shutil
import subprocess
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.request import urlopen

import orjson

from deploy.kafka.launcher import free_ports
from streams.kafka import Connection
from tests.conftest import unavailable
from tests.kafka import wait_for


def free_port():
    return free_ports(1)[0]


def log_in(kafka, cluster, monkeypatch):
    """From here on, the installation's commands reach the broker over TLS and with a password."""
    kafka.connection = Connection(cluster.address, kafka.prefix)
    kafka.options[1] = cluster.secure_address
    kafka.options += ["--tls-ca", cluster.ca_file, "--sasl-username", cluster.username]
    monkeypatch.setenv("KIJUN_SASL_PASSWORD", cluster.password)


class Hook(ThreadingHTTPServer):
    """Answers with the statuses in `script`, and then with `status`, or with 400 for the ids in `refused`."""

    def __init__(self, script=(), status=200, refused=(), reason="invalid_payload"):
        super().__init__(("127.0.0.1", 0), _Recorder)
        self.script, self.status = list(script), status
        self.refused, self.reason = set(refused), reason
        self.requests = []  # (headers, body, our answer)
        self.url = f"http://127.0.0.1:{self.server_port}/hooks/s3cret-path"

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    @property
    def taken(self):
        return [orjson.loads(body) for _, body, status in self.requests if status == 200]


class _Recorder(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        status = self.server.script.pop(0) if self.server.script else self.server.status
        if self.headers["webhook-id"] in self.server.refused:
            status = 400
        self.server.requests.append((dict(self.headers), body, status))
        self.send_response(status)
        self.send_header("Location", self.server.url)
        self.send_header("Retry-After", "7" if status == 429 else "")
        self.end_headers()
        if status != 200:
            self.wfile.write(self.server.reason.encode())

    def do_GET(self):
        self.send_response(200)
        self.end_headers()
        self.wfile.write(b"<html>")

    def log_message(self, *_):
        pass


class RealAlertmanager:
    """Passes what it would tell people on to `receiver`. It resolves an alert with no end in a second."""

    def __init__(self, directory, receiver):
        self._program = shutil.which("prometheus-alertmanager") or shutil.which("alertmanager")
        if not self._program:
            unavailable("needs Alertmanager")
        self._directory = directory
        self._address = f"127.0.0.1:{free_port()}"
        self.url = f"http://{self._address}"
        route = {"receiver": "hook", "group_by": ["..."], "group_wait": "1ms", "group_interval": "50ms"}
        receivers = [{"name": "hook", "webhook_configs": [{"url": receiver.url}]}]
        config = {"global": {"resolve_timeout": "1s"}, "route": route, "receivers": receivers}
        (directory / "alertmanager.yml").write_bytes(orjson.dumps(config))

    def __enter__(self):
        flags = {
            "config.file": self._directory / "alertmanager.yml",
            "storage.path": self._directory / "alertmanager",
            "web.listen-address": self._address,
            "cluster.listen-address": "",
            "log.level": "error",
        }
        self._process = subprocess.Popen([self._program, *(f"--{k}={v}" for k, v in flags.items())])
        try:
            wait_for(self._is_up, "Alertmanager")
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()

    def _is_up(self):
        assert self._process.poll() is None
        with suppress(OSError):
            return self.alerts() == []
        return False

    def alerts(self):
        with urlopen(f"{self.url}/api/v2/alerts", timeout=10) as reply:
            return orjson.loads(reply.read())

    def firing(self, *labels):
        return sorted(" ".join(alert["labels"][name] for name in labels) for alert in self.alerts())
