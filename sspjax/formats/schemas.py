"""The JSON Schemas of both formats. `python -m sspjax.formats.schemas` writes them again."""

import json
from pathlib import Path
from typing import Any

from sspjax.model.instance import Instance
from sspjax.model.solution import Solution


def schema_of(kind: str) -> dict[str, Any]:
    model = Instance if kind == "instance" else Solution
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **model.model_json_schema()}


if __name__ == "__main__":
    for name in ("instance", "solution"):
        path = Path(__file__).parent.parent / "schemas" / f"{name}.schema.json"
        path.write_text(json.dumps(schema_of(name), indent=1) + "\n")
