"""Bytes as text, in the encodings that Japanese users' tools save."""

import codecs

from criteria.errors import InputError


def decode_text(data: bytes, place: str) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    else:
        encodings = ["utf-8-sig", "cp932"]
    for encoding in encodings:
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise InputError("is not text in UTF-8, UTF-16 or Shift_JIS; save it as UTF-8", place)
