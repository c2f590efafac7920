"""Numbering the distinct rows of a table."""

from typing import Annotated

import numpy as np

from sspjax._typing import Ints

_LARGEST_KEY = 2**62


def distinct_rows(rows: Annotated[Ints, "row column"]) -> tuple[Annotated[Ints, "distinct"], Annotated[Ints, "row"]]:
    """The first place of each distinct row, and each row's number, both in order of appearance. No entry is negative.

    That order makes a table which repeats from week to week come out equal, so that it is only built once.
    """
    keys, sizes, begin = np.zeros(len(rows), np.int64), (rows.max(0, initial=0) + 1).tolist(), 0
    while begin < len(sizes):  # as many columns at once as fit into one integer
        if begin:
            keys = np.unique(keys, return_inverse=True)[1]
        weights = [len(rows) + 1]
        while begin + len(weights) <= len(sizes) and weights[-1] * sizes[begin + len(weights) - 1] < _LARGEST_KEY:
            weights.append(weights[-1] * sizes[begin + len(weights) - 1])
        end = begin + len(weights) - 1
        keys, begin = keys + rows[:, begin:end] @ np.array(weights[:-1], np.int64), end
    _, first, number = np.unique(keys, return_index=True, return_inverse=True)
    order = first.argsort()
    return first[order], order.argsort()[number]
