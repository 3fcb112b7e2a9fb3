"""Which offices a tile goes to."""

from collections import defaultdict
from collections.abc import Iterable

from criteria.arrays import distinct
from criteria.grids.footprint import footprint_of
from criteria.records.readings import Ints
from criteria.records.tiles import Tile
from criteria.rules.annex import Annex
from criteria.rules.area import Area


class TileRouter:
    def __init__(self, areas: Iterable[Area], annex: Annex | None) -> None:
        by_office = defaultdict(list)
        for area in areas:
            by_office[area.office].append(area)
        self._footprints = {
            office: footprint_of(by_office[office], annex or Annex()) for office in sorted(by_office)
        }

    def offices(self, tile: Tile) -> tuple[str, ...]:
        """Those with a cell in the tile, or a neighbour's cell that could join one of their clusters."""
        footprints = self._footprints.items()
        return tuple(office for office, needs in footprints if needs.sites(tile.element).touches(tile.places))

    def wanted_cells(self) -> Ints:
        """Every cell that some office needs. A reader may leave out the rest of a grid."""
        return distinct(needs.rain_cells.cells for needs in self._footprints.values())
