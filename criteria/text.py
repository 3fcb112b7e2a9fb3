"""Bytes as text, in the encodings that Japanese users' tools save."""

import codecs

from criteria.errors import InputError


def decode_text(data: bytes, place: str) -> str:
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ["utf-16"] if is_wide else ["utf-8-sig", "cp932"]:
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise InputError("is not text in UTF-8, UTF-16 or Shift_JIS; save it as UTF-8", place)
