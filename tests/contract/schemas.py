from pathlib import Path

import orjson
import yaml
from jsonschema import Draft202012Validator

DIRECTORY = Path(__file__).parents[2] / "docs/schemas"
SCHEMAS = {path.stem: orjson.loads(path.read_bytes()) for path in DIRECTORY.glob("*.json")}
VALIDATORS = {name: Draft202012Validator(schema) for name, schema in SCHEMAS.items()}
CHANNELS = yaml.safe_load((DIRECTORY / "asyncapi.yaml").read_text("utf-8"))["channels"]
