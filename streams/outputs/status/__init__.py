"""The status page and its API, as routes that the worker, `watch` and the demo mount."""

from streams.outputs.status.routes import status_routes
from streams.outputs.status.source import EngineStatus, NotHere, StatusSource

__all__ = ["EngineStatus", "NotHere", "StatusSource", "status_routes"]
