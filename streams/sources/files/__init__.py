"""Files of every supported format in, records out. docs/inputs.md lists the formats."""

from streams.sources.context import ReadContext, Record
from streams.sources.files.merging import merged
from streams.sources.files.normals import read_normals
from streams.sources.files.reader import read_file, total_bytes
from streams.sources.naming import StationNamer

__all__ = [
    "ReadContext",
    "Record",
    "StationNamer",
    "merged",
    "read_file",
    "read_normals",
    "total_bytes",
]
