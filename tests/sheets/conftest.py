import pytest
from click.testing import CliRunner

from streams.cli import main


@pytest.fixture
def kijun(tmp_path):
    """Runs `kijun criteria`. It fetches nothing unless it is given a mirror, which tests put on loopback."""

    def run(*arguments):
        words = list(map(str, arguments))
        environment = {
            "XDG_CACHE_HOME": str(tmp_path / "cache"),
            "KIJUN_OFFLINE": str("--mirror" not in words),
        }
        return CliRunner().invoke(main, ["criteria", *words], env=environment, catch_exceptions=False)

    return run


@pytest.fixture
def write(tmp_path):
    def written(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return written
