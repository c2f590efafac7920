"""The GPU kernels of a tour. They give the same words as the plain ones."""
