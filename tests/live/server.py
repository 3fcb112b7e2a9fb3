"""A loopback stand-in for JMA's and Open-Meteo's servers, which can fail in the ways that they do."""

import json
import os
import threading
import time
from collections import defaultdict, deque
from contextlib import suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

from criteria.times import format_time, parse_time, to_datetime
from streams.sources.live import SourceOptions


@dataclass
class Fault:
    """One bad reply. `cut` closes the connection halfway through the body."""

    status: int = 200
    body: bytes | None = None
    delay: float = 0
    cut: bool = False
    headers: dict = field(default_factory=dict)


class FeedServer:
    """`faults["map/"].append(Fault(503))` spoils the next reply to a path that holds `map/`."""

    def __init__(self):
        self.files = {}  # by path: bytes, or a function of the query
        self.latest = None
        self.forecast = None  # one location's reply, repeated for each that is asked for
        self.marine = None
        self.faults = defaultdict(deque)
        self.requests = []  # paths, with their queries
        self.statuses = []
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.feed = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        os.environ["no_proxy"] = "127.0.0.1,localhost"  # the feeds obey a proxy setting
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *exception):
        self._server.shutdown()
        self._server.server_close()

    def put_map(self, when, body):
        """Publish a map, as bytes or a dict, for a time in seconds or ISO 8601."""
        when = parse_time(when) if isinstance(when, str) else when
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.files[f"/amedas/map/{to_datetime(when):%Y%m%d%H%M%S}.json"] = body
        self.latest = max(when, self.latest or when)

    def source_options(self, **settings):
        urls = {"amedas_url": "amedas/", "open_meteo_url": "forecast", "marine_url": "marine"}
        urls |= {"jma_url": "feed/extra.xml", "mirror": ""}
        return SourceOptions(**{name: f"{self.url}/{path}" for name, path in urls.items()} | settings)

    def options(self):
        """The flags that point a command at this server."""
        urls = self.source_options()
        return [
            *("--amedas-url", urls.amedas_url),
            *("--open-meteo-url", urls.open_meteo_url),
            *("--marine-url", urls.marine_url),
            *("--jma-url", urls.jma_url),
            *("--mirror", urls.mirror),
        ]

    def body(self, path):
        url = urlsplit(path)
        if url.path == "/amedas/latest_time.txt" and self.latest:
            return format_time(self.latest).encode()
        if reply := {"/forecast": self.forecast, "/marine": self.marine}.get(url.path):
            count = len(parse_qs(url.query)["latitude"][0].split(","))
            return reply if count == 1 else b"[" + b",".join([reply] * count) + b"]"
        body = self.files.get(url.path)
        return body(parse_qs(url.query)) if callable(body) else body


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        feed = self.server.feed
        feed.requests.append(self.path)
        body = feed.body(self.path)
        queues = [queue for part, queue in list(feed.faults.items()) if queue and part in self.path]
        fault = queues[0].popleft() if queues else Fault(404 if body is None else 200)
        body = fault.body if fault.body is not None else body if fault.status == 200 and body else b""
        etag = f'"{hash(body)}"'
        if fault.status == 200 and self.headers["If-None-Match"] == etag:
            fault, body = Fault(304), b""
        feed.statuses.append(fault.status)
        time.sleep(fault.delay)
        with suppress(ConnectionError):
            self.send_response(fault.status)
            for name, value in ({"Content-Length": str(len(body)), "ETag": etag} | fault.headers).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body[: len(body) // 2] if fault.cut else body)

    def log_message(self, *arguments):
        pass
