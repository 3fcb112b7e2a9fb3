"""A GRIB2 file as single fields.

JMA puts many fields in one message. Splitting them here, rather than in ecCodes, lets each be decoded on its
own and in any order, and means that ecCodes never sees a cut-off message.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from mmap import mmap

import numpy as np

from criteria.errors import InputError

FIELDS_PER_FILE = 100_000

_INDICATOR_BYTES = 16
_END = b"7777"
_GRID, _PRODUCT, _PACKING, _BITMAP, _DATA = 3, 4, 5, 6, 7
_SHORTEST = {1: 21, 2: 5, _GRID: 14, _PRODUCT: 11, _PACKING: 11, _BITMAP: 6, _DATA: 5}
_FOLLOWERS = {0: (1,), 1: (2, 3), 2: (3,), 3: (4,), 4: (5,), 5: (6,), 6: (7,), 7: (2, 3, 4)}
_OWN_BITMAP, _PREVIOUS_BITMAP = 0, 254


@dataclass(frozen=True)
class RawField:
    number: int  # in the file, from 1
    discipline: int
    sections: dict[int, memoryview]

    @property
    def centre(self) -> int:
        return int.from_bytes(self.sections[1][5:7])

    @property
    def production_status(self) -> int:
        """Code table 1.3."""
        return self.sections[1][19]

    @property
    def template(self) -> int:
        return int.from_bytes(self.sections[_PRODUCT][7:9])

    @property
    def parameter(self) -> tuple[int, int, int]:
        return self.discipline, self.sections[_PRODUCT][9], self.sections[_PRODUCT][10]

    def message(self) -> bytes:
        body = [self.sections[number] for number in sorted(self.sections)]
        length = _INDICATOR_BYTES + sum(map(len, body)) + len(_END)
        return b"".join([b"GRIB\xff\xff", bytes([self.discipline, 2]), length.to_bytes(8), *body, _END])


def check_run_lengths(field: RawField) -> None:
    """ecCodes writes past its buffer, and ends the process, if a run-length field's runs are too long.

    A number up to `highest` is a level. Those after it are the digits of how often it repeats, lowest first.
    """
    packing = field.sections[_PACKING]
    count, bits, highest, levels = (
        int.from_bytes(packing[a:b]) for a, b in ((5, 9), (11, 12), (12, 14), (14, 16))
    )
    if 0 < bits <= 16 and highest <= levels and len(packing) >= 17 + 2 * levels:
        numbers = np.frombuffer(field.sections[_DATA][5:], np.uint8)
        if bits != 8:
            spelt = np.unpackbits(numbers, count=len(numbers) * 8 // bits * bits).reshape(-1, bits)
            numbers = spelt @ (1 << np.arange(bits - 1, -1, -1))
        is_digit = np.append(numbers > highest, False)
        total, weight = len(numbers) - int(np.count_nonzero(is_digit)), 1
        place = np.flatnonzero(is_digit[1:] & ~is_digit[:-1]) + 1
        while len(place) and weight <= count:
            total += weight * (int(numbers[place].sum()) - len(place) * (highest + 1))
            place, weight = place[is_digit[place + 1]] + 1, weight * max(2**bits - 1 - highest, 2)
        if total == count and not len(place) and not is_digit[0]:
            return
    raise InputError(f"GRIB field {field.number} is damaged: its runs do not add up to its grid")


def split_fields(data: bytes | bytearray | mmap) -> list[RawField]:
    fields: list[RawField] = []
    for start, message in _messages(data):
        for sections in _field_sections(message, start):
            if len(fields) == FIELDS_PER_FILE:
                raise InputError(f"holds more than the limit of {FIELDS_PER_FILE:,} fields")
            fields.append(RawField(len(fields) + 1, message[6], sections))
    return fields


def _messages(data: bytes | bytearray | mmap) -> Iterator[tuple[int, memoryview]]:
    view, end = memoryview(data), 0
    while (start := data.find(b"GRIB", end)) >= 0:
        indicator = view[start : start + _INDICATOR_BYTES]
        if len(indicator) > 7 and indicator[7] != 2:
            raise InputError(f"is GRIB edition {indicator[7]}, and only edition 2 is read")
        length = int.from_bytes(indicator[8:])
        end = start + length
        if len(indicator) < _INDICATOR_BYTES or end > len(view):
            raise InputError(
                f"is cut off: only {len(view) - start:,} bytes of its last GRIB message are there"
            )
        if length < _INDICATOR_BYTES + len(_END) or view[end - len(_END) : end] != _END:
            raise InputError(f"is damaged: the GRIB message at byte {start:,} does not end where it says")
        yield start, view[start : end - len(_END)]


def _field_sections(message: memoryview, start: int) -> Iterator[dict[int, memoryview]]:
    """Later fields of a message repeat only the sections that differ."""
    sections: dict[int, memoryview] = {}
    offset, last, bitmap = _INDICATOR_BYTES, 0, None
    while offset < len(message) or last != _DATA:
        length, number = (
            int.from_bytes(message[offset : offset + 4]),
            int.from_bytes(message[offset + 4 : offset + 5]),
        )
        if number not in _FOLLOWERS[last] or not _SHORTEST[number] <= length <= len(message) - offset:
            raise InputError(f"is damaged: there is no valid GRIB section at byte {start + offset:,}")
        section = message[offset : offset + length]
        if number == _BITMAP and section[5] == _OWN_BITMAP:
            bitmap = section
        elif number == _BITMAP and section[5] == _PREVIOUS_BITMAP:
            if bitmap is None:
                raise InputError(f"is damaged: the field at byte {start + offset:,} lacks its bitmap")
            section = bitmap
        sections[number] = section
        if number == _DATA:
            yield dict(sections)
        offset, last = offset + length, number
