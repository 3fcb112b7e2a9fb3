"""The earlier release that an upgrade starts from, out of the project's own history."""

import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[1]
EARLIER = "dfc4053"


def has_earlier_release() -> bool:
    """A shallow clone lacks it, and so does a source archive."""
    try:
        return _git("cat-file", "-e", f"{EARLIER}^{{commit}}").returncode == 0
    except FileNotFoundError:
        return False


def unpack_earlier_release(directory: Path) -> Path:
    """Its code, which runs on the libraries that are installed now."""
    directory.mkdir()
    archive = _git("archive", EARLIER, "criteria", "streams", "chaos", "deploy/kafka")
    archive.check_returncode()
    subprocess.run(["tar", "-x", "-C", directory], input=archive.stdout, check=True)
    return directory


def _git(*arguments: str) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run(["git", "-C", ROOT, *arguments], capture_output=True)
