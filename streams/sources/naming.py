"""Station ids for files that give only a name, or nothing."""

import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence

from criteria.errors import InputError, quoted


class StationNamer:
    """Matches names against the stations of the rules (`known`) and those of --station (`chosen`).

    With `keep_names`, a name that matches nothing stands as its own id.
    """

    def __init__(
        self,
        known: Mapping[str, Collection[str]] | None = None,
        chosen: Sequence[str] = (),
        note: Callable[[str], None] = lambda text: None,
        *,
        keep_names: bool = False,
    ) -> None:
        self._known: dict[str, set[str]] = {}
        for name, ids in (known or {}).items():
            self._known.setdefault(_plain(name), set()).update(ids)
        self._named = {station for ids in self._known.values() for station in ids}
        self.chosen = tuple(dict.fromkeys(chosen))
        self._note = note
        self._keep_names = keep_names
        self._adopted: str | None = None  # the name that the one chosen station was taken to have

    def identify(self, names: Sequence[str], place: str) -> dict[str, str]:
        """The ids of a file's stations. Unknown ones are left out, unless that leaves none."""
        ids = {name: station for name in names if (station := self._match(name, place))}
        unknown = [name for name in names if name not in ids]
        if len(names) == 1 and unknown and self._adopts(unknown[0], place):
            return {unknown[0]: self.chosen[0]}
        if self._keep_names:
            return ids | {name: name for name in unknown}
        if unknown:
            how = (
                f"no station is named {' or '.join(map(quoted, unknown[:5]))}. "
                "Give its id and name under `stations` in the area's rule file, or pass --station with "
                f"{'its id or ' if len(names) == 1 else ''}the name as the file spells it"
            )
            if not ids:
                raise InputError(how, place)
            self._note(f"{place}: some columns are skipped: {how}")
        return ids

    def id_of(self, cell: str) -> str:
        """The id for a cell of a `station` column, which people also fill with names."""
        if cell in self._named or cell in self.chosen:
            return cell
        return self._match(cell, "") or cell

    def only_station(self, place: str, why: str) -> str:
        """The station of a file that does not say."""
        if len(self.chosen) != 1:
            raise InputError(f"{why}, or pass one --station to say whose readings these are", place)
        self._note(f"{place}: names no station, so it is read as --station {self.chosen[0]}")
        return self.chosen[0]

    def _match(self, name: str, place: str) -> str | None:
        for station in self.chosen:
            if _plain(station) == _plain(name):
                return station
        ids = self._known.get(_plain(name), set())
        candidates = sorted(ids.intersection(self.chosen) or ids)
        if len(candidates) > 1:
            raise InputError(
                f"{quoted(name)} may be station {' or '.join(candidates)}. Choose one with --station", place
            )
        return candidates[0] if candidates else None

    def _adopts(self, name: str, place: str) -> bool:
        if len(self.chosen) != 1 or self.chosen[0] in self._named or self._adopted not in (None, name):
            return False
        if self._adopted is None:
            self._note(f"{place}: {quoted(name)} is taken to be --station {self.chosen[0]}")
        self._adopted = name
        return True


def _plain(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).split()).casefold().replace("ヶ", "ケ")
