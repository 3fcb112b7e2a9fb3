"""Secrets come from a file or the environment, never from an argument, which any user can see in `ps`."""

import os
from pathlib import Path

from criteria.errors import InputError


def read_secret(variable: str, file: Path | None) -> str | None:
    if file is None:
        return os.environ.get(variable) or None
    try:
        secret = file.read_text("utf-8-sig").strip()
    except UnicodeDecodeError:
        raise InputError("is not UTF-8 text", str(file)) from None
    if not secret:
        raise InputError("is empty", str(file))
    return secret
