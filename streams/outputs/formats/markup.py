"""XML built as a tree, so that users' text can only ever be text."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from streams.outputs.formats.phrases import printable


def tag(name: str, /, *content: Element | str | None, **attributes: str) -> Element:
    """An element with its text or its children. A child that is None is left out."""
    element = Element(name, attributes)
    for part in content:
        if isinstance(part, str):
            element.text = printable(part)
        elif part is not None:
            element.append(part)
    return element


def document(root: Element) -> bytes:
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'.encode()
