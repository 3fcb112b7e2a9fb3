"""What lies beside the rule files of a --criteria directory. `kijun setup` puts it there, and so may a user."""

from pathlib import Path

NORMALS, ANNEX = "normals", "annex"
FETCHED_NORMALS = "jma.csv"
_NOT_DATA = (".", "~$", "__macosx", "thumbs.db", "desktop.ini", "readme")


def normals_in(criteria: Path | None) -> list[Path]:
    return _folder(criteria, NORMALS)


def annex_in(criteria: Path | None) -> Path | None:
    return next(iter(_folder(criteria, ANNEX)), None)


def data_files(directory: Path) -> list[Path]:
    return [
        file
        for file in sorted(directory.rglob("*"))
        if file.is_file() and file.suffix.lower() != ".pdf"
        if not any(part.lower().startswith(_NOT_DATA) for part in file.relative_to(directory).parts)
    ]


def _folder(criteria: Path | None, name: str) -> list[Path]:
    """The folder, unless it has nothing in it."""
    return (
        [criteria / name] if criteria and (criteria / name).is_dir() and data_files(criteria / name) else []
    )
