"""Japan's municipalities and land, from the Statistics Bureau's 1 km cells.

`python -m tests.status.japan FILE` writes the page's land.json again.
"""

import csv
import json
import lzma
import sys
from collections import defaultdict
from importlib import resources

from streams.outputs.status.shapes import runs_of

CELLS = "data/areas/muni_mesh3_all.csv.xz"
LAND = resources.files("streams.outputs.status").joinpath("static/land.json")


def municipalities(path):
    """Each one's cells, by its code and name."""
    cells = defaultdict(list)
    with lzma.open(path, "rt", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            cells[row["muni_code"], row["muni_name"]].append(int(row["mesh3"]))
    return cells


def land(path):
    """A line one cell thick along each run of land, and each starts from the end of the last."""
    steps, x, y = ["M0 .5"], 0, 0
    every = (cell for cells in municipalities(path).values() for cell in cells)
    for row, column, length in runs_of(every).reshape(-1, 3).tolist():
        steps.append(f"m{column - x} {row - y}h{length}")
        x, y = column + length, row
    credit = "Japan's land, merged from the 1 km cells of its municipalities (総務省統計局, Statistics Bureau of Japan)"
    return {"credit": credit, "path": "".join(steps)}


if __name__ == "__main__":
    LAND.write_text(json.dumps(land(sys.argv[1]), ensure_ascii=False) + "\n", "utf-8")
