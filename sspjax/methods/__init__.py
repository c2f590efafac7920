"""Internal. The default method and the four published ones, composed from `dag`, `lagrange` and `cover`."""
