"""Secrets come from a file or the environment, never from an argument, which any user can see in `ps`."""

import os
from pathlib import Path

from criteria.errors import InputError
from criteria.text import decode_text


def read_secret(variable: str, file: Path | None) -> str | None:
    if file is None:
        return os.environ.get(variable) or None
    secret = decode_text(file.read_bytes(), str(file)).strip()  # PowerShell's `>` writes UTF-16
    if not secret:
        raise InputError("is empty", str(file))
    return secret
