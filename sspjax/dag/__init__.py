"""Internal. Shifts and grammars as layer tensors, and the min-plus kernels. Knows nothing of demand."""
