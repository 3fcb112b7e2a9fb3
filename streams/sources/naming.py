"""Station ids for files that give only a name, or nothing."""

import re
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence

from criteria.errors import InputError, quoted

FILES_NOTED = 3  # a folder of daily files would repeat each note thousands of times
AND_OTHERS = ". Further files like this pass without a note"

_BRACKETED = re.compile(r"\s*[(（].*")  # 小樽（オタル）, 小樽（後志地方)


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
        self._gauges: dict[tuple[int, bool], str] = {}  # those that joined it, one of each network
        self._unnamed = [""]  # the first files that named no station
        self._adopted: str | None = None  # the name that the one chosen station was taken to have

    def identify(self, names: Sequence[str], place: str) -> dict[str, str]:
        """The ids of a file's stations. Unknown ones are left out, unless that leaves none."""
        ids = {name: station for name in names if (station := self._match(name, place))}
        unknown = [name for name in names if name not in ids]
        if len(names) == 1 and unknown and self.adopts(unknown[0], place):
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

    def knows(self, cell: str) -> bool:
        """Whether a cell is the name or the id of a station."""
        names = {_plain(cell), _plain(_BRACKETED.sub("", cell))}
        return cell in self._named or bool(
            self._known.keys() & names or names & set(map(_plain, self.chosen))
        )

    def named_in(self, text: str) -> str | None:
        """The one station that a title or a file's name holds, as it spells it."""
        words = re.findall(r"(?<!\d)\d{5}(?!\d)|[^\W\d_]+", text)
        parts = (part for word in words for part in (word, *re.split("の|(?<=県)|(?<=地方)", word)))
        found = {part for part in parts if self.knows(part)}
        return found.pop() if len(found) == 1 else None

    def gauge(self, names: Sequence[str], place: str) -> str:
        """The id of a gauge of a river or the sea, from its code or its name.

        It measures what weather stations do not, so one that is not known may join the one --station.
        """
        if known := next(filter(self.knows, names), None):
            return self.id_of(known)
        code = names[0] if names else "its gauge"
        # A --station that looks like this code is another gauge of the same network.
        if len(self.chosen) != 1 or len(self.chosen[0]) == len(code):
            return code
        network = len(code), code.isdigit()
        if network not in self._gauges:
            self._note(f"{place}: gauge {quoted(code)} is taken to be --station {self.chosen[0]}")
        return self.chosen[0] if self._gauges.setdefault(network, code) == code else code

    def id_of(self, cell: str) -> str:
        """The id for a cell of a `station` column, which people also fill with names."""
        if cell in self._named or cell in self.chosen:
            return cell
        return self._match(cell, "") or cell

    def only_station(self, place: str, why: str) -> str:
        """The station of a file that does not say."""
        if len(self.chosen) != 1:
            raise InputError(f"{why}, or pass one --station to say whose readings these are", place)
        if place != self._unnamed[-1] and len(self._unnamed) <= FILES_NOTED:
            self._unnamed.append(place)
            more = AND_OTHERS * (len(self._unnamed) > FILES_NOTED)
            self._note(f"{place}: names no station, so it is read as --station {self.chosen[0]}{more}")
        return self.chosen[0]

    def _match(self, name: str, place: str) -> str | None:
        for station in self.chosen:
            if _plain(station) == _plain(name):
                return station
        ids = self._known.get(_plain(name)) or self._known.get(_plain(_BRACKETED.sub("", name)), set())
        candidates = sorted(ids.intersection(self.chosen) or ids)
        if len(candidates) > 1:
            raise InputError(
                f"{quoted(name)} may be station {' or '.join(candidates)}. Choose one with --station", place
            )
        return candidates[0] if candidates else None

    def adopts(self, name: str, place: str) -> bool:
        """Whether an unknown name is taken for the one --station, which the rules do not name either."""
        if len(self.chosen) != 1 or self.chosen[0] in self._named or self._adopted not in (None, name):
            return False
        if self._adopted is None:
            self._note(f"{place}: {quoted(name)} is taken to be --station {self.chosen[0]}")
        self._adopted = name
        return True


def _plain(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).split()).casefold().replace("ヶ", "ケ")
