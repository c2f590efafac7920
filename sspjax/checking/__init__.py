"""The independent check of a roster. It uses the model alone, and none of the solver's arithmetic."""
