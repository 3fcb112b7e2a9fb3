"""A real Chromium for tests.

While Playwright runs it holds this thread's event loop, so `asyncio.run` works only outside `chromium()`.
"""

import shutil
from contextlib import contextmanager

from tests.conftest import unavailable

_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
]
PATIENCE_MS = 30_000


@contextmanager
def chromium():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not path:
        unavailable("needs chromium on PATH")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_QUIET)


@contextmanager
def visit(browser, url, **context_options):
    """The page at `url`. It must not throw, break its content security policy, or ask for anything elsewhere."""
    faults = []
    home = url if url.startswith("file:") else "/".join(url.split("/")[:3]) + "/"
    options = {"locale": "en-US", "viewport": {"width": 1400, "height": 900}} | context_options
    with browser.new_context(**options) as context:
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda said: "Content Security Policy" in said.text and faults.append(said.text))
        page.on("request", lambda request: request.url.startswith(home) or faults.append(request.url))
        page.goto(url)
        try:
            yield page
        finally:
            assert not faults
