import pytest
from lxml import etree

from streams.outputs.formats.cap import cap_message
from streams.outputs.formats.jmaxml import jmaxml_message


@pytest.fixture(scope="session")
def schemas(shared):
    paths = {cap_message: "cap12.xsd", jmaxml_message: "jma/jmx.xsd"}
    return {write: etree.XMLSchema(file=shared / "data/schemas" / path) for write, path in paths.items()}
