"""The default method, the four published ones, and their moves. `methods.py` lists them."""
