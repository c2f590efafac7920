"""The independent check of a roster. It imports nothing from the solver."""
