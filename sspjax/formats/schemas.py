"""The JSON Schemas of the three formats. `python -m sspjax.formats.schemas` writes them again."""

import json
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from sspjax.model.instance import Instance
from sspjax.model.solution import Solution
from sspjax.plan.document import Plan
from sspjax.rules.registry import rule_kinds

MODELS: dict[str, type[BaseModel]] = {"plan": Plan, "instance": Instance, "solution": Solution}


def schema_of(kind: str) -> dict[str, Any]:
    model = MODELS[kind]
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema", **model.model_json_schema()}
    if model is Instance:  # the model finds the kinds of rule as it reads
        kinds = [kind for _, kind in sorted(rule_kinds().items()) if kind.__module__.startswith("sspjax.")]
        references, definitions = models_json_schema([(kind, "validation") for kind in kinds])
        schema["$defs"] |= definitions["$defs"] | {"Rule": {"oneOf": list(references.values())}}
    return schema


if __name__ == "__main__":
    for name in MODELS:
        path = Path(__file__).parent.parent / "schemas" / f"{name}.schema.json"
        path.write_text(json.dumps(schema_of(name), indent=1) + "\n")
