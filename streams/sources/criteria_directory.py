"""What lies beside the rule files of a --criteria directory. `kijun setup` puts it there, and so may a user."""

from pathlib import Path

from streams.sources.files.normals import files_under

NORMALS, ANNEX = "normals", "annex"
FETCHED_NORMALS = "jma.csv"


def normals_in(criteria: Path | None) -> list[Path]:
    """The fetched ones come first, so that a user's own take their place."""
    return sorted(_files(criteria, NORMALS), key=lambda path: path.name != FETCHED_NORMALS)


def annex_in(criteria: Path | None) -> Path | None:
    return criteria / ANNEX if criteria and _files(criteria, ANNEX) else None


def _files(criteria: Path | None, folder: str) -> list[Path]:
    return files_under(criteria / folder) if criteria and (criteria / folder).is_dir() else []
