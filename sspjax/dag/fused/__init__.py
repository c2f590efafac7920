"""The kernels once more, for a GPU: each recursion is one launch of a Warp kernel, where XLA needs several per layer.

They give the plain kernels' values and words, ties included. The same source runs on a CPU, where it is tested.
Warp takes a second to import, so nothing imports this package before it is wanted.
"""
