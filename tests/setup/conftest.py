import pytest
from click.testing import CliRunner

from streams.authoring.fetching import Fetcher
from streams.authoring.setup.towns import choose_towns
from streams.authoring.tables import Tables
from streams.cli import main
from tests.live.server import FeedServer
from tests.setup import publishers


@pytest.fixture
def mirror():
    with FeedServer() as server:
        server.files |= publishers.kaku()
        yield server


@pytest.fixture
def out(tmp_path):
    return tmp_path / "towns"


@pytest.fixture
def kijun():
    return lambda *words, **settings: CliRunner().invoke(
        main, list(map(str, words)), catch_exceptions=False, **settings
    )


@pytest.fixture
def setup(kijun, mirror, out, tmp_path):
    """Runs `kijun setup`, always on the mirror."""
    options = ("--out", out, "--mirror", mirror.url, "--cache", tmp_path / "cache")
    return lambda *words, **settings: kijun("setup", *options, *words, **settings)


@pytest.fixture
def fetcher(mirror, tmp_path):
    return lambda: Fetcher(tmp_path / "cache", False, mirror.url, print)


@pytest.fixture
def choose(fetcher):
    known = list(publishers.shipped().values())
    return lambda words: [town.area.code for town in choose_towns(words, known, Tables([], fetcher()))]
