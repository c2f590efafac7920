"""Run one part, and print each row of its table as a line of JSON.

usage: python -m benchmarks.gpu.part PART SIZES SEED
"""

import json
import os
import sys
from importlib import import_module

from benchmarks.gpu.cases import SIZES

if __name__ == "__main__":
    part, size, seed = sys.argv[1:]
    for row in import_module(f"benchmarks.gpu.{part}").rows(SIZES[size], int(seed)):
        print(json.dumps(row), flush=True)
    os._exit(0)  # a worker may still be compiling
