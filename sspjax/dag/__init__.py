"""Priced units as layer tensors, the min-plus kernels, and their float64 twins on the host.

Only this package knows what kind a unit is. It knows nothing of demand.
"""
