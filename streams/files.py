"""The public way to read files. The readers themselves are in `streams.sources`."""

from streams.sources.files import (
    ReadContext,
    Record,
    StationNamer,
    merged,
    read_file,
    read_normals,
    total_bytes,
)

__all__ = ["ReadContext", "Record", "StationNamer", "merged", "read_file", "read_normals", "total_bytes"]
