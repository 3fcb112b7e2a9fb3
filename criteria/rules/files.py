"""Rule files on disk: one YAML file for each area."""

from collections.abc import Callable
from pathlib import Path

import yaml

from criteria import limits
from criteria.errors import InputError
from criteria.rules.area import Area
from criteria.rules.document import read_document
from criteria.rules.parts import area_in_parts
from criteria.rules.reading import area_from
from criteria.rules.writing import area_data
from criteria.text import decode_text

SHIPPED = Path(__file__).with_name("shipped")
_SHORT = 80  # a list or mapping of plain values goes on one line if it is this short


def parse_area(text: str, place: str) -> Area:
    return area_in_parts(text) or area_from(read_document(text, place))


def read_area(path: Path) -> Area:
    with path.open("rb") as file:
        data = file.read(limits.RULE_FILE_BYTES + 1)
    if len(data) > limits.RULE_FILE_BYTES:
        raise InputError(f"is larger than the limit of {limits.RULE_FILE_BYTES:,} bytes", str(path))
    return parse_area(decode_text(data, str(path)), str(path))


def rule_paths(directory: Path) -> list[Path]:
    """The rule files of a directory. Hidden files and `*.test.yaml` (users' tests) are not among them."""
    if directory.is_file():
        return [directory]
    return [
        path
        for path in sorted(directory.iterdir(), key=lambda path: path.name)
        if path.suffix.lower() in (".yaml", ".yml")
        and not path.name.startswith(".")
        and not path.stem.endswith((".test", "_test"))
    ]


def read_directory(directory: Path, read: Callable[[Path], Area] = read_area) -> list[Area]:
    seen: dict[tuple[str, int | None], Path] = {}
    areas = []
    for path in rule_paths(directory):
        area = read(path)
        other = seen.setdefault((area.code, area.effective), path)
        if other != path:
            raise InputError(
                f"area {area.code} is also in {other.name}; give one a later `effective`", str(path)
            )
        areas.append(area)
    if not areas:
        raise InputError("holds no rule file (*.yaml); `kijun setup` writes them", str(directory))
    return areas


def _is_word(item: object) -> bool:
    return isinstance(item, int) or (isinstance(item, str) and item.isidentifier())


class _Dumper(yaml.SafeDumper):
    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, False)

    def ignore_aliases(self, data: object) -> bool:
        return True

    def represent_compact_list(self, items: list[object]) -> yaml.Node:
        flat = not any(isinstance(item, dict | list) for item in items)
        inline = flat and (len(str(items)) <= _SHORT or all(_is_word(item) for item in items))
        return self.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=inline)

    def represent_compact_dict(self, fields: dict[str, object]) -> yaml.Node:
        flat = not any(isinstance(value, dict) for value in fields.values())
        inline = flat and len(fields) > 1 and "when" not in fields and len(str(fields)) <= _SHORT + 10
        return self.represent_mapping("tag:yaml.org,2002:map", fields, flow_style=inline)

    def represent_code_safe_text(self, text: str) -> yaml.Node:
        # Other YAML readers would take some codes, such as 0155900, for numbers.
        return self.represent_scalar("tag:yaml.org,2002:str", text, style='"' if text.isdigit() else None)


_Dumper.add_representer(list, _Dumper.represent_compact_list)
_Dumper.add_representer(dict, _Dumper.represent_compact_dict)
_Dumper.add_representer(str, _Dumper.represent_code_safe_text)


def format_area(area: Area) -> str:
    text = yaml.dump(area_data(area), Dumper=_Dumper, allow_unicode=True, sort_keys=False, width=100)
    return text.replace("\n  - hazard:", "\n\n  - hazard:").replace("criteria:\n\n", "criteria:\n")
