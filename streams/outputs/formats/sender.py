"""Who an XML message says that it is from. It must never pass for JMA's own."""

import re
import unicodedata
from dataclasses import dataclass

from criteria.errors import InputError, quoted

# CAP keeps spaces and commas for its lists of references.
_NAME = re.compile(r"[\w.@:/-]{1,100}")
_JMA = re.compile(r"気象庁|氣象廳|気象台|測候所|kishou|(?<![a-z])jma(?![a-z])|japan.?meteorological.?agency")


@dataclass(frozen=True)
class Sender:
    name: str = "kijun"
    operational: bool = False  # CAP's Actual and JMA's 通常, in place of Test and 試験

    def __post_init__(self) -> None:
        if not _NAME.fullmatch(self.name):
            raise InputError(f"{quoted(self.name)} is not a name like alerts.example.org", "--sender")
        if _JMA.search(unicodedata.normalize("NFKC", self.name).casefold()):
            raise InputError(f"{quoted(self.name)} could pass for JMA: use your own name", "--sender")


DEFAULT_SENDER = Sender()
