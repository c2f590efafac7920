"""HiGHS on many instances, one per core at a time. Prints how many it proves optimal.

usage: python -m benchmarks.peers_many SECONDS_EACH FILE...
"""

import multiprocessing
import sys
import time

import sspjax
from benchmarks import peers
from sspjax.problem.split import split


def proves(path: str, seconds: float) -> bool:
    peers.blocks[:], deadline = split(sspjax.read(path)).blocks, time.monotonic() + seconds
    results = [peers.solve_block("highs", number, deadline, to_proof=True) for number in range(len(peers.blocks))]
    return all(cost == bound for cost, bound in results)


if __name__ == "__main__":
    with multiprocessing.get_context("fork").Pool(peers.CORES) as pool:
        print(sum(pool.starmap(proves, [(path, float(sys.argv[1])) for path in sys.argv[2:]], 1)))
