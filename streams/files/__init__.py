"""Files of every supported format in, records out. docs/inputs.md lists the formats."""

from streams.files.context import ReadContext, Record
from streams.files.merging import merged
from streams.files.naming import StationNamer
from streams.files.normals import read_normals
from streams.files.reader import read_file, total_bytes

__all__ = [
    "ReadContext",
    "Record",
    "StationNamer",
    "merged",
    "read_file",
    "read_normals",
    "total_bytes",
]
