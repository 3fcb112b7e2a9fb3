import pytest

from tests.live.server import FeedServer


@pytest.fixture
def server():
    with FeedServer() as server:
        yield server
